//! Strict unification, and the lazy unification of functional patterns.
//!
//! Both go from left to right. The pairs still to do are frames, so that a choice in the middle shares them.

use super::Primitives;
use crate::branches::{Reads, Scan};
use crate::features::Shape;
use crate::memory::constructors::{FALSE, TRUE};
use crate::memory::image::NarrowTo;
use crate::memory::layout::{FLOAT, Kind, Value, WORD};
use crate::memory::names::Resume;
use crate::memory::registers::Transfer;

/// How many objects an occurs check visits before it lets the scheduler have a turn. A term may be cyclic.
const FIRST_BUDGET: usize = 1 << 12;

enum Plain {
    Equal,
    Clash,
    /// This pair is next, and neither is a cell with a result.
    Stuck(Value, Value),
}

/// Two objects or immediates, of which at least one is not a constructor with fields.
fn atoms_equal(left: Value, right: Value) -> bool {
    if !left.is_object() || !right.is_object() || !left.header().is_like(right.header()) {
        return left == right;
    }
    match left.header().kind() {
        Kind::Number if left.header().index() == FLOAT => left.as_float() == right.as_float(),
        Kind::Number => left.fields() == right.fields(),
        _ => left == right,
    }
}

#[inline(always)]
fn same_constructor(left: Value, right: Value) -> bool {
    left.is_object() && right.is_object() && left.header().is_like(right.header()) && left.header().kind() == Kind::Data
}

/// Whether a pattern is a variable that an earlier match has bound.
#[inline(always)]
fn is_matched(mut pattern: Value) -> bool {
    while pattern.is_cell() && pattern.state() != 0 {
        if pattern.header().is_matched_variable() {
            return true;
        }
        pattern = pattern.result();
    }
    false
}

impl Primitives {
    #[inline(always)]
    pub(crate) fn resume_unify(&mut self, _: Value, [left, right]: [Value; 2]) -> Transfer {
        self.unify(left, right)
    }

    #[inline(always)]
    pub(crate) fn unify(&mut self, left: Value, right: Value) -> Transfer {
        match self.unify_plainly(left, right) {
            Plain::Equal => self.give(TRUE),
            Plain::Clash => self.fail(),
            Plain::Stuck(left, right) => self.unify_generally(left, right),
        }
    }

