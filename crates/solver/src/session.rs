//! Constraints that are posted one at a time, and taken back in the opposite order.
//!
//! The caller knows its variables by *names*, which count up from 0. A command introduces a name by using the next
//! one. Several names may stand for one variable plus constants, so `x = y + 1` often needs no propagator.
//!
//! The same commands always give the same state. So a caller that has many branches can keep each as a list of
//! commands, and move one session between them.

use smallvec::SmallVec;

use crate::code::{Instruction, Op};
use crate::constraint::{Constraint, Relation, View};
use crate::domains::Var;
use crate::flatten::{Flattener, Stacks};
use crate::labelling::{Decision, Labelling};
use crate::range::{INFINITY, LIMIT};
use crate::reals::{self, Real, Reals};
use crate::search::Search;
use crate::stop::{Outcome, Stop, require};
use crate::store::{self, Store};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Integer(i64),
    Real(f64),
}

/// How labelling goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Branching {
    Finished,
    /// With the name at this position.
    Decide(usize, Decision),
    /// The selected name lacks a bound.
    Endless,
}

#[derive(Clone, Copy)]
enum Meaning {
    Integer(View),
    Real(usize),
}

#[derive(Clone, Copy)]
enum Change {
    /// The variable got one more name.
    Named(Var),
    Moved(u32, View),
}

#[derive(Clone, Copy)]
struct Mark {
    store: store::Mark,
    reals: reals::Mark,
    names: u32,
    changes: u32,
    solved_count: u32,
}

#[derive(Default)]
pub struct Session {
    store: Store,
    stacks: Stacks,
    reals: Reals,
    meanings: Vec<Meaning>,
    /// By variable. It may be longer or shorter than the list of those.
    names: Vec<SmallVec<[u32; 4]>>,
    changes: Vec<Change>,
    /// One for each command.
    marks: Vec<Mark>,
    solved: Vec<(u32, Number)>,
    /// How many names have values.
    solved_count: u32,
}

impl Session {
    /// How many commands are in force.
    pub fn depth(&self) -> usize {
        self.marks.len()
    }

    /// How many names there are.
    pub fn names(&self) -> usize {
        self.meanings.len()
    }

    /// The work done so far, in units of about one look at a variable.
    pub fn work(&self) -> u64 {
        self.store.work + self.reals.work
    }

    /// An estimate of its memory.
    pub fn bytes(&self) -> usize {
        let own = size_of_val(&*self.marks) + size_of_val(&*self.meanings) + size_of_val(&*self.changes);
        own + self.store.own_bytes() + self.store.shared_bytes() + self.reals.bytes()
    }

    /// Takes back all commands but the first `depth`.
    #[inline]
    pub fn rewind(&mut self, depth: usize) {
        if depth < self.marks.len() {
            self.take_back(depth);
        }
    }

    fn take_back(&mut self, depth: usize) {
        let mark = &self.marks[depth];
        self.store.restore(&mark.store);
        self.reals.restore(&mark.reals);
        for change in self.changes.drain(mark.changes as usize..).rev() {
            match change {
                Change::Named(x) => _ = self.names[x.index()].pop(),
                Change::Moved(name, view) => self.meanings[name as usize] = Meaning::Integer(view),
            }
        }
        self.meanings.truncate(mark.names as usize);
        self.solved_count = mark.solved_count;
        self.marks.truncate(depth);
    }

    /// Carries out a command. One that stops leaves no trace.
    pub fn apply(&mut self, code: &[Instruction]) -> Outcome {
        let (names, changes) = (self.meanings.len() as u32, self.changes.len() as u32);
        let mark = self.store.mark();
        self.marks.push(Mark {
            store: mark,
            reals: self.reals.mark(),
            names,
            changes,
            solved_count: self.solved_count,
        });
        self.solved.clear();
        let outcome = match code.split_last() {
            Some((Instruction { op: Op::Real, .. }, code)) => self.apply_to_reals(code),
            _ => self.apply_to_integers(code, &mark, names),
        };
        self.solved_count += self.solved.len() as u32;
        if outcome.is_err() {
            self.take_back(self.marks.len() - 1);
        }
        outcome
    }

    /// The names that the last command has given their values.
    pub fn solved(&self) -> &[(u32, Number)] {
        &self.solved
    }

    fn view(&self, name: usize) -> View {
        view(&self.meanings, name)
    }

    #[inline]
    fn enlist(&mut self, name: u32, x: Var) {
        if self.names.len() <= x.index() {
            self.names.resize_with(x.index() + 1, SmallVec::new);
        }
        self.names[x.index()].push(name);
        self.changes.push(Change::Named(x));
    }

    #[inline]
    fn name(&mut self, view: View) {
        self.enlist(self.meanings.len() as u32, view.var);
        self.meanings.push(Meaning::Integer(view));
    }

