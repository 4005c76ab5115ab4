//! Checking the properties of a module. Internal to tadka, with no stable API.
//!
//! `discover` finds them by their types. One program is compiled for all of them, with a `harness` as its entry,
//! and is started afresh for every case, so that an error, a suspension or a limit ends only that case. Inputs are
//! made here, not in the program: `shape` describes a type, `space` numbers its values, `sweep` goes through the
//! small ones and `large` draws and shrinks others. `trials` decides which to try, and `judge` reads the answers.
#![forbid(unsafe_code)]

mod catalogue;
mod discover;
mod harness;
mod judge;
mod large;
mod restate;
mod rig;
mod sample;
mod shape;
mod source_checks;
mod space;
mod sweep;
mod trials;

use std::path::Path;

use catalogue::{Catalogue, Instantiated};
use discover::Statement;
use harness::{Harness, message};
use rig::Rig;
use shape::{Purpose, Shape, ShapeId, Shapes};
use space::Space;
use tadka_common::{Node, Symbol, Term};
use tadka_driver::{Error, Module};
use tadka_engine::Options;
use tadka_frontend::Type;

pub use crate::trials::{Outcome, Tally};

/// How many values are taken from a generator of the program's own, and how many it is given for an argument.
const GENERATED_VALUES: usize = 2000;
const GENERATOR_ARGUMENTS: usize = 30;

/// What to check, and how thoroughly.
pub struct Plan {
    pub cases: usize,
    pub most_discards: usize,
    /// The Prelude's type for a variable that asks for nothing more.
    pub base_type: Symbol,
    pub kinds: Vec<Kind>,
    /// Whether a proof file switches its property off.
    pub trusts_proofs: bool,
    /// Whether equivalence is asked only of whole values.
    pub is_ground: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Plain,
    Action,
    Equivalence,
    Contract,
    /// That an operation marked `DET` has at most one value.
    Determinism,
    /// A misuse that shows in the source.
    Source,
}

pub struct Property {
    pub name: String,
    pub line: u32,
    /// Contracts are also documentation, so one whose inputs cannot be generated is no mistake.
    is_contract: bool,
    check: Check,
}

enum Check {
    Claim(Claim),
    /// Why it fails without a case.
    Faulty(String),
    Skipped(String),
}

struct Claim {
    subject: usize,
    parameters: Vec<ShapeId>,
    /// For each parameter, the subject that shows it.
    showers: Vec<Option<usize>>,
    method: Method,
}

enum Method {
    Cases,
    /// With the shape of the results, unless only whole ones count.
    Equivalence(Option<ShapeId>),
    /// With its name.
    Action(String),
}

/// The properties of one module, ready to be checked.
pub struct Suite {
    pub properties: Vec<Property>,
    /// How many more the plan leaves out.
    pub left_out: usize,
    shapes: Shapes,
    harness: Harness,
    rig: Rig,
}

impl Suite {
    /// `None` if the module has no properties. The program runs in `directory`.
    pub fn prepare(module: &Module, plan: &Plan, options: &Options, directory: &Path) -> Result<Option<Suite>, Error> {
        let mut module = module.clone();
        let mut candidates = discover::candidates(&mut module, plan);
        if candidates.is_empty() {
            return Ok(None);
        }
        let is_left_out = |kind: &Kind| *kind != Kind::Source && !plan.kinds.contains(kind);
        let left_out = candidates.iter().filter(|candidate| is_left_out(&candidate.kind)).count();
        candidates.retain(|candidate| plan.kinds.contains(&candidate.kind));
        let catalogue = Catalogue::new(&module);
        let (mut shapes, mut harness) = (Shapes::default(), Harness::default());
        let mut properties = Vec::new();
        for discover::Candidate { mut name, line, kind, statement } in candidates {
            let check = match statement {
                Statement::Faulty(reason) => Check::Faulty(reason),
                Statement::Skipped(reason) => Check::Skipped(reason),
                Statement::Of(function) | Statement::Pair(function) => {
                    match catalogue.instantiate(function, plan.base_type) {
                        Ok(instance) => {
                            name += if instance.is_on_base_type { "_ON_BASETYPE" } else { "" };
                            let method = match (statement, kind) {
                                (Statement::Pair(_), _) => Method::Equivalence(None),
                                (_, Kind::Action) => Method::Action(name.clone()),
                                _ => Method::Cases,
                            };
                            Check::Claim(claim(instance, method, plan, &catalogue, &mut shapes, &mut harness))
                        }
                        Err(reason) => Check::Faulty(reason),
                    }
                }
            };
            properties.push(Property {
                name,
                line,
                is_contract: matches!(kind, Kind::Contract | Kind::Determinism),
                check,
            });
        }
        let rig = Rig::compile(&module, harness.module(), options, directory)?;
        run_generators(&mut shapes, &rig)?;
        Ok(Some(Suite { properties, left_out, shapes, harness, rig }))
    }
}

