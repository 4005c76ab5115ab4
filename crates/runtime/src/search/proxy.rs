//! The arguments of a set function, whose choices, failures and variables belong to the enclosing search.
//!
//! The nested search sees them through *proxies*. A proxy evaluates its target in place for as long as that is
//! deterministic. At the first choice it gives up, and the search pauses while the target is evaluated outside.

use super::nested::Request;
use crate::abi::{Builtin, Resume, Transfer};
use crate::image::NarrowTo;
use crate::layout::{Header, Kind, PERMANENT, Value, load};
use crate::machine::Machine;

pub(crate) const TARGET: usize = 1;
pub(crate) const OWNER: usize = 2;

/// What a cell without a result turns out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Variable,
    /// A proxy for an unbound variable.
    OuterVariable,
    /// A proxy that has just got its result.
    Opened,
    Unevaluated,
}

fn is_proxy(value: Value) -> bool {
    value.is_cell() && value.header().kind() == Kind::Thunk && value.header().index() == Builtin::Proxy as u32
}

impl Machine {
    pub(super) fn proxy(&mut self, target: Value, owner: Value) -> Value {
        if self.is_ground(target) { target } else { self.builtin_thunk(Builtin::Proxy, &[Value::NONE, target, owner]) }
    }

    fn is_ground(&self, value: Value) -> bool {
        let is_closed = |header: Header| header.kind() == Kind::Number || header.is_ground_data();
        !value.is_pointer() || !self.heap.holds(value) || is_closed(value.header())
    }

    /// A proxy of the running search stands for its target outside. Any other is still a proxy there.
    pub(crate) fn as_seen_outside(&self, proxy: Value) -> Value {
        if proxy.field(OWNER).as_count() == self.search.identity { proxy.field(TARGET) } else { proxy }
    }

    #[inline(always)]
    pub(crate) fn shape(&mut self, cell: Value) -> Shape {
        match cell.header().kind() {
            Kind::Variable => Shape::Variable,
            _ if is_proxy(cell) => self.open_proxy(cell),
            _ => Shape::Unevaluated,
        }
    }

    /// The variable behind any number of proxies.
    pub(crate) fn behind_proxies(&mut self, mut cell: Value) -> Value {
        while is_proxy(cell) {
            cell = self.follow(cell.field(TARGET));
        }
        cell
    }

    /// If the target is evaluated, gives the proxy a copy of it with proxies as its fields.
    #[inline(never)]
    fn open_proxy(&mut self, proxy: Value) -> Shape {
        let saved = std::mem::replace(&mut self.registers.dep, PERMANENT);
        let mut chain = vec![proxy];
        let mut value = self.follow(proxy.field(TARGET));
        while is_proxy(value) {
            chain.push(value);
            value = self.follow(value.field(TARGET));
        }
        let shape = if !value.is_cell() {
            // One level for the whole chain would be too new for its inner links, so each is read again.
            for proxy in chain.into_iter().rev() {
                self.registers.dep = PERMANENT;
                let target = self.follow(proxy.field(TARGET));
                let result = self.with_proxied_fields(target, proxy.field(OWNER));
                self.set_result(proxy, result, self.registers.dep);
            }
            Shape::Opened
        } else if value.header().kind() == Kind::Variable {
            (self.registers.dep, self.registers.oldest_read) = (self.registers.depth, 0);
            Shape::OuterVariable
        } else {
            Shape::Unevaluated
        };
        self.registers.dep = self.registers.dep.max(saved);
        shape
    }

    fn with_proxied_fields(&mut self, value: Value, owner: Value) -> Value {
        if self.is_ground(value) || !matches!(value.header().kind(), Kind::Data | Kind::Function) {
            return value;
        }
        let copy = self.shallow_copy(value, value.header());
        for (position, &field) in value.fields().iter().enumerate() {
            copy.set_field(position, self.proxy(field, owner));
        }
        copy
    }

    pub(crate) fn enter_proxy(&mut self, proxy: Value) -> Transfer {
        match self.open_proxy(proxy) {
            Shape::Opened => self.evaluate(proxy),
            Shape::Variable | Shape::OuterVariable if self.outside.is_null() => self.give(proxy),
            Shape::Variable | Shape::OuterVariable => self.abandon_outside(),
            Shape::Unevaluated => {
                // A proxy of an enclosing search can be met by a search that it knows nothing of, and is the same there.
                if self.outside.is_null() && self.is_nested() {
                    self.push(Resume::OutsideEnd, [proxy, Value::level(self.registers.dep)]);
                    (self.outside, self.search.nested.blind_depth) = (self.registers.stack, 0);
                    self.update_carefulness();
                } else {
                    self.push(Resume::Evaluate, [proxy]);
                }
                self.evaluate(proxy.field(TARGET))
            }
        }
    }

