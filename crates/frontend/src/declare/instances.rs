//! Instance declarations, and the `default` declaration.

use rustc_hash::FxHashSet;
use tadka_syntax::ast::{self, DeclarationKind};
use tadka_syntax::{Diagnostic, Extension, Span, Warning};

use super::Declared;
use super::convert::{Converter, warn_of_redundancy};
use super::functions::{Signature, SignatureSource, Written, methods};
use super::kinds::STAR;
use crate::builtin;
use crate::environment::InstanceId;
use crate::interface::Instance;
use crate::lower::naming;
use crate::print::{Printer, enumerate};
use crate::suggest::Sought;
use crate::types::{Predicate, Scheme, Type, all_same, variable_name};
use crate::unit::CompilationUnit;

pub(super) fn declare<'m>(
    unit: &mut CompilationUnit,
    declarations: &'m [ast::Declaration],
    declared: &mut Declared<'m>,
) {
    for (position, declaration) in declarations.iter().enumerate() {
        let DeclarationKind::Instance(written) = &declaration.kind else { continue };
        let Some(mut instance) = convert(unit, written, declaration.span) else { continue };
        if report_conflict(unit, &instance, written.head.span) {
            continue;
        }
        for (rules, method) in methods(unit, instance.head.class, &written.declarations) {
            let scheme = specialise(&method.scheme, &instance);
            instance.methods.push((rules.name.name, scheme.context.len() + rules.arity()));
            declared.functions.push(Written {
                core_name: naming::implementation(&instance, rules.name.name),
                is_function: false,
                signature: Some(Signature { scheme, source: SignatureSource::Instance(written.head.span) }),
                rules,
                default_rule: None,
            });
        }
        warn(unit, &instance, written);
        if let Some(next) = declarations.get(position + 1).filter(|_| written.declarations.is_empty()) {
            warn_of_unindented_method(unit, &instance, next);
        }
        declared.instances.push((unit.environment.add_instance(instance), written.head.span));
    }
}

fn convert(unit: &CompilationUnit, written: &ast::InstanceDeclaration, span: Span) -> Option<Instance> {
    let mut converter = Converter::new(unit);
    let head = converter.predicate(&written.head)?;
    let context: Vec<_> = converter.context(&written.context).into_iter().collect::<Option<_>>()?;
    let variables = converter.variable_names();
    if head.class == builtin::data() && !unit.is_base {
        unit.report(
            Diagnostic::error(written.head.span, "an instance of `Data` cannot be written")
                .note("every type gets one by itself, unless its values can hold functions"),
        );
        return None;
    }
    let instance = Instance {
        name: naming::instance(unit.name, &head),
        variables,
        context,
        head,
        methods: Vec::new(),
        place: unit.place(span),
    };
    (check_head(unit, &instance, &written.head) && check_termination(unit, &instance, written)).then_some(instance)
}

fn check_head(unit: &CompilationUnit, instance: &Instance, written: &ast::Constraint) -> bool {
    for (argument, source) in instance.head.arguments.iter().zip(&written.arguments) {
        let is_simple = match argument {
            Type::Constructor(_, arguments) => are_distinct_variables(arguments.iter()),
            Type::Function(parameter, result) => are_distinct_variables([&**parameter, &**result].into_iter()),
            _ => false,
        };
        let what = match (argument, &source.kind) {
            _ if is_simple || unit.options.has(Extension::FlexibleInstances) => continue,
            (Type::Var(_), ast::TypeKind::Name(name)) if unit.looks_like_constructor(name.name.as_str()) => {
                unit.report(unit.unknown(Sought::Type, *name, &[]));
                return false;
            }
            (Type::Synonym(_), _) => "an instance for a type synonym",
            (Type::Var(_) | Type::Apply(..), _) => "an instance for a type variable",
            _ => "an instance for a type whose arguments are not distinct variables",
        };
        unit.require(Extension::FlexibleInstances, source.span, what);
    }
    let at = |positions: &[usize]| -> Vec<u32> {
        positions.iter().flat_map(|position| instance.head.arguments[*position].variables()).collect()
    };
    for dependency in unit.environment.class(instance.head.class).iter().flat_map(|class| &class.dependencies) {
        let known = at(&dependency.from);
        if let Some(open) = at(&dependency.to).into_iter().find(|variable| !known.contains(variable)) {
            let class = instance.head.class.local;
            let name = instance.variables[open as usize];
            let error =
                Diagnostic::error(written.span, format!("this instance breaks a functional dependency of `{class}`"));
            unit.report(error.label(format!("`{name}` does not occur in the types that should determine it")));
            return false;
        }
    }
    true
}

pub(super) fn are_distinct_variables<'t>(mut types: impl Iterator<Item = &'t Type>) -> bool {
    let mut seen = FxHashSet::default();
    types.all(|each| matches!(each, Type::Var(index) if seen.insert(*index)))
}

/// The conditions of Paterson, under which the search for an instance ends.
fn check_termination(unit: &CompilationUnit, instance: &Instance, written: &ast::InstanceDeclaration) -> bool {
    let size = |predicate: &Predicate| predicate.arguments.iter().map(Type::size).sum::<usize>();
    let occurrences = |among: &[u32], variable: u32| among.iter().filter(|each| **each == variable).count();
    let in_head = instance.head.variables();
    for (predicate, constraint) in instance.context.iter().zip(&written.context) {
        let variables = predicate.variables();
        let excess = variables.iter().find(|each| occurrences(&variables, **each) > occurrences(&in_head, **each));
        let label = match excess.map(|variable| (instance.variables[*variable as usize], in_head.contains(variable))) {
            Some((name, false)) => format!("`{name}` does not occur in the instance's head"),
            Some((name, true)) => format!("`{name}` occurs more often here than in the head"),
            None if size(predicate) >= size(&instance.head) => "this is no smaller than the head".to_owned(),
            None => continue,
        };
        let error = Diagnostic::error(constraint.span, "a constraint of an instance must be smaller than its head");
        unit.report(error.label(label).note("otherwise the search for an instance might not end"));
        return false;
    }
    true
}

