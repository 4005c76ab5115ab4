//! Equality that must be `True` becomes unification in another front end's output too. Other systems do this in a
//! step after their front end, so its files still have the comparisons.
//!
//! Their dictionaries cannot say whether they are structural, but the whole program is at hand. An `==` is taken
//! for derived if its code is that of the type's `===`. A comparison with an unknown dictionary is replaced only if
//! every instance in the program is derived.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::Name;
use tadka_common::dictionaries::Role;
use tadka_frontend::binding::{replace_demanded, unify};
use tadka_ir::{Expr, Function, Module};

use super::is_base;

/// Methods with their classes.
type Method = (&'static str, &'static str);

const EQUAL: Method = ("==", "Prelude.Eq");
const UNEQUAL: Method = ("/=", "Prelude.Eq");
const STRICTLY_EQUAL: Method = ("===", "Prelude.Data");

/// The types, as instances spell them, whose `==` is hand-written or rests on one that is.
type Irregular = FxHashSet<&'static str>;

pub(super) fn apply(modules: &mut [Module]) {
    let irregular = irregular_types(modules);
    for function in modules.iter_mut().flat_map(|module| &mut module.functions) {
        replace_demanded(&mut function.body, &mut |expr, wanted| unification(expr, wanted, &irregular));
    }
}

/// The type of the `Eq` instance that a function belongs to.
fn compared_type(function: Name) -> Option<&'static str> {
    Role::of_origin(function.local.as_str())?.instance().filter(|head| head.class == EQUAL.1).map(|head| head.types)
}

/// The type for which a function implements a method.
fn implemented_type(function: Name, wanted: Method) -> Option<&'static str> {
    match Role::of(function.local.as_str())? {
        Role::Implementation { method, head } if (method, head.class) == wanted => Some(head.types),
        _ => None,
    }
}

fn irregular_types(modules: &[Module]) -> Irregular {
    let implementations = |method| {
        let functions = modules.iter().filter(|module| !is_base(module.name)).flat_map(|module| &module.functions);
        functions.filter_map(move |each: &Function| Some((implemented_type(each.name, method)?, &each.body)))
    };
    let as_equality = |body: &Expr| body.to_string().replace("===", "==").replace(STRICTLY_EQUAL.1, EQUAL.1);
    let strict: FxHashMap<_, _> = implementations(STRICTLY_EQUAL).collect();
    let mut users: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
    let mut pending = Vec::new();
    for (type_, body) in implementations(EQUAL) {
        if strict.get(type_).is_none_or(|twin| as_equality(twin) != body.to_string()) {
            pending.push(type_);
        }
        body.for_each_function(|used| {
            compared_type(used).into_iter().for_each(|used| users.entry(used).or_default().push(type_))
        });
    }
    let mut irregular = Irregular::default();
    while let Some(type_) = pending.pop() {
        irregular.insert(type_);
        pending.extend(users.remove(type_).into_iter().flatten());
    }
    irregular
}

/// Whether the comparison is always structural, if it is one that gives `wanted` exactly for equal operands.
fn comparison(name: Name, wanted: bool) -> Option<bool> {
    let local = name.local.as_str();
    let is =
        |method: Method| local == method.0 && name == Name::prelude(local) || implemented_type(name, method).is_some();
    match wanted {
        true if is(STRICTLY_EQUAL) => Some(true),
        true if is(EQUAL) => Some(false),
        false if local == "/==" && name == Name::prelude(local) => Some(true),
        false if is(UNEQUAL) => Some(false),
        _ => None,
    }
}

fn unification(expr: &mut Expr, wanted: bool, irregular: &Irregular) -> Option<Expr> {
    let (head, extra) = match expr {
        Expr::Apply(head, extra) => (&mut **head, &mut extra[..]),
        head => (head, &mut [][..]),
    };
    let Expr::Call(name, first, site) = head else { return None };
    let always_structural = comparison(*name, wanted)?;
    let mut dictionaries: Vec<&mut Expr> = first.iter_mut().chain(extra).collect();
    let operands = dictionaries.split_off(dictionaries.len().checked_sub(2)?);
    let is_regular = |function| compared_type(function).is_none_or(|type_| !irregular.contains(type_));
    let is_known_regular = |dictionary: &&mut Expr| {
        let mut holds = dictionary.free_variables().is_empty();
        dictionary.for_each_function(|instance| holds &= is_regular(instance));
        holds
    };
    let is_structural =
        always_structural || irregular.is_empty() || is_regular(*name) && dictionaries.iter().all(is_known_regular);
    is_structural.then(|| unify(operands.into_iter().map(Expr::take).collect(), wanted, *site))
}
