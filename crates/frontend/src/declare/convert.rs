//! Written types to `Type`s. One walk looks up the names, checks the kinds and expands the synonyms.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::misspelling::did_you_mean;
use tadka_common::{Name, Symbol, known};
use tadka_syntax::ast::{self, Ident, QualifiedIdent, TypeKind};
use tadka_syntax::{Diagnostic, Extension, Span, Warning};

use super::kinds::{KindId, Kinds, STAR};
use crate::case_mode::Role;
use crate::interface::{Namespace, TypeDefinition};
use crate::print::{Printer, count};
use crate::scope::Lookup;
use crate::suggest::Sought;
use crate::types::{Predicate, SIZE_LIMIT, Scheme, SynonymUse, Type};
use crate::unit::CompilationUnit;

/// A synonym keeps its name only while its arguments are this small, as it holds them twice.
const NAMED_ARGUMENTS: usize = 64;

pub(super) struct Converter<'a> {
    pub unit: &'a CompilationUnit<'a>,
    pub kinds: Kinds,
    /// The types and classes of the recursive group that is being declared.
    pub pending: FxHashMap<Symbol, Pending>,
    pub variables: Vec<(Symbol, KindId)>,
    positions: FxHashMap<Symbol, usize>,
    /// The declaration whose parameters are the only variables allowed. Without one, mentioning a name introduces it.
    pub closed_by: Option<Symbol>,
}

#[derive(Clone)]
pub(super) struct Pending {
    pub parameters: Vec<KindId>,
    pub result: KindId,
    pub sort: Sort,
}

#[derive(Clone)]
pub(super) enum Sort {
    Data,
    Synonym(Type),
    Class,
}

/// The scheme that a signature stands for.
pub(crate) fn signature(unit: &CompilationUnit, written: &ast::QualifiedType) -> Scheme {
    let scheme = Converter::new(unit).scheme(written);
    check_context(unit, &scheme, written);
    scheme
}

impl<'a> Converter<'a> {
    pub fn new(unit: &'a CompilationUnit<'a>) -> Self {
        let (pending, positions) = Default::default();
        Converter { unit, kinds: Kinds::new(), pending, variables: Vec::new(), positions, closed_by: None }
    }

    /// Starts on a declaration with these parameters.
    pub fn bind(&mut self, parameters: &[Ident], kinds: &[KindId]) {
        self.variables.clear();
        self.positions.clear();
        for (parameter, kind) in parameters.iter().zip(kinds) {
            self.introduce(parameter.name, *kind);
        }
    }

    fn introduce(&mut self, name: Symbol, kind: KindId) -> (Type, KindId) {
        self.positions.insert(name, self.variables.len());
        self.variables.push((name, kind));
        (Type::Var(self.variables.len() as u32 - 1), kind)
    }

    pub fn variable_names(&self) -> Vec<Symbol> {
        self.variables.iter().map(|(name, _)| *name).collect()
    }

    pub fn scheme(&mut self, written: &ast::QualifiedType) -> Scheme {
        let errors = self.unit.error_count();
        let body = self.convert(&written.body, STAR);
        let context: Option<Vec<_>> = self.context(&written.context).into_iter().collect();
        match context {
            Some(context) if errors == self.unit.error_count() => {
                Scheme { variables: self.variable_names(), context, body }
            }
            _ => Scheme { variables: self.variable_names(), ..Scheme::error() },
        }
    }

    /// A constraint with an error gives `None`.
    pub fn context(&mut self, written: &[ast::Constraint]) -> Vec<Option<Predicate>> {
        let convert = |constraint: &ast::Constraint| {
            let predicate = self.predicate(constraint)?;
            if predicate.arguments.iter().any(|argument| argument.head().is_some()) {
                let what = "a constraint on something other than a type variable";
                self.unit.require(Extension::FlexibleContexts, constraint.span, what);
            }
            Some(predicate)
        };
        written.iter().map(convert).collect()
    }

