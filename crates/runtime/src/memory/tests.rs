use std::sync::Arc;

use super::constructors::NIL;
use super::image::{Frame, Frames, Image, Stubs, Tables};
use super::layout::{PERMANENT, Value};
use super::names::{Builtin, RESUMES, Resume};
use super::registers::{Registers, UNPAID_WORDS};
use super::*;

/// An image with the runtime's own frames, and no code to run.
pub(crate) fn image() -> Arc<Image> {
    extern "C" fn enter(_: *mut Registers, _: usize, _: Value) {}
    let resumes: [usize; RESUMES] = std::array::from_fn(|position| 4096 + 8 * position);
    let frames: Vec<_> =
        Resume::ALL.iter().map(|&resume| (resumes[resume as usize], resume.frame_size(), Frame::default())).collect();
    let tables = Tables { searches: true, variables: true, encapsulates: true, ..Tables::default() };
    let stubs = Stubs { enter, exit: 1, evaluate: 2, apply: 3, resumes };
    // SAFETY: `enter` returns at once, so no other address is ever called.
    Arc::new(unsafe { Image::new(stubs, Frames::new(&frames), tables, Box::new(())) })
}

pub(crate) fn memory() -> Memory {
    Memory::new(image(), 64 << 20, Sizing { nursery_bytes: 512, quantum: 1 << 30, check_heap: true }).unwrap()
}

/// Leaves enough garbage for a collection to be due, and collects.
pub(crate) fn collect(roots: &mut impl Roots) {
    let before = roots.memory().usage().collections;
    roots.memory().record(&[Value::NONE; 1 << 12]);
    collect_if_due(roots).unwrap();
    assert_eq!(roots.memory().usage().collections, before + 1);
}

pub(crate) fn list(memory: &mut Memory, numbers: std::ops::Range<usize>) -> Value {
    numbers.rev().fold(NIL, |rest, number| memory.cons(Value::count(number), rest))
}

pub(crate) fn numbers(list: Value) -> Vec<usize> {
    list.elements().map(Value::as_count).collect()
}

struct Holder {
    memory: Memory,
    strong: Value,
    weak: Vec<Value>,
    warnings: usize,
}

impl Holder {
    fn new() -> Holder {
        let mut memory = memory();
        memory.restart_segment(Value::NONE);
        Holder { memory, strong: Value::NONE, weak: Vec::new(), warnings: 0 }
    }
}

impl Roots for Holder {
    fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    fn before_collection(&mut self) {
        self.warnings += 1;
    }

    fn visit_strong(&mut self, tracer: &mut Tracer) {
        tracer.visit(&mut self.strong);
    }

    fn visit_weak(&mut self, survivors: &Survivors) {
        self.weak.retain_mut(|root| survivors.keeps(root));
    }
}

#[derive(Clone)]
struct Counted(Arc<()>);

impl Object for Counted {}

#[test]
fn strong_roots_survive_and_weak_ones_follow_them() {
    let mut holder = Holder::new();
    holder.strong = list(&mut holder.memory, 0..5);
    holder.weak = vec![list(&mut holder.memory, 7..9), holder.strong.uncons().1];
    (0..3).for_each(|_| collect(&mut holder));
    assert_eq!(numbers(holder.strong), [0, 1, 2, 3, 4]);
    assert_eq!((&holder.weak[..], holder.warnings), (&[holder.strong.uncons().1][..], 3));
}

#[test]
fn a_rust_object_is_dropped_with_its_handle() {
    let (mut holder, count) = (Holder::new(), Arc::new(()));
    holder.memory.hold(Counted(count.clone()), Value::NONE);
    holder.strong = holder.memory.hold(Counted(count.clone()), Value::NONE);
    collect(&mut holder);
    assert_eq!(Arc::strong_count(&count), 2);
    assert!(Arc::ptr_eq(&holder.memory.held::<Counted>(holder.strong).0, &count));
}

#[test]
fn a_parcel_carries_sharing_and_rust_objects() {
    let (mut from, mut to, count) = (memory(), memory(), Arc::new(()));
    let (shared, handle) = (list(&mut from, 0..3), from.hold(Counted(count.clone()), Value::NONE));
    let (root, mut copies) = (from.record(&[shared, handle, shared]), std::collections::HashMap::new());
    let copy = |memory: &mut Memory, value: Value, _| {
        Some(*copies.entry(value).or_insert_with(|| memory.shallow_copy(value, value.header())))
    };
    let parcel = from.pack_parcel(root, copy).unwrap();
    let &[first, handle, second] = to.unpack_parcel(&parcel, |_, _| None).fields() else { panic!() };
    assert!(first == second && to.holds(first) && numbers(first) == [0, 1, 2]);
    assert!(Arc::ptr_eq(&to.held::<Counted>(handle).0, &count));
}

#[test]
fn a_frozen_continuation_thaws_to_the_same_frames() {
    let mut holder = Holder::new();
    (0..500).for_each(|number| holder.memory.push(Resume::Give, [Value::count(number)]));
    holder.memory.freeze_continuation();
    collect(&mut holder);
    holder.memory.drop_frames(123);
    let fields: Vec<_> = holder.memory.running_frames().map(|frame| frame.word(1).as_count()).collect();
    assert_eq!(fields, (0..377).rev().collect::<Vec<_>>());
}

#[test]
fn a_long_way_back_passes_tolls() {
    let mut holder = Holder::new();
    for number in 0..200_000 {
        holder.memory.push(Resume::Give, [Value::count(number)]);
        if number % 1000 == 0 {
            holder.memory.place_toll(None);
        }
    }
    let tolls: Vec<_> =
        holder.memory.running_frames().map(|frame| holder.memory.is_frame(frame, Resume::Refuel)).collect();
    let longest = tolls.split(|&is_toll| is_toll).map(<[bool]>::len).max().unwrap();
    assert!(longest * UNPAID_WORDS * WORD < 2 << 20, "{longest}");
    assert_eq!(tolls.iter().filter(|&&is_toll| !is_toll).count(), 200_000);
}

#[test]
fn old_results_are_passed_over_once_on_a_long_way_back() {
    let mut memory = memory();
    let push = |memory: &mut Memory, level| {
        let cell = memory.builtin_thunk(Builtin::Failure, &[Value::NONE]);
        cell.set_state(level);
        memory.push_trail(cell);
    };
    let marks: Vec<_> = (3..2000).map(|depth| (memory.registers.trail, push(&mut memory, 2 * depth)).0).collect();
    (0..5000).for_each(|_| push(&mut memory, 4));
    for (depth, &mark) in (3..2000).zip(&marks).rev() {
        let mut taken = Vec::new();
        memory.cut_trail(mark, 2 * depth - 2, |cell| taken.push(cell.state()));
        assert_eq!(taken, [2 * depth]);
    }
    assert_eq!(memory.trail_since(memory.trail_start(), PERMANENT).count(), 5000);
    assert!(memory.now() < 1000, "{}", memory.now());
}

#[test]
fn the_limit_is_met() {
    let mut holder = Holder::new();
    holder.memory.set_limit(1 << 20);
    holder.strong = list(&mut holder.memory, 0..100_000);
    assert_eq!(collect_if_due(&mut holder), Err(tadka_common::run::Stop::OutOfMemory { limit: 1 << 20 }));
}
