//! What evaluating an expression may do, and what a hole lets it do.

use std::ops::{BitAnd, BitOr, Sub};

/// A set of `C` (it chooses), `F` (it fails), `R` (it raises an error) and `W` (it waits for another thread).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Effects(u8);

impl Effects {
    pub const NONE: Effects = Effects(0);
    pub const CHOICE: Effects = Effects(1);
    pub const FAILURE: Effects = Effects(2);
    pub const ERROR: Effects = Effects(4);
    pub const ALL: Effects = Effects(15);

    /// Other letters are passed over.
    pub fn parse(letters: &str) -> Effects {
        Effects(letters.chars().filter_map(|letter| "CFRW".find(letter)).map(|place| 1 << place).sum())
    }

    pub fn includes(self, other: Effects) -> bool {
        other - self == Effects::NONE
    }
}

impl BitOr for Effects {
    type Output = Effects;

    fn bitor(self, other: Effects) -> Effects {
        Effects(self.0 | other.0)
    }
}

impl BitAnd for Effects {
    type Output = Effects;

    fn bitand(self, other: Effects) -> Effects {
        Effects(self.0 & other.0)
    }
}

impl Sub for Effects {
    type Output = Effects;

    fn sub(self, other: Effects) -> Effects {
        Effects(self.0 & !other.0)
    }
}

/// The letter that a form gives it, and the number of that use of the form.
pub type Variable = (char, usize);

/// What may stand at one place in a program.
#[derive(Clone)]
pub struct Place {
    /// The effects that a form may add.
    pub own: Effects,
    /// The effects that a variable may bring. In a set function that cannot choose, an argument still may.
    pub borrowed: Effects,
    pub scope: Vec<(Variable, Effects)>,
}

impl Place {
    pub const TOP: Place = Place { own: Effects::ALL, borrowed: Effects::ALL, scope: Vec::new() };

    pub fn usable(&self) -> impl Iterator<Item = (Variable, Effects)> {
        self.scope.iter().copied().filter(|(_, effects)| self.borrowed.includes(*effects))
    }
}
