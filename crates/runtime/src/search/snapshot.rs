//! A paused search as one immutable record.

use std::cmp::Reverse;

use super::Purpose;
use super::schedule::Claimant;
use super::tree::{Node, NodeId, Role};
use crate::abi::Transfer;
use crate::layout::Value;
use crate::machine::Machine;

const PURPOSES: [Purpose; 4] = [Purpose::Goal, Purpose::Values, Purpose::Rewrite, Purpose::Tree];
const CLAIMANTS: [Claimant; 3] = [Claimant::Favourite, Claimant::Queue, Claimant::Pool];
const ROLES: [Role; 5] = [Role::Gone, Role::Inner, Role::Untried, Role::Started, Role::Parked];
/// Stands for a turn without an end.
const FOREVER: u64 = u64::MAX >> 2;
/// What a resumed search gets in any case. Resuming the searches within it could otherwise use up every turn.
const LEAST_TICKS: u64 = 16;

fn number(value: impl Into<u64>) -> Value {
    Value::count(value.into() as usize)
}

struct Reader<'heap>(std::slice::Iter<'heap, Value>);

impl Reader<'_> {
    fn value(&mut self) -> Value {
        *self.0.next().expect("a snapshot is read as it was written")
    }

    fn count(&mut self) -> usize {
        self.value().as_count()
    }

    fn id(&mut self) -> NodeId {
        self.count() as NodeId
    }

    fn ticks(&mut self) -> u64 {
        self.count() as u64
    }

    fn flag(&mut self) -> bool {
        self.count() != 0
    }
}

impl Machine {
    /// Takes the whole of the running search off the machine. Its top frame will be given a value to ignore.
    pub(crate) fn take_snapshot(&mut self) -> Value {
        let running = self.search.running();
        let task = self.suspend_task(Value::NONE);
        let task = self.pack_task(&task);
        self.search.tree.set_task(running, task);
        while !self.search.path.is_empty() {
            self.uninstall();
        }
        self.pack_search(running)
    }

    /// No node may be installed.
    pub(super) fn pack_search(&mut self, running: NodeId) -> Value {
        let mut words = std::mem::take(&mut self.scratch);
        let (search, now) = (&*self.search, self.now());
        let (schedule, nested) = (&search.schedule, &search.nested);
        words.extend([number(search.purpose as u8), Value::count(search.identity), nested.outer_failure]);
        words.extend([nested.has_delivered.into(), nested.floundered.into(), nested.blind_depth].map(Value::count));
        words.extend(
            [nested.ticks.0 + now - nested.ticks.1, schedule.deadline.saturating_sub(now).min(FOREVER)].map(number),
        );
        words.extend([running, search.tree.root, schedule.favourite, schedule.claimant as u32].map(number));
        words.extend(schedule.spent.map(number));
        words.push(number(schedule.pool_ticks));
        words.push(number((now - schedule.began.0).min(FOREVER)));
        words.push(Value::count(self.dive_limit.saturating_sub(search.first).min(FOREVER as usize)));
        words.push(Value::count(search.tree.nodes().len()));
        for node in search.tree.nodes() {
            words.extend([node.role as u32, node.parent, node.children[0], node.children[1], node.depth].map(number));
            words.extend([number(node.enlisted), number(node.turn), number(node.rank), node.log(), node.task()]);
        }
        words.push(Value::count(schedule.queue.len()));
        words.extend(schedule.queue.iter().map(|&id| number(id)));
        words.extend(schedule.pool.iter().map(|entry| number(entry.0.1)));
        self.effort += words.len() as u64;
        let snapshot = self.record(&words);
        words.clear();
        self.scratch = words;
        snapshot
    }

    pub(crate) fn restore_snapshot(&mut self, snapshot: Value) -> Transfer {
        let mut reader = Reader(snapshot.fields().iter());
        self.effort += reader.0.len() as u64;
        self.open_search(PURPOSES[reader.count()]);
        let (now, search) = (self.now(), &mut *self.search);
        let (tree, schedule, nested) = (&mut search.tree, &mut search.schedule, &mut search.nested);
        (search.identity, nested.outer_failure) = (reader.count(), reader.value());
        (nested.has_delivered, nested.floundered, nested.blind_depth) = (reader.flag(), reader.flag(), reader.count());
        (nested.ticks.0, schedule.deadline) = (reader.ticks(), now + reader.ticks());
        nested.return_at = nested.return_at.max(now + LEAST_TICKS);
        let running = reader.id();
        tree.clear();
        tree.root = reader.id();
        schedule.reset(reader.id());
        schedule.claimant = CLAIMANTS[reader.count()];
        (schedule.spent, schedule.pool_ticks) = ([(); 3].map(|()| reader.ticks()), reader.ticks());
        schedule.began = (now.saturating_sub(reader.ticks()), self.effort, 0);
        self.dive_limit = search.first + reader.count();
        for _ in 0..reader.count() {
            let (role, parent, children) = (ROLES[reader.count()], reader.id(), [reader.id(), reader.id()]);
            let mut node = Node::new(role, reader.id());
            (node.parent, node.children) = (parent, children);
            (node.enlisted, node.turn, node.rank) = (reader.flag(), reader.count() as u16, reader.ticks());
            let id = tree.add(node);
            tree.set_log(id, reader.value());
            tree.set_task(id, reader.value());
        }
        for id in 0..tree.nodes().len() as NodeId {
            tree.release(id);
        }
        for _ in 0..reader.count() {
            schedule.queue.push_back(reader.id());
        }
        schedule.pool.extend(reader.0.map(|id| id.as_count() as NodeId).map(|id| Reverse((tree[id].rank, id))));
        let transfer = self.activate(running);
        if self.search.purpose == Purpose::Tree {
            self.begin_first_turn();
        }
        transfer
    }
}