    #[inline]
    fn introduce(&mut self, code: &[Instruction]) {
        for step in code {
            if step.op == Op::Variable && step.argument as usize == self.meanings.len() {
                let var = self.store.domains.add(-INFINITY, INFINITY);
                self.name(var.into());
            }
        }
    }

    #[inline]
    fn apply_to_integers(&mut self, code: &[Instruction], mark: &store::Mark, old_names: u32) -> Outcome {
        if !self.apply_simply(code)? {
            self.flatten(code)?;
        }
        self.store.propagate()?;
        let domains = &self.store.domains;
        let mut report = |name: u32| {
            let View { var, offset } = view(&self.meanings, name as usize);
            self.solved.extend(domains.value(var).map(|value| (name, Number::Integer(value + offset))));
        };
        for x in domains.changed_since(&mark.domains).filter(|&x| domains[x].is_fixed()) {
            let names = self.names.get(x.index()).into_iter().flatten();
            names.copied().filter(|&name| name < old_names).for_each(&mut report);
        }
        (old_names..self.meanings.len() as u32).for_each(report);
        Ok(())
    }

    /// The commands that programs post in their inner loops. Says whether it was one of them.
    #[inline]
    fn apply_simply(&mut self, code: &[Instruction]) -> Outcome<bool> {
        let &[Instruction { op: Op::Variable, argument: name }, second, third, ref rest @ ..] = code else {
            return Ok(false);
        };
        let (name, number, last) = (name as usize, second.argument, rest.first().map(|last| last.op));
        if last == Some(Op::Within) {
            let (low, high) = (number, third.argument);
            require(low <= high)?;
            if name == self.meanings.len() && -LIMIT <= low && high <= LIMIT {
                let var = self.store.domains.add(low, high);
                self.name(var.into());
                return Ok(true);
            }
            self.introduce(code);
            let View { var, offset } = self.view(name);
            let offset = i128::from(offset);
            return self
                .store
                .domains
                .within(var, (i128::from(low) - offset, i128::from(high) - offset))
                .map(|()| true);
        }
        if name == self.meanings.len() || number.unsigned_abs() >= 1 << 58 || rest.len() > 1 {
            return Ok(false);
        }
        let (View { var, offset }, domains) = (self.view(name), &mut self.store.domains);
        match (second.op, third.op, last) {
            _ if offset.abs() >= 1 << 58 => return Ok(false),
            (Op::Number, Op::Equal, None) => domains.fix(var, number - offset)?,
            (Op::Number, Op::Unequal, None) => domains.remove(var, number - offset)?,
            (Op::Number, Op::AtMost, None) => domains.at_most(var, number - offset)?,
            (Op::Number, Op::AtLeast, None) => domains.at_least(var, number - offset)?,
            (Op::Number, Op::Sum, Some(Op::Define)) => self.name(View { var, offset: offset + number }),
            (Op::Number, Op::Subtract, Some(Op::Define)) => self.name(View { var, offset: offset - number }),
            (Op::Variable, Op::Equal, None) => {
                self.introduce(code);
                let other = self.view(number as usize);
                return self.merge(var, other.var, other.offset - offset);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn flatten(&mut self, code: &[Instruction]) -> Outcome {
        self.introduce(code);
        self.stacks.constraints.clear();
        let mut flattener = Flattener::new(&mut self.store.domains, &mut self.stacks);
        if let Some((Instruction { op: Op::Define, .. }, code)) = code.split_last() {
            flattener.run(code, |name| view(&self.meanings, name))?;
            let result = flattener.pop_view()?;
            self.name(result);
        } else {
            flattener.run(code, |name| view(&self.meanings, name))?;
        }
        if let [Constraint::Linear(linear)] = &*self.stacks.constraints
            && linear.relation == Relation::Equal
            && let Some((x, y, offset)) = linear.as_difference()
            && self.merge(x, y, offset)?
        {
            return Ok(());
        }
        self.stacks.constraints.drain(..).try_for_each(|constraint| self.store.post(constraint))
    }

    /// Posts `x = y + offset` by giving the names of one to the other, if nothing watches it. Says whether it did.
    #[inline]
    fn merge(&mut self, x: Var, y: Var, offset: i64) -> Outcome<bool> {
        if x == y {
            return require(offset == 0).map(|()| true);
        }
        let (older, younger) =
            if x < y { ((x, y, offset), (y, x, -offset)) } else { ((y, x, -offset), (x, y, offset)) };
        let is_open = |x: Var| !self.store.domains[x].is_fixed();
        let Some((kept, gone, offset)) =
            [older, younger].into_iter().find(|&(_, gone, _)| !self.store.is_watched(gone))
        else {
            return Ok(false);
        };
        let names = self.names.get(gone.index()).map_or(&[][..], |names| names);
        let is_near = |&name: &u32| (self.view(name as usize).offset - offset).abs() < 1 << 60;
        if !is_open(x) || !is_open(y) || !names.iter().all(is_near) {
            return Ok(false);
        }
        for position in 0..names.len() {
            let name = self.names[gone.index()][position];
            let old = self.view(name as usize);
            self.changes.push(Change::Moved(name, old));
            self.meanings[name as usize] = Meaning::Integer(View { var: kept, offset: old.offset - offset });
            self.enlist(name, kept);
        }
        self.store.domains.intersect(kept, gone, offset).map(|()| true)
    }

    fn real(&mut self, operand: Instruction) -> Real {
        match self.meanings.get(operand.argument as usize) {
            _ if operand.op == Op::Number => Real::Known(f64::from_bits(operand.argument as u64)),
            Some(&Meaning::Real(x)) => Real::Unknown(x),
            Some(Meaning::Integer(_)) => unreachable!("a name has one type"),
            None => Real::Unknown(self.name_real()),
        }
    }

    fn name_real(&mut self) -> usize {
        let x = self.reals.add(self.meanings.len() as u32);
        self.meanings.push(Meaning::Real(x));
        x
    }

    fn apply_to_reals(&mut self, code: &[Instruction]) -> Outcome {
        let (left, op) = (self.real(code[0]), code[code.len() - 1].op);
        let right = if op == Op::Minimum { left } else { self.real(code[1]) };
        let difference = |reals: &Reals, a, b| reals.row(a).plus(-1.0, &reals.row(b));
        let result = matches!(op, Op::Sum | Op::Subtract | Op::Multiply | Op::Divide).then(|| self.name_real());
        let reals = &mut self.reals;
        match (op, result) {
            (Op::Sum, Some(result)) => reals.define(result, reals.row(left).plus(1.0, &reals.row(right)))?,
            (Op::Subtract, Some(result)) => reals.define(result, difference(reals, left, right))?,
            (Op::Multiply, Some(result)) => reals.multiply(left, right, result)?,
            (_, Some(result)) => reals.divide(left, right, result)?,
            (Op::Equal, _) => reals.equate(&difference(reals, left, right))?,
            (Op::Less | Op::AtMost, _) => reals.restrict(difference(reals, right, left), op == Op::Less)?,
            (Op::Minimum, _) => reals.minimize(left)?,
            _ => unreachable!("{op:?} is no operation on reals"),
        }
        if result.is_none() {
            reals.settle()?;
        }
        self.solved.extend(reals.solved.drain(..).map(|(name, value)| (name, Number::Real(value))));
        Ok(())
    }

    /// The names are those of integers.
    pub fn branch(&self, names: impl Iterator<Item = usize>, labelling: Labelling) -> Branching {
        let views: SmallVec<[View; 32]> = names.map(|name| self.view(name)).collect();
        match labelling.select(&views, &self.store).map(|position| (position, views[position])) {
            None => Branching::Finished,
            Some((_, view)) if self.store.domains[view.var].is_endless() => Branching::Endless,
            Some((position, View { var, offset })) => {
                Branching::Decide(position, labelling.decide(var, &self.store.domains).shifted(offset))
            }
        }
    }

    /// A search for the shown values at which the objective is least. Each is a name or a number.
    pub fn minimum(&self, shown: &[Instruction], objective: Instruction, labelling: Labelling) -> Outcome<Search> {
        let mut store = self.store.clone();
        let mut view = |&Instruction { op, argument }: &Instruction| match op {
            Op::Variable => Ok(self.view(argument as usize)),
            _ if argument.unsigned_abs() <= LIMIT as u64 => Ok(store.domains.add(argument, argument).into()),
            _ => Err(Stop::Overflow),
        };
        let (views, objective) = (shown.iter().map(&mut view).collect::<Outcome<Vec<_>>>()?, view(&objective)?);
        Search::optimising(store, &views, objective, labelling)
    }

    /// The names from `first` on that have no value yet.
    pub fn open_names(&self, first: usize) -> impl Iterator<Item = usize> {
        let last = if self.solved_count as usize == self.meanings.len() { first } else { self.meanings.len() };
        (first..last).filter(|&name| match self.meanings[name] {
            Meaning::Integer(view) => !self.store.domains[view.var].is_fixed(),
            Meaning::Real(x) => self.reals.value(Real::Unknown(x)).is_none(),
        })
    }

    pub fn is_integer(&self, name: usize) -> bool {
        matches!(self.meanings[name], Meaning::Integer(_))
    }

    /// Whether a name without a value may be under constraints that cannot be satisfied.
    pub fn is_undecided(&self, name: usize) -> bool {
        match self.meanings[name] {
            Meaning::Integer(view) => self.store.is_watched(view.var),
            Meaning::Real(_) => self.reals.is_waiting(),
        }
    }
}

#[inline(always)]
fn view(meanings: &[Meaning], name: usize) -> View {
    match meanings[name] {
        Meaning::Integer(view) => view,
        Meaning::Real(_) => unreachable!("a name has one type"),
    }
}
