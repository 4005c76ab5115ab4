//! Finds what a module claims: properties by their types, and contracts by their names.

use std::path::Path;

use tadka_common::{Name, Symbol};
use tadka_driver::Module;
use tadka_frontend::interface::{Value, ValueKind};
use tadka_frontend::{Library, Type};

use super::restate::{Written, define, stem_of};
use super::{Kind, Plan, source_checks};

pub enum Statement {
    /// An operation whose result is a `Prop` or a `PropIO`.
    Of(Name),
    /// A pair of operations that must be equivalent.
    Pair(Name),
    Faulty(String),
    Skipped(String),
}

pub struct Candidate {
    pub name: String,
    pub line: u32,
    pub kind: Kind,
    pub statement: Statement,
}

/// In the order of the source. The definitions that they need are added to the module's units.
pub fn candidates(module: &mut Module, plan: &Plan) -> Vec<Candidate> {
    let (Some(interface), Some(source)) = (module.units.interface(module.name), module.units.source(module.name))
    else {
        return Vec::new();
    };
    let tree = tadka_syntax::parse(&source).tree;
    let written = Written { source: &source, tree: &tree, interface: &interface };
    let mut functions: Vec<_> =
        interface.values.iter().filter(|(_, value)| value.kind == ValueKind::Function).collect();
    functions.sort_by_key(|(name, value)| (value.place.span.start, **name));
    let proofs = if plan.trusts_proofs { proof_names(Path::new(source.name())) } else { Vec::new() };
    let mut found = source_checks::misuses(module, &written);
    for (&name, value) in functions {
        let Some((name, kind, mut statement)) = claim(module, &written, name, value) else { continue };
        if proofs.contains(&letters_and_digits(&format!("proof{}{name}", module.name))) {
            statement = Statement::Skipped("a proof file stands for it".to_owned());
        }
        found.push(Candidate { name, line: value.place.line, kind, statement });
    }
    found.sort_by_key(|candidate| candidate.line);
    found
}

/// The name of the property that an operation gives rise to, and what that says.
fn claim(module: &mut Module, written: &Written, name: Symbol, value: &Value) -> Option<(String, Kind, Statement)> {
    let (own, options) = (Name::new(module.name, name), &written.tree.options);
    let (parameters, result) = value.scheme.body.uncurried();
    let is_result = |local| result.head() == Some(Name::new("Test.Prop.Types", local));
    let (kind, statement) = if is_result("PropIO") && parameters.is_empty() {
        (Kind::Action, Statement::Of(own))
    } else if is_result("PropIO") {
        // Generated arguments might name files.
        let reason = "an action is not run on generated arguments; apply it to some in another property";
        (Kind::Action, (!is_used(module, own)).then(|| Statement::Skipped(reason.to_owned()))?)
    } else if is_result("Prop") {
        let misplaced = |_| Statement::Faulty("`<=>` must be the whole of a property without arguments".to_owned());
        match written.equivalence(name) {
            Some(text) => {
                (Kind::Equivalence, define(module, name, &text, options).map_or_else(misplaced, Statement::Pair))
            }
            None => (Kind::Plain, Statement::Of(own)),
        }
    } else if is_marked_deterministic(&value.scheme.body) {
        let property = format!("{}IsDeterministic", stem_of(name));
        let defined = define(module, Symbol::new(&property), &written.determinism(&property, name)?, options);
        let unfit = |_| Statement::Skipped("its results cannot be compared and shown".to_owned());
        return Some((property, Kind::Determinism, defined.map_or_else(unfit, Statement::Of)));
    } else if let Some(found) = contract(module, written, name) {
        return Some(found);
    } else if result.head() == Some(Name::prelude("Bool")) && is_named_like_a_property(name) && !is_used(module, own) {
        (Kind::Plain, Statement::Skipped("its result is a `Bool` and no `Prop`; put `always` before it".to_owned()))
    } else {
        return None;
    };
    Some((name.to_string(), kind, statement))
}

fn contract(module: &mut Module, written: &Written, name: Symbol) -> Option<(String, Kind, Statement)> {
    let (stem, ending) =
        name.as_str().rsplit_once('\'').filter(|(_, ending)| ["pre", "post", "spec", "nonfail"].contains(ending))?;
    let Some(operation) = written.operation(stem) else {
        let reason = format!("it is a contract for `{stem}`, which the module does not define");
        return Some((name.to_string(), Kind::Contract, Statement::Faulty(reason)));
    };
    let property = match ending {
        "post" => format!("{stem}SatisfiesPostCondition"),
        "spec" => format!("{stem}SatisfiesSpecification"),
        _ => format!("{name}'fits"),
    };
    let text = match ending {
        "post" => written.postcondition(&property, stem, &operation),
        "spec" => written.specification(&property, stem, &operation),
        _ => written.condition(&property, name.as_str(), &operation),
    };
    let unfit = |what| Statement::Faulty(format!("the type of `{name}` does not fit the operation{what}"));
    Some(match (define(module, Symbol::new(&property), &text, &written.tree.options), ending) {
        (Ok(function), "post") => (property, Kind::Contract, Statement::Of(function)),
        (Ok(pair), "spec") => (property, Kind::Contract, Statement::Pair(pair)),
        (Ok(_), _) => return None,
        (Err(_), "post" | "spec") => (property, Kind::Contract, unfit(", or its precondition")),
        (Err(_), _) => (name.to_string(), Kind::Contract, unfit("")),
    })
}

/// Whether the type ends in `DET t`.
pub fn is_marked_deterministic(type_: &Type) -> bool {
    match type_ {
        Type::Function(_, result) => is_marked_deterministic(result),
        Type::Synonym(synonym) => synonym.name == Name::prelude("DET"),
        _ => false,
    }
}

/// As QuickCheck's users name theirs: `prop_sorted` or `propSorted`.
fn is_named_like_a_property(name: Symbol) -> bool {
    name.as_str()
        .strip_prefix("prop")
        .is_some_and(|rest| rest.starts_with(|next: char| next == '_' || next.is_uppercase()))
}

/// Whether another operation of the module mentions it, so that it is a helper.
fn is_used(module: &Module, name: Name) -> bool {
    let mut is_used = false;
    for function in module.units.core(module.name).iter().flat_map(|core| &core.functions) {
        function.body.for_each_function(|callee| is_used |= callee == name && function.name != name);
    }
    is_used
}

/// A file such as `Proof-Module-property.agda` beside a module stands for a proof, and switches that test off.
fn proof_names(file: &Path) -> Vec<String> {
    let folder = Path::new(".").join(file).with_file_name("");
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.filter_map(|entry| Some(letters_and_digits(entry.path().file_stem()?.to_str()?))).collect()
}

fn letters_and_digits(text: &str) -> String {
    text.to_lowercase().chars().filter(|character| character.is_alphanumeric()).collect()
}
