//! What only `Int` has.

use phiscript_runtime::Body::{Int, Native};
use phiscript_runtime::{Args, Definition, Outcome, Value, Vm};

use super::digits::in_radix;
use crate::table::{definitions, phi, receiver};
use crate::text::parse::radix;

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// Its digits in base 16, after a `-` if it is negative.
    /// ```phi
    /// print(255.to_hex(), Int.MIN.to_hex()) // expect: ff -8000000000000000
    /// ```
    to_hex "() -> String" = Native(|vm, args| spelt(vm, this(args)?, 16));

    /// Its digits in a base from 2 to 36, after a `-` if it is negative.
    /// ```phi
    /// print(5.to_radix(2), 493.to_radix(8)) // expect: 101 755
    /// ```
    to_radix "(radix: Int) -> String" = Native(|vm, args| {
        radix(vm, args, 0).and_then(|radix| spelt(vm, this(args)?, radix))
    });

    /// Whether 2 divides it.
    /// ```phi
    /// print(4.is_even()) // expect: true
    /// ```
    is_even "() -> Bool" = Native(|_, args| Ok((this(args)? % 2 == 0).into()));

    /// Whether 2 does not divide it.
    /// ```phi
    /// print((-3).is_odd()) // expect: true
    /// ```
    is_odd "() -> Bool" = Native(|_, args| Ok((this(args)? % 2 != 0).into()));

    /// The quotient that goes with `rem_euclid`.
    /// ```phi
    /// print((-7).div_euclid(2)) // expect: -4
    /// ```
    div_euclid "(divisor: Int) -> Int" = phi!("
        fn div_euclid(divisor) = self / divisor - (if self % divisor < 0 { divisor.signum() } else { 0 })");

    /// The quotient, rounded up.
    /// ```phi
    /// print(7.div_ceil(2), (-7).div_ceil(2)) // expect: 4 -3
    /// ```
    div_ceil "(divisor: Int) -> Int" = phi!("
        fn div_ceil(divisor) =
          self / divisor + (if (self % divisor).signum() == divisor.signum() { 1 } else { 0 })");

    /// `self + other`, or `null` on overflow.
    /// ```phi
    /// print(Int.MAX.checked_add(1), 3.checked_add(2)) // expect: null 5
    /// ```
    checked_add "(other: Int) -> Int?" = Native(|vm, args| combine(vm, args, i64::checked_add));

    /// `self + other`, wrapped round on overflow.
    /// ```phi
    /// print(Int.MAX.wrapping_add(1)) // expect: -9223372036854775808
    /// ```
    wrapping_add "(other: Int) -> Int" = Native(|vm, args| combine(vm, args, |a, b| Some(a.wrapping_add(b))));

    /// `self + other`, or the nearest `Int` on overflow.
    /// ```phi
    /// print(Int.MAX.saturating_add(1)) // expect: 9223372036854775807
    /// ```
    saturating_add "(other: Int) -> Int" = Native(|vm, args| {
        combine(vm, args, |a, b| Some(a.saturating_add(b)))
    });

    /// `self - other`, or `null` on overflow.
    /// ```phi
    /// print(Int.MIN.checked_sub(1), 3.checked_sub(2)) // expect: null 1
    /// ```
    checked_sub "(other: Int) -> Int?" = Native(|vm, args| combine(vm, args, i64::checked_sub));

    /// `self - other`, wrapped round on overflow.
    /// ```phi
    /// print(Int.MIN.wrapping_sub(1)) // expect: 9223372036854775807
    /// ```
    wrapping_sub "(other: Int) -> Int" = Native(|vm, args| combine(vm, args, |a, b| Some(a.wrapping_sub(b))));

    /// `self - other`, or the nearest `Int` on overflow.
    /// ```phi
    /// print(Int.MIN.saturating_sub(1)) // expect: -9223372036854775808
    /// ```
    saturating_sub "(other: Int) -> Int" = Native(|vm, args| {
        combine(vm, args, |a, b| Some(a.saturating_sub(b)))
    });

    /// `self * other`, or `null` on overflow.
    /// ```phi
    /// print(Int.MAX.checked_mul(2), 3.checked_mul(2)) // expect: null 6
    /// ```
    checked_mul "(other: Int) -> Int?" = Native(|vm, args| combine(vm, args, i64::checked_mul));

    /// `self * other`, wrapped round on overflow.
    /// ```phi
    /// print(Int.MAX.wrapping_mul(2)) // expect: -2
    /// ```
    wrapping_mul "(other: Int) -> Int" = Native(|vm, args| combine(vm, args, |a, b| Some(a.wrapping_mul(b))));

    /// `self * other`, or the nearest `Int` on overflow.
    /// ```phi
    /// print(Int.MAX.saturating_mul(2)) // expect: 9223372036854775807
    /// ```
    saturating_mul "(other: Int) -> Int" = Native(|vm, args| {
        combine(vm, args, |a, b| Some(a.saturating_mul(b)))
    });

    /// How many of its 64 bits are set.
    /// ```phi
    /// print(0b1011.count_ones()) // expect: 3
    /// ```
    count_ones "() -> Int" = Native(|_, args| Ok(i64::from(this(args)?.count_ones()).into()));

    /// How many bits are clear above the highest that is set.
    /// ```phi
    /// print(1.leading_zeros()) // expect: 63
    /// ```
    leading_zeros "() -> Int" = Native(|_, args| Ok(i64::from(this(args)?.leading_zeros()).into()));

    /// How many bits are clear below the lowest that is set.
    /// ```phi
    /// print(8.trailing_zeros()) // expect: 3
    /// ```
    trailing_zeros "() -> Int" = Native(|_, args| Ok(i64::from(this(args)?.trailing_zeros()).into()));
};

pub(crate) static STATICS: &[Definition] = definitions! { Static;
    /// The least `Int`.
    /// ```phi
    /// print(Int.MIN) // expect: -9223372036854775808
    /// ```
    MIN "Int" = Int(i64::MIN);

    /// The greatest `Int`.
    /// ```phi
    /// print(Int.MAX) // expect: 9223372036854775807
    /// ```
    MAX "Int" = Int(i64::MAX);
};

#[inline]
fn this(args: &Args<'_>) -> Outcome<i64> {
    receiver(args, Value::as_int)
}

#[inline]
fn combine(vm: &mut Vm, args: &Args<'_>, operation: fn(i64, i64) -> Option<i64>) -> Outcome {
    Ok(operation(this(args)?, args.int(vm, 0)?).map_or(Value::NULL, Value::from))
}

fn spelt(vm: &mut Vm, int: i64, radix: u32) -> Outcome {
    let digits = in_radix(int.unsigned_abs(), radix);
    vm.spend(16 + digits.len())?;
    vm.string(&format!("{}{digits}", if int < 0 { "-" } else { "" }))
}
