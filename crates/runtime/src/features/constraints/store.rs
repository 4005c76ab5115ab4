//! The constraints that a branch has posted.
//!
//! A branch's store is a *log* of commands on the heap, newest first, so it is undone, paused and copied like any data.
//! The machine has one solver, the *replica*. Before a branch uses it, it takes back the commands that are not in the
//! branch's log, and replays those that it lacks. In depth-first search there are none to replay.
//!
//! A constrained variable carries its *name* in the solver. The solver binds it once it has one value left, and hears
//! when anything else does.

use tadka_solver::{Instruction, Number, Op, Session};

use super::{Attempt, Obstacle};
use crate::branches::{Awaited, Named, owner_of};
use crate::features::Features;
use crate::features::slots::{INHERITED_NAMES, LOG};
use crate::memory::constructors::TRUE;
use crate::memory::layout::{Header, Kind, TAG_OTHER, Value};
use crate::memory::names::Resume;
use crate::memory::{Tracer, record};

record! {
    /// The start of an entry of a log. The variables that it names follow, and then two words for each instruction.
    struct Entry {
        earlier: Value,
        /// How many entries the log has, with this one.
        depth: usize,
        /// How many names there are before it, and after it.
        old_names: usize,
        names: usize,
    }
}

/// Roots that change at their end.
#[derive(Default)]
struct RootStack {
    values: Vec<Value>,
    /// This many, from the first, are old.
    old: usize,
}

impl RootStack {
    #[inline(always)]
    fn truncate(&mut self, length: usize) {
        self.values.truncate(length);
        self.old = self.old.min(length);
    }

    fn visit(&mut self, tracer: &mut Tracer) {
        self.old = if tracer.wants_old_roots() { 0 } else { self.old };
        for position in self.old..self.values.len() {
            let is_young = tracer.visit(&mut self.values[position]);
            self.old += usize::from(self.old == position && !is_young);
        }
    }
}

#[derive(Default)]
pub(super) struct Replica {
    pub session: Session,
    /// The entries of the commands in force.
    entries: RootStack,
    /// By name.
    variables: RootStack,
    /// The variables that the next command names.
    fresh: Vec<Value>,
    /// Whether the next command has any variable.
    has_mentions: bool,
}

impl Replica {
    pub fn bytes(&self) -> usize {
        self.session.bytes() + size_of_val(&*self.entries.values) + size_of_val(&*self.variables.values)
    }

    pub fn visit_strong(&mut self, tracer: &mut Tracer) {
        self.entries.visit(tracer);
        self.variables.visit(tracer);
    }

    pub fn named(&self, name: usize) -> Value {
        self.variables.values[name]
    }

    pub fn has_mentions(&self) -> bool {
        self.has_mentions
    }

    /// Comes before a command is put together.
    #[inline(always)]
    pub fn move_to(&mut self, log: Value) {
        self.fresh.clear();
        self.has_mentions = false;
        if self.entries.values.last().copied().unwrap_or(Value::NONE) != log {
            self.move_far(log);
        }
    }

    fn move_far(&mut self, mut log: Value) {
        let mut lacking = Vec::new();
        while let Some(entry) =
            Entry::if_any(log).filter(|entry| self.entries.values.get(entry.depth - 1) != Some(&log))
        {
            lacking.push(std::mem::replace(&mut log, entry.earlier));
        }
        let (depth, names) = Entry::if_any(log).map_or((0, 0), |entry| (entry.depth, entry.names));
        self.session.rewind(depth);
        self.entries.truncate(depth);
        self.variables.truncate(names);
        // Replaying burns no fuel, or the clock would depend on which branch a machine happened to run before.
        for record in lacking.into_iter().rev() {
            let Entry { old_names, names, .. } = Entry::of(record);
            let (variables, words) = record.fields()[Entry::FIELDS..].split_at(names - old_names);
            let code: Vec<_> = words.as_chunks().0.iter().map(|&words| decode(words)).collect();
            self.session.apply(&code).expect("it succeeded after the same commands");
            self.entries.values.push(record);
            self.variables.values.extend(variables);
        }
    }
}

/// Neither word looks like a pointer.
#[inline(always)]
fn encode(instruction: Instruction) -> [Value; 2] {
    let [op, argument] = instruction.to_words();
    [Value::count((op | argument >> 32 << 8) as usize), Value::count(argument as u32 as usize)]
}

fn decode(words: [Value; 2]) -> Instruction {
    let [high, low] = words.map(|word| word.as_count() as u64);
    Instruction::from_words([high & 0xff, high >> 8 << 32 | low])
}

impl Features {
    /// What a nested search takes over from the branch in which it starts.
    #[inline(always)]
    pub(in crate::features) fn store_to_inherit(&self) -> Value {
        self.slot(LOG)
    }

    #[inline(always)]
    pub(in crate::features) fn inherit_store(&mut self, log: Value) {
        if let Some(entry) = Entry::if_any(log) {
            self.set_slot(LOG, log);
            self.set_slot(INHERITED_NAMES, entry.names);
        }
    }

