//! The table of functions, and the order in which they are simplified.
//!
//! A function is simplified when a caller first asks about it, so callees finish first and unused methods cost
//! nothing. A call that closes a cycle finds its callee still active and stays a call: that is the loop breaker.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;
use tadka_common::Name;
use tadka_ir::{self as ir, FunctionKind};
use typed_arena::Arena;

use crate::calm::Calm;
use crate::export::Exporter;
use crate::import::import;
use crate::peel::peel_base_case;
use crate::rule::{Pass, Rule, Rules, Step};
use crate::simplify::{Level, simplify};
use crate::specialize::Key;
use crate::strictness::Workers;
use crate::summary::{Summary, summarize};
use crate::survey::{Traits, survey_source};
use crate::tables::Tables;
use crate::tidy::tidy;
use crate::tree::{Body, Expr, FunctionId, SiteId};

/// One function is traversed at most this often in a row.
const MOST_PASSES: usize = 6;

const SHARE: usize = 6_000;
/// A program of more nodes, some thousands of lines, would take longer to compile than copies of its code would save.
const LARGE_PROGRAM: usize = 25_000;
const FUEL: usize = 2_500;
const FUEL_FOR_CELLS: usize = 80;
const FUEL_FOR_TERMS: usize = 32;

#[derive(Default)]
pub struct Arenas {
    bodies: Arena<Body>,
    summaries: Arena<Summary>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Inline,
    /// Like `Inline`, and also specialises the closures that are left.
    Settle,
    /// Every function gets workers, and only those are used afterwards.
    Strict,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Waiting,
    Active,
    Done,
}

#[derive(Clone)]
pub struct Function<'w> {
    /// The function of the source program that this one is, or is derived from.
    pub root: FunctionId,
    pub site: SiteId,
    pub kind: FunctionKind,
    pub arity: usize,
    body: Option<&'w Body>,
    pub state: State,
    pub summary: Option<&'w Summary>,
    pub traits: Traits,
    /// What every caller has done to the first so many arguments.
    pub entry: Vec<Level>,
    /// How many derivations lie between it and the source program.
    pub generation: u8,
    /// It has one mention, and its first call takes its body whole.
    pub is_single: bool,
    /// It has no parameters in the user's eyes, so its value may be worth keeping.
    pub is_constant: bool,
    /// It called a function that was still active, or built a closure of known functions.
    pub is_unsettled: bool,
    /// It is in a cycle with another function.
    pub is_mutual: bool,
    /// Its root is in a cycle of the source program, and has several mentions.
    pub is_in_cycle: bool,
    /// The members of cycles that earlier traversals have inlined into it.
    pub unrolled: Vec<FunctionId>,
    /// How many producers have been fused into places where it does not consume them at once.
    pub late_fusions: u8,
    /// How many more nodes may be inlined into it, and how many of consumers for the cells that it builds.
    pub fuel: usize,
    pub fuel_for_cells: usize,
    /// How many more known constructors a unifier may take apart. Each teaches it one of the other side, so
    /// equating a list with its own tail would go on for ever.
    pub fuel_for_terms: usize,
    /// How many more nodes may go to large copies of it for their arguments.
    pub share: usize,
    pub is_fused: bool,
    /// It unifies a producer's result with a term, one constructor at a time.
    pub is_unifier: bool,
    /// The function that it is, with more parameters.
    pub raised_from: Option<FunctionId>,
    /// The field of its result that it evaluates.
    pub forced_field: Option<usize>,
    /// The order in which it evaluates cannot be observed.
    pub is_relaxed: bool,
    /// The function of which it is a relaxed worker.
    pub loop_of: Option<FunctionId>,
}

impl Function<'_> {
    pub fn makes_dictionaries(&self) -> bool {
        matches!(self.kind, FunctionKind::Instance | FunctionKind::Selector)
    }
}

pub struct World<'w> {
    arenas: &'w Arenas,
    source: &'w ir::Program,
    pub ids: FxHashMap<Name, FunctionId>,
    pub functions: Vec<Function<'w>>,
    pub tables: Tables,
    /// Of the whole program.
    pub traits: Traits,
    pub calm: Calm,
    pub phase: Phase,
    pub rules: Rules,
    pub derived: FxHashMap<Key, FunctionId>,
    pub workers: Workers,
    /// For each root, how many of its copies are active.
    pub active: Vec<u16>,
    /// How many more nodes may be written before the rules that add code stop.
    pub budget: usize,
    /// Only loops are copied for their arguments, and little is inlined or fused.
    pub is_thrifty: bool,
    pub derivation: Option<Vec<Pass>>,
}

