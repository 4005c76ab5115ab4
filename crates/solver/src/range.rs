//! The integers that a variable can take, and arithmetic on their bounds.

/// No variable is ever fixed beyond this, in either direction.
pub const LIMIT: i64 = (1 << 62) - 1;
/// As a bound, it means that there is none.
pub const INFINITY: i64 = LIMIT + 1;
/// Infinity among 128-bit bounds. It is beyond the product of two values, and beyond `LIMIT` when divided by one.
pub(crate) const WIDE_INFINITY: i128 = 1 << 126;

pub(crate) type Range = (i128, i128);

#[inline]
pub(crate) fn widen(bound: i64) -> i128 {
    if bound.abs() == INFINITY { i128::from(bound.signum()) * WIDE_INFINITY } else { bound.into() }
}

/// The tightest bounds of a variable that holds every value of the range.
pub(crate) fn narrow((low, high): Range) -> (i64, i64) {
    (low.clamp((-INFINITY).into(), LIMIT.into()) as i64, high.clamp((-LIMIT).into(), INFINITY.into()) as i64)
}

#[inline]
pub(crate) fn times(a: i128, b: i128) -> i128 {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => i128::from(a) * i128::from(b),
        _ => a.saturating_mul(b).clamp(-WIDE_INFINITY, WIDE_INFINITY),
    }
}

pub(crate) fn product((a, b): Range, (c, d): Range) -> Range {
    let corners = [times(a, c), times(a, d), times(b, c), times(b, d)];
    corners.into_iter().fold((i128::MAX, i128::MIN), |(low, high), corner| (low.min(corner), high.max(corner)))
}

pub(crate) fn magnitude((low, high): Range) -> Range {
    (low.max(-high).max(0), high.max(-low))
}

#[inline]
pub(crate) fn divide_down(a: i128, b: i128) -> i128 {
    let (a, b) = if b < 0 { (-a, -b) } else { (a, b) };
    match (i64::try_from(a), i64::try_from(b)) {
        (_, Ok(1)) => a,
        (Ok(a), Ok(b)) => a.div_euclid(b).into(),
        _ => a.div_euclid(b),
    }
}

#[inline]
pub(crate) fn divide_up(a: i128, b: i128) -> i128 {
    -divide_down(-a, b)
}
