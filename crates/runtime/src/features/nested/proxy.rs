//! The arguments of a set function, whose choices, failures and variables belong to the enclosing search. The nested
//! search sees them through *proxies*.

use super::{Paused, Purpose, Request};
use crate::branches::Reads;
use crate::features::{Act, Features};
use crate::memory::image::NarrowTo;
use crate::memory::layout::{Header, Kind, PERMANENT, Value};
use crate::memory::names::{Builtin, Resume};
use crate::memory::record;
use crate::memory::registers::Transfer;

record! {
    /// The fields of a proxy, which is a thunk.
    pub(in crate::features) struct Proxy {
        result: Value,
        pub target: Value,
        /// The identity of the set function's search.
        pub owner: Value,
    }
}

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

#[inline(always)]
fn is_proxy(value: Value) -> bool {
    value.is_cell() && value.header().index() == Builtin::Proxy as u32
}

/// Outside its owner, a proxy stands for its target. Any other is still a proxy there.
pub(super) fn seen_outside(proxy: Value, search: Value) -> Value {
    let Proxy { target, owner, .. } = Proxy::of(proxy);
    if owner == search { target } else { proxy }
}

impl Features {
    #[inline]
    pub(super) fn proxy(&mut self, target: Value, owner: Value) -> Value {
        let target = if target.is_cell() && target.state() == PERMANENT && !target.header().is_matched_variable() {
            target.result()
        } else {
            target
        };
        if self.is_ground(target) {
            return target;
        } else if target.is_cell() && target.state() == 0 && owner == self.registers.owner {
            self.nested.running_mut().exposed.add(target);
        }
        self.builtin_thunk(Builtin::Proxy, &Proxy { result: Value::NONE, target, owner }.words())
    }

    /// Takes a set function's whole argument, or the tuple of its arguments, and marks the parts that need no proxies.
    #[inline]
    pub(super) fn is_ground_argument(&mut self, argument: Value) -> bool {
        if self.may_hold_cells(argument) && !self.is_small_and_ground(argument) {
            for &field in argument.fields() {
                let part = Reads::new().follow(field);
                _ = self.may_hold_cells(part) && self.is_small_and_ground(part);
            }
        }
        self.is_ground(argument)
    }

    pub(super) fn is_closed_function(&self, function: Value) -> bool {
        let is_closed = |&part: &Value| self.is_ground(part);
        is_closed(&function) || function.is_object() && function.fields().iter().all(is_closed)
    }

    #[inline(always)]
    fn is_ground(&self, value: Value) -> bool {
        let is_closed = |header: Header| header.kind() == Kind::Number || header.is_ground_data();
        !self.holds(value) || is_closed(value.header())
    }

    pub(super) fn as_seen_outside(&self, proxy: Value) -> Value {
        seen_outside(proxy, self.registers.owner)
    }

    /// Whether the running search treats what is behind a proxy as its own.
    pub(super) fn sees_through_proxies(&self) -> bool {
        matches!(self.nested.purpose(), Purpose::Goal | Purpose::Probe)
    }

    #[inline(always)]
    pub(crate) fn shape(&mut self, cell: Value) -> Shape {
        match cell.header().kind() {
            Kind::Variable => Shape::Variable,
            _ if is_proxy(cell) => self.open_proxy(cell),
            _ => Shape::Unevaluated,
        }
    }

    /// What is behind any number of proxies.
    pub(crate) fn behind_proxies(&mut self, cell: Value) -> Value {
        let mut value = self.follow(cell);
        while is_proxy(value) {
            value = self.follow(Proxy::of(value).target);
        }
        value
    }

    /// If the target is evaluated, gives the proxy a copy of it with proxies as its fields.
    #[inline(never)]
    pub(super) fn open_proxy(&mut self, proxy: Value) -> Shape {
        let saved = std::mem::replace(&mut self.registers.dep, PERMANENT);
        let (mut inner, mut value) = (Vec::new(), self.follow(Proxy::of(proxy).target));
        while is_proxy(value) {
            inner.push(value);
            value = self.follow(Proxy::of(value).target);
        }
        let shape = if !value.is_cell() {
            // A ground argument needs no proxies, at any later call.
            self.consider_marking(value);
            // One level for the whole chain would be too new for its inner links, so each is read again.
            for proxy in inner.into_iter().rev().chain([proxy]) {
                self.registers.dep = PERMANENT;
                let target = self.follow(Proxy::of(proxy).target);
                let (result, level) = (self.with_proxied_fields(target, Proxy::of(proxy).owner), self.registers.dep);
                self.set_result(proxy, result, level);
            }
            Shape::Opened
        } else if value.header().kind() == Kind::Variable {
            self.depend_on_enclosing_branch();
            if self.sees_through_proxies() {
                let depth = self.registers.depth;
                self.set_result(proxy, value, depth);
                Shape::Opened
            } else {
                Shape::OuterVariable
            }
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
            Shape::Variable | Shape::OuterVariable => self.refuse(Act::Decide).unwrap_or(self.give(proxy)),
            Shape::Unevaluated => self.evaluate_argument(proxy),
        }
    }

    /// In place of `narrow`, for a proxy of a variable.
    pub(in crate::features) fn narrow_proxy(&mut self, proxy: Value, patterns: Value) -> Transfer {
        let constructor = match NarrowTo::at(patterns, 0) {
            NarrowTo::Value(value) => self.constructor_of(value),
            NarrowTo::Constructor(number) => Some(number),
        };
        self.push(Resume::Give, [proxy]);
        self.narrow_outside(proxy, constructor)
    }

    /// Has the variable behind a proxy bound outside: to every constructor of `constructor`'s type, so that no set is
    /// lost, or else by another thread. The top frame is resumed with a value that it must ignore.
    pub(crate) fn narrow_outside(&mut self, proxy: Value, constructor: Option<u32>) -> Transfer {
        if let Some(refusal) = self.refuse(Act::Decide) {
            return refusal;
        }
        let Some(constructor) = constructor else { return self.wait_for_proxy(proxy, Value::NONE) };
        let constructors = &self.tables().constructors;
        let family = constructors.get(constructor).family.clone().map(|number| match constructors.get(number).arity {
            0 => NarrowTo::Value(Value::nullary(number)),
            _ => NarrowTo::Constructor(number),
        });
        let words: Vec<Value> = family.flat_map(NarrowTo::words).collect();
        let patterns = self.record(&words);
        self.pause(Paused { patterns, ..Paused::asking(Request::Narrow, self.as_seen_outside(proxy)) })
    }
}