impl Property {
    pub fn is_action(&self) -> bool {
        matches!(self.check, Check::Claim(Claim { method: Method::Action(_), .. }))
    }
}

fn claim(
    Instantiated { function, type_, .. }: Instantiated,
    mut method: Method,
    plan: &Plan,
    catalogue: &Catalogue,
    shapes: &mut Shapes,
    harness: &mut Harness,
) -> Claim {
    let (types, result) = match (&method, type_.expanded()) {
        (Method::Equivalence(_), Type::Constructor(_, sides)) if sides.len() == 2 => sides[0].uncurried(),
        _ => type_.uncurried(),
    };
    let mut purpose = Purpose::Input;
    if let Method::Equivalence(shape) = &mut method
        && !plan.is_ground
    {
        (*shape, purpose) = (Some(shapes.of(result, Purpose::Inspection, catalogue, harness)), Purpose::PartialInput);
    }
    let parameters = types.iter().map(|each| shapes.of(each, purpose, catalogue, harness)).collect();
    let showers = types.iter().map(|each| catalogue.shower(each).map(|shower| harness.subject(shower))).collect();
    Claim { subject: harness.subject(function), parameters, showers, method }
}

/// Asks the program for the values of its own generators. One's arguments have later shapes, so those go first.
fn run_generators(shapes: &mut Shapes, rig: &Rig) -> Result<(), Error> {
    for id in (0..shapes.all.len()).rev() {
        run_generator(shapes, id, rig, &mut Vec::new())?;
    }
    Ok(())
}

fn run_generator(shapes: &mut Shapes, id: ShapeId, rig: &Rig, open: &mut Vec<ShapeId>) -> Result<(), Error> {
    let Shape::Generated(generator) = &shapes.all[id] else { return Ok(()) };
    if !generator.values.is_empty() || open.contains(&id) {
        return Ok(());
    }
    let (subject, arguments) = (generator.subject, generator.arguments.clone());
    open.push(id);
    arguments.iter().try_for_each(|&argument| run_generator(shapes, argument, rig, open))?;
    let mut space = Space::new(shapes);
    let smallest = |argument| sample::recipes(&sweep::smallest(&mut space, argument, GENERATOR_ARGUMENTS), shapes);
    let recipes = Term::list(arguments.chunks(1).map(smallest));

    let mut run = rig.ask(message("GeneratedValues", [(subject as i64).into(), recipes.clone()]), None)?;
    let mut numbered = std::collections::BTreeMap::new();
    while numbered.len() < GENERATED_VALUES
        && let Some(answer) = run.answer()?
    {
        let [number, value] = &answer.subterms()[..] else { continue };
        if let [Node::Int(number)] = number.nodes[..] {
            numbered.insert(number, value.clone());
        }
    }
    if let Shape::Generated(generator) = &mut shapes.all[id] {
        generator.argument_recipes = recipes;
        generator.values = (0..).map_while(|number| numbered.remove(&number)).collect();
    }
    Ok(())
}
