//! Strings taken apart.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Gc, List, Outcome, Str, Value, Vm, fail};

use super::buffer::{Buffer, run_of};
use super::{push_text, this};
use crate::list::filled;
use crate::table::{count, definitions, phi, slice};

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// Its characters.
    /// ```phi
    /// print("né".chars()) // expect: ["n", "é"]
    /// ```
    chars "() -> List<String>" = phi!("fn chars() = [c for c in self]");

    /// Its UTF-8. `String.from_utf8` is the way back.
    /// ```phi
    /// print("né".to_bytes()) // expect: b"n\xc3\xa9"
    /// ```
    to_bytes "() -> Bytes" = Native(|vm, args| vm.bytes(this(args)?.as_str().as_bytes()));

    /// Its bytes in UTF-8, as a list.
    /// ```phi
    /// print("né".bytes()) // expect: [110, 195, 169]
    /// ```
    bytes "() -> List<Int>" = Native(|vm, args| {
        let text = this(args)?;
        filled(vm, text.as_str().len(), |index| i64::from(text.as_str().as_bytes()[index]).into())
    });

    /// The characters from `start` up to `end`, each `step`th of them. A negative bound counts from the
    /// end, and one that is out of range stops at the end. `text[a..b]` is the strict form. A long part that is at least
    /// a quarter of the text shares its memory, so `rest = rest.slice(n)` is cheap. A smaller one is copied: to look
    /// ahead from a position, give that to `find` or `starts_with`.
    /// ```phi
    /// print("héllo".slice(1, 3), "héllo".slice(-2), "abc".slice(0, 63)) // expect: él lo abc
    /// print("abcde".slice(0, step: 2)) // expect: ace
    /// ```
    slice "(start: Int, end?: Int, step?: Int) -> String" = Native(|vm, args| {
        let text = this(args)?;
        let len = vm.char_count(text)?;
        let (range, step) = slice(vm, args, len)?;
        let part = &text.as_str()[vm.char_offset(&text, range.start)?..vm.char_offset(&text, range.end)?];
        if step == 1 {
            return vm.substring(text, part);
        }
        let mut out = Buffer::default();
        for (index, c) in part.chars().enumerate() {
            if index % step == 0 { out.push_char(vm, c)? } else { vm.spend(1)? }
        }
        out.finish(vm)
    });

    /// The parts between each `separator`, which cannot be empty.
    /// ```phi
    /// print("a,,b".split(",")) // expect: ["a", "", "b"]
    /// ```
    split "(separator: String) -> List<String>" = Native(|vm, args| split(vm, args, usize::MAX, 0));

    /// At most `count` parts, of which the last holds the rest.
    /// ```phi
    /// print("a=b=c".splitn(2, "=")) // expect: ["a", "b=c"]
    /// ```
    splitn "(count: Int, separator: String) -> List<String>" = Native(|vm, args| {
        count(vm, args, 0).and_then(|most| split(vm, args, most, 1))
    });

    /// At most `count` parts from the end, last first.
    /// ```phi
    /// print("a.b.c".rsplitn(2, ".")) // expect: ["c", "a.b"]
    /// ```
    rsplitn "(count: Int, separator: String) -> List<String>" = Native(rsplitn);

    /// What is before and after the first `separator`, or `null` if there is none.
    /// ```phi
    /// print("a=b=c".split_once("="), "a".split_once("=")) // expect: ["a", "b=c"] null
    /// ```
    split_once "(separator: String) -> List<String>?" = Native(|vm, args| halves(vm, args, Vm::find_text));

    /// What is before and after the last `separator`, or `null` if there is none.
    /// ```phi
    /// print("host:5000/app:v2".rsplit_once(":")) // expect: ["host:5000/app", "v2"]
    /// ```
    rsplit_once "(separator: String) -> List<String>?" = Native(|vm, args| halves(vm, args, Vm::rfind_text));

    /// Its words: what stands between stretches of white space.
    /// ```phi
    /// print(" a \t b\n".split_whitespace()) // expect: ["a", "b"]
    /// ```
    split_whitespace "() -> List<String>" = Native(words);

    /// Its lines, without their `\n` or `\r\n`.
    /// ```phi
    /// print("a\r\n\nb\n".lines()) // expect: ["a", "", "b"]
    /// ```
    lines "() -> List<String>" = Native(lines);
};