    /// Stops evaluating in place, and gives the proxy that began it. Opening that reads the dependency afresh.
    fn leave_outside(&mut self) -> Value {
        let frame = std::mem::replace(&mut self.outside, std::ptr::null_mut());
        self.update_carefulness();
        self.registers.stack = frame.wrapping_add(Resume::OutsideEnd.frame_size());
        self.registers.dep = load(frame, 2).as_level();
        load(frame, 1)
    }

    pub(crate) fn resume_outside_end(&mut self, _: Value, _: [Value; 2]) -> Transfer {
        let proxy = self.leave_outside();
        self.evaluate(proxy)
    }

    /// The evaluation in place has come to something that only the enclosing search may do. What it finished stays.
    #[cold]
    pub(crate) fn abandon_outside(&mut self) -> Transfer {
        if self.is_speculating() {
            return self.give_up_speculation();
        }
        let proxy = self.leave_outside();
        self.push(Resume::Evaluate, [proxy]);
        self.pause(Request::Settle(self.as_seen_outside(proxy)))
    }

    pub(super) fn note_outer_failure(&mut self) {
        let proxy = self.leave_outside();
        self.search.nested.outer_failure = self.as_seen_outside(proxy);
    }

    /// Has the variable behind a proxy bound outside: to every constructor of `constructor`'s type, so that no set is
    /// lost, or else by another thread. The top frame is resumed with a value that it must ignore.
    pub(crate) fn narrow_outside(&mut self, proxy: Value, constructor: Option<u32>) -> Transfer {
        if !self.outside.is_null() {
            return self.abandon_outside();
        }
        let patterns = constructor.map_or(Value::NONE, |constructor| {
            let constructors = &self.image.constructors;
            let family =
                constructors.get(constructor).family.clone().map(|number| match constructors.get(number).arity {
                    0 => NarrowTo::Value(Value::nullary(number)),
                    _ => NarrowTo::Constructor(number),
                });
            let words: Vec<Value> = family.flat_map(NarrowTo::words).collect();
            self.record(&words)
        });
        self.pause(Request::Bind { variable: self.as_seen_outside(proxy), patterns })
    }

    pub(crate) fn enter_variable(&mut self, variable: Value) -> Transfer {
        self.found_unbound(variable).unwrap_or(self.give(variable))
    }

    /// Notes that the running evaluation has seen a variable unbound, unless it may not.
    #[inline(always)]
    pub(crate) fn found_unbound(&mut self, variable: Value) -> Option<Transfer> {
        if !self.outside.is_null() {
            return Some(self.abandon_outside());
        }
        self.registers.dep = self.registers.depth;
        if self.is_from_outside(variable) {
            self.registers.oldest_read = 0;
        }
        None
    }

    /// Evaluates an argument for a paused search. If that fails without choosing, the search finds it failed.
    pub(super) fn settle(&mut self, target: Value) -> Transfer {
        if !self.outside.is_null() {
            return self.abandon_outside();
        }
        let continuation = self.freeze_continuation();
        let guard = self.record(&[target, continuation, self.current_context().guard]);
        self.change_context(|context| context.guard = guard);
        self.push(Resume::SettleEnd, []);
        self.evaluate(target)
    }

    pub(crate) fn resume_settle_end(&mut self, value: Value, []: [Value; 0]) -> Transfer {
        if self.current_context().guard != Value::NONE {
            self.change_context(|context| context.guard = context.guard.field(2));
        }
        self.give(value)
    }

    /// Once an argument has chosen, a failure is one dead end of it and no more, and leaves no set.
    #[inline(always)]
    pub(super) fn drop_guard(&mut self) {
        if self.context != Value::NONE && self.outside.is_null() && self.current_context().guard != Value::NONE {
            std::hint::cold_path();
            self.change_context(|context| context.guard = Value::NONE);
        }
    }

    pub(super) fn fail_into_guard(&mut self, guard: Value) -> Transfer {
        let target = self.follow(guard.field(0));
        if !target.is_cell() || target.header().kind() == Kind::Variable {
            return self.backtrack();
        }
        let promises = self.promises_above(&[Resume::SettleEnd]);
        self.change_context(|context| context.guard = guard.field(2));
        self.restart_segment(guard.field(1));
        let failure = self.builtin_thunk(Builtin::Failure, &[Value::NONE]);
        // Whatever waits for a thunk that was on the way to the failure must fail too.
        for promise in promises.into_iter().filter(|&promise| promise != target) {
            self.bind(promise, failure);
        }
        if target.header().kind() == Kind::Promise {
            self.bind(target, failure);
        } else {
            self.registers.dep = self.registers.depth;
            self.set_result(target, failure, self.registers.depth);
        }
        self.give(Value::NONE)
    }
}
