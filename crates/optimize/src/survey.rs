//! Determinism analysis: what a function, with all that it can reach, might do besides computing a value.
//!
//! The first survey reads the linked program. It counts a dictionary's method only once something selects it, since
//! nearly every program holds an `aValue` that it never calls. The second reads the simplified program.

use std::ops::{BitOr, BitOrAssign};

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::Name;
use tadka_common::graph::{Component, components};
use tadka_ir::{self as ir, FunctionKind, Prim, PrimClass};

use crate::tree::{Expr, FunctionId};
use crate::world::World;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traits(u16);

impl Traits {
    pub const NONE: Traits = Traits(0);
    pub const CHOOSES: Traits = Traits(1);
    pub const MAKES_VARIABLES: Traits = Traits(2);
    /// Uses a primitive of the class `Search`.
    pub const ENCAPSULATES: Traits = Traits(4);
    /// Builds a search tree, in which a failed branch can be seen.
    pub const COUNTS_FAILURES: Traits = Traits(8);
    pub const CATCHES: Traits = Traits(16);
    pub const FAILS: Traits = Traits(32);
    pub const HAS_EFFECTS: Traits = Traits(64);
    pub const READS_REFERENCES: Traits = Traits(128);
    pub const RECURSES: Traits = Traits(256);
    /// Calls a function that it does not know. Only the second survey says so.
    pub const APPLIES: Traits = Traits(512);

    pub const SEARCHES: Traits = Traits(1 | 2 | 4);
    /// Without these, and on arguments without them, the order of evaluation decides only between errors and loops.
    pub const SHOWS_ORDER: Traits = Traits(Self::SEARCHES.0 | 16 | 32 | 128);

    pub fn any(self, of: Traits) -> bool {
        self.0 & of.0 != 0
    }

    fn of_prim(prim: Prim) -> Traits {
        let (class, properties) = (prim.class(), prim.properties());
        let all = [
            (class == PrimClass::Search && !properties.spawns, Traits::ENCAPSULATES),
            (class == PrimClass::Effect, Traits::HAS_EFFECTS),
            (properties.spawns, Traits::CHOOSES),
            (properties.counts_failures, Traits::COUNTS_FAILURES),
            (properties.catches, Traits::CATCHES),
            (properties.reads_references, Traits::READS_REFERENCES),
            (properties.fails, Traits::FAILS),
        ];
        all.into_iter().filter(|(holds, _)| *holds).fold(Traits::NONE, |all, (_, traits)| all | traits)
    }
}

impl BitOr for Traits {
    type Output = Traits;

    fn bitor(self, other: Traits) -> Traits {
        Traits(self.0 | other.0)
    }
}

impl BitOrAssign for Traits {
    fn bitor_assign(&mut self, other: Traits) {
        self.0 |= other.0;
    }
}

/// Gives each function the traits of those that it reaches. Returns the components, callees first.
fn spread(traits: &mut [Traits], edges: &[Vec<usize>]) -> Vec<Component> {
    let components = components(edges);
    for component in &components {
        let mut shared = if component.is_cyclic { Traits::RECURSES } else { Traits::NONE };
        for member in &component.members {
            shared = edges[*member].iter().fold(shared | traits[*member], |all, callee| all | traits[*callee]);
        }
        component.members.iter().for_each(|member| traits[*member] = shared);
    }
    components
}

pub struct SourceSurvey {
    pub whole: Traits,
    /// The nodes of the reachable code, without its data.
    pub size: usize,
    /// For each function, not looking into dictionaries.
    pub traits: Vec<Traits>,
    pub is_in_cycle: Vec<bool>,
    pub mentions: Vec<u32>,
    /// Whether some function with parameters mentions it.
    pub is_mentioned_by_function: Vec<bool>,
}

/// A dictionary's constructor, and the place of a field in it.
type Slot = (Name, usize);