    /// The instruction for an unbound variable. One without a name gets it from the next command.
    #[inline(always)]
    pub(super) fn mention(&mut self, replica: &mut Replica, variable: Value) -> Attempt<Instruction> {
        if !self.is_plain(variable) {
            self.refuse_binding(variable).map_or(Ok(()), |refusal| Err(Obstacle::Diverted(refusal)))?;
        }
        self.depend_on_branch();
        replica.has_mentions = true;
        let name = match Named::name_of(variable) {
            Some(name) => {
                let named = replica.variables.values.get(name).map(|&named| self.follow(named));
                named.filter(|&named| named == variable).map(|_| name).ok_or(Obstacle::Stranger)?
            }
            None => {
                let known = replica.fresh.iter().position(|&other| other == variable);
                replica.fresh.extend(known.is_none().then_some(variable));
                replica.variables.values.len() + known.unwrap_or(replica.fresh.len() - 1)
            }
        };
        Ok(Op::Variable.with(name as i64))
    }

    /// Gives their names to the variables that have been mentioned, without constraining them.
    pub(super) fn name_mentioned(&mut self, replica: &mut Replica) -> Attempt<()> {
        let names =
            (replica.variables.values.len()..).take(replica.fresh.len()).map(|name| Op::Variable.with(name as i64));
        let code: Vec<_> = names.flat_map(|name| [name, name, Op::Equal.alone()]).collect();
        if code.is_empty() { Ok(()) } else { self.command(replica, &code).map(drop) }
    }

    /// Posts a command in the running branch, and gives its result: the variable that it defines, or else `True`. If it
    /// wakes anything, it pushes frames that run that and then give the result again.
    #[inline(always)]
    pub(super) fn command(&mut self, replica: &mut Replica, code: &[Instruction]) -> Attempt<Value> {
        let (work, old_names) = (replica.session.work(), replica.variables.values.len());
        let outcome = replica.session.apply(code);
        self.burn((replica.session.work() - work) as usize);
        outcome?;
        let (names, mut result) = (replica.session.names(), TRUE);
        let stamp = Value::stamp(self.registers.epoch, self.registers.depth);
        for name in old_names..names {
            let plain = replica.fresh.get(name - old_names).copied();
            let (first, owner, waiters) = match plain {
                Some(plain) if !self.is_plain(plain) => (Value::NONE, owner_of(plain), Awaited::waiters_of(plain)),
                _ => (stamp, self.registers.owner, Value::NONE),
            };
            let named = self.named_variable(Named { result: first, owner, waiters, name });
            match plain {
                Some(plain) => self.set_binding(plain, named),
                None => result = named,
            }
            replica.variables.values.push(named);
        }
        let earlier = self.slot(LOG);
        let head = Entry { earlier, depth: replica.session.depth(), old_names, names }.words();
        let (variables, code_start) = (&replica.variables.values[old_names..], Entry::FIELDS + names - old_names);
        let header = Header::new(Kind::Record, 0, 1 + code_start + 2 * code.len());
        let entry = self.object_with(header, TAG_OTHER, |_, _| Value::NONE);
        let words = head.into_iter().chain(variables.iter().copied()).chain(code.iter().flat_map(|&step| encode(step)));
        words.enumerate().for_each(|(position, word)| entry.set_field(position, word));
        replica.entries.values.push(entry);
        self.set_slot(LOG, entry);
        if !replica.session.solved().is_empty() {
            self.bind_solved(replica, result);
        }
        Ok(result)
    }

    #[inline(always)]
    pub(super) fn value_of_number(&mut self, number: Number) -> Value {
        match number {
            Number::Integer(value) => Value::small(value).unwrap_or_else(|| self.wide_integer(value.into())),
            Number::Real(value) => self.float(value),
        }
    }

    fn bind_solved(&mut self, replica: &Replica, result: Value) {
        let mut has_frames = false;
        for &(name, number) in replica.session.solved() {
            let value = self.value_of_number(number);
            let current = self.follow(replica.named(name as usize));
            let is_unbound = current.is_cell() && Named::name_of(current) == Some(name as usize);
            let waiters = if is_unbound { Awaited::waiters_of(current) } else { Value::NONE };
            // A real that was bound to a number, or to another name, may come back a little different.
            let is_done = match number {
                Number::Integer(_) => current == value,
                Number::Real(_) => !current.is_cell() || Named::name_of(current).is_some(),
            };
            if is_unbound {
                self.set_binding(current, value);
            }
            if (waiters != Value::NONE || !is_unbound && !is_done) && !std::mem::replace(&mut has_frames, true) {
                self.push(Resume::Evaluate, [result]);
            }
            if waiters != Value::NONE {
                self.push(Resume::Yield, [waiters]);
            } else if !is_unbound && !is_done {
                self.push(Resume::Unify, [current, value]);
            }
        }
    }
}
