//! Equality that must be `True` becomes unification in another front end's output too. Other systems do this in a
//! step after their front end, so its files still have the comparisons.
//!
//! Their dictionaries cannot say whether they are structural, but the whole program is at hand. An `==` is taken
//! for derived if its code is that of the type's `===`. Once some instance is not, only comparisons are replaced
//! whose dictionaries are plainly the base library's.

use rustc_hash::FxHashMap;
use tadka_common::Name;
use tadka_frontend::binding::{replace_demanded, unify};
use tadka_ir::{Expr, Module};

use super::is_base;

const EQUAL: &str = "_impl#==#Prelude.Eq#";
const STRICTLY_EQUAL: &str = "_impl#===#Prelude.Data#";

pub(super) fn apply(modules: &mut [Module]) {
    let all_derived = modules.iter().filter(|module| !is_base(module.name)).all(derives_every_equality);
    for function in modules.iter_mut().flat_map(|module| &mut module.functions) {
        replace_demanded(&mut function.body, &mut |expr, wanted| unification(expr, wanted, all_derived));
    }
}

fn derives_every_equality(module: &Module) -> bool {
    let implementations = |prefix| {
        module
            .functions
            .iter()
            .filter_map(move |each| Some((each.name.local.as_str().strip_prefix(prefix)?, &each.body)))
    };
    let as_equality = |body: &Expr| body.to_string().replace("===", "==").replace("#Prelude.Data#", "#Prelude.Eq#");
    let strict: FxHashMap<_, _> = implementations(STRICTLY_EQUAL).collect();
    implementations(EQUAL)
        .all(|(type_, body)| strict.get(type_).is_some_and(|twin| as_equality(twin) == body.to_string()))
}

/// Whether the comparison is always structural, if it is one that gives `wanted` exactly for equal operands.
fn comparison(name: Name, wanted: bool) -> Option<bool> {
    let local = name.local.as_str();
    let is =
        |method, implementation| local == method && name == Name::prelude(method) || local.starts_with(implementation);
    match wanted {
        true if is("===", STRICTLY_EQUAL) => Some(true),
        true if is("==", EQUAL) => Some(false),
        false if local == "/==" && name == Name::prelude(local) => Some(true),
        false if is("/=", "_impl#/=#Prelude.Eq#") => Some(false),
        _ => None,
    }
    .filter(|_| !local.contains("._#"))
}

fn unification(expr: &mut Expr, wanted: bool, all_derived: bool) -> Option<Expr> {
    let (head, extra) = match expr {
        Expr::Apply(head, extra) => (&mut **head, &mut extra[..]),
        head => (head, &mut [][..]),
    };
    let Expr::Call(name, first, site) = head else { return None };
    let always_structural = comparison(*name, wanted)?;
    let mut dictionaries: Vec<&mut Expr> = first.iter_mut().chain(extra).collect();
    let operands = dictionaries.split_off(dictionaries.len().checked_sub(2)?);
    let is_plain = |dictionary: &&mut Expr| {
        let mut is_plain = dictionary.free_variables().is_empty();
        dictionary.for_each_function(|instance| is_plain &= is_base(instance.module));
        is_plain
    };
    let is_structural = always_structural || all_derived || is_base(name.module) && dictionaries.iter().all(is_plain);
    is_structural.then(|| unify(operands.into_iter().map(Expr::take).collect(), wanted, *site))
}
