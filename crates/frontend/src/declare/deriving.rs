//! Derived instances, and the implicit ones of `Data`: which exist, and with what contexts.
//!
//! The contexts of one recursive group of types start empty and grow until each covers what the fields need.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Name, known};
use tadka_syntax::ast::{self, QualifiedIdent};
use tadka_syntax::{Diagnostic, Extension, Span};

use super::Declared;
use super::instances::{are_distinct_variables, report_conflict};
use crate::builtin;
use crate::derive::Class as Derivable;
use crate::environment::{Environment, InstanceId};
use crate::interface::{Data, Instance};
use crate::lower::naming;
use crate::print::Printer;
use crate::suggest::Sought;
use crate::types::{Predicate, Type};
use crate::unit::CompilationUnit;

pub(crate) struct Derived {
    pub instance: InstanceId,
    pub class: Derivable,
    pub data: Name,
    pub span: Span,
}

struct Request<'m> {
    class: Name,
    derivable: Derivable,
    data: Name,
    span: Span,
    written: Option<&'m ast::DataDeclaration>,
}

/// The part of a request that no instance provides.
struct Obstacle {
    missing: Predicate,
    /// The field that needs it, counted through all constructors. Without one, it is a superclass.
    field: Option<usize>,
}

pub(super) fn declare(unit: &mut CompilationUnit, groups: &[Vec<&ast::DataDeclaration>], declared: &mut Declared) {
    let implicit =
        |data, span, written| Request { class: builtin::data(), derivable: Derivable::Data, data, span, written };
    if unit.name == builtin::prelude() {
        let tuples = (2..=builtin::DATA_TUPLES).map(known::tuple);
        let built_in = [known::unit(), known::nil()].into_iter().chain(tuples);
        derive_group(unit, built_in.map(|data| implicit(data, Span::NONE, None)).collect(), declared);
    }
    let options = unit.options;
    let derives_data = unit.name == builtin::prelude()
        || !options.has(Extension::NoDataDeriving) && !options.has(Extension::NoImplicitPrelude);
    for group in groups {
        let mut requests = Vec::new();
        for &data in group {
            requests.extend(data.deriving.iter().filter_map(|class| request(unit, data, *class)));
            requests.extend(derives_data.then(|| implicit(unit.own(data.name.name), data.name.span, Some(data))));
        }
        derive_group(unit, requests, declared);
    }
}

fn request<'m>(unit: &CompilationUnit, written: &'m ast::DataDeclaration, name: QualifiedIdent) -> Option<Request<'m>> {
    let class = unit.find(Sought::Class, name)?;
    let refuse = |label: String| {
        unit.report(
            Diagnostic::error(name.span, format!("`{name}` cannot be derived for `{}`", written.name)).label(label),
        );
        None
    };
    let derivable = match class.local.as_str() {
        "Eq" => Some(Derivable::Eq),
        "Ord" => Some(Derivable::Ord),
        "Enum" => Some(Derivable::Enum),
        "Bounded" => Some(Derivable::Bounded),
        "Show" => Some(Derivable::Show),
        "Read" => Some(Derivable::Read),
        "Data" => return refuse("a type gets its `Data` instance without asking".to_owned()),
        _ => None,
    };
    let Some(derivable) = derivable.filter(|_| class.module == builtin::prelude()) else {
        return refuse("only `Eq`, `Ord`, `Enum`, `Bounded`, `Show` and `Read` can".to_owned());
    };
    let with_fields = written.constructors.iter().find(|constructor| !constructor.fields.is_empty());
    match (derivable, with_fields) {
        _ if written.constructors.is_empty() => refuse("the type has no constructors".to_owned()),
        (Derivable::Enum, Some(constructor)) => {
            refuse(format!("no constructor may have fields, but `{}` has", constructor.name))
        }
        (Derivable::Bounded, Some(_)) if written.constructors.len() > 1 => {
            refuse("the type must have one constructor, or none with fields".to_owned())
        }
        _ => Some(Request {
            class,
            derivable,
            data: unit.own(written.name.name),
            span: name.span,
            written: Some(written),
        }),
    }
}

fn derive_group(unit: &mut CompilationUnit, mut requests: Vec<Request>, declared: &mut Declared) {
    let start = unit.environment.own.instances.len();
    requests.retain(|request| enter(unit, request));
    let lacking = grow_contexts(&mut unit.environment, &requests, start);
    let grown = unit.environment.withdraw_instances(start).into_iter().zip(requests);
    let kept = grown.filter(|(instance, _)| !lacking.contains(&instance.name));
    let kept: Vec<_> = kept.map(|(instance, request)| (unit.environment.add_instance(instance), request)).collect();
    for (instance, request) in kept {
        let Request { derivable: class, data, span, .. } = request;
        match context(&unit.environment, &request, &lacking) {
            Ok(_) => {
                declared.instances.push((instance, span));
                declared.derived.push(Derived { instance, class, data, span });
            }
            Err(obstacle) => report(unit, &request, &obstacle),
        }
    }
}

/// Adds the instance with an empty context, unless there is one already.
fn enter(unit: &mut CompilationUnit, request: &Request) -> bool {
    let Some(entity) = unit.environment.type_entity(request.data) else { return false };
    let head =
        Predicate { class: request.class, arguments: vec![Type::generic(request.data, entity.parameters.len())] };
    let instance = Instance {
        name: naming::instance(unit.name, &head),
        variables: entity.parameter_names(),
        context: Vec::new(),
        head,
        methods: Vec::new(),
        place: if request.written.is_some() { unit.place(request.span) } else { Default::default() },
    };
    let is_refused = match request.derivable {
        Derivable::Data => {
            unit.environment.class(request.class).is_none() || unit.environment.find_instance(&instance.head).is_some()
        }
        _ => report_conflict(unit, &instance, request.span),
    };
    if !is_refused {
        unit.environment.add_instance(instance);
    }
    !is_refused
}

