//! Which bound an optimisation tries next.
//!
//! Asking for one less than the best value wastes no proof, but may take as many steps as the objective has values.
//! So while solutions come easily, the steps double.

/// After this many easy solutions in a row, the steps grow.
const STREAK: u32 = 4;

#[derive(Clone, Debug)]
pub(crate) struct Descent {
    /// No solution has a lower value.
    floor: i64,
    best: Option<i64>,
    streak: u32,
}

impl Descent {
    pub fn new(floor: i64, best: Option<i64>) -> Descent {
        Descent { floor, best, streak: 0 }
    }

    /// The greatest value that the next solution may have, unless any will do.
    #[inline]
    pub fn target(&self) -> Option<i64> {
        let (best, step) = (self.best?, 1 << self.streak.saturating_sub(STREAK).min(61));
        Some(best - step.min((best - self.floor) / 2).max(1))
    }

    pub fn is_over(&self) -> bool {
        self.best.is_some_and(|best| best <= self.floor)
    }

    pub fn improve(&mut self, value: i64, was_easy: bool) {
        (self.best, self.streak) = (Some(value), if was_easy { self.streak + 1 } else { 0 });
    }

    /// No solution meets the target. Says whether there is another target to try.
    pub fn retreat(&mut self) -> bool {
        let Some(target) = self.target() else { return false };
        (self.floor, self.streak) = (target + 1, 0);
        !self.is_over()
    }
}