/// Reports an instance that repeats another, or contradicts one under a functional dependency.
pub(super) fn report_conflict(unit: &CompilationUnit, instance: &Instance, span: Span) -> bool {
    let environment = &unit.environment;
    let head = &instance.head;
    let shown = Printer::new(&instance.variables).predicate(head);
    let blame = |message: String, other: InstanceId| {
        let rival = environment.instance(other);
        let error = Diagnostic::error(span, message);
        unit.report(match other.module == unit.name {
            true => error.secondary(first_line(unit, rival.place.span), "the other instance"),
            false => error.note(format!("the other instance is in `{}`", other.module)),
        });
        true
    };
    let mut candidates = environment.candidates(head.class, head.arguments.first().and_then(Type::head));
    if let Some(other) =
        candidates.find(|other| all_same(&environment.instance(*other).head.arguments, &head.arguments))
    {
        return blame(format!("there are two instances `{shown}`"), other);
    }
    for dependency in environment.class(head.class).iter().flat_map(|class| &class.dependencies) {
        for other in environment.instances_of(head.class) {
            if crate::infer::contradict(instance, environment.instance(other), dependency) {
                return blame(format!("`{shown}` and another instance break a functional dependency"), other);
            }
        }
    }
    false
}

fn first_line(unit: &CompilationUnit, span: Span) -> Span {
    Span { end: span.end.min(unit.source.line_span(unit.line(span)).end), ..span }
}

/// The type of a method in an instance. It takes the instance's dictionaries, and then the method's own.
fn specialise(method: &Scheme, instance: &Instance) -> Scheme {
    let mut variables = instance.variables.clone();
    let mut replacements = instance.head.arguments.clone();
    for name in method.variables.iter().skip(replacements.len()) {
        replacements.push(Type::Var(variables.len() as u32));
        let unused = std::iter::once(*name).chain((0..).map(variable_name)).find(|name| !variables.contains(name));
        variables.push(unused.unwrap_or(*name));
    }
    let own = method.context.iter().skip(1).map(|predicate| predicate.substitute(&replacements));
    let context = instance.context.iter().cloned().chain(own).collect();
    Scheme { variables, context, body: method.body.substitute(&replacements) }
}

/// Such an instance is left with its default methods, which often call each other for ever.
fn warn_of_unindented_method(unit: &CompilationUnit, instance: &Instance, next: &ast::Declaration) {
    let DeclarationKind::Equation(equation) = &next.kind else { return };
    let words = || unit.source.slice(equation.left.span).split_whitespace().map(|word| word.trim_matches(['(', ')']));
    let mut methods = unit.environment.class(instance.head.class).into_iter().flat_map(|class| &class.methods);
    if let Some(method) = methods.find(|method| words().any(|word| word == method.name.as_str())) {
        unit.warn(Warning::MissingMethods, || {
            Diagnostic::warning(equation.left.span, format!("this `{}` is not part of the instance above", method.name))
                .help("the methods of an instance are indented below its `where`")
        });
    }
}

fn warn(unit: &CompilationUnit, instance: &Instance, written: &ast::InstanceDeclaration) {
    let class = instance.head.class;
    let methods = unit.environment.class(class).into_iter().flat_map(|class| &class.methods);
    let is_missing = |name| !unit.losses.touches(name) && !instance.methods.iter().any(|(defined, _)| *defined == name);
    let missing: Vec<_> = methods.filter(|each| each.default.is_none() && is_missing(each.name)).collect();
    if !missing.is_empty() {
        unit.warn(Warning::MissingMethods, || {
            let names = enumerate(missing.iter().map(|method| method.name), "and");
            Diagnostic::warning(written.head.span, format!("this instance does not define {names}"))
                .note("calling a missing method is an error at run time")
        });
    }
    let mut owners = instance.head.arguments.iter().filter_map(Type::head).chain([class]);
    if !owners.any(|owner| owner.module == unit.name) {
        unit.warn(Warning::OrphanInstances, || {
            Diagnostic::warning(written.head.span, "neither the class nor the type of this instance is defined here")
        });
    }
    warn_of_redundancy(unit, &instance.variables, &instance.context, &written.context);
}

pub(super) fn declare_defaults(unit: &mut CompilationUnit, declarations: &[ast::Declaration]) {
    let mut first = None;
    for declaration in declarations {
        let DeclarationKind::Default(written) = &declaration.kind else { continue };
        if let Some(first) = first.replace(declaration.span) {
            let error = Diagnostic::error(declaration.span, "a module can have only one `default` declaration");
            unit.report(error.secondary(first, "the first"));
        }
        let types = written.iter().filter_map(|written| default_type(unit, written)).collect();
        unit.environment.own.view.defaults = Some(types);
    }
}

fn default_type(unit: &CompilationUnit, written: &ast::Type) -> Option<Type> {
    let converted = Some(Converter::new(unit).convert(written, STAR)).filter(|converted| !converted.has_error())?;
    let wanted = Predicate { class: builtin::num(), arguments: vec![converted.clone()] };
    if converted.variables().is_empty() && unit.environment.find_instance(&wanted).is_some() {
        return Some(converted);
    }
    unit.report(Diagnostic::error(written.span, "a default type must be an instance of `Num`, without variables"));
    None
}
