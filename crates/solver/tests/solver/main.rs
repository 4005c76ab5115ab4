//! Seeded random problems, whose answers are compared with those of trying every assignment.

mod extremes;
mod models;
mod problem;
mod reals;
mod sessions;

/// `TADKA_SEEDS=N` multiplies the number of problems.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("TADKA_SEEDS").ok().and_then(|factor| factor.parse().ok()).unwrap_or(1)
}
