//! Top-level functions, externals, fixities and the default methods of classes.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Name, Symbol};
use tadka_syntax::ast::{self, DeclarationKind, Ident, PatternKind};
use tadka_syntax::{Diagnostic, Span, Warning};

use super::imports::with_members;
use super::rules::{self, Clause, Rules, report_stray};
use super::{Declared, convert};
use crate::case_mode::Role;
use crate::interface::{Namespace, TypeDefinition, Value, ValueKind};
use crate::lower::naming;
use crate::print::count;
use crate::types::Scheme;
use crate::unit::CompilationUnit;

const DEFAULT_RULES: &str = "{-# OPTIONS_FRONTEND -F --pgmF=currypp --optF=defaultrules #-}";

/// Rules that become one function in Core.
pub(crate) struct Written<'m> {
    pub core_name: Name,
    /// It is a function of the module's scope, and not a method's implementation.
    pub is_function: bool,
    pub signature: Option<Signature>,
    pub rules: Rules<'m>,
    /// The rule of `f'default`.
    pub default_rule: Option<Clause<'m>>,
}

#[derive(Clone)]
pub(crate) struct Signature {
    pub scheme: Scheme,
    pub source: SignatureSource,
}

#[derive(Clone, Copy)]
pub(crate) enum SignatureSource {
    Written(Span),
    /// A method's type in the instance with this head.
    Instance(Span),
    /// A method's type in its class.
    Class(Span),
}

impl SignatureSource {
    pub fn span(self) -> Span {
        let (SignatureSource::Written(span) | SignatureSource::Instance(span) | SignatureSource::Class(span)) = self;
        span
    }
}

impl Signature {
    pub fn written(unit: &CompilationUnit, written: &ast::QualifiedType) -> Self {
        Signature { scheme: convert::signature(unit, written), source: SignatureSource::Written(written.span) }
    }
}

/// Where each top-level value is first defined.
#[derive(Default)]
pub(super) struct ValueNames(FxHashMap<Symbol, Span>);

impl ValueNames {
    /// Tells whether the name was still free.
    pub fn define(&mut self, unit: &mut CompilationUnit, name: Ident, value: Value) -> bool {
        if let Some(first) = self.0.get(&name.name) {
            let what = if matches!(value.kind, ValueKind::Constructor(..)) { "the constructor" } else { "the name" };
            unit.report_duplicate(what, name, *first);
            return false;
        }
        self.0.insert(name.name, name.span);
        match value.kind {
            ValueKind::Function => unit.scope.define_function(unit.own(name.name)),
            _ => unit.scope.define(Namespace::Values, unit.own(name.name)),
        }
        unit.environment.own.values.insert(name.name, value);
        true
    }
}

