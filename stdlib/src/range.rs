//! The methods of `Range`.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Outcome, Range, Rec, Value, fail};

use crate::list::filled;
use crate::table::{definitions, phi, positive_u64, receiver};

fn this(args: &Args<'_>) -> Outcome<Rec<Range>> {
    receiver(args, Value::as_range)
}

/// How many integers it has. A count that does not fit becomes `usize::MAX`, which no list has room for.
pub(crate) fn size(range: &Range) -> usize {
    usize::try_from(range.count()).unwrap_or(usize::MAX)
}

pub(crate) fn nth(range: &Range, index: usize) -> Value {
    range.get(index as u64).map_or(Value::NULL, Value::from)
}

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// How many integers it has.
    /// ```phi
    /// print((1..4).len(), (1..=4).len(), (4..1).len()) // expect: 3 4 0
    /// ```
    len "() -> Int" = Native(|_, args| {
        let range = this(args)?;
        match i64::try_from(range.count()) {
            Ok(len) => Ok(len.into()),
            Err(_) => fail!(Range, "the length of {} is out of the range of an Int", **range),
        }
    });

    /// Whether it has no integers.
    /// ```phi
    /// print((3..3).is_empty()) // expect: true
    /// ```
    is_empty "() -> Bool" = Native(|_, args| Ok((this(args)?.count() == 0).into()));

    /// Its lower bound.
    /// ```phi
    /// print((1..4).start()) // expect: 1
    /// ```
    start "() -> Int" = Native(|_, args| Ok(this(args)?.start.into()));

    /// Its upper bound, as it was written.
    /// ```phi
    /// print((1..4).end(), (1..=4).end()) // expect: 4 4
    /// ```
    end "() -> Int" = Native(|_, args| Ok(this(args)?.end.into()));

    /// Its integers, for the methods that only a list has.
    /// ```phi
    /// print((1..=3).to_list()) // expect: [1, 2, 3]
    /// ```
    to_list "() -> List<Int>" = Native(|vm, args| {
        let range = this(args)?;
        filled(vm, size(&range), |index| nth(&range, index))
    });

    /// Its integers, last first.
    /// ```phi
    /// print((1..4).rev()) // expect: [3, 2, 1]
    /// ```
    rev "() -> List<Int>" = Native(|vm, args| {
        let range = this(args)?;
        let len = size(&range);
        filled(vm, len, |index| nth(&range, len - 1 - index))
    });

    /// Each `step`th of its integers.
    /// ```phi
    /// print((0..=10).step_by(5)) // expect: [0, 5, 10]
    /// ```
    step_by "(step: Int) -> List<Int>" = Native(|vm, args| {
        let (range, step) = (this(args)?, positive_u64(vm, args, 0)?);
        let len = usize::try_from(range.count().div_ceil(step.into())).unwrap_or(usize::MAX);
        filled(vm, len, |index| range.get(index as u64 * step).map_or(Value::NULL, Value::from))
    });

    /// What `f` gives for each integer.
    /// ```phi
    /// print((1..4).map(n => n * n)) // expect: [1, 4, 9]
    /// ```
    map "(f: fn(Int) -> U) -> List<U>" = phi!("fn map(f) = [f(n) for n in self]");

    /// The integers for which `keep` is true.
    /// ```phi
    /// print((1..7).filter(n => n % 3 == 0)) // expect: [3, 6]
    /// ```
    filter "(keep: fn(Int) -> Bool) -> List<Int>" = phi!("fn filter(keep) = [n for n in self if keep(n)]");

    /// Combines the integers from the left, as a list's `fold` does.
    /// ```phi
    /// print((1..=4).fold(1, (product, n) => product * n)) // expect: 24
    /// ```
    fold "(start: U, f: fn(U, Int) -> U) -> U" = phi!("
        fn fold(start, f) { var result = start; for n in self { result = f(result, n) }; result }");

    /// Whether `test` is true for some integer.
    /// ```phi
    /// print((2..9).any(n => 9 % n == 0)) // expect: true
    /// ```
    any "(test: fn(Int) -> Bool) -> Bool" = phi!("
        fn any(test) { for n in self { if test(n) { return true } }; false }");

    /// Whether `test` is true for every integer.
    /// ```phi
    /// print((2..7).all(n => 7 % n != 0)) // expect: true
    /// ```
    all "(test: fn(Int) -> Bool) -> Bool" = phi!("fn all(test) = !self.any(n => !test(n))");

    /// The integers added up.
    /// ```phi
    /// print((1..=100).sum()) // expect: 5050
    /// ```
    sum "() -> Int" = phi!("fn sum() { var total = 0; for n in self { total += n }; total }");
};
