//! The branches of a search that are not running, and the rule for effects.
//!
//! The world cannot be copied, so a branch that reaches an effect is parked until all others have failed.

use std::collections::VecDeque;

pub struct Agenda<T> {
    pub waiting: VecDeque<T>,
    parked: Option<T>,
    first_wins: bool,
}

/// What becomes of a branch that reaches an effect while there are others.
pub enum Arrival {
    /// It is to be parked.
    Early,
    /// The others are gone, and it may go on.
    Winner,
    /// Another has arrived before it. All the others are gone, and it is to raise an error.
    Second,
}

impl<T> Agenda<T> {
    pub fn new(first_wins: bool) -> Self {
        Agenda { waiting: VecDeque::new(), parked: None, first_wins }
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty() && self.parked.is_none()
    }

    pub fn next(&mut self) -> Option<T> {
        self.waiting.pop_front().or_else(|| self.parked.take())
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.waiting.iter().chain(&self.parked)
    }

    pub fn abandon(&mut self) {
        self.waiting.clear();
        self.parked = None;
    }

    pub fn arrive(&mut self) -> Arrival {
        if self.parked.is_none() && !self.first_wins {
            return Arrival::Early;
        }
        self.abandon();
        if self.first_wins { Arrival::Winner } else { Arrival::Second }
    }

    pub fn park(&mut self, branch: T) {
        self.parked = Some(branch);
    }
}
