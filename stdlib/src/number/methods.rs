//! The methods that `Int` and `Float` share.

use std::cmp::Ordering;

use phiscript_runtime::Body::{Float, Native};
use phiscript_runtime::{Args, Definition, Outcome, Vm, fail};

use super::digits::MOST_PRECISION;
use super::{abs, argument, clamp, extreme, float, pow, whole};
use crate::table::{count, definitions, phi};

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// As a `Float`.
    /// ```phi
    /// print(2.to_float()) // expect: 2.0
    /// ```
    to_float "() -> Float" = Native(|_, args| Ok(float(args.this).into()));

    /// As an `Int`, without its fraction. NaN and what is out of range are errors, here and in `floor`,
    /// `ceil` and `round`.
    /// ```phi
    /// print((-2.7).to_int()) // expect: -2
    /// ```
    to_int "() -> Int" = Native(|_, args| whole(args.this, f64::trunc));

    /// The greatest `Int` that is not above it.
    /// ```phi
    /// print((-2.5).floor()) // expect: -3
    /// ```
    floor "() -> Int" = Native(|_, args| whole(args.this, f64::floor));

    /// The least `Int` that is not below it.
    /// ```phi
    /// print(2.1.ceil()) // expect: 3
    /// ```
    ceil "() -> Int" = Native(|_, args| whole(args.this, f64::ceil));

    /// The nearest `Int`. A half goes away from zero.
    /// ```phi
    /// print(2.5.round(), (-2.5).round()) // expect: 3 -3
    /// ```
    round "() -> Int" = Native(|_, args| whole(args.this, f64::round));

    /// The nearest `Float` with `digits` digits after the point.
    /// ```phi
    /// print(3.14159.round_to(2)) // expect: 3.14
    /// ```
    round_to "(digits: Int) -> Float" = Native(|vm, args| {
        Ok(fixed(vm, args)?.parse().unwrap_or(f64::NAN).into())
    });

    /// As text, with `digits` digits after the point.
    /// ```phi
    /// print(2.to_fixed(2), 0.126.to_fixed(2)) // expect: 2.00 0.13
    /// ```
    to_fixed "(digits: Int) -> String" = Native(|vm, args| fixed(vm, args).and_then(|text| vm.string(&text)));

    /// What is left without its whole part.
    /// ```phi
    /// print(2.75.fract()) // expect: 0.75
    /// ```
    fract "() -> Float" = Native(|_, args| Ok(float(args.this).fract().into()));

    /// Without its sign.
    /// ```phi
    /// print((-3).abs(), (-0.5).abs()) // expect: 3 0.5
    /// ```
    abs "() -> Number" = Native(|_, args| abs(args.this));

    /// -1, 0 or 1 as it is below, at or above zero.
    /// ```phi
    /// print((-2.5).signum(), 0.signum()) // expect: -1 0
    /// ```
    signum "() -> Int" = phi!("fn signum() = self.cmp(0)");

    /// Its square root.
    /// ```phi
    /// print(9.sqrt()) // expect: 3.0
    /// ```
    sqrt "() -> Float" = Native(|_, args| Ok(float(args.this).sqrt().into()));

    /// To the power `exponent`: an `Int` if both are.
    /// ```phi
    /// print(2.pow(10), 2.pow(-1.0)) // expect: 1024 0.5
    /// ```
    pow "(exponent: Number) -> Number" = Native(|vm, args| pow(args.this, argument(vm, args, 0)?));

    /// The lesser of the two.
    /// ```phi
    /// print(3.min(2.5)) // expect: 2.5
    /// ```
    min "(other: Number) -> Number" = Native(|vm, args| {
        argument(vm, args, 0).and_then(|other| extreme(vm, args.this, other, Ordering::Less))
    });

    /// The greater of the two.
    /// ```phi
    /// print(3.max(2.5)) // expect: 3
    /// ```
    max "(other: Number) -> Number" = Native(|vm, args| {
        argument(vm, args, 0).and_then(|other| extreme(vm, args.this, other, Ordering::Greater))
    });

    /// The nearest number from `low` to `high`.
    /// ```phi
    /// print(12.clamp(0, 10)) // expect: 10
    /// ```
    clamp "(low: Number, high: Number) -> Number" = Native(|vm, args| {
        let (low, high) = (argument(vm, args, 0)?, argument(vm, args, 1)?);
        clamp(vm, args.this, low, high)
    });

    /// The remainder that is never negative.
    /// ```phi
    /// print((-1).rem_euclid(5), (-0.5).rem_euclid(2)) // expect: 4 1.5
    /// ```
    rem_euclid "(divisor: Number) -> Number" = phi!("
        fn rem_euclid(divisor) {
          let rest = self % divisor
          if rest >= 0 { rest } else if divisor < 0 { rest - divisor } else { rest + divisor }
        }");

    /// Whether it is NaN.
    /// ```phi
    /// print(math.nan.is_nan()) // expect: true
    /// ```
    is_nan "() -> Bool" = Native(|_, args| Ok(float(args.this).is_nan().into()));

    /// Whether it is neither infinite nor NaN.
    /// ```phi
    /// print(1.is_finite(), math.inf.is_finite()) // expect: true false
    /// ```
    is_finite "() -> Bool" = Native(|_, args| Ok(float(args.this).is_finite().into()));

    /// Whether it is infinite.
    /// ```phi
    /// print((1.0 / 0.0).is_infinite()) // expect: true
    /// ```
    is_infinite "() -> Bool" = Native(|_, args| Ok(float(args.this).is_infinite().into()));
};

pub(crate) static FLOAT_STATICS: &[Definition] = definitions! { Static;
    /// The greatest finite `Float`.
    /// ```phi
    /// print(Float.MAX) // expect: 1.7976931348623157e308
    /// ```
    MAX "Float" = Float(f64::MAX);

    /// The gap between 1.0 and the next `Float`.
    /// ```phi
    /// print(1.0 + Float.EPSILON) // expect: 1.0000000000000002
    /// ```
    EPSILON "Float" = Float(f64::EPSILON);
};

fn fixed(vm: &mut Vm, args: &Args<'_>) -> Outcome<String> {
    let digits = count(vm, args, 0)?;
    if digits > MOST_PRECISION {
        fail!(Range, "{} can be at most {MOST_PRECISION}, but it is {}", args.describe(0), args.int(vm, 0)?);
    }
    let text = match args.this.as_int() {
        Some(int) if digits == 0 => int.to_string(),
        Some(int) => format!("{int}.{}", "0".repeat(digits)),
        None => format!("{:.digits$}", float(args.this)),
    };
    vm.spend(16 + 8 * text.len()).map(|()| text)
}
