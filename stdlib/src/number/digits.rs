//! Numbers as text.

/// The most digits after the point that a script may ask for.
pub(crate) const MOST_PRECISION: usize = 1100;

/// The digits of `magnitude` in a base from 2 to 36.
pub(crate) fn in_radix(magnitude: u64, radix: u32) -> String {
    let base = u64::from(radix);
    let quotients = std::iter::successors(Some(magnitude), |rest| Some(rest / base).filter(|rest| *rest > 0));
    let digits: Vec<char> =
        quotients.filter_map(|rest| char::from_digit((rest % base) as u32, radix)).collect();
    digits.into_iter().rev().collect()
}