struct SourceWalk<'a> {
    ids: &'a FxHashMap<Name, FunctionId>,
    dictionaries: FxHashSet<Name>,
    selected: FxHashSet<Slot>,
    unselected: FxHashMap<Slot, Vec<(usize, &'a ir::Expr)>>,
    /// Code to read, with the function that it is part of.
    pending: Vec<(usize, &'a ir::Expr)>,
    edges: Vec<Vec<usize>>,
    survey: SourceSurvey,
}

pub fn survey_source(program: &ir::Program, ids: &FxHashMap<Name, FunctionId>) -> SourceSurvey {
    let count = program.functions.len();
    let instances = program.functions.iter().filter(|function| function.kind == FunctionKind::Instance);
    let entry = ids[&program.entry].index();
    let mut walk = SourceWalk {
        ids,
        dictionaries: instances.filter_map(|instance| built_constructor(&instance.body)).collect(),
        selected: FxHashSet::default(),
        unselected: FxHashMap::default(),
        pending: vec![(entry, &program.functions[entry].body)],
        edges: vec![Vec::new(); count],
        survey: SourceSurvey {
            whole: Traits::NONE,
            size: 0,
            traits: vec![Traits::NONE; count],
            is_in_cycle: vec![false; count],
            mentions: vec![0; count],
            is_mentioned_by_function: vec![false; count],
        },
    };
    walk.survey.mentions[entry] = 1;
    while let Some((owner, expr)) = walk.pending.pop() {
        walk.visit(program, owner, expr);
    }
    let SourceWalk { mut survey, edges, .. } = walk;
    survey.whole = survey.traits.iter().fold(Traits::NONE, |all, traits| all | *traits);
    for component in spread(&mut survey.traits, &edges) {
        component.members.iter().for_each(|member| survey.is_in_cycle[*member] = component.is_cyclic);
    }
    survey
}

fn built_constructor(expr: &ir::Expr) -> Option<Name> {
    match expr {
        ir::Expr::Construct(name, _) => Some(*name),
        ir::Expr::Let(_, body) => built_constructor(body),
        _ => None,
    }
}

impl<'a> SourceWalk<'a> {
    fn visit(&mut self, program: &'a ir::Program, owner: usize, expr: &'a ir::Expr) {
        self.survey.size += usize::from(!matches!(expr, ir::Expr::Literal(_) | ir::Expr::Construct(..)));
        match expr {
            ir::Expr::Call(name, ..) | ir::Expr::Partial(name, _) => {
                let callee = self.ids[name].index();
                self.survey.mentions[callee] += 1;
                self.survey.is_mentioned_by_function[callee] |= !program.functions[owner].params.is_empty();
                if self.survey.mentions[callee] == 1 {
                    self.pending.push((callee, &program.functions[callee].body));
                }
                if program.functions[callee].kind != FunctionKind::Instance {
                    self.edges[owner].push(callee);
                }
            }
            ir::Expr::Construct(name, fields) if self.dictionaries.contains(name) => {
                for (place, field) in fields.iter().enumerate() {
                    if self.selected.contains(&(*name, place)) {
                        self.pending.push((owner, field));
                    } else {
                        self.unselected.entry((*name, place)).or_default().push((owner, field));
                    }
                }
                return;
            }
            ir::Expr::Case(case) => case.arms.iter().for_each(|arm| self.select(arm)),
            ir::Expr::Or(..) => self.survey.traits[owner] |= Traits::CHOOSES,
            ir::Expr::Free(..) => self.survey.traits[owner] |= Traits::MAKES_VARIABLES,
            ir::Expr::Prim(prim, ..) => self.survey.traits[owner] |= Traits::of_prim(*prim),
            _ => {}
        }
        expr.for_each_child(|child| self.visit(program, owner, child));
    }

    fn select(&mut self, arm: &ir::Arm) {
        let ir::Pattern::Constructor(name, fields) = &arm.pattern else { return };
        if !self.dictionaries.contains(name) {
            return;
        }
        let used = arm.body.free_variables();
        for (place, _) in fields.iter().enumerate().filter(|(_, field)| used.contains(field)) {
            self.selected.insert((*name, place));
            self.pending.extend(self.unselected.remove(&(*name, place)).unwrap_or_default());
        }
    }
}

/// The simplified functions that the entry reaches.
pub struct CallGraph {
    /// The entry comes first. The other fields, and the components, go by the place in this list.
    pub functions: Vec<FunctionId>,
    pub edges: Vec<Vec<usize>>,
    pub components: Vec<Component>,
    pub traits: Vec<Traits>,
    pub calls: Vec<u32>,
    /// How often it is mentioned as a value.
    pub closures: Vec<u32>,
}

pub fn survey(world: &World, entry: FunctionId) -> CallGraph {
    let mut places = vec![usize::MAX; world.functions.len()];
    places[entry.index()] = 0;
    let (mut functions, mut calls, mut closures) = (vec![entry], vec![1], vec![0]);
    let (mut edges, mut traits) = (Vec::new(), Vec::new());
    while let Some(function) = functions.get(edges.len()) {
        let expr = &world.finished_body(*function).expr;
        let mut callees = Vec::new();
        expr.for_each_function(|callee, is_call| {
            let place = &mut places[callee.index()];
            if *place == usize::MAX {
                *place = functions.len();
                functions.push(callee);
                calls.push(0);
                closures.push(0);
            }
            (if is_call { &mut calls } else { &mut closures })[*place] += 1;
            callees.push(*place);
        });
        edges.push(callees);
        traits.push(own_traits(world, expr));
    }
    let components = spread(&mut traits, &edges);
    CallGraph { functions, edges, components, traits, calls, closures }
}

fn own_traits(world: &World, expr: &Expr) -> Traits {
    let mut traits = Traits::NONE;
    expr.walk(&mut |expr| traits |= node_traits(world, expr));
    traits
}

/// The traits of this node itself, without its children and the functions that it mentions.
pub fn node_traits(world: &World, expr: &Expr) -> Traits {
    match expr {
        Expr::Or(_) => Traits::CHOOSES,
        Expr::Free(..) => Traits::MAKES_VARIABLES,
        Expr::Fail => Traits::FAILS,
        Expr::Apply(..) => Traits::APPLIES,
        Expr::Case(case) if !world.tables.is_complete(case) => Traits::FAILS,
        Expr::Prim(prim, ..) => Traits::of_prim(*prim),
        _ => Traits::NONE,
    }
}