    pub fn predicate(&mut self, written: &ast::Constraint) -> Option<Predicate> {
        let class = self.unit.find(Sought::Class, written.class)?;
        let Pending { parameters, sort: Sort::Class, .. } = self.describe(class)? else {
            let error = Diagnostic::error(written.class.span, format!("`{}` is a type, not a class", written.class));
            let advice = "`=>` follows constraints such as `Eq a`; the arrow of a function's type is `->`";
            let help = written.arguments.is_empty().then(|| advice.to_owned()).into_iter().collect();
            self.unit.report(Diagnostic { help, ..error.label("a class is needed here") });
            return None;
        };
        if parameters.len() != written.arguments.len() {
            let (wanted, given) = (count(parameters.len(), "type"), written.arguments.len());
            let message = format!("the class `{}` takes {wanted}, but is given {given}", written.class);
            let mut error = Diagnostic::error(written.span, message);
            if let ([_], [first, .., last]) = (parameters.as_slice(), written.arguments.as_slice())
                && let Some(text) = self.unit.excerpt(first.span.to(last.span))
            {
                error = error.help(format!("a type with arguments needs parentheses: `{} ({text})`", written.class));
            }
            self.unit.report(error);
            return None;
        }
        let pairs = written.arguments.iter().zip(parameters);
        let arguments: Vec<_> = pairs.map(|(argument, kind)| self.convert(argument, kind)).collect();
        (!arguments.iter().any(Type::has_error)).then_some(Predicate { class, arguments })
    }

    pub fn convert(&mut self, written: &ast::Type, expected: KindId) -> Type {
        let (converted, kind) = match &written.kind {
            TypeKind::Function(parameter, result) => {
                (Type::function(self.convert(parameter, STAR), self.convert(result, STAR)), STAR)
            }
            TypeKind::List(element) => (Type::list(self.convert(element, STAR)), STAR),
            TypeKind::Tuple(components) => {
                let converted = components.iter().map(|component| self.convert(component, STAR)).collect();
                (Type::Constructor(known::tuple(components.len()), converted), STAR)
            }
            TypeKind::Name(_) | TypeKind::Anonymous | TypeKind::Apply(..) => match self.application(written) {
                Some(found) => found,
                None => return Type::Error,
            },
        };
        if self.kinds.unify(kind, expected) {
            return converted;
        }
        self.report_kind(written, kind, expected);
        Type::Error
    }

    fn application(&mut self, written: &ast::Type) -> Option<(Type, KindId)> {
        let (mut head, mut arguments) = (written, Vec::new());
        while let TypeKind::Apply(inner, more) = &head.kind {
            arguments.splice(0..0, more);
            head = inner;
        }
        let (mut converted, mut kind, taken) = match &head.kind {
            TypeKind::Name(name) => self.named(*name, &arguments, written.span)?,
            TypeKind::Anonymous => {
                let (variable, kind) = self.variable(Ident { name: Symbol::new("_"), span: head.span })?;
                (variable, kind, 0)
            }
            _ => (self.convert(head, STAR), STAR, 0),
        };
        for (index, argument) in arguments.iter().enumerate().skip(taken) {
            let Some((parameter, result)) = self.kinds.split(kind) else {
                let name = self.unit.excerpt(head.span).map_or("this type".to_owned(), |text| format!("`{text}`"));
                let message =
                    format!("{name} takes {}, but is given {}", count(index, "type argument"), arguments.len());
                let error = Diagnostic::error(written.span, message);
                let help = "is an `->` or a comma missing, or parentheses around a type with arguments?";
                self.unit.report(error.help(help));
                return None;
            };
            converted = converted.applied_to(self.convert(argument, parameter));
            kind = result;
        }
        Some((converted, kind))
    }

    /// The type that a name stands for, its kind, and how many of the arguments that has used up.
    fn named(&mut self, name: QualifiedIdent, arguments: &[&ast::Type], span: Span) -> Option<(Type, KindId, usize)> {
        if let Some(plain) = name.unqualified() {
            if let Some(&position) = self.positions.get(&plain.name) {
                return Some((Type::Var(position as u32), self.variables[position].1, 0));
            }
            if matches!(self.unit.lookup(Namespace::Types, name), Lookup::Missing) {
                return self.variable(plain).map(|(variable, kind)| (variable, kind, 0));
            }
        }
        let entity = self.unit.find(Sought::Type, name)?;
        let Pending { parameters, result, sort } = self.describe(entity)?;
        match sort {
            Sort::Data => {
                let kind = parameters.iter().rev().fold(result, |rest, parameter| self.kinds.arrow(*parameter, rest));
                Some((Type::Constructor(entity, Vec::new()), kind, 0))
            }
            Sort::Class => {
                let error = Diagnostic::error(name.span, format!("`{name}` is a class, not a type"));
                self.unit.report(error.help(format!("a class goes before `=>`, as in `{name} a => a -> a`")));
                None
            }
            Sort::Synonym(_) if arguments.len() < parameters.len() => {
                let wanted = count(parameters.len(), "argument");
                let message = format!("the type synonym `{name}` takes {wanted}, but is given {}", arguments.len());
                self.unit.report(Diagnostic::error(span, message).note("a synonym always needs all its arguments"));
                None
            }
            Sort::Synonym(body) => {
                let pairs = arguments.iter().zip(&parameters);
                let arguments = pairs.map(|(argument, kind)| self.convert(argument, *kind)).collect();
                Some((self.expand(entity, &body, arguments, span)?, result, parameters.len()))
            }
        }
    }

