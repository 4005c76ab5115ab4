//! Threads that can be ended together, wherever they wait. A thread starts in the group of the one that starts it.

use super::Thread;
use crate::branches::Reads;
use crate::features::Features;
use crate::features::slots::GROUP;
use crate::memory::constructors::UNIT;
use crate::memory::layout::Value;
use crate::memory::names::Resume;
use crate::memory::record;
use crate::memory::registers::Transfer;

record! {
    pub(super) struct Group {
        /// A variable that is bound when the group ends.
        pub end: Value,
        parent: Value,
    }
}

impl Features {
    /// A group within the running thread's.
    pub(super) fn new_group(&mut self) -> Value {
        Group { end: self.variable(), parent: self.slot(GROUP) }.pack(self)
    }

    /// Puts the running thread into a new group until it returns to the present top frame, and gives that group. Gives
    /// nothing in a program in which nothing can wait.
    pub(in crate::features) fn begin_group(&mut self) -> Value {
        let (parent, group) = (self.slot(GROUP), if self.tables().variables { self.new_group() } else { Value::NONE });
        self.push(Resume::GroupEnd, [parent]);
        self.set_slot(GROUP, group);
        group
    }

    pub(crate) fn resume_group_end(&mut self, value: Value, [parent]: [Value; 1]) -> Transfer {
        self.set_slot(GROUP, parent);
        self.give(value)
    }

    /// None of its threads will run again. What goes on from here is in the group around it.
    pub(in crate::features) fn end_group(&mut self, group: Value) {
        if let Some(Group { end, parent }) = Group::if_any(group) {
            let end = self.follow(end);
            if end.is_cell() {
                self.bind_quietly(end, UNIT);
            }
            self.set_slot(GROUP, parent);
        }
    }

    /// Whether the group, or one around it, has ended.
    #[inline(always)]
    pub(super) fn is_over(&self, group: Value) -> bool {
        let mut groups = std::iter::successors(Group::if_any(group), |group| Group::if_any(group.parent));
        group != self.slot(GROUP) && groups.any(|group| !Reads::new().follow(group.end).is_cell())
    }

    pub(in crate::features) fn has_ended(&self, thread: Thread) -> bool {
        self.is_over(thread.group)
    }
}
