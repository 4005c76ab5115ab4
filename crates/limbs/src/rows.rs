//! One pass over a row of limbs. They go in groups, within which the carry stays in the processor's flag.

/// Adds or subtracts, and gives the last carry.
#[inline(always)]
pub fn combine(out: &mut [u64], long: &[u64], short: &[u64], step: impl Fn(u64, u64, bool) -> (u64, bool)) -> bool {
    let (groups, _) = short.as_chunks::<8>();
    let mut carry = false;
    for ((out, long), short) in out.as_chunks_mut::<8>().0.iter_mut().zip(long.as_chunks::<8>().0).zip(groups) {
        for place in 0..8 {
            (out[place], carry) = step(long[place], short[place], carry);
        }
    }
    let mut place = 8 * groups.len();
    while place < short.len() || carry && place < long.len() {
        (out[place], carry) = step(long[place], short.get(place).copied().unwrap_or(0), carry);
        place += 1;
    }
    out[place..long.len()].copy_from_slice(&long[place..]);
    carry
}

/// Gives the limb above the last.
pub fn scale(out: &mut [u64], row: &[u64], factor: u64) -> u64 {
    let (groups, rest) = row.as_chunks::<4>();
    let mut high = 0;
    for (out, limbs) in out.as_chunks_mut::<4>().0.iter_mut().zip(groups) {
        let (products, mut carry) = (limbs.map(|limb| limb.carrying_mul(factor, 0)), false);
        for (out, product) in out.iter_mut().zip(products) {
            (*out, carry) = product.0.carrying_add(high, carry);
            high = product.1;
        }
        high += u64::from(carry);
    }
    for (out, limb) in out[4 * groups.len()..].iter_mut().zip(rest) {
        (*out, high) = limb.carrying_mul(factor, high);
    }
    high
}

/// Like `scale`, and adds to what `out` holds.
pub fn add_scaled(out: &mut [u64], row: &[u64], factor: u64) -> u64 {
    let mut high = 0;
    for (out, limb) in out.iter_mut().zip(row) {
        (*out, high) = limb.carrying_mul_add(factor, *out, high);
    }
    high
}

/// Writes `from - row * factor`, which is not negative.
pub fn subtract_scaled(out: &mut [u64], from: &[u64], row: &[u64], factor: u64) {
    let mut high = 0;
    for ((out, from), limb) in out.iter_mut().zip(from).zip(row.iter().chain(std::iter::repeat(&0))) {
        let (low, above) = limb.carrying_mul(factor, high);
        let (difference, borrows) = from.overflowing_sub(low);
        (*out, high) = (difference, above + u64::from(borrows));
    }
}

/// Gives the remainder.
pub fn divide(out: &mut [u64], row: &[u64], divisor: u64) -> u64 {
    let mut remainder = 0;
    for (out, limb) in out[..row.len()].iter_mut().zip(row).rev() {
        *out = ((u128::from(remainder) << 64 | u128::from(*limb)) / u128::from(divisor)) as u64;
        remainder = limb.wrapping_sub(out.wrapping_mul(divisor));
    }
    remainder
}