/// An argument that is searched for repeatedly. It may not be empty, or the search would never move on.
pub(super) fn separator(vm: &mut Vm, args: &Args<'_>, index: usize) -> Outcome<Gc<Str>> {
    let separator = args.str(vm, index)?;
    if separator.as_str().is_empty() {
        fail!(Argument, "{} cannot be empty; `chars` gives the characters", args.describe(index));
    }
    Ok(separator)
}

/// Adds the last part, which may be most of `text`.
fn push_rest(vm: &mut Vm, parts: Gc<List>, text: Gc<Str>, rest: &str) -> Outcome<()> {
    vm.spend(4)?;
    let rest = vm.substring(text, rest)?;
    vm.push(parts, rest)
}

fn split(vm: &mut Vm, args: &Args<'_>, most: usize, index: usize) -> Outcome {
    let (text, separator, parts) = (this(args)?, separator(vm, args, index)?, vm.new_list(&[])?);
    let (mut rest, separator) = (text.as_str(), separator.as_str());
    while parts.len() + 1 < most
        && let Some(offset) = vm.find_text(rest, separator)?
    {
        push_text(vm, parts, &rest[..offset])?;
        rest = &rest[offset + separator.len()..];
    }
    if most > 0 {
        push_rest(vm, parts, text, rest)?;
    }
    Ok(parts.into())
}

fn rsplitn(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let (text, most, separator) = (this(args)?, count(vm, args, 0)?, separator(vm, args, 1)?);
    let (mut rest, separator, parts) = (text.as_str(), separator.as_str(), vm.new_list(&[])?);
    while parts.len() + 1 < most
        && let Some(offset) = vm.rfind_text(rest, separator)?
    {
        push_text(vm, parts, &rest[offset + separator.len()..])?;
        rest = &rest[..offset];
    }
    if most > 0 {
        push_rest(vm, parts, text, rest)?;
    }
    Ok(parts.into())
}

fn halves(vm: &mut Vm, args: &Args<'_>, find: fn(&mut Vm, &str, &str) -> Outcome<Option<usize>>) -> Outcome {
    let (whole, separator) = (this(args)?, args.str(vm, 0)?);
    let (text, separator) = (whole.as_str(), separator.as_str());
    let Some(offset) = find(vm, text, separator)? else { return Ok(Value::NULL) };
    let halves =
        [vm.substring(whole, &text[..offset])?, vm.substring(whole, &text[offset + separator.len()..])?];
    vm.new_list(&halves).map(Value::from)
}

fn words(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let (text, words) = (this(args)?, vm.new_list(&[])?);
    let mut rest = text.as_str();
    loop {
        rest = &rest[run_of(vm, rest.chars(), 1, char::is_whitespace)?..];
        if rest.is_empty() {
            return Ok(words.into());
        }
        let word;
        (word, rest) = rest.split_at(run_of(vm, rest.chars(), 1, |c| !c.is_whitespace())?);
        push_text(vm, words, word)?;
    }
}

fn lines(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let (text, lines) = (this(args)?, vm.new_list(&[])?);
    let mut rest = text.as_str();
    while let Some(end) = vm.find_text(rest, "\n")? {
        push_text(vm, lines, rest[..end].strip_suffix('\r').unwrap_or(&rest[..end]))?;
        rest = &rest[end + 1..];
    }
    if !rest.is_empty() {
        push_text(vm, lines, rest)?;
    }
    Ok(lines.into())
}