impl<'w> Index<FunctionId> for World<'w> {
    type Output = Function<'w>;

    fn index(&self, id: FunctionId) -> &Function<'w> {
        &self.functions[id.index()]
    }
}

impl IndexMut<FunctionId> for World<'_> {
    fn index_mut(&mut self, id: FunctionId) -> &mut Self::Output {
        &mut self.functions[id.index()]
    }
}

impl<'w> World<'w> {
    pub fn new(arenas: &'w Arenas, source: &'w ir::Program, rules: Rules) -> Self {
        let ids =
            source.functions.iter().zip(0..).map(|(function, index)| (function.name, FunctionId(index))).collect();
        let survey = survey_source(source, &ids);
        let is_thrifty = survey.size > LARGE_PROGRAM;
        let searches = survey.whole.any(Traits::SEARCHES);
        let calm = if searches { Calm::of(source, &ids, &survey.traits) } else { Calm::default() };
        let mut tables = Tables::new(&source.types);
        let functions = source.functions.iter().enumerate().map(|(index, function)| {
            let is_constant = function.params.is_empty();
            let is_dictionary_part = matches!(function.kind, FunctionKind::Instance | FunctionKind::Selector);
            Function {
                root: FunctionId(index as u32),
                site: SiteId { is_calm: calm.has_function(index), ..tables.site_id(function.site) },
                kind: function.kind,
                arity: function.params.len(),
                body: None,
                state: State::Waiting,
                summary: None,
                traits: survey.traits[index],
                entry: Vec::new(),
                generation: 0,
                is_single: survey.mentions[index] == 1
                    && !is_dictionary_part
                    && function.kind != FunctionKind::Shared
                    && !(is_constant && survey.is_mentioned_by_function[index]),
                is_constant,
                is_unsettled: false,
                is_mutual: false,
                is_in_cycle: survey.is_in_cycle[index] && survey.mentions[index] > 1,
                unrolled: Vec::new(),
                late_fusions: 0,
                fuel: FUEL,
                fuel_for_cells: FUEL_FOR_CELLS,
                fuel_for_terms: FUEL_FOR_TERMS,
                share: if is_thrifty { SHARE / 8 } else { SHARE },
                is_fused: false,
                is_unifier: false,
                raised_from: None,
                forced_field: None,
                is_relaxed: false,
                loop_of: None,
            }
        });
        let functions: Vec<_> = functions.collect();
        World {
            arenas,
            source,
            ids,
            active: vec![0; functions.len()],
            budget: 300_000 + 50 * survey.size,
            is_thrifty,
            functions,
            tables,
            traits: survey.whole,
            calm,
            phase: Phase::Inline,
            rules,
            derived: FxHashMap::default(),
            workers: Workers::default(),
            derivation: None,
        }
    }

    /// A new function in the family of `base`. Its code has `vars` variables.
    pub fn derive(&mut self, base: FunctionId, arity: usize, expr: Expr, vars: usize) -> FunctionId {
        let id = FunctionId(self.functions.len() as u32);
        self.functions.push(Function {
            kind: FunctionKind::Ordinary,
            arity,
            body: None,
            state: State::Waiting,
            summary: None,
            entry: Vec::new(),
            generation: self[base].generation.saturating_add(1),
            is_single: false,
            is_constant: false,
            is_unsettled: false,
            is_mutual: false,
            raised_from: None,
            forced_field: None,
            unrolled: Vec::new(),
            fuel: FUEL,
            fuel_for_cells: FUEL_FOR_CELLS,
            fuel_for_terms: FUEL_FOR_TERMS,
            ..self[base]
        });
        self[id].body = Some(self.arenas.bodies.alloc(crate::tidy::count(expr, vars)));
        id
    }