/// The result is the instances of `Data` that cannot be had after all.
fn grow_contexts(environment: &mut Environment, requests: &[Request], start: usize) -> FxHashSet<Name> {
    let mut users: FxHashMap<Name, Vec<usize>> = FxHashMap::default();
    for (position, request) in requests.iter().enumerate() {
        let mut mentioned = FxHashSet::from_iter([request.data]);
        fields(environment.data(request.data)).for_each(|field| field.walk(&mut |part| mentioned.extend(part.head())));
        mentioned.into_iter().for_each(|used| users.entry(used).or_default().push(position));
    }
    let mut lacking = FxHashSet::default();
    let mut pending: BTreeSet<_> = (0..requests.len()).collect();
    while let Some(position) = pending.pop_first() {
        let found = context(environment, &requests[position], &lacking);
        let instance = &mut environment.own.instances[start + position];
        let has_changed = match found {
            Ok(context) => std::mem::replace(&mut instance.context, context) != instance.context,
            Err(_) => requests[position].derivable == Derivable::Data && lacking.insert(instance.name),
        };
        if has_changed {
            pending.extend(&users[&requests[position].data]);
        }
    }
    lacking
}

fn context(
    environment: &Environment,
    request: &Request,
    lacking: &FxHashSet<Name>,
) -> Result<Vec<Predicate>, Obstacle> {
    let parameters = environment.type_entity(request.data).map_or(0, |entity| entity.parameters.len());
    let own = [Type::generic(request.data, parameters)];
    let mut found = Vec::new();
    for superclass in environment.superclasses(request.class) {
        reduce(environment, lacking, superclass.substitute(&own), &mut found)
            .map_err(|missing| Obstacle { missing, field: None })?;
    }
    for (index, field) in fields(environment.data(request.data)).enumerate().filter(|(_, field)| !field.has_error()) {
        let wanted = Predicate { class: request.class, arguments: vec![field.clone()] };
        reduce(environment, lacking, wanted, &mut found).map_err(|missing| Obstacle { missing, field: Some(index) })?;
    }
    let implied: Vec<_> =
        found.iter().flat_map(|predicate| environment.implied(predicate).into_iter().skip(1)).collect();
    found.retain(|predicate| !implied.iter().any(|other| other.same(predicate)));
    found.sort_by_cached_key(|predicate| (predicate.variables(), predicate.class));
    Ok(found)
}

fn fields(data: Option<&Data>) -> impl Iterator<Item = &Type> {
    data.into_iter().flat_map(|data| &data.constructors).flat_map(|constructor| &constructor.fields)
}

/// Brings a predicate down to predicates without constructors or repeated variables, which keeps the search for
/// instances finite. For `Data`, no variable may be applied.
fn reduce(
    environment: &Environment,
    lacking: &FxHashSet<Name>,
    wanted: Predicate,
    found: &mut Vec<Predicate>,
) -> Result<(), Predicate> {
    if let Some((id, context)) = environment.find_instance(&wanted)
        && !lacking.contains(&environment.instance(id).name)
    {
        return context.into_iter().try_for_each(|needed| reduce(environment, lacking, needed, found));
    }
    let arguments: Vec<_> = wanted.arguments.iter().map(|argument| argument.expanded().clone()).collect();
    let mut parts = Vec::new();
    for argument in &arguments {
        argument.walk(&mut |part| parts.extend((!matches!(part, Type::Apply(..))).then(|| part.clone())));
    }
    let is_applied = parts.len() > arguments.len();
    if parts.is_empty() || !are_distinct_variables(parts.iter()) || is_applied && wanted.class == builtin::data() {
        return Err(wanted);
    }
    if !found.iter().any(|known| known.same(&wanted)) {
        found.push(Predicate { class: wanted.class, arguments });
    }
    Ok(())
}

fn report(unit: &CompilationUnit, request: &Request, obstacle: &Obstacle) {
    let head = obstacle.missing.arguments.first().and_then(Type::head);
    let is_genuine = !unit.losses.may_have_instance(obstacle.missing.class, head);
    let Some(written) = request.written.filter(|_| is_genuine) else { return };
    let variables: Vec<_> = written.parameters.iter().map(|parameter| parameter.name).collect();
    let missing = Printer::new(&variables).predicate(&obstacle.missing);
    let (class, needed) = (request.class.local, obstacle.missing.class.local);
    let error = Diagnostic::error(request.span, format!("`{class}` cannot be derived for `{}`", written.name));
    let field = obstacle.field.and_then(|index| written.constructors.iter().flat_map(|each| &each.fields).nth(index));
    let Some(field) = field else {
        let error = error.label(format!("it needs an instance `{missing}` too"));
        return unit.report(error.help(format!("write `deriving ({needed}, {class})`")));
    };
    let error = error.secondary(field.field_type.span, format!("there is no instance `{missing}`"));
    unit.report(match head {
        Some(head) if head == crate::types::arrow() => error.note("functions cannot be compared, shown or read"),
        Some(head) if head.module == unit.name => error.help(format!("add `deriving {needed}` to `{}`", head.local)),
        _ => error.help("write the instance by hand"),
    });
}