pub(super) fn declare<'m>(
    unit: &mut CompilationUnit,
    declarations: &'m [ast::Declaration],
    names: &mut ValueNames,
    declared: &mut Declared<'m>,
) {
    let mut sorted = rules::sort(unit, declarations);
    sorted.patterns.iter().for_each(|equation| report_pattern(unit, &equation.left, "at the top level"));
    let mut default_rules = take_default_rules(unit, &mut sorted.functions);
    let mut signatures: FxHashMap<_, _> = sorted
        .signatures
        .iter()
        .map(|(name, written)| (name.name, (*name, Signature::written(unit, written))))
        .collect();
    let function = |unit: &CompilationUnit, scheme, arity, span| {
        let place = unit.place(span);
        Value { kind: ValueKind::Function, scheme, arity, fixity: None, place }
    };

    for rules in sorted.functions {
        let name = rules.name;
        unit.check_case(Role::Function, name);
        let signed = signatures.remove(&name.name);
        let span = match &signed {
            Some((signed, signature)) if is_directly_above(unit, signature, name) => signed.span.to(rules.span()),
            _ => rules.span(),
        };
        let signature = signed.map(|(_, signature)| signature);
        let scheme = signature.as_ref().map_or_else(Scheme::error, |signature| signature.scheme.clone());
        let value = function(unit, scheme, rules.arity(), span);
        if names.define(unit, name, value) {
            let default_rule = default_rules.remove(&name.name);
            let core_name = unit.own(name.name);
            declared.functions.push(Written { core_name, is_function: true, signature, rules, default_rule });
        }
    }
    for name in sorted.externals {
        let scheme = signatures.remove(&name.name).map(|(_, signature)| signature.scheme);
        if scheme.is_none() && !names.0.contains_key(&name.name) {
            unit.report(Diagnostic::error(
                name.span,
                format!("the external operation `{name}` needs a type signature"),
            ));
        }
        let scheme = scheme.unwrap_or_else(Scheme::error);
        let arity = scheme.body.uncurried().0.len();
        let value = function(unit, scheme, arity, name.span);
        if names.define(unit, name, value) {
            declared.externals.push(name);
        }
    }

    for (name, _) in sorted.signatures.iter().filter(|(name, _)| signatures.contains_key(&name.name)) {
        if unit.options.default_rules && default_of(name.name).is_some() {
            continue;
        }
        let unsigned = declared.functions.iter().filter(|each| each.signature.is_none()).map(|each| each.rules.name);
        report_stray(unit, "a type signature", *name, unsigned);
        if !names.0.contains_key(&name.name) {
            let value = function(unit, signatures[&name.name].1.scheme.clone(), 0, name.span);
            names.define(unit, *name, value);
        }
    }
    for (name, fixity) in sorted.fixities {
        match unit.environment.own.values.get_mut(&name.name) {
            Some(value) => value.fixity = Some(fixity),
            None => report_stray(unit, "a fixity", name, []),
        }
    }
    for declaration in declarations {
        if let DeclarationKind::Class(class) = &declaration.kind
            && unit
                .environment
                .own
                .types
                .get(&class.name.name)
                .is_some_and(|entity| entity.place.span == declaration.span)
        {
            declare_default_methods(unit, class, declared);
        }
    }
}

fn is_directly_above(unit: &CompilationUnit, signature: &Signature, name: Ident) -> bool {
    let SignatureSource::Written(span) = signature.source else { return false };
    span.end <= name.span.start && unit.line(name.span) <= unit.source.position(span.end).line + 2
}

/// `f` for `f'default`.
pub(crate) fn default_of(name: Symbol) -> Option<Symbol> {
    name.as_str().strip_suffix("'default").map(Symbol::new)
}

/// Takes out the rules of every `f'default`, if the module has asked for default rules.
fn take_default_rules<'m>(unit: &CompilationUnit, functions: &mut Vec<Rules<'m>>) -> FxHashMap<Symbol, Clause<'m>> {
    let mut found = FxHashMap::default();
    if !unit.options.default_rules {
        for name in functions.iter().map(|rules| rules.name).filter(|name| default_of(name.name).is_some()) {
            let warning =
                Diagnostic::warning(name.span, format!("`{name}` is an ordinary function, not a default rule"));
            let help = format!("put `{DEFAULT_RULES}` at the top of the file");
            unit.warn(Warning::InactiveDefaultRule, || warning.help(help));
        }
        return found;
    }
    let defaults: Vec<_> = functions.extract_if(.., |rules| default_of(rules.name.name).is_some()).collect();
    let ordinary: FxHashMap<_, _> = functions.iter().map(|rules| (rules.name.name, rules)).collect();
    for mut rules in defaults {
        let Some(target) = default_of(rules.name.name) else { continue };
        if let [first, second, ..] = rules.clauses.as_slice() {
            let error = Diagnostic::error(second.left, format!("`{target}` has more than one default rule"));
            unit.report(error.secondary(first.left, "the first"));
        }
        if ordinary.get(&target).is_some_and(|standard| standard.arity() != rules.arity()) {
            unit.losses.add_possible(&[Ident { name: target, span: rules.name.span }]);
        }
        match ordinary.get(&target) {
            Some(standard) if standard.arity() == rules.arity() => {
                _ = found.insert(target, rules.clauses.swap_remove(0))
            }
            Some(standard) => unit.report(
                Diagnostic::error(
                    rules.clauses[0].left,
                    format!("a default rule takes as many arguments as `{target}`"),
                )
                .label(format!("this takes {}", count(rules.arity(), "argument")))
                .secondary(standard.clauses[0].left, format!("this takes {}", count(standard.arity(), "argument"))),
            ),
            None => report_stray(unit, "a default rule", Ident { name: target, span: rules.name.span }, []),
        }
    }
    found
}

