//! Checking the properties of a module. Internal to tadka, with no stable API.
//!
//! `discover` finds them by their types. One program is compiled for all of them, with a `harness` as its entry,
//! and is started afresh for every case, so that an error, a suspension or a limit ends only that case. Inputs are
//! enumerated here, not in the program: `shape` describes a type, `space` numbers its values, `sweep` picks among
//! them, and `judge` reads the program's answers.
#![forbid(unsafe_code)]

mod catalogue;
mod discover;
mod harness;
mod judge;
mod rig;
mod sample;
mod shape;
mod space;
mod sweep;

use std::path::Path;

use catalogue::Catalogue;
use discover::Claim;
use harness::{Harness, message};
pub use judge::{Outcome, Tally};
use rig::Rig;
use shape::{Purpose, Shape, ShapeId, Shapes};
use space::Space;
use tadka_common::run::Engine;
use tadka_common::{Node, Symbol, Term};
use tadka_driver::{Error, Module};
use tadka_engine::Options;
use tadka_frontend::Type;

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
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Plain,
    Action,
    Equivalence,
    Contract,
}

pub struct Property {
    pub name: String,
    pub line: u32,
    /// Contracts are also documentation, so one whose inputs cannot be generated is no mistake.
    is_contract: bool,
    check: Check,
}

enum Check {
    Cases {
        subject: usize,
        parameters: Vec<ShapeId>,
    },
    Equivalence {
        subject: usize,
        parameters: Vec<ShapeId>,
        result: ShapeId,
    },
    Action {
        subject: usize,
    },
    /// Why it cannot be checked.
    Faulty(String),
    Skipped(&'static str),
}

/// The properties of one module, ready to be checked.
pub struct Suite {
    pub properties: Vec<Property>,
    shapes: Shapes,
    harness: Harness,
    program: Rig,
}

impl Suite {
    /// `None` if the module has no properties. The program runs in `directory`.
    pub fn prepare(module: &Module, plan: &Plan, options: &Options, directory: &Path) -> Result<Option<Suite>, Error> {
        let mut module = module.clone();
        let candidates = discover::candidates(&mut module, plan);
        if candidates.is_empty() {
            return Ok(None);
        }
        let catalogue = Catalogue::new(&module);
        let (mut shapes, mut harness) = (Shapes::default(), Harness::default());
        let mut properties = Vec::new();
        for candidate in candidates {
            let mut name = candidate.name;
            let check = candidate.claim.and_then(|(claim, function)| {
                if matches!(claim, Claim::Orphan) {
                    return Ok(Check::Skipped("the module has no operation for this contract"));
                }
                let instance = catalogue.instantiate(function, plan.base_type)?;
                if instance.is_on_base_type {
                    name += "_ON_BASETYPE";
                }
                let subject = harness.subject(instance.function);
                let mut shape = |type_: &Type, purpose| shapes.of(type_, purpose, &catalogue, &mut harness);
                Ok(check_of(claim, subject, &instance.type_, &mut shape))
            });
            let check = check.unwrap_or_else(Check::Faulty);
            properties.push(Property {
                name,
                line: candidate.line,
                is_contract: candidate.kind == Kind::Contract,
                check,
            });
        }
        let program = Rig::compile(&module, harness.module(), options, directory)?;
        run_generators(&mut shapes, &program)?;
        Ok(Some(Suite { properties, shapes, harness, program }))
    }
}

impl Property {
    pub fn is_action(&self) -> bool {
        matches!(self.check, Check::Action { .. })
    }
}

fn check_of(claim: Claim, subject: usize, type_: &Type, shape: &mut dyn FnMut(&Type, Purpose) -> ShapeId) -> Check {
    match (claim, type_.expanded()) {
        (Claim::Action, _) => Check::Action { subject },
        (Claim::Equivalence, Type::Constructor(_, sides)) if sides.len() == 2 => {
            let (parameters, result) = sides[0].uncurried();
            let parameters = parameters.into_iter().map(|each| shape(each, Purpose::PartialInput)).collect();
            Check::Equivalence { subject, parameters, result: shape(result, Purpose::Inspection) }
        }
        _ => {
            let parameters = type_.uncurried().0.into_iter().map(|each| shape(each, Purpose::Input)).collect();
            Check::Cases { subject, parameters }
        }
    }
}

/// Asks the program for the values of its own generators. One's arguments have later shapes, so those go first.
fn run_generators(shapes: &mut Shapes, program: &Rig) -> Result<(), Error> {
    for id in (0..shapes.all.len()).rev() {
        run_generator(shapes, id, program, &mut Vec::new())?;
    }
    Ok(())
}

fn run_generator(shapes: &mut Shapes, id: ShapeId, program: &Rig, open: &mut Vec<ShapeId>) -> Result<(), Error> {
    let Shape::Generated(generator) = &shapes.all[id] else { return Ok(()) };
    if !generator.values.is_empty() || open.contains(&id) {
        return Ok(());
    }
    let (subject, arguments) = (generator.subject, generator.arguments.clone());
    open.push(id);
    arguments.iter().try_for_each(|&argument| run_generator(shapes, argument, program, open))?;
    let mut space = Space::new(shapes);
    let smallest = |argument| sample::recipes(&sweep::smallest(&mut space, argument, GENERATOR_ARGUMENTS), shapes);
    let recipes = Term::list(arguments.chunks(1).map(smallest));

    let mut run = program.ask(message("GeneratedValues", [(subject as i64).into(), recipes.clone()]))?;
    let mut numbered = std::collections::BTreeMap::new();
    while numbered.len() < GENERATED_VALUES
        && let Some(answer) = run.next_value().map_err(Error::stopped)?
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
