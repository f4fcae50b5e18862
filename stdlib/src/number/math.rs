//! The module `math`.

use std::cmp::Ordering;
use std::f64::consts;

use phiscript_runtime::Body::{Float, Native};
use phiscript_runtime::{Args, Definition, Module, Outcome, Vm};

use super::{abs, argument, clamp, extreme, pow, whole};
use crate::table::definitions;

pub(crate) const MODULE: Module =
    Module { name: "math", doc: "Constants and functions of numbers.", members: MEMBERS };

static MEMBERS: &[Definition] = definitions! { Static;
    /// Half a turn, in radians.
    /// ```phi
    /// print(math.pi) // expect: 3.141592653589793
    /// ```
    pi "Float" = Float(consts::PI);

    /// A whole turn, in radians.
    /// ```phi
    /// print(math.tau / math.pi) // expect: 2.0
    /// ```
    tau "Float" = Float(consts::TAU);

    /// Euler's number.
    /// ```phi
    /// print(math.e) // expect: 2.718281828459045
    /// ```
    e "Float" = Float(consts::E);

    /// Infinity.
    /// ```phi
    /// print(math.inf > Float.MAX) // expect: true
    /// ```
    inf "Float" = Float(f64::INFINITY);

    /// Not a number.
    /// ```phi
    /// print(math.nan == math.nan) // expect: false
    /// ```
    nan "Float" = Float(f64::NAN);

    /// `x` without its sign.
    /// ```phi
    /// print(math.abs(-3)) // expect: 3
    /// ```
    abs "(x: Number) -> Number" = Native(|vm, args| abs(argument(vm, args, 0)?));

    /// The least of the numbers.
    /// ```phi
    /// print(math.min(3, 1.5, 2)) // expect: 1.5
    /// ```
    min "(first: Number, ...others: Number) -> Number" = Native(|vm, args| {
        furthest(vm, args, Ordering::Less)
    });

    /// The greatest of the numbers.
    /// ```phi
    /// print(math.max(3, 1.5, 2)) // expect: 3
    /// ```
    max "(first: Number, ...others: Number) -> Number" = Native(|vm, args| {
        furthest(vm, args, Ordering::Greater)
    });

    /// The number from `low` to `high` that is nearest to `x`.
    /// ```phi
    /// print(math.clamp(-5, 0, 10)) // expect: 0
    /// ```
    clamp "(x: Number, low: Number, high: Number) -> Number" = Native(|vm, args| {
        let (x, low, high) = (argument(vm, args, 0)?, argument(vm, args, 1)?, argument(vm, args, 2)?);
        clamp(vm, x, low, high)
    });

    /// `base` to the power `exponent`: an `Int` if both are.
    /// ```phi
    /// print(math.pow(2, 10), math.pow(4, 0.5)) // expect: 1024 2.0
    /// ```
    pow "(base: Number, exponent: Number) -> Number" = Native(|vm, args| {
        pow(argument(vm, args, 0)?, argument(vm, args, 1)?)
    });

    /// The greatest `Int` that is not above `x`.
    /// ```phi
    /// print(math.floor(2.7)) // expect: 2
    /// ```
    floor "(x: Number) -> Int" = Native(|vm, args| whole(argument(vm, args, 0)?, f64::floor));

    /// The least `Int` that is not below `x`.
    /// ```phi
    /// print(math.ceil(2.1)) // expect: 3
    /// ```
    ceil "(x: Number) -> Int" = Native(|vm, args| whole(argument(vm, args, 0)?, f64::ceil));

    /// The nearest `Int`. A half goes away from zero.
    /// ```phi
    /// print(math.round(2.5)) // expect: 3
    /// ```
    round "(x: Number) -> Int" = Native(|vm, args| whole(argument(vm, args, 0)?, f64::round));

    /// `x` without its fraction.
    /// ```phi
    /// print(math.trunc(-2.7)) // expect: -2
    /// ```
    trunc "(x: Number) -> Int" = Native(|vm, args| whole(argument(vm, args, 0)?, f64::trunc));

    /// The square root; NaN for a negative number.
    /// ```phi
    /// print(math.sqrt(16)) // expect: 4.0
    /// ```
    sqrt "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.sqrt().into()));

    /// The cube root.
    /// ```phi
    /// print(math.cbrt(27)) // expect: 3.0
    /// ```
    cbrt "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.cbrt().into()));

    /// `e` to the power `x`.
    /// ```phi
    /// print(math.exp(0)) // expect: 1.0
    /// ```
    exp "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.exp().into()));

    /// The natural logarithm.
    /// ```phi
    /// print(math.ln(math.e)) // expect: 1.0
    /// ```
    ln "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.ln().into()));

    /// The logarithm to base 2.
    /// ```phi
    /// print(math.log2(8)) // expect: 3.0
    /// ```
    log2 "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.log2().into()));

    /// The logarithm to base 10.
    /// ```phi
    /// print(math.log10(1000)) // expect: 3.0
    /// ```
    log10 "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.log10().into()));

    /// The sine of an angle in radians.
    /// ```phi
    /// print(math.sin(math.pi / 2)) // expect: 1.0
    /// ```
    sin "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.sin().into()));

    /// The cosine.
    /// ```phi
    /// print(math.cos(math.pi)) // expect: -1.0
    /// ```
    cos "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.cos().into()));

    /// The tangent.
    /// ```phi
    /// print(math.tan(1).round_to(3)) // expect: 1.557
    /// ```
    tan "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.tan().into()));

    /// The angle whose sine is `x`.
    /// ```phi
    /// print(math.asin(0.5).round_to(3)) // expect: 0.524
    /// ```
    asin "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.asin().into()));

    /// The angle whose cosine is `x`.
    /// ```phi
    /// print(math.acos(0.5).round_to(3)) // expect: 1.047
    /// ```
    acos "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.acos().into()));

    /// The angle whose tangent is `x`.
    /// ```phi
    /// print(math.atan(1).round_to(3)) // expect: 0.785
    /// ```
    atan "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.atan().into()));

    /// The hyperbolic sine.
    /// ```phi
    /// print(math.sinh(1).round_to(3)) // expect: 1.175
    /// ```
    sinh "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.sinh().into()));

    /// The hyperbolic cosine.
    /// ```phi
    /// print(math.cosh(1).round_to(3)) // expect: 1.543
    /// ```
    cosh "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.cosh().into()));

    /// The hyperbolic tangent.
    /// ```phi
    /// print(math.tanh(1).round_to(3)) // expect: 0.762
    /// ```
    tanh "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.tanh().into()));

    /// The inverse of `sinh`.
    /// ```phi
    /// print(math.asinh(1).round_to(3)) // expect: 0.881
    /// ```
    asinh "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.asinh().into()));

    /// The inverse of `cosh`.
    /// ```phi
    /// print(math.acosh(2).round_to(3)) // expect: 1.317
    /// ```
    acosh "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.acosh().into()));

    /// The inverse of `tanh`.
    /// ```phi
    /// print(math.atanh(0.5).round_to(3)) // expect: 0.549
    /// ```
    atanh "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.atanh().into()));

    /// Radians as degrees.
    /// ```phi
    /// print(math.to_degrees(math.pi)) // expect: 180.0
    /// ```
    to_degrees "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.to_degrees().into()));

    /// Degrees as radians.
    /// ```phi
    /// print(math.to_radians(180)) // expect: 3.141592653589793
    /// ```
    to_radians "(x: Number) -> Float" = Native(|vm, args| Ok(args.number(vm, 0)?.to_radians().into()));

    /// The logarithm of `x` to `base`.
    /// ```phi
    /// print(math.log(81, 3).round_to(6)) // expect: 4.0
    /// ```
    log "(x: Number, base: Number) -> Float" = Native(|vm, args| {
        Ok(args.number(vm, 0)?.log(args.number(vm, 1)?).into())
    });

    /// The angle of the point at `x` and `y`.
    /// ```phi
    /// print(math.atan2(0, -1)) // expect: 3.141592653589793
    /// ```
    atan2 "(y: Number, x: Number) -> Float" = Native(|vm, args| {
        Ok(args.number(vm, 0)?.atan2(args.number(vm, 1)?).into())
    });

    /// How far the point at `x` and `y` is from the origin.
    /// ```phi
    /// print(math.hypot(3, 4)) // expect: 5.0
    /// ```
    hypot "(x: Number, y: Number) -> Float" = Native(|vm, args| {
        Ok(args.number(vm, 0)?.hypot(args.number(vm, 1)?).into())
    });
};

fn furthest(vm: &mut Vm, args: &Args<'_>, side: Ordering) -> Outcome {
    vm.spend(args.len())?;
    let first = argument(vm, args, 0)?;
    (1..args.len()).try_fold(first, |best, index| {
        argument(vm, args, index).and_then(|next| extreme(vm, best, next, side))
    })
}