fn declare_default_methods<'m>(
    unit: &mut CompilationUnit,
    class: &'m ast::ClassDeclaration,
    declared: &mut Declared<'m>,
) {
    let owner = unit.own(class.name.name);
    for (rules, value) in methods(unit, owner, &class.declarations) {
        let method = rules.name.name;
        let arity = value.scheme.context.len() + rules.arity();
        if let Some(TypeDefinition::Class(class)) =
            unit.environment.own.types.get_mut(&owner.local).map(|entity| &mut entity.definition)
        {
            class.methods.iter_mut().filter(|each| each.name == method).for_each(|each| each.default = Some(arity));
        }
        let signature = Some(Signature { scheme: value.scheme, source: SignatureSource::Class(value.place.span) });
        let core_name = naming::default_method(owner, method);
        declared.functions.push(Written { core_name, is_function: false, signature, rules, default_rule: None });
    }
}

/// The rules in the body of a class or an instance, each with the method that it implements.
pub(super) fn methods<'m>(
    unit: &CompilationUnit,
    class: Name,
    declarations: &'m [ast::Declaration],
) -> Vec<(Rules<'m>, Value)> {
    let sorted = rules::sort(unit, declarations);
    sorted.patterns.iter().for_each(|equation| report_pattern(unit, &equation.left, "in a class or an instance"));
    let all: Vec<_> =
        unit.environment.class(class).iter().flat_map(|each| &each.methods).map(|each| each.name).collect();
    let entity = |local| Name { module: class.module, local };
    let visible: Vec<_> =
        all.iter().copied().filter(|local| unit.scope.reaches(Namespace::Values, entity(*local))).collect();
    let lookup: FxHashSet<_> = visible.iter().collect();
    let implement = |rules: Rules<'m>| {
        let name = rules.name;
        if !lookup.contains(&name.name) && all.contains(&name.name) {
            unit.losses.add_possible(&[name]);
        }
        let value = unit.environment.value(entity(name.name)).filter(|value| value.kind == ValueKind::Method(class));
        match value {
            Some(value) if lookup.contains(&name.name) => return Some((rules, value.clone())),
            Some(_) => unit.report(
                Diagnostic::error(name.span, format!("the method `{name}` is not in scope"))
                    .help(format!("import the class with its methods, as `{}(..)`", class.local)),
            ),
            None if unit.losses.may_define(name.name) || all.contains(&name.name) => {}
            None => {
                let error = Diagnostic::error(name.span, format!("`{name}` is not a method of `{}`", class.local));
                unit.report(with_members(error, name.name, &visible));
            }
        }
        None
    };
    sorted.functions.into_iter().filter_map(implement).collect()
}

/// Reports a pattern declaration where only rules can stand.
fn report_pattern(unit: &CompilationUnit, pattern: &ast::Pattern, place: &str) {
    let general = Diagnostic::error(pattern.span, format!("a pattern cannot be defined {place}"));
    unit.report(match &pattern.kind {
        PatternKind::Infix(first, rest) if matches!(first.kind, PatternKind::Apply(name, _) if !unit.is_constructor(name)) => {
            if let PatternKind::Apply(name, _) = first.kind {
                unit.losses.add_possible(name.unqualified().as_slice());
            }
            Diagnostic::error(pattern.span, format!("a pattern with `{}` needs parentheses as an argument", rest[0].0))
                .help(format!("write it as in `f (x {} xs) = ...`", rest[0].0))
        }
        PatternKind::Name(name) | PatternKind::Apply(name, _) if unit.is_constructor(*name) => {
            Diagnostic::error(name.span, format!("`{name}` is a constructor, so no rule can define it"))
        }
        _ => general.help("define each variable by a rule of its own, or move this into a `let` or `where`"),
    });
    let mut pending = vec![pattern];
    while let Some(part) = pending.pop() {
        match &part.kind {
            PatternKind::Name(name) => unit.losses.add_possible(name.unqualified().as_slice()),
            PatternKind::Parenthesized(inner) => pending.push(inner),
            PatternKind::Tuple(parts) | PatternKind::List(parts) => pending.extend(parts),
            _ => {}
        }
    }
}
