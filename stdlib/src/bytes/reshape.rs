//! New bytes from old: parts, replacements and repetitions.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Bytes, Definition, Gc, List, Outcome, Value, Vm, fail};

use super::buffer::{Buffer, collected};
use super::{Find, this};
use crate::table::{count, definitions, slice};

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// The bytes from `start` up to `end`, each `step`th of them. A negative bound counts from the end, and
    /// one that is out of range stops at the end. `bytes[a..b]` is the strict form. A large part shares its memory,
    /// as that of a string does.
    /// ```phi
    /// print(b"hello".slice(1, 3), b"hello".slice(-2), b"hello".slice(0, step: 2)) // expect: b"el" b"lo" b"hlo"
    /// ```
    slice "(start: Int, end?: Int, step?: Int) -> Bytes" = Native(|vm, args| {
        let bytes = this(args)?;
        let (range, step) = slice(vm, args, bytes.as_slice().len())?;
        let part = &bytes.as_slice()[range];
        if step == 1 { vm.subbytes(bytes, part) } else { collected(vm, part.iter().copied().step_by(step)) }
    });

    /// What follows `prefix`, or `null` if it does not begin with that.
    /// ```phi
    /// print(b"\xef\xbb\xbfid".strip_prefix(b"\xef\xbb\xbf"), b"id".strip_prefix(b"x")) // expect: b"id" null
    /// ```
    strip_prefix "(prefix: Bytes) -> Bytes?" = Native(|vm, args| strip(vm, args, |a, b| a.strip_prefix(b)));

    /// What precedes `suffix`, or `null` if it does not end with that.
    /// ```phi
    /// print(b"ok\r\n".strip_suffix(b"\r\n")) // expect: b"ok"
    /// ```
    strip_suffix "(suffix: Bytes) -> Bytes?" = Native(|vm, args| strip(vm, args, |a, b| a.strip_suffix(b)));

    /// The parts between each `separator`, which cannot be empty.
    /// ```phi
    /// print(b"a\0\0b".split(b"\0")) // expect: [b"a", b"", b"b"]
    /// ```
    split "(separator: Bytes) -> List<Bytes>" = Native(|vm, args| split(vm, args, usize::MAX, 0));

    /// At most `count` parts, of which the last holds the rest.
    /// ```phi
    /// print(b"a=b=c".splitn(2, b"=")) // expect: [b"a", b"b=c"]
    /// ```
    splitn "(count: Int, separator: Bytes) -> List<Bytes>" = Native(|vm, args| {
        count(vm, args, 0).and_then(|most| split(vm, args, most, 1))
    });

    /// What is before and after the first `separator`, or `null` if there is none.
    /// ```phi
    /// print(b"head\r\n\r\nbody".split_once(b"\r\n\r\n")) // expect: [b"head", b"body"]
    /// ```
    split_once "(separator: Bytes) -> List<Bytes>?" = Native(|vm, args| halves(vm, args, Vm::find_bytes));

    /// What is before and after the last `separator`, or `null` if there is none.
    /// ```phi
    /// print(b"a.b.c".rsplit_once(b".")) // expect: [b"a.b", b"c"]
    /// ```
    rsplit_once "(separator: Bytes) -> List<Bytes>?" = Native(|vm, args| halves(vm, args, Vm::rfind_bytes));

    /// With `to` for each `from`, which cannot be empty.
    /// ```phi
    /// print(b"a\r\nb\r\n".replace(b"\r\n", b"\n")) // expect: b"a\nb\n"
    /// ```
    replace "(from: Bytes, to: Bytes) -> Bytes" = Native(|vm, args| replace(vm, args, usize::MAX));

    /// With `to` for the first `count` of `from`.
    /// ```phi
    /// print(b"aaa".replacen(b"a", b"b", 2)) // expect: b"bba"
    /// ```
    replacen "(from: Bytes, to: Bytes, count: Int) -> Bytes" = Native(|vm, args| {
        count(vm, args, 2).and_then(|most| replace(vm, args, most))
    });

    /// Its bytes, `count` times over.
    /// ```phi
    /// print(b"\0".repeat(3)) // expect: b"\x00\x00\x00"
    /// ```
    repeat "(count: Int) -> Bytes" = Native(|vm, args| {
        let (bytes, times, mut out) = (this(args)?, count(vm, args, 0)?, Buffer::default());
        out.repeat(vm, bytes.as_slice(), times)?;
        out.finish(vm)
    });

    /// Its bytes, last first.
    /// ```phi
    /// print(b"abc".rev()) // expect: b"cba"
    /// ```
    rev "() -> Bytes" = Native(|vm, args| collected(vm, this(args)?.as_slice().iter().rev().copied()));
};