    /// The function's latest code, simplified or not.
    pub fn body(&mut self, id: FunctionId) -> &'w Body {
        if let Some(body) = self[id].body {
            return body;
        }
        let (expr, vars) = import(self, &self.source.functions[id.index()]);
        let mut steps = Vec::new();
        let (body, _) = tidy(self, id, expr, vars, &mut steps);
        self.record(id, steps, &body);
        let body = self.arenas.bodies.alloc(body);
        self[id].body = Some(body);
        body
    }

    pub fn finished_body(&self, id: FunctionId) -> &'w Body {
        self[id].body.expect("a function that is done has a body")
    }

    /// What callers may know of a function. `None` while it is active.
    pub fn summary(&self, id: FunctionId) -> Option<&'w Summary> {
        self[id].summary.filter(|_| self[id].state == State::Done)
    }

    /// Simplifies the function unless that has begun.
    pub fn finish(&mut self, id: FunctionId) -> Option<&'w Summary> {
        if self[id].state == State::Waiting {
            self.improve(id);
        }
        self.summary(id)
    }

    fn improve(&mut self, id: FunctionId) {
        let root = self[id].root.index();
        self[id].state = State::Active;
        self[id].is_unsettled = false;
        self.active[root] += 1;
        let first = self.body(id);
        let mut latest: Option<Body> = None;
        for _ in 0..MOST_PASSES {
            let mut outcome = simplify(self, id, latest.as_ref().unwrap_or(first));
            let (body, has_moved) = tidy(self, id, outcome.expr, outcome.vars, &mut outcome.steps);
            self.record(id, outcome.steps, &body);
            self.budget = self.budget.saturating_sub(body.size);
            latest = Some(body);
            if !outcome.has_progressed && !has_moved {
                break;
            }
        }
        let body = &*self.arenas.bodies.alloc(latest.unwrap_or_default());
        let summary = summarize(self, id, body);
        self[id].body = Some(body);
        self[id].summary = Some(self.arenas.summaries.alloc(summary));
        self[id].state = State::Done;
        self.active[root] -= 1;
    }

    /// Finishes everything that `entry` reaches. In the phase `Settle`, unsettled functions get a second turn.
    pub fn sweep(&mut self, entry: FunctionId) {
        let mut seen = Vec::new();
        let mut pending = vec![entry];
        while let Some(id) = pending.pop() {
            seen.resize(self.functions.len(), false);
            if std::mem::replace(&mut seen[id.index()], true) {
                continue;
            }
            self.finish(id);
            if self.phase == Phase::Settle && self[id].is_unsettled {
                self.improve(id);
            }
            self.finished_body(id).expr.for_each_function(|callee, _| pending.push(callee));
        }
    }

    /// The last step for each function. The copies that it makes would only confuse the analyses.
    pub fn peel(&mut self, id: FunctionId) {
        let peeled =
            self.rules.contains(Rule::PeelBaseCase).then(|| peel_base_case(id, self[id].arity, self.finished_body(id)));
        let Some((expr, vars)) = peeled.flatten() else { return };
        let body = &*self.arenas.bodies.alloc(crate::tidy::count(expr, vars));
        self[id].body = Some(body);
        let step = Step {
            rule: Rule::PeelBaseCase,
            position: Vec::new(),
            result: "the test before each inner call".to_owned(),
        };
        self.record(id, self.derivation.iter().map(|_| step.clone()).collect(), body);
    }

    pub fn source_name(&self, id: FunctionId) -> Name {
        self.source.functions[self[id].root.index()].name
    }

    /// A name that tells a function from all its relatives.
    pub fn working_name(&self, id: FunctionId) -> Name {
        let name = self.source_name(id);
        if self[id].root == id { name } else { Name::new(name.module, format!("{}'{}", name.local, id.0).as_str()) }
    }

    pub fn show(&self, owner: FunctionId, expr: &Expr) -> String {
        Exporter::new(self, owner, &|id| self.working_name(id)).expr(expr).to_string()
    }

    fn record(&mut self, id: FunctionId, steps: Vec<Step>, body: &Body) {
        if steps.is_empty() {
            return;
        }
        let result = Exporter::new(self, id, &|id| self.working_name(id)).function(id, body, FunctionKind::Ordinary);
        let pass = Pass { function: result.name.to_string(), steps, result: result.to_string() };
        self.derivation.get_or_insert_default().push(pass);
    }

    /// Whether a thunk of this expression may spare the branches of a search a lot of repeated work.
    pub fn is_worth_sharing(&self, owner: FunctionId, expr: &Expr) -> bool {
        let owner = &self[owner];
        if !self.traits.any(Traits::SEARCHES) || owner.site.is_calm || owner.is_fused || owner.is_relaxed {
            return false;
        }
        let mut is_costly = false;
        expr.walk_within(&mut 64, &mut |expr| {
            if let Expr::Call(callee, ..) = expr {
                // Counting is no more work than reading the numbers from a list.
                let counts = self.summary(*callee).is_some_and(Summary::is_enumeration);
                let callee = &self[*callee];
                is_costly |= callee.traits.any(Traits::RECURSES)
                    && !counts
                    && !callee.traits.any(Traits::CHOOSES | Traits::MAKES_VARIABLES)
                    && self.active[callee.root.index()] == 0;
            }
        });
        is_costly
    }
}
