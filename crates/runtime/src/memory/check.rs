//! Checks the heap's invariants after a collection, for tests.

use rustc_hash::FxHashSet;

use super::Memory;
use super::layout::{Kind, PERMANENT, Value, distance, load};

/// Larger heaps are checked at fewer collections, so that checking costs a bounded share of the run.
const WORDS_PER_COLLECTION: u64 = 256;

impl Memory {
    pub(super) fn is_check_due(&self) -> bool {
        self.sizing.check_heap && self.usage.collections >= self.next_heap_check
    }

    /// Panics if anything is malformed that can be reached from the registers or from the `pending` roots.
    pub(super) fn check_heap(&mut self, mut pending: Vec<Value>) {
        pending.extend([self.registers.constants, self.registers.context]);
        pending.extend(self.registers.choices.iter().map(|choice| choice.context));
        let stack = self.registers.stack.0;
        let depth = distance(stack, self.spaces.stack_bottom());
        pending.extend((0..depth).map(|position| load(stack, position)).filter(|&word| self.may_move(word)));
        let words = |start: *mut Value, end| (0..distance(start, end)).map(move |position| load(start, position));
        let trail: FxHashSet<_> =
            words(self.spaces.trail_start(), self.registers.trail.0).map(Value::address).collect();
        let remembered: FxHashSet<_> = words(self.spaces.remembered_start(), self.registers.remembered).collect();

        let mut seen = FxHashSet::default();
        while let Some(value) = pending.pop() {
            if !value.is_pointer() || !seen.insert(value.address()) {
                continue;
            }
            if !self.holds(value) {
                assert!(self.tables().statics.contains(value.address()), "{value:?} points nowhere");
                continue;
            }
            let is_old = self.spaces.old.contains(value.address());
            assert!(is_old || self.spaces.survivors.contains(value.address()), "{value:?} was left behind");
            let header = value.header();
            assert!(header.0 & 1 == 0 && header.size() >= 1, "{value:?} has a bad header");
            assert!(header.is_cell() || !value.is_cell(), "{value:?} is tagged as a cell");
            if header.is_cell() && header.state() > PERMANENT {
                assert!(header.state() <= self.registers.depth, "{value:?} has a result from an undone level");
                assert!(trail.contains(&value.address()), "{value:?} is missing from the trail");
            }
            if header.kind() == Kind::Data {
                let constructor = self.tables().constructors.get(header.index());
                assert!(
                    constructor.header.is_like(header) && constructor.tag == value.tag(),
                    "{value:?} is mislabelled"
                );
                let is_settled = |field: &Value| !field.is_cell() || field.state() == PERMANENT;
                assert!(!header.is_ground_data() || value.fields().iter().all(is_settled), "{value:?} is not ground");
            }
            if header.kind() == Kind::Number {
                continue;
            }
            for (position, &field) in value.fields().iter().enumerate() {
                // Frozen frames hold return addresses and floats as well.
                if header.kind() == Kind::Record && !self.may_move(field) {
                    continue;
                }
                if is_old && field.is_pointer() && self.spaces.survivors.contains(field.address()) {
                    let slot = Value(value.address().wrapping_add(position + 1) as u64);
                    assert!(remembered.contains(&slot), "{value:?} points to a young object unnoticed");
                }
                pending.push(field);
            }
        }
        let cost = (seen.len() + depth + trail.len()) as u64;
        self.next_heap_check = self.usage.collections + cost * 8 / WORDS_PER_COLLECTION;
    }

    fn may_move(&self, word: Value) -> bool {
        !word.is_small() && self.holds(word)
    }
}
