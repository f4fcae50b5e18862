//! How the library's tables are written, and what their natives share.

use phiscript_runtime::{Args, ErrorKind, Outcome, Stop, Value, Vm, fail};

/// A table of definitions that have one `Role`. Each is a doc comment, a name, a signature and a `Body`.
/// The comment ends with an example, which a test runs and the reference page shows.
macro_rules! definitions {
    ($role:ident; $($(#[doc = $doc:literal])+ $name:ident $signature:literal = $body:expr;)*) => {
        &[$(phiscript_runtime::Definition {
            name: stringify!($name),
            signature: $signature,
            doc: concat!($($doc, "\n"),+),
            role: phiscript_runtime::Role::$role,
            body: $body,
        }),*]
    };
}

/// A body written in Phi, as one method. Functions that call a script's callback are written this way,
/// because the machine can pause Phi code at any point.
macro_rules! phi {
    ($text:expr) => {{
        static SCRIPT: phiscript_runtime::Script = phiscript_runtime::Script::new($text);
        phiscript_runtime::Body::Script(&SCRIPT)
    }};
}

pub(crate) use {definitions, phi};

/// The receiver of a method. The machine finds a type's methods only for values of that type.
#[inline]
pub(crate) fn receiver<T>(args: &Args<'_>, convert: impl FnOnce(Value) -> Option<T>) -> Outcome<T> {
    #[cold]
    fn misplaced(args: &Args<'_>) -> Stop {
        Stop::error(
            ErrorKind::Type,
            format!("{} has no method `{}`", args.this.type_name(), args.native.name),
        )
    }
    convert(args.this).ok_or_else(|| misplaced(args))
}

/// An argument that is a count or a length. Where `usize` has 32 bits, one that does not fit becomes
/// `usize::MAX`, which is also more than any list or string holds. A message quotes the argument itself.
pub(crate) fn count(vm: &mut Vm, args: &Args<'_>, index: usize) -> Outcome<usize> {
    match args.int(vm, index)? {
        int if int < 0 => fail!(Range, "{} cannot be negative, but it is {int}", args.describe(index)),
        int => Ok(usize::try_from(int).unwrap_or(usize::MAX)),
    }
}

/// An optional `Int` argument.
pub(crate) fn optional_int(vm: &mut Vm, args: &Args<'_>, index: usize) -> Outcome<Option<i64>> {
    args.has(index).then(|| args.int(vm, index)).transpose()
}

/// A length or a position as a script's value.
#[inline]
pub(crate) fn int(size: usize) -> Value {
    Value::from(size as i64)
}

/// The start of a script's text, quoted for a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The position of a bound among `len` items. A negative one counts from the end, and one past an end stops there.
pub(crate) fn bound(given: i64, len: usize) -> usize {
    let distance = usize::try_from(given.unsigned_abs()).unwrap_or(usize::MAX);
    if given < 0 { len.saturating_sub(distance) } else { distance.min(len) }
}

/// The positions that the arguments `(start, end?, step?)` pick from `len` items.
pub(crate) fn slice(vm: &mut Vm, args: &Args<'_>, len: usize) -> Outcome<(std::ops::Range<usize>, usize)> {
    let place = |given: i64| bound(given, len);
    let (start, end) = (place(args.int(vm, 0)?), optional_int(vm, args, 1)?.map_or(len, place));
    let step = if args.has(2) { positive(vm, args, 2)? } else { 1 };
    Ok((start..end.max(start), step))
}

/// An argument that is a step or a size within a list or a string. It saturates as [`count`] does.
pub(crate) fn positive(vm: &mut Vm, args: &Args<'_>, index: usize) -> Outcome<usize> {
    positive_u64(vm, args, index).map(|size| usize::try_from(size).unwrap_or(usize::MAX))
}

/// An argument that is at least 1.
pub(crate) fn positive_u64(vm: &mut Vm, args: &Args<'_>, index: usize) -> Outcome<u64> {
    match args.int(vm, index)? {
        int if int < 1 => fail!(Range, "{} must be at least 1, but it is {int}", args.describe(index)),
        int => Ok(int.unsigned_abs()),
    }
}
