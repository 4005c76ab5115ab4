//! Propagation: who is woken by which change, and the loop that runs them until nothing changes.

use std::sync::Arc;

use crate::constraint::View;
use crate::domains::{self, Domains, Events, FIXED, Var};
use crate::propagators::{Propagator, Status};
use crate::stop::Outcome;

/// `x < y` and `y < x` move a bound by one at a time. After this much work, and some more for a large model, only a
/// variable that is fixed wakes anything. That ends soon, and still checks every constraint on its last variable.
const PATIENCE: u64 = 1 << 16;

/// When its owner is fixed to `v`, `other` loses `v + first + i` for each bit `i` of the mask.
#[derive(Clone, Copy)]
struct Apart {
    other: Var,
    first: i64,
    mask: u64,
}

/// What follows from a change of one variable. Disequalities act at once, without a turn in the queue.
#[derive(Clone, Default)]
struct Watchers {
    propagators: Vec<(u32, Events)>,
    apart: Vec<Apart>,
    /// The positions in `Network::members` of a group that is all different: its start, this variable's, and its end.
    groups: Vec<[u32; 3]>,
}

#[derive(Clone, Copy)]
enum Addition {
    Propagator(Var),
    Group(Var),
    Apart(Var),
    Widened(Var, u32, Apart),
}

/// The part of a store that a search leaves alone, and that its copies share.
#[derive(Clone, Default)]
pub(crate) struct Network {
    propagators: Vec<Propagator>,
    /// It may be longer or shorter than the list of variables.
    watchers: Vec<Watchers>,
    members: Vec<View>,
    additions: Vec<Addition>,
}

impl Network {
    fn watchers_of(&mut self, x: Var) -> &mut Watchers {
        if self.watchers.len() <= x.index() {
            self.watchers.resize_with(x.index() + 1, Watchers::default);
        }
        &mut self.watchers[x.index()]
    }

    /// Makes `x` differ from `y + offset` once `y` is fixed.
    pub fn keep_apart(&mut self, x: Var, y: Var, offset: i64) {
        let list = &mut self.watchers_of(y).apart;
        let position = list.len().saturating_sub(1);
        if let Some(last) = list.last_mut().filter(|last| last.other == x) {
            let (old, first) = (*last, last.first.min(offset));
            if old.first - first <= old.mask.leading_zeros().into() && offset - first < 64 {
                (last.first, last.mask) = (first, old.mask << (old.first - first) | 1 << (offset - first));
                return self.additions.push(Addition::Widened(y, position as u32, old));
            }
        }
        list.push(Apart { other: x, first: offset, mask: 1 });
        self.additions.push(Addition::Apart(y));
    }

    pub fn add_group(&mut self, members: &[View]) {
        let (start, end) = (self.members.len() as u32, (self.members.len() + members.len()) as u32);
        self.members.extend_from_slice(members);
        for (own, member) in (start..).zip(members) {
            self.watchers_of(member.var).groups.push([start, own, end]);
            self.additions.push(Addition::Group(member.var));
        }
    }

