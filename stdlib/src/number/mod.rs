//! The methods of numbers, and the module `math`. What both have is written once, here.

pub(crate) mod digits;
pub(crate) mod int;
pub(crate) mod math;
pub(crate) mod methods;

use std::cmp::Ordering;

use phiscript_runtime::{Args, Outcome, Value, Vm, fail};

/// An argument that is an `Int` or a `Float`. Unlike `Args::number`, it leaves an `Int` an `Int`.
#[inline(always)]
fn argument(vm: &mut Vm, args: &Args<'_>, index: usize) -> Outcome {
    if args.get(index).as_number().is_some() {
        Ok(args.get(index))
    } else {
        decorated_argument(vm, args, index)
    }
}

#[cold]
fn decorated_argument(vm: &mut Vm, args: &Args<'_>, index: usize) -> Outcome {
    let value = vm.unwrap(args.get(index))?;
    value.as_number().map(|_| value).ok_or_else(|| args.wrong_type(index, "a Number"))
}

#[inline]
fn float(number: Value) -> f64 {
    number.as_number().unwrap_or(f64::NAN)
}

/// The `Int` that `round` makes of a number.
#[inline]
fn whole(number: Value, round: fn(f64) -> f64) -> Outcome {
    const LIMIT: f64 = -(i64::MIN as f64);
    match number.as_float().map(round) {
        None => Ok(number),
        Some(rounded) if (-LIMIT..LIMIT).contains(&rounded) => Ok((rounded as i64).into()),
        Some(rounded) => fail!(Range, "{rounded:?} is out of the range of an Int"),
    }
}

fn abs(number: Value) -> Outcome {
    match number.as_int().map(i64::checked_abs) {
        Some(Some(int)) => Ok(int.into()),
        Some(None) => fail!(Range, "integer overflow in the `abs` of {}", i64::MIN),
        None => Ok(float(number).abs().into()),
    }
}

fn pow(base: Value, exponent: Value) -> Outcome {
    let (Some(base), Some(exponent)) = (base.as_int(), exponent.as_int()) else {
        return Ok(float(base).powf(float(exponent)).into());
    };
    if exponent < 0 {
        fail!(Range, "an Int has no power {exponent}: make one of the two a Float");
    }
    // `checked_pow` takes a `u32`. From 64 on, every base but 0, 1 and -1 overflows, and for those it only
    // matters whether the exponent is odd. So 64 or 65 can stand for any larger exponent.
    match base.checked_pow(exponent.min(64 + exponent % 2) as u32) {
        Some(power) => Ok(power.into()),
        None => fail!(Range, "integer overflow in {base} to the power {exponent}"),
    }
}

/// `b` if it lies on that `side` of `a`, else `a`. A NaN gives way to a number, as in Rust.
#[inline(always)]
fn extreme(vm: &mut Vm, a: Value, b: Value, side: Ordering) -> Outcome {
    let is_b = match (b.as_int(), a.as_int()) {
        (Some(b), Some(a)) => b.cmp(&a) == side,
        _ => vm.order(b, a)?.map_or(float(a).is_nan(), |order| order == side),
    };
    Ok(if is_b { b } else { a })
}

fn clamp(vm: &mut Vm, number: Value, low: Value, high: Value) -> Outcome {
    if !vm.order(low, high)?.is_some_and(Ordering::is_le) {
        fail!(Range, "`clamp` needs `low` to be at most `high`");
    }
    if float(number).is_nan() {
        return Ok(number);
    }
    extreme(vm, number, low, Ordering::Greater).and_then(|raised| extreme(vm, raised, high, Ordering::Less))
}
