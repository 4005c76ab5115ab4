//! AbstractCurry: a module as it was written, with its names resolved, its operators grouped and its types inferred.
//!
//! Variables are numbered in the order in which they are bound, from 0 in each top-level declaration.

mod rules;
mod text;
mod types;

use rustc_hash::FxHashMap;
use tadka_common::{Name, Symbol};
use tadka_syntax::ast::{self, Associativity, ConstructorForm, DeclarationKind, Ident, QualifiedIdent};

use self::text::Text;
use crate::declare::rules::{Rules, Sorted, sort};
use crate::infer::Inferred;
use crate::interface::{Fixity, Namespace};
use crate::scope::Lookup;
use crate::unit::CompilationUnit;
use crate::{Library, Request, declare, infer, resolve};

/// Which types the functions get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signatures {
    /// As in a `.acy` file.
    Inferred,
    /// As in a `.uacy` file: those that the source states.
    Written,
}

/// `None` if the module has an error. It needs the stack of `tadka_syntax::limits::with_deep_stack`.
pub fn abstract_curry(
    module: &ast::Module,
    request: &Request,
    library: &dyn Library,
    signatures: Signatures,
) -> Option<String> {
    let mut unit = CompilationUnit::new(request, &module.options, library);
    declare::imports::enter(&mut unit, &module.imports, None).then_some(())?;
    let mut declared = declare::declare(&mut unit, module);
    let tree = resolve::module(&unit, std::mem::take(&mut declared.functions));
    let inferred = infer::module(&unit, &tree, &declared, true);
    unit.is_sound().then_some(())?;
    let mut writer = Writer { unit: &unit, inferred: &inferred, signatures, scope: Scope::default() };
    Some(format!("{{- AbstractCurry 3.0 -}}\n{}\n", writer.program(module)))
}

struct Writer<'a> {
    unit: &'a CompilationUnit<'a>,
    inferred: &'a Inferred,
    signatures: Signatures,
    scope: Scope,
}

/// What the top-level declaration at hand has bound, the innermost last.
#[derive(Default)]
struct Scope {
    locals: Vec<Local>,
    type_variables: Vec<(Symbol, usize)>,
    next_variable: usize,
    next_type_variable: usize,
}

struct Local {
    name: Symbol,
    /// A local function has none.
    number: Option<usize>,
    fixity: Option<Fixity>,
}

/// The name of what belongs to no module.
fn unqualified(name: Symbol) -> Text {
    Text::pair(Text::string(""), Text::string(name.as_str()))
}

fn numbered(number: usize, name: Symbol) -> Text {
    Text::pair(Text::atom(number), Text::string(name.as_str()))
}