    fn remove_since(&mut self, mark: &Mark) {
        for addition in self.additions.drain(mark.additions as usize..).rev() {
            match addition {
                Addition::Propagator(x) => _ = self.watchers[x.index()].propagators.pop(),
                Addition::Group(x) => _ = self.watchers[x.index()].groups.pop(),
                Addition::Apart(x) => _ = self.watchers[x.index()].apart.pop(),
                Addition::Widened(x, position, old) => self.watchers[x.index()].apart[position as usize] = old,
            }
        }
        self.propagators.truncate(mark.propagators as usize);
        self.members.truncate(mark.members as usize);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
enum Turn {
    /// Idle, with its place in `Agenda::queues`.
    Cheap = 0,
    Costly = 1,
    /// Queued, running, or entailed.
    BusyCheap = 2,
    BusyCostly = 3,
}

impl Turn {
    #[inline(always)]
    fn idle(self) -> Turn {
        if self as u8 & 1 == 0 { Turn::Cheap } else { Turn::Costly }
    }
}

#[derive(Clone, Default)]
struct Queue {
    waiting: Vec<u32>,
    next: usize,
}

impl Queue {
    #[inline(always)]
    fn pop(&mut self) -> Option<u32> {
        let first = *self.waiting.get(self.next)?;
        self.next += 1;
        if self.next == self.waiting.len() {
            self.waiting.clear();
            self.next = 0;
        }
        Some(first)
    }
}

#[derive(Clone, Default)]
struct Agenda {
    turns: Vec<Turn>,
    queues: [Queue; 2],
    /// Variables whose disequalities have yet to act.
    fixed: Vec<Var>,
    entailed: Vec<u32>,
}

impl Agenda {
    #[inline(always)]
    fn wake(&mut self, propagator: u32) {
        let turn = &mut self.turns[propagator as usize];
        let (queue, busy) = match *turn {
            Turn::Cheap => (0, Turn::BusyCheap),
            Turn::Costly => (1, Turn::BusyCostly),
            _ => return,
        };
        *turn = busy;
        self.queues[queue].waiting.push(propagator);
    }

    #[inline(always)]
    fn release(&mut self, propagator: u32) {
        let turn = &mut self.turns[propagator as usize];
        *turn = turn.idle();
    }

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        self.queues[0].pop().or_else(|| self.queues[1].pop())
    }

    #[inline(always)]
    fn take_changes(&mut self, domains: &mut Domains, network: &Network, heeded: Events) {
        while let Some((x, events)) = domains.take_change() {
            let Some(watchers) = network.watchers.get(x.index()) else { continue };
            if events & FIXED != 0 && watchers.apart.len() + watchers.groups.len() > 0 {
                self.fixed.push(x);
            }
            for &(propagator, wanted) in &watchers.propagators {
                if wanted & events & heeded != 0 {
                    self.wake(propagator);
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub domains: domains::Mark,
    entailed: u32,
    propagators: u32,
    members: u32,
    additions: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Store {
    pub domains: Domains,
    network: Arc<Network>,
    agenda: Agenda,
    /// The work done so far, in units of about one look at a variable.
    pub work: u64,
}

impl Store {
    /// Empties it, and keeps its memory.
    pub fn clear(&mut self) {
        self.domains.clear();
        self.abandon();
        self.agenda.turns.clear();
        self.agenda.entailed.clear();
        self.work = 0;
        let start = Mark { domains: self.domains.mark(), entailed: 0, propagators: 0, members: 0, additions: 0 };
        self.domains.restore(&start.domains);
        match Arc::get_mut(&mut self.network) {
            Some(network) => network.remove_since(&start),
            None => self.network = Arc::default(),
        }
    }

    pub fn network(&mut self) -> &mut Network {
        Arc::make_mut(&mut self.network)
    }

    /// The memory that a copy takes.
    pub fn own_bytes(&self) -> usize {
        self.domains.bytes() + self.agenda.turns.len() + size_of_val(&*self.agenda.entailed)
    }

    /// An estimate of the memory that its copies share.
    pub fn shared_bytes(&self) -> usize {
        let network = &self.network;
        size_of_val(&*network.propagators) + size_of_val(&*network.watchers) + 2 * size_of_val(&*network.additions)
    }

    /// It runs with the next propagation.
    pub fn add_propagator(&mut self, propagator: Propagator) {
        let network = Arc::make_mut(&mut self.network);
        let number = network.propagators.len() as u32;
        propagator.subscribe(&self.domains, |x, events| {
            if !self.domains[x].is_fixed() {
                network.watchers_of(x).propagators.push((number, events | FIXED));
                network.additions.push(Addition::Propagator(x));
            }
        });
        self.agenda.turns.push(if propagator.is_costly() { Turn::Costly } else { Turn::Cheap });
        self.agenda.wake(number);
        network.propagators.push(propagator);
    }

    /// How many constraints watch the variable.
    pub fn degree(&self, x: Var) -> usize {
        self.network.watchers.get(x.index()).map_or(0, |watchers| {
            let apart: u32 = watchers.apart.iter().map(|apart| apart.mask.count_ones()).sum();
            watchers.propagators.len() + watchers.groups.len() + apart as usize
        })
    }

    pub fn is_watched(&self, x: Var) -> bool {
        let is_empty = |all: &Watchers| all.propagators.is_empty() && all.apart.is_empty() && all.groups.is_empty();
        !self.network.watchers.get(x.index()).is_none_or(is_empty)
    }

    /// After a stop, the store is of no use until it is restored.
    pub fn propagate(&mut self) -> Outcome {
        let (domains, agenda, network) = (&mut self.domains, &mut self.agenda, &*self.network);
        let patience = PATIENCE + 64 * network.additions.len() as u64;
        let (mut work, mut heeded) = (1, Events::MAX);
        let outcome = loop {
            agenda.take_changes(domains, network, heeded);
            if let Some(x) = agenda.fixed.pop() {
                match separate(x, domains, network, &mut work) {
                    Ok(()) => continue,
                    stop => break stop,
                }
            }
            let Some(number) = agenda.next() else { break Ok(()) };
            match network.propagators[number as usize].run(domains, &mut work) {
                Ok(Status::Settled) => {
                    agenda.take_changes(domains, network, heeded);
                    agenda.release(number);
                }
                Ok(Status::Unsettled) => agenda.release(number),
                Ok(Status::Entailed) => agenda.entailed.push(number),
                Err(stop) => {
                    agenda.release(number);
                    break Err(stop);
                }
            }
            if work > patience {
                heeded = FIXED;
            }
        };
        self.work += work;
        outcome
    }

    #[inline(always)]
    fn abandon(&mut self) {
        self.agenda.fixed.clear();
        while let Some(number) = self.agenda.next() {
            self.agenda.release(number);
        }
    }

    /// Nothing may be waiting to be propagated.
    #[inline(always)]
    pub fn mark(&mut self) -> Mark {
        Mark {
            domains: self.domains.mark(),
            entailed: self.agenda.entailed.len() as u32,
            propagators: self.network.propagators.len() as u32,
            members: self.network.members.len() as u32,
            additions: self.network.additions.len() as u32,
        }
    }

    #[inline(always)]
    pub fn restore(&mut self, mark: &Mark) {
        self.abandon();
        self.domains.restore(&mark.domains);
        for position in mark.entailed as usize..self.agenda.entailed.len() {
            self.agenda.release(self.agenda.entailed[position]);
        }
        self.agenda.entailed.truncate(mark.entailed as usize);
        if self.network.additions.len() > mark.additions as usize || self.agenda.turns.len() > mark.propagators as usize
        {
            self.agenda.turns.truncate(mark.propagators as usize);
            self.network().remove_since(mark);
        }
    }
}

/// Takes the value of a fixed variable from those that must differ from it.
#[inline(always)]
fn separate(x: Var, domains: &mut Domains, network: &Network, work: &mut u64) -> Outcome {
    let (value, watchers) = (domains[x].low, &network.watchers[x.index()]);
    *work += watchers.apart.len() as u64 / 2;
    for apart in &watchers.apart {
        domains.remove_mask(apart.other, value + apart.first, apart.mask)?;
    }
    for &[start, own, end] in &watchers.groups {
        *work += u64::from(end - start) / 2;
        let (before, rest) = network.members[start as usize..end as usize].split_at((own - start) as usize);
        let taken = value + rest[0].offset;
        for others in [before, &rest[1..]] {
            for other in others {
                domains.remove(other.var, taken - other.offset)?;
            }
        }
    }
    Ok(())
}