    fn expand(&self, name: Name, body: &Type, arguments: Vec<Type>, span: Span) -> Option<Type> {
        let occurrences = body.variables();
        let sizes: Vec<_> = arguments.iter().map(Type::weight).collect();
        if body.weight() + occurrences.iter().map(|index| sizes[*index as usize]).sum::<usize>() > SIZE_LIMIT / 2 {
            let error = Diagnostic::error(span, "this type is too large");
            self.unit.report(error.note(format!("written out, it has more than {} parts", SIZE_LIMIT / 2)));
            return None;
        }
        let expansion =
            if arguments.is_empty() { body.expanded().clone() } else { body.expanded().substitute(&arguments) };
        let uses_all = (0..arguments.len() as u32).all(|index| occurrences.contains(&index));
        let keeps_name = uses_all && sizes.iter().sum::<usize>() <= NAMED_ARGUMENTS;
        Some(if keeps_name { Type::Synonym(Arc::new(SynonymUse { name, arguments, expansion })) } else { expansion })
    }

    fn variable(&mut self, name: Ident) -> Option<(Type, KindId)> {
        let unit = self.unit;
        let is_capital = unit.looks_like_constructor(name.name.as_str());
        if is_capital && unit.losses.may_define(name.name) {
            return None;
        }
        let Some(owner) = self.closed_by else {
            unit.check_case(Role::ImplicitTypeVariable, name);
            let kind = self.kinds.fresh();
            let variable = self.introduce(name.name, kind);
            self.positions.remove(&Symbol::new("_"));
            return Some(variable);
        };
        unit.report(if is_capital {
            unit.unknown(Sought::Type, name.into(), &[])
        } else {
            let error =
                Diagnostic::error(name.span, format!("the type variable `{name}` is not a parameter of `{owner}`"));
            match unit.similar(Sought::Type, name.into(), &self.variable_names()) {
                Some(similar) => error.help(did_you_mean(similar)),
                None => error.help(format!(
                    "write a type such as `Int` here, or make `{name}` a parameter on the left, as in `{owner} {name}`"
                )),
            }
        });
        None
    }

    fn describe(&mut self, name: Name) -> Option<Pending> {
        if name.module == self.unit.name
            && let Some(pending) = self.pending.get(&name.local)
        {
            return Some(pending.clone());
        }
        if name.module == self.unit.name && self.unit.losses.defines(Namespace::Types, name.local) {
            return None;
        }
        let entity = self.unit.environment.type_entity(name)?;
        let parameters = entity.parameters.iter().map(|(_, kind)| self.kinds.import(kind)).collect();
        let (result, sort) = match &entity.definition {
            TypeDefinition::Data(_) => (STAR, Sort::Data),
            TypeDefinition::Synonym(body, kind) => (self.kinds.import(kind), Sort::Synonym(body.clone())),
            TypeDefinition::Class(_) => (STAR, Sort::Class),
        };
        Some(Pending { parameters, result, sort })
    }

    fn report_kind(&self, written: &ast::Type, found: KindId, expected: KindId) {
        let name = self.unit.excerpt(written.span).map_or("this type".to_owned(), |text| format!("`{text}`"));
        if self.kinds.occurs(expected, found) || self.kinds.occurs(found, expected) {
            return self.unit.report(Diagnostic::error(written.span, format!("{name} would have an infinite kind")));
        }
        let (has, needs) = (self.kinds.arity(found), self.kinds.arity(expected));
        let [found, expected] =
            [found, expected].map(|kind| self.kinds.export(kind).map_or("...".to_owned(), |kind| kind.to_string()));
        let error = if has > needs {
            let example = self.unit.excerpt(written.span).map(|text| format!("({text}{})", " a".repeat(has - needs)));
            let missing =
                if has - needs == 1 { "a type argument".to_owned() } else { count(has - needs, "type argument") };
            let mut error = Diagnostic::error(written.span, format!("{name} is missing {missing}"));
            error.help.extend(example.map(|example| format!("say what it holds, as in `{example}`")));
            error
        } else if has < needs {
            Diagnostic::error(
                written.span,
                format!("a type that still takes {} is needed here", count(needs, "argument")),
            )
            .help("leave out the last argument, as in `instance Functor Maybe`")
        } else {
            Diagnostic::error(written.span, format!("{name} has the wrong kind"))
        };
        self.unit.report(error.label(format!("expected kind `{expected}`, found `{found}`")));
    }
}

