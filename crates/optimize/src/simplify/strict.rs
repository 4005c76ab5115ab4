//! Calls in the strict phase: the caller evaluates what it may, and calls a worker that counts on it.
//!
//! In `tak(tak(x - 1, y, z), tak(y - 1, z, x), ..)` with an unknown `z`, the callee needs its second argument first,
//! and that needs `z`. Once `z` is a number, nothing that is left can choose, so the rest goes in any order.

use tadka_ir::{Mode, Prim};

use super::facts::Form;
use super::{Context, Level, Simplifier, Value};
use crate::fold::sample_operand;
use crate::rule::Rule;
use crate::specialize::{Key, MOST_PARAMS, Shape};
use crate::summary::{Param, Summary};
use crate::tree::{Atom, ConstructorId, Expr, FunctionId, SiteId};

/// Beyond so many workers of a function, callers promise only what they must.
const MOST_VERSIONS: usize = 4;
const LARGEST_WITH_VERSIONS: usize = 400;

impl<'a> Simplifier<'a, '_> {
    pub(super) fn strict_call(
        &mut self,
        function: FunctionId,
        mut arguments: Vec<Value<'a>>,
        site: SiteId,
        context: Context<'a>,
    ) -> Expr {
        let summary = self.world.summary(function).filter(|_| !self.world.workers.is_worker(function));
        let Some(summary) = summary else {
            let atoms = self.name_all(arguments);
            return self.finish(Expr::Call(function, atoms, site), context);
        };
        let mut promised = vec![Level::Lazy; arguments.len()];
        if self.may(Rule::EvaluateFirst) {
            self.evaluate_first(summary, &mut arguments, &mut promised, site);
        }
        let is_relaxed = self.may_relax(function, summary, &mut arguments);
        if is_relaxed {
            for place in self.world.strict_places(self.owner, function, summary) {
                self.evaluate_argument(Rule::EvaluateStrict, &mut arguments[place]);
                promised[place] = Level::Bound;
            }
        }
        let base = if is_relaxed { self.world.relaxed(function) } else { function };
        let (worker, atoms) = self.worker(function, base, summary, arguments, &promised);
        self.finish(Expr::Call(worker, atoms, site), context)
    }

    fn evaluate_argument(&mut self, rule: Rule, argument: &mut Value<'a>) -> Atom {
        let was_lazy = !matches!(argument, Value::Atom(atom) if self.level(self.resolve(*atom)) > Level::Lazy);
        let atom = self.evaluate(*argument);
        if was_lazy {
            self.note(rule, |this| format!("force {}", this.show(&Expr::Atom(atom))));
        }
        *argument = Value::Atom(atom);
        atom
    }

    fn evaluate_first(&mut self, summary: &Summary, arguments: &mut [Value<'a>], promised: &mut [Level], site: SiteId) {
        for need in &summary.first {
            let place = need.var.index();
            let atom = self.evaluate_argument(Rule::EvaluateFirst, &mut arguments[place]);
            let level =
                need.waiter.map_or(self.evaluated(), |(prim, own_site)| self.wait(atom, prim, own_site.or(site)));
            promised[place] = promised[place].max(level);
        }
    }

    /// Waits for an evaluated atom with the callee's own primitive, so that a suspension is reported as before.
    fn wait(&mut self, atom: Atom, prim: Prim, site: SiteId) -> Level {
        let sample = sample_operand(prim);
        if self.level(atom) < Level::Bound {
            let operands = [Some(atom), sample].into_iter().flatten().take(prim.arity()).map(Expr::Atom).collect();
            self.force(Expr::Arithmetic(prim, operands, site));
        }
        let level = if sample.is_some() { Level::Ground } else { Level::Bound };
        self.learn(atom, level, None);
        level
    }

    fn may_relax(&mut self, function: FunctionId, summary: &Summary, arguments: &mut [Value<'a>]) -> bool {
        if self.world.is_always_relaxed(function) || self.world[self.owner].is_relaxed {
            return true;
        }
        if self.world.workers.signature(function).strict.is_empty() {
            return false;
        }
        // The thunks that this writes melt away in the next traversal, if they turn out to be strict.
        let mut is_plain = true;
        for (argument, _) in arguments.iter_mut().zip(&summary.params).filter(|(_, param)| param.is_used) {
            let atom = self.name(*argument);
            *argument = Value::Atom(atom);
            is_plain &= self.is_plain(atom);
        }
        self.has_progressed |= is_plain;
        is_plain
    }

    fn worker(
        &mut self,
        function: FunctionId,
        base: FunctionId,
        summary: &Summary,
        arguments: Vec<Value<'a>>,
        promised: &[Level],
    ) -> (FunctionId, Vec<Atom>) {
        if !self.may(Rule::Worker) {
            return (self.world.worker(base, vec![Shape::UNKNOWN; arguments.len()]), self.name_all(arguments));
        }
        let (mut shapes, mut atoms, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
        for (place, (argument, param)) in arguments.into_iter().zip(&summary.params).enumerate() {
            if !param.is_used {
                shapes.push(Shape::Constant(Atom::Tag(self.world.tables.unit)));
                continue;
            }
            let atom = self.name(argument);
            let room = MOST_PARAMS.saturating_sub(atoms.len() + promised.len() - place - 1);
            if let Some(constructor) = self.record_to_unpack(param, promised[place], room) {
                let fields = self.unpack(atom, constructor, self.world[function].site);
                shapes.push(Shape::Construct(constructor, vec![Shape::UNKNOWN; fields.len()]));
                atoms.extend(fields);
                continue;
            }
            let is_promised =
                promised[place] > Level::Lazy || self.world[function].entry.get(place) > Some(&Level::Lazy);
            if param.is_operand && !is_promised && self.is_number(atom) {
                numbers.push(place);
            }
            shapes.push(Shape::Hole(promised[place]));
            atoms.push(atom);
        }
        let worker = self.version(function, base, summary, shapes, &numbers);
        self.note(Rule::Worker, |this| this.world.working_name(worker).to_string());
        (worker, atoms)
    }

    /// In relaxed code, whatever is evaluated is as good as ground.
    fn is_number(&self, atom: Atom) -> bool {
        self.level(atom) >= if self.world[self.owner].is_relaxed { Level::Bound } else { Level::Ground }
    }

    /// A loop's lazy parameters that happen to be numbers already let it compute more of them at once.
    fn version(
        &mut self,
        function: FunctionId,
        base: FunctionId,
        summary: &Summary,
        shapes: Vec<Shape>,
        numbers: &[usize],
    ) -> FunctionId {
        if numbers.is_empty()
            || !self.world.workers.signature(function).is_in_loop
            || summary.size > LARGEST_WITH_VERSIONS
        {
            return self.world.worker(base, shapes);
        }
        let mut informed = shapes.clone();
        numbers.iter().for_each(|place| informed[*place] = Shape::Hole(Level::Ground));
        if let Some(known) = self.world.derived.get(&Key::Copy(base, informed.clone(), 0)) {
            return *known;
        }
        let signature = self.world.workers.signature(function);
        signature.versions += 1;
        let shapes = if signature.versions < MOST_VERSIONS { informed } else { shapes };
        self.world.worker(base, shapes)
    }

    fn record_to_unpack(&self, param: &Param, promised: Level, room: usize) -> Option<ConstructorId> {
        let fits =
            |constructor: &ConstructorId| (1..=room).contains(&self.world.tables.constructor(*constructor).arity);
        param.unpackable().filter(fits).filter(|_| promised >= Level::Bound && self.may(Rule::Unpack))
    }

    /// The fields of an evaluated record.
    fn unpack(&mut self, record: Atom, constructor: ConstructorId, site: SiteId) -> Vec<Atom> {
        let arity = self.world.tables.constructor(constructor).arity;
        self.world.workers.has_unpacked = true;
        self.note(Rule::Unpack, |this| format!("the fields of {}", this.show(&Expr::Atom(record))));
        if let Form::Construct(_, start) = self.form(record) {
            return self.stored(start, arity).collect();
        }
        self.emit_match(Mode::Rigid, Expr::Atom(record), Atom::Tag(constructor), site)
            .into_iter()
            .map(Atom::Var)
            .collect()
    }
}
