//! The names in a module's header, imports, declarations and types.

use tadka_common::{Name, Symbol};
use tadka_frontend::interface::{Namespace, ValueKind};
use tadka_syntax::ast::*;

use super::{Indexer, Role, Target};

impl Indexer<'_> {
    pub(super) fn module(&mut self) {
        let tree = self.module.text.tree();
        if let Some(header) = &tree.header {
            self.note(header.name, Target::Module(self.module.name), Role::Definition);
            for export in header.exports.iter().flatten() {
                match export {
                    Export::Module(module) => self.note(*module, Target::Module(module.name), Role::Use),
                    Export::Item(item) => {
                        let meanings = self.meanings(item.name).to_vec();
                        self.item(item, meanings);
                    }
                }
            }
        }
        tree.imports.iter().for_each(|import| self.import(import));
        tree.declarations.iter().for_each(|declaration| self.top_level(declaration));
        for span in self.module.text.damaged_spans() {
            for written in self.module.text.names_in(span) {
                if let Some(&(namespace, name)) = self.meanings(written).first() {
                    self.note(written, Target::Global(namespace, name), Role::Guess);
                }
            }
        }
    }

    fn import(&mut self, import: &Import) {
        self.note(import.module, Target::Module(import.module.name), Role::Use);
        let (ImportList::Only(items) | ImportList::Hiding(items)) = &import.list else { return };
        let Some(exporter) = self.module.module(import.module.name) else { return };
        for item in items {
            let exported =
                |namespace| Some((namespace, *exporter.interface.exports.get(namespace).get(&item.name.name)?));
            self.item(item, [Namespace::Types, Namespace::Values].into_iter().filter_map(exported).collect());
        }
    }

    /// In an export or import list, a name that is both a type and its constructor means the type.
    fn item(&mut self, item: &Item, meanings: Vec<(Namespace, Name)>) {
        let Some(&(namespace, name)) = meanings.first() else { return };
        self.note(item.name, Target::Global(namespace, name), Role::Use);
        if let Members::Listed(members) = &item.members {
            members.iter().for_each(|member| self.use_member(Some(name), (*member).into()));
        }
    }

    /// Also the declarations of a class, whose methods are global too.
    fn top_level(&mut self, declaration: &Declaration) {
        match &declaration.kind {
            DeclarationKind::Equation(equation) => {
                if let Some(head) = self.head(&equation.left) {
                    self.define_global(Namespace::Values, head.name);
                    self.rule(&head.arguments, &equation.right, declaration.span);
                }
            }
            DeclarationKind::Signature(names, written) => {
                names.iter().for_each(|name| self.define_global(Namespace::Values, *name));
                self.qualified_type(written);
            }
            DeclarationKind::External(names) => {
                names.iter().for_each(|name| self.define_global(Namespace::Values, *name))
            }
            DeclarationKind::Fixity(fixity) => fixity.operators.iter().for_each(|name| self.use_value((*name).into())),
            DeclarationKind::Data(data) => self.data(data),
            DeclarationKind::ExternalData { name, .. } => self.define_global(Namespace::Types, *name),
            DeclarationKind::Synonym { name, parameters, body } => {
                self.define_global(Namespace::Types, *name);
                self.written_type(body, parameters);
            }
            DeclarationKind::Class(class) => {
                self.define_global(Namespace::Types, class.name);
                class.context.iter().for_each(|constraint| self.constraint(constraint));
                class.declarations.iter().for_each(|method| self.top_level(method));
            }
            DeclarationKind::Instance(instance) => self.instance(instance),
            DeclarationKind::Default(types) => types.iter().for_each(|written| self.written_type(written, &[])),
            DeclarationKind::Free(_) | DeclarationKind::Error(_) => {}
        }
    }

    fn data(&mut self, data: &DataDeclaration) {
        self.define_global(Namespace::Types, data.name);
        for constructor in &data.constructors {
            self.define_global(Namespace::Values, constructor.name);
            for field in &constructor.fields {
                field.label.into_iter().for_each(|label| self.define_global(Namespace::Values, label));
                self.written_type(&field.field_type, &data.parameters);
            }
        }
        data.deriving.iter().for_each(|class| self.use_global(Namespace::Types, *class));
    }

    fn instance(&mut self, instance: &InstanceDeclaration) {
        instance.context.iter().chain([&instance.head]).for_each(|constraint| self.constraint(constraint));
        let class = self.global(Namespace::Types, instance.head.class);
        for method in &instance.declarations {
            if let DeclarationKind::Equation(equation) = &method.kind
                && let Some(head) = self.head(&equation.left)
            {
                self.use_member(class, head.name.into());
                self.rule(&head.arguments, &equation.right, method.span);
            }
        }
    }

    pub(super) fn head(&mut self, left: &Pattern) -> Option<FunctionHead> {
        let names: Vec<QualifiedIdent> = match &left.kind {
            PatternKind::Name(name) | PatternKind::Apply(name, _) => vec![*name],
            PatternKind::Infix(_, rest) => rest.iter().map(|(operator, _)| *operator).collect(),
            _ => self.module.text.names_in(left.span).collect(),
        };
        let constructors: Vec<Symbol> =
            names.into_iter().filter(|name| self.is_constructor(*name)).map(|name| name.name).collect();
        left.as_function_head(&|name| constructors.contains(&name.name))
    }

    /// The type whose labels a record with this constructor has.
    pub(super) fn owner(&mut self, constructor: QualifiedIdent) -> Option<Name> {
        let value = self.global(Namespace::Values, constructor).and_then(|name| self.module.value(name))?;
        if let ValueKind::Constructor(owner, _) = value.kind { Some(owner) } else { None }
    }

    pub(super) fn qualified_type(&mut self, written: &QualifiedType) {
        written.context.iter().for_each(|constraint| self.constraint(constraint));
        self.written_type(&written.body, &[]);
    }

    fn constraint(&mut self, constraint: &Constraint) {
        self.use_global(Namespace::Types, constraint.class);
        constraint.arguments.iter().for_each(|argument| self.written_type(argument, &[]));
    }

    fn written_type(&mut self, written: &Type, parameters: &[Ident]) {
        let is_parameter =
            |name: &QualifiedIdent| name.qualifier.is_none() && parameters.iter().any(|each| each.name == name.name);
        for name in self.module.text.names_in(written.span).filter(|name| !is_parameter(name)) {
            self.use_global(Namespace::Types, name);
        }
    }
}