    /// Does the pairs that need neither evaluation nor an occurs check, nor wake a thread.
    #[inline(always)]
    fn unify_plainly(&mut self, mut left: Value, mut right: Value) -> Plain {
        let (mut fuel, mut reads) = (self.registers.fuel, Reads::new());
        let outcome = 'pairs: loop {
            (left, right, fuel) = (reads.follow(left), reads.follow(right), fuel - 1);
            if fuel < 0 {
                break Plain::Stuck(left, right);
            }
            if left.is_object() && right.is_object() {
                let header = left.header();
                if !header.is_like(right.header()) {
                    break Plain::Clash;
                } else if header.kind() != Kind::Data {
                    break Plain::Stuck(left, right);
                }
                let (lefts, rights, last) = (left, right, header.size() - 2);
                // With constant positions, the processor can fetch the next link before it knows this one's size.
                if last == 0 {
                    (left, right) = (lefts.field(0), rights.field(0));
                    continue;
                } else if last == 1 && lefts.field(0) == rights.field(0) && !lefts.field(0).is_pointer() {
                    (left, right) = (lefts.field(1), rights.field(1));
                    continue;
                }
                for position in 0..last {
                    (left, right) = (reads.follow(lefts.field(position)), reads.follow(rights.field(position)));
                    match self.unify_leaves(left, right) {
                        Plain::Equal => {}
                        Plain::Clash => break 'pairs Plain::Clash,
                        Plain::Stuck(..) => {
                            for later in (position + 1..last + 1).rev() {
                                self.push(Resume::Unify, [lefts.field(later), rights.field(later)]);
                            }
                            continue 'pairs;
                        }
                    }
                }
                (left, right) = (lefts.field(last), rights.field(last));
                continue;
            }
            match self.unify_leaves(left, right) {
                Plain::Equal if self.top_is(Resume::Unify) => [left, right] = self.pop_frame(),
                outcome => break outcome,
            }
        };
        self.registers.fuel = fuel;
        self.depend_on(reads);
        outcome
    }

    /// Settles a pair of immediates or plain variables.
    #[inline(always)]
    fn unify_leaves(&mut self, left: Value, right: Value) -> Plain {
        let (variable, value) = match (left.is_pointer(), right.is_pointer()) {
            (false, false) => return if left == right { Plain::Equal } else { Plain::Clash },
            (true, false) => (left, right),
            (false, true) => (right, left),
            (true, true) if left != right && self.is_plain(right) => (left, right),
            (true, true) => return Plain::Stuck(left, right),
        };
        if self.bind_plainly(variable, value) { Plain::Equal } else { Plain::Stuck(left, right) }
    }

    /// Goes on from a pair that `unify_plainly` has left.
    #[inline(never)]
    fn unify_generally(&mut self, mut left: Value, mut right: Value) -> Transfer {
        loop {
            if self.registers.fuel < 0 {
                self.push(Resume::Unify, [left, right]);
                return self.refuel();
            }
            if left.is_cell() || right.is_cell() {
                if let Some(transfer) = self.unify_cells(left, right, FIRST_BUDGET) {
                    return transfer;
                }
            } else if !atoms_equal(left, right) {
                return self.fail();
            }
            if !self.top_is(Resume::Unify) {
                return self.give(TRUE);
            }
            [left, right] = self.pop_frame();
            match self.unify_plainly(left, right) {
                Plain::Equal => return self.give(TRUE),
                Plain::Clash => return self.fail(),
                Plain::Stuck(next_left, next_right) => (left, right) = (next_left, next_right),
            }
        }
    }

    #[inline(always)]
    fn bind_plainly(&mut self, variable: Value, value: Value) -> bool {
        let plain = self.is_plain(variable);
        if plain {
            self.set_binding(variable, value);
        }
        plain
    }

    /// At least one side is a cell without a result. `None` means that what remains is on the stack.
    #[inline(always)]
    fn unify_cells(&mut self, left: Value, right: Value, budget: usize) -> Option<Transfer> {
        let mut shapes = [None; 2];
        for (side, shape) in [left, right].into_iter().zip(&mut shapes) {
            *shape = side.is_cell().then(|| self.shape(side));
            if let Some(unready @ (Shape::Unevaluated | Shape::Opened)) = *shape {
                self.push(Resume::Unify, [left, right]);
                return (unready == Shape::Unevaluated).then(|| self.evaluate(side));
            }
        }
        match shapes {
            _ if left == right => self.found_unbound(left),
            [Some(Shape::Variable), Some(Shape::Variable)] if self.is_from_outside(left) => self.bind_to(right, left),
            [Some(Shape::Variable), _] => self.bind_checked(left, right, budget),
            [_, Some(Shape::Variable)] => self.bind_checked(right, left, budget),
            _ => self.unify_outer(left, right, Resume::Unify),
        }
    }

    /// One side is a variable from outside a set function, and the other is evaluated or such a variable too.
    #[cold]
    fn unify_outer(&mut self, left: Value, right: Value, frame: Resume) -> Option<Transfer> {
        if self.behind_proxies(left) == self.behind_proxies(right) {
            return None;
        }
        let (proxy, other) = if left.is_cell() { (left, right) } else { (right, left) };
        // Only the caller knows the type of two such variables, and so what to narrow them to.
        if other.is_cell()
            && let Some(frames) = self.frames_to_decline()
        {
            self.drop_frames(frames);
            return Some(self.give(FALSE));
        }
        self.push(frame, [left, right]);
        let constructor = self.constructor_of(other);
        Some(self.narrow_outside(proxy, constructor))
    }

    /// Like `unify`, but gives `False` where it would have to wait for two variables from outside a set function.
    pub(crate) fn try_unify(&mut self, left: Value, right: Value) -> Transfer {
        self.push(Resume::TryUnify, []);
        self.unify(left, right)
    }

    /// How many frames are left of the running unification, if it may decline.
    fn frames_to_decline(&self) -> Option<usize> {
        let mut frames = self.running_frames().enumerate().filter(|&(_, frame)| !self.is_frame(frame, Resume::Unify));
        frames.next().filter(|&(_, frame)| self.is_frame(frame, Resume::TryUnify)).map(|(count, _)| count)
    }

    #[inline(always)]
    fn bind_to(&mut self, variable: Value, value: Value) -> Option<Transfer> {
        if !self.is_plain(variable)
            && let Some(refusal) = self.refuse_binding(variable)
        {
            return Some(refusal);
        }
        self.bind(variable, value).then(|| self.give(TRUE))
    }

    #[inline(always)]
    fn bind_checked(&mut self, variable: Value, term: Value, budget: usize) -> Option<Transfer> {
        if !self.may_hold_cells(term) {
            return self.bind_to(variable, term);
        }
        self.bind_to_structure(variable, term, budget)
    }

    fn bind_to_structure(&mut self, variable: Value, term: Value, budget: usize) -> Option<Transfer> {
        match self.scan(Some(variable), term, budget) {
            Scan::Ground | Scan::HasVariables => self.bind_to(variable, term),
            Scan::Normal => {
                let term = self.ground_version(term);
                self.bind_to(variable, term)
            }
            Scan::Unfinished => {
                let outline = self.outline(term);
                self.bind_to(variable, outline)
            }
            Scan::Occurs => Some(self.fail()),
            Scan::TooLarge => {
                let budget = (budget * 4).min(self.limit() / (4 * WORD));
                self.push(Resume::UnifyLarge, [variable, term, Value::count(budget)]);
                Some(self.refuel())
            }
        }
    }

    pub(crate) fn resume_unify_large(&mut self, _: Value, [variable, term, budget]: [Value; 3]) -> Transfer {
        let variable = self.follow(variable);
        if !variable.is_cell() {
            return self.unify(variable, term);
        }
        self.unify_cells(variable, term, budget.as_count()).unwrap_or(self.give(TRUE))
    }

    /// Copies the evaluated part of a term with a fresh variable for each other part, and pushes their unifications.
    fn outline(&mut self, term: Value) -> Value {
        let mut holes = Vec::new();
        let root = self.record(&[term]);
        let mut slots = vec![(root, 0)];
        while let Some((holder, position)) = slots.pop() {
            let mut part = self.follow(holder.field(position));
            if part.is_cell() && part.header().kind() != Kind::Variable {
                let hole = self.variable();
                holes.push([hole, part]);
                part = hole;
            } else if self.may_hold_cells(part) {
                part = self.shallow_copy(part, part.header());
                slots.extend((0..part.fields().len()).rev().map(|position| (part, position)));
            }
            holder.set_field(position, part);
        }
        for pair in holes.into_iter().rev() {
            self.push(Resume::Unify, pair);
        }
        root.field(0)
    }

    pub(crate) fn resume_unify_pattern(&mut self, _: Value, [pattern, term]: [Value; 2]) -> Transfer {
        self.unify_pattern(pattern, term)
    }

    /// A variable that occurs twice is bound to the first term, which is then unified strictly with the second.
    pub(crate) fn unify_pattern(&mut self, mut pattern: Value, mut term: Value) -> Transfer {
        loop {
            if self.burn(1) {
                self.push(Resume::UnifyPattern, [pattern, term]);
                return self.refuel();
            }
            if is_matched(pattern) {
                return self.unify(pattern, term);
            }
            pattern = self.follow(pattern);
            if pattern.is_cell() || term.is_cell() {
                if let Some(transfer) = self.match_cells(pattern, term) {
                    return transfer;
                }
            } else if same_constructor(pattern, term) {
                let (patterns, terms) = (pattern.fields(), term.fields());
                let mut first = 0;
                while first + 1 < patterns.len()
                    && !terms[first].is_pointer()
                    && self.bind_plainly(patterns[first], terms[first])
                {
                    first += 1;
                }
                for later in (first + 1..patterns.len()).rev() {
                    self.push(Resume::UnifyPattern, [patterns[later], terms[later]]);
                }
                (pattern, term) = (patterns[first], terms[first]);
                continue;
            } else if !atoms_equal(pattern, term) {
                return self.fail();
            }
            if !self.top_is(Resume::UnifyPattern) {
                return self.give(TRUE);
            }
            [pattern, term] = self.pop_frame();
        }
    }

    /// The pattern has no result yet, or the term may have none. `None` means that what remains is on the stack.
    #[inline(always)]
    fn match_cells(&mut self, pattern: Value, term: Value) -> Option<Transfer> {
        let shape = pattern.is_cell().then(|| self.shape(pattern));
        if let Some(Shape::Unevaluated | Shape::Opened) = shape {
            self.push(Resume::UnifyPattern, [pattern, term]);
            return Some(self.evaluate(pattern));
        }
        let term = self.follow(term);
        if shape == Some(Shape::Variable) {
            if pattern == term {
                return self.found_unbound(term);
            }
            if let Some(refusal) = (!self.is_plain(pattern)).then(|| self.refuse_binding(pattern)).flatten() {
                return Some(refusal);
            }
            pattern.set_header(pattern.header().with_claim(term.is_pointer()));
            return self.bind(pattern, term).then(|| self.give(TRUE));
        }
        match term.is_cell().then(|| self.shape(term)) {
            Some(Shape::Variable) if pattern.is_object() && pattern.header().kind() == Kind::Data => {
                let skeleton = self.instance_of(NarrowTo::Constructor(pattern.header().index()));
                self.push(Resume::UnifyPattern, [pattern, skeleton]);
                self.bind_to(term, skeleton)
            }
            Some(Shape::Variable) => self.bind_to(term, pattern),
            Some(Shape::OuterVariable) => self.unify_outer(pattern, term, Resume::UnifyPattern),
            None if shape.is_some() => self.unify_outer(pattern, term, Resume::UnifyPattern),
            unready => {
                self.push(Resume::UnifyPattern, [pattern, term]);
                unready.map(|_| self.evaluate(term))
            }
        }
    }
}