fn strip(vm: &mut Vm, args: &Args<'_>, cut: for<'a> fn(&'a [u8], &[u8]) -> Option<&'a [u8]>) -> Outcome {
    let (bytes, end) = (this(args)?, args.bytes(vm, 0)?);
    vm.spend_on_bytes(end.as_slice().len())?;
    cut(bytes.as_slice(), end.as_slice()).map_or(Ok(Value::NULL), |rest| vm.subbytes(bytes, rest))
}

/// An argument that is searched for repeatedly. It may not be empty, or the search would never move on.
fn separator(vm: &mut Vm, args: &Args<'_>, index: usize) -> Outcome<Gc<Bytes>> {
    let separator = args.bytes(vm, index)?;
    if separator.as_slice().is_empty() {
        fail!(Argument, "{} cannot be empty", args.describe(index));
    }
    Ok(separator)
}

fn push_part(vm: &mut Vm, parts: Gc<List>, whole: Gc<Bytes>, part: &[u8]) -> Outcome<()> {
    vm.spend(4)?;
    let part = vm.subbytes(whole, part)?;
    vm.push(parts, part)
}

fn split(vm: &mut Vm, args: &Args<'_>, most: usize, index: usize) -> Outcome {
    let (bytes, separator, parts) = (this(args)?, separator(vm, args, index)?, vm.new_list(&[])?);
    let (mut rest, separator) = (bytes.as_slice(), separator.as_slice());
    while parts.len() + 1 < most
        && let Some(offset) = vm.find_bytes(rest, separator)?
    {
        push_part(vm, parts, bytes, &rest[..offset])?;
        rest = &rest[offset + separator.len()..];
    }
    if most > 0 {
        push_part(vm, parts, bytes, rest)?;
    }
    Ok(parts.into())
}

fn halves(vm: &mut Vm, args: &Args<'_>, find: Find) -> Outcome {
    let (whole, separator) = (this(args)?, args.bytes(vm, 0)?);
    let (bytes, separator) = (whole.as_slice(), separator.as_slice());
    let Some(offset) = find(vm, bytes, separator)? else { return Ok(Value::NULL) };
    let halves =
        [vm.subbytes(whole, &bytes[..offset])?, vm.subbytes(whole, &bytes[offset + separator.len()..])?];
    vm.new_list(&halves).map(Value::from)
}

fn replace(vm: &mut Vm, args: &Args<'_>, most: usize) -> Outcome {
    let (bytes, from, to) = (this(args)?, separator(vm, args, 0)?, args.bytes(vm, 1)?);
    let (mut rest, mut out) = (bytes.as_slice(), Buffer::default());
    for _ in 0..most {
        let Some(offset) = vm.find_bytes(rest, from.as_slice())? else { break };
        out.push(vm, &rest[..offset])?;
        out.push(vm, to.as_slice())?;
        rest = &rest[offset + from.as_slice().len()..];
    }
    if rest.len() == bytes.as_slice().len() {
        return Ok(bytes.into());
    }
    out.push(vm, rest)?;
    out.finish(vm)
}