impl Writer<'_> {
    fn program(&mut self, module: &ast::Module) -> Text {
        let own = &self.unit.environment.own;
        let mut imports: Vec<Symbol> = Vec::new();
        for name in module.imports.iter().map(|import| import.module.name) {
            if own.dependencies.contains(&name) && !imports.contains(&name) {
                imports.push(name);
            }
        }
        let (mut default, [mut classes, mut instances, mut types, mut operators]) =
            (Text::atom("Nothing"), [const { Vec::new() }; 4]);
        for declaration in &module.declarations {
            self.scope = Scope::default();
            match &declaration.kind {
                DeclarationKind::Default(listed) => {
                    default = Text::of("Just", [Text::of("CDefaultDecl", [self.written_types(listed)])]);
                }
                DeclarationKind::Class(class) => {
                    classes.push(self.class(class));
                    operators.extend(class.declarations.iter().flat_map(|each| self.operators(each)));
                }
                DeclarationKind::Instance(instance) => instances.push(self.instance(instance)),
                DeclarationKind::Data(data) => types.push(self.data(data)),
                DeclarationKind::ExternalData { name, parameters } => {
                    let [name, visibility] = self.declared(Namespace::Types, *name);
                    types.push(Text::of(
                        "CType",
                        [name, visibility, self.parameters(parameters), Text::list([]), Text::list([])],
                    ));
                }
                DeclarationKind::Synonym { name, parameters, body } => {
                    let [name, visibility] = self.declared(Namespace::Types, *name);
                    types.push(Text::of(
                        "CTypeSyn",
                        [name, visibility, self.parameters(parameters), self.written_type(body)],
                    ));
                }
                _ => operators.extend(self.operators(declaration)),
            }
        }
        let functions = self.functions(&sort(self.unit, &module.declarations));
        let (name, imports) =
            (Text::string(own.name.as_str()), Text::list(imports.iter().map(|name| Text::string(name.as_str()))));
        let [classes, instances, types, operators] = [classes, instances, types, operators].map(Text::List);
        Text::of("CurryProg", [name, imports, default, classes, instances, types, functions, operators])
    }

    fn entity(&self, namespace: Namespace, name: QualifiedIdent) -> Option<Name> {
        if let Lookup::Found(entity) = self.unit.lookup(namespace, name) { Some(entity) } else { None }
    }

    fn reference(&self, namespace: Namespace, name: QualifiedIdent) -> Text {
        self.entity(namespace, name).map_or_else(|| unqualified(name.name), Text::name)
    }

    /// The name and the visibility of one of the module's own entities.
    fn declared(&self, namespace: Namespace, name: Ident) -> [Text; 2] {
        let (entity, exports) = (self.unit.own(name.name), self.unit.environment.own.exports.get(namespace));
        [Text::name(entity), Text::visibility(exports.get(&name.name) == Some(&entity))]
    }

    fn operators(&self, declaration: &ast::Declaration) -> Vec<Text> {
        let DeclarationKind::Fixity(fixity) = &declaration.kind else { return Vec::new() };
        let associativity = match fixity.associativity {
            Associativity::Left => "CInfixlOp",
            Associativity::Right => "CInfixrOp",
            Associativity::None => "CInfixOp",
        };
        let operator = |name: &Ident| {
            Text::of(
                "COp",
                [Text::name(self.unit.own(name.name)), Text::atom(associativity), Text::atom(fixity.precedence)],
            )
        };
        fixity.operators.iter().map(operator).collect()
    }

    fn data(&mut self, data: &ast::DataDeclaration) -> Text {
        let ([name, visibility], parameters) =
            (self.declared(Namespace::Types, data.name), self.parameters(&data.parameters));
        let mut constructors: Vec<_> = data.constructors.iter().map(|each| self.constructor(each)).collect();
        let deriving = Text::list(data.deriving.iter().map(|class| self.reference(Namespace::Types, *class)));
        match constructors.pop_if(|_| data.is_newtype) {
            Some(only) => Text::of("CNewType", [name, visibility, parameters, only, deriving]),
            None => Text::of("CType", [name, visibility, parameters, Text::List(constructors), deriving]),
        }
    }

    fn constructor(&mut self, constructor: &ast::Constructor) -> Text {
        let [name, visibility] = self.declared(Namespace::Values, constructor.name);
        let fields = constructor.fields.iter().map(|field| {
            let type_ = self.written_type(&field.field_type);
            match field.label.map(|label| self.declared(Namespace::Values, label)) {
                Some([label, visibility]) => Text::of("CField", [label, visibility, type_]),
                None => type_,
            }
        });
        let form = if constructor.form == ConstructorForm::Record { "CRecord" } else { "CCons" };
        Text::of(form, [name, visibility, Text::list(fields)])
    }

    fn class(&mut self, class: &ast::ClassDeclaration) -> Text {
        let [name, visibility] = self.declared(Namespace::Types, class.name);
        let (context, parameters) = (self.written_context(&class.context), self.parameters(&class.parameters));
        let dependencies =
            class.dependencies.iter().map(|each| Text::pair(self.parameters(&each.from), self.parameters(&each.to)));
        let (dependencies, sorted) = (Text::list(dependencies), sort(self.unit, &class.declarations));
        let methods = sorted.signatures.iter().map(|(method, signature)| {
            let (declared, type_) = (self.declared(Namespace::Values, *method), self.written_signature(signature));
            self.function(declared, type_, sorted.functions.iter().find(|rules| rules.name.name == method.name))
        });
        Text::of("CClass", [name, visibility, context, parameters, dependencies, Text::list(methods)])
    }

    fn instance(&mut self, instance: &ast::InstanceDeclaration) -> Text {
        let (context, types) = (self.written_context(&instance.context), self.written_types(&instance.head.arguments));
        let methods = sort(self.unit, &instance.declarations).functions.into_iter().map(|rules| {
            let type_ = self.method_type(&instance.head, rules.name.name);
            self.function([unqualified(rules.name.name), Text::visibility(true)], type_, Some(&rules))
        });
        let methods = Text::list(methods);
        Text::of("CInstance", [self.reference(Namespace::Types, instance.head.class), context, types, methods])
    }

    fn functions(&mut self, sorted: &Sorted) -> Text {
        let signatures: FxHashMap<_, _> = sorted.signatures.iter().map(|(name, type_)| (name.name, *type_)).collect();
        let defined = sorted.functions.iter().map(|rules| (rules.name, Some(rules)));
        let mut all: Vec<_> = defined.chain(sorted.externals.iter().map(|name| (*name, None))).collect();
        all.sort_by_key(|(name, _)| name.span.start);
        Text::list(all.into_iter().map(|(name, rules)| {
            self.scope = Scope::default();
            let values = &self.unit.environment.own.values;
            let owner =
                declare::default_of(name.name).filter(|_| !values.contains_key(&name.name)).unwrap_or(name.name);
            let value = values.get(&owner);
            let scheme = self.inferred.schemes.get(&owner).or(value.map(|value| &value.scheme));
            let type_ = self.function_type(signatures.get(&name.name).copied(), scheme);
            let [own, visibility] = self.declared(Namespace::Values, name);
            match (rules, value) {
                (None, Some(value)) => {
                    Text::of("CFunc", [own, Text::atom(value.arity), visibility, type_, Text::list([])])
                }
                _ => self.function([own, visibility], type_, rules),
            }
        }))
    }

    fn function(&mut self, [name, visibility]: [Text; 2], type_: Text, rules: Option<&Rules>) -> Text {
        let clauses = rules.into_iter().flat_map(|rules| &rules.clauses).map(|clause| self.rule(clause));
        Text::of("CFunc", [name, Text::atom(rules.map_or(0, Rules::arity)), visibility, type_, Text::list(clauses)])
    }
}