/// `None` after an error. A class, and a synonym without arguments, have a kind though they are not types.
pub(crate) fn kind_of(unit: &CompilationUnit, written: &ast::Type) -> Option<String> {
    let mut converter = Converter::new(unit);
    let mut kind = converter.kinds.fresh();
    let mut is_class = false;
    match written.kind {
        TypeKind::Name(name) => {
            let Pending { parameters, result, sort } = converter.describe(unit.find(Sought::Type, name)?)?;
            kind = parameters.iter().rfold(result, |rest, parameter| converter.kinds.arrow(*parameter, rest));
            is_class = matches!(sort, Sort::Class);
        }
        _ => _ = converter.convert(written, kind),
    }
    for name in converter.variable_names().into_iter().filter(|name| unit.looks_like_constructor(name.as_str())) {
        unit.report(unit.unknown(Sought::Type, Ident { name, span: written.span }.into(), &[]));
    }
    let shown = converter.kinds.export(kind).map_or("...".to_owned(), |kind| kind.to_string());
    Some(if is_class { format!("{}Constraint", shown.strip_suffix('*').unwrap_or(&shown)) } else { shown })
}

/// Reports constraints that no use could decide, and warns of those that others imply. The scheme's context may have
/// predicates in front of the written ones.
pub(super) fn check_context(unit: &CompilationUnit, scheme: &Scheme, written: &ast::QualifiedType) {
    if scheme.context.is_empty() || scheme.body.has_error() {
        return;
    }
    let implied: Vec<_> = scheme.context.iter().flat_map(|predicate| unit.environment.implied(predicate)).collect();
    let mut decided: FxHashSet<u32> = scheme.body.variables().into_iter().collect();
    loop {
        let before = decided.len();
        for predicate in &implied {
            for dependency in unit.environment.class(predicate.class).iter().flat_map(|class| &class.dependencies) {
                let at = |positions: &[usize]| -> Vec<u32> {
                    positions.iter().flat_map(|position| predicate.arguments[*position].variables()).collect()
                };
                if at(&dependency.from).iter().all(|variable| decided.contains(variable)) {
                    decided.extend(at(&dependency.to));
                }
            }
        }
        if decided.len() == before {
            break;
        }
    }
    let unwritten = scheme.context.len() - written.context.len();
    for (index, predicate) in scheme.context.iter().enumerate() {
        if let Some(open) = predicate.variables().into_iter().find(|variable| !decided.contains(variable)) {
            let span = index.checked_sub(unwritten).map_or(written.body.span, |index| written.context[index].span);
            let (name, shown) = (scheme.variables[open as usize], Printer::new(&scheme.variables).predicate(predicate));
            let error =
                Diagnostic::error(span, format!("the type does not mention `{name}`, which `{shown}` constrains"));
            return unit.report(error.note("no use could tell which instance is meant"));
        }
    }
    warn_of_redundancy(unit, &scheme.variables, &scheme.context[unwritten..], &written.context);
}

pub(super) fn warn_of_redundancy(
    unit: &CompilationUnit,
    variables: &[Symbol],
    context: &[Predicate],
    written: &[ast::Constraint],
) {
    if context.len() < 2 || context.len() != written.len() || !unit.warns(Warning::RedundantContext) {
        return;
    }
    let printer = Printer::new(variables);
    let implied: Vec<_> = context.iter().map(|predicate| unit.environment.implied(predicate)).collect();
    for (index, predicate) in context.iter().enumerate() {
        let implies =
            |other: &usize| implied[*other].iter().skip(usize::from(*other >= index)).any(|each| each.same(predicate));
        if let Some(other) = (0..context.len()).find(implies) {
            unit.warn(Warning::RedundantContext, || {
                Diagnostic::warning(written[index].span, format!("`{}` is redundant", printer.predicate(predicate)))
                    .secondary(written[other].span, "this implies it")
            });
        }
    }
}
