//! Strings made from a string.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Outcome, Value, Vm, fail};

use super::buffer::{Buffer, PIECE_BYTES, boundary, converted, run_of};
use super::format::Align;
use super::split::separator;
use super::this;
use crate::table::{count, definitions, excerpt, phi};

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// Without white space at either end; or without any of the characters of `chars` there.
    /// ```phi
    /// print(["  a b\n".trim(), "-_a-b_".trim("_-")]) // expect: ["a b", "a-b"]
    /// ```
    trim "(chars?: String) -> String" = Native(|vm, args| trim(vm, args, true, true));

    /// Like `trim`, at the start only.
    /// ```phi
    /// print("0070".trim_start("0")) // expect: 70
    /// ```
    trim_start "(chars?: String) -> String" = Native(|vm, args| trim(vm, args, true, false));

    /// Like `trim`, at the end only.
    /// ```phi
    /// print("/srv//".trim_end("/")) // expect: /srv
    /// ```
    trim_end "(chars?: String) -> String" = Native(|vm, args| trim(vm, args, false, true));

    /// What follows `prefix`, or `null` if it does not begin with that.
    /// ```phi
    /// print("v1.2".strip_prefix("v"), "1.2".strip_prefix("v")) // expect: 1.2 null
    /// ```
    strip_prefix "(prefix: String) -> String?" = Native(|vm, args| strip(vm, args, |a, b| a.strip_prefix(b)));

    /// What comes before `suffix`, or `null` if it does not end with that.
    /// ```phi
    /// print("app.phi".strip_suffix(".phi")) // expect: app
    /// ```
    strip_suffix "(suffix: String) -> String?" = Native(|vm, args| strip(vm, args, |a, b| a.strip_suffix(b)));

    /// With `to` in the place of each `from`, which cannot be empty.
    /// ```phi
    /// print("a.b.c".replace(".", "::")) // expect: a::b::c
    /// ```
    replace "(from: String, to: String) -> String" = Native(|vm, args| replace(vm, args, usize::MAX));

    /// Like `replace`, for the first `count` only.
    /// ```phi
    /// print("a.b.c".replacen(".", "/", 1)) // expect: a/b.c
    /// ```
    replacen "(from: String, to: String, count: Int) -> String" = Native(|vm, args| {
        count(vm, args, 2).and_then(|most| replace(vm, args, most))
    });

    /// Itself, `count` times.
    /// ```phi
    /// print("ab".repeat(3)) // expect: ababab
    /// ```
    repeat "(count: Int) -> String" = Native(|vm, args| {
        let (text, times, mut out) = (this(args)?, count(vm, args, 0)?, Buffer::default());
        out.repeat(vm, text.as_str(), times)?;
        out.finish(vm)
    });

    /// At least `width` characters, with spaces or the character `fill` before it.
    /// ```phi
    /// print("7".pad_start(3, "0"), "1234".pad_start(3)) // expect: 007 1234
    /// ```
    pad_start "(width: Int, fill?: String) -> String" = Native(|vm, args| pad(vm, args, Align::Right));

    /// At least `width` characters, with spaces or the character `fill` after it.
    /// ```phi
    /// print(["é".pad_end(3)]) // expect: ["é  "]
    /// ```
    pad_end "(width: Int, fill?: String) -> String" = Native(|vm, args| pad(vm, args, Align::Left));

    /// At least `width` characters, with spaces or the character `fill` on both sides.
    /// ```phi
    /// print("ab".center(5, "*")) // expect: *ab**
    /// ```
    center "(width: Int, fill?: String) -> String" = Native(|vm, args| pad(vm, args, Align::Center));

    /// With `prefix` before each line that is not empty.
    /// ```phi
    /// print(["a\n\nb\n".indent("  ")]) // expect: ["  a\n\n  b\n"]
    /// ```
    indent "(prefix: String) -> String" = phi!(r#"
        fn indent(prefix) = [
          if line == "" || line == "\r" { line } else { prefix + line } for line in self.split("\n")
        ].join("\n")"#);

    /// In capitals.
    /// ```phi
    /// print("straße".to_uppercase()) // expect: STRASSE
    /// ```
    to_uppercase "() -> String" = Native(|vm, args| converted(vm, this(args)?.as_str(), str::to_uppercase));

    /// In small letters.
    /// ```phi
    /// print("ÉCOLE".to_lowercase()) // expect: école
    /// ```
    to_lowercase "() -> String" = Native(to_lowercase);

    /// With its ASCII letters in capitals.
    /// ```phi
    /// print("café".to_ascii_uppercase()) // expect: CAFé
    /// ```
    to_ascii_uppercase "() -> String" = Native(|vm, args| {
        converted(vm, this(args)?.as_str(), str::to_ascii_uppercase)
    });

    /// With its ASCII letters small.
    /// ```phi
    /// print("CAFÉ".to_ascii_lowercase()) // expect: cafÉ
    /// ```
    to_ascii_lowercase "() -> String" = Native(|vm, args| {
        converted(vm, this(args)?.as_str(), str::to_ascii_lowercase)
    });

    /// With its first character as a capital.
    /// ```phi
    /// print("éa bC".capitalize()) // expect: Éa bC
    /// ```
    capitalize "() -> String" = phi!("fn capitalize() = self.slice(0, 1).to_uppercase() + self.slice(1)");

    /// Its characters, last first.
    /// ```phi
    /// print("héllo".rev()) // expect: olléh
    /// ```
    rev "() -> String" = Native(|vm, args| {
        let (text, mut out) = (this(args)?, Buffer::default());
        out.reserve(vm, text.as_str().len())?;
        text.as_str().chars().rev().try_for_each(|c| out.push_char(vm, c))?;
        out.finish(vm)
    });
};

fn trim(vm: &mut Vm, args: &Args<'_>, start: bool, end: bool) -> Outcome {
    let (text, chars) = (this(args)?, args.has(0).then(|| args.str(vm, 0)).transpose()?);
    let price = 1 + chars.map_or(0, |chars| chars.as_str().len() / 8);
    let goes = |c: char| chars.map_or(c.is_whitespace(), |chars| chars.as_str().contains(c));
    let mut rest = text.as_str();
    vm.spend(2 * price)?;
    if start {
        rest = &rest[run_of(vm, rest.chars(), price, goes)?..];
    }
    if end {
        rest = &rest[..rest.len() - run_of(vm, rest.chars().rev(), price, goes)?];
    }
    if rest.len() == text.as_str().len() { Ok(text.into()) } else { vm.substring(text, rest) }
}

fn strip(vm: &mut Vm, args: &Args<'_>, strip: for<'a> fn(&'a str, &str) -> Option<&'a str>) -> Outcome {
    let (text, part) = (this(args)?, args.str(vm, 0)?);
    vm.spend_on_bytes(part.as_str().len())?;
    strip(text.as_str(), part.as_str()).map_or(Ok(Value::NULL), |rest| vm.substring(text, rest))
}

fn replace(vm: &mut Vm, args: &Args<'_>, most: usize) -> Outcome {
    let (text, from, to) = (this(args)?, separator(vm, args, 0)?, args.str(vm, 1)?);
    let (mut rest, mut out) = (text.as_str(), Buffer::default());
    for _ in 0..most {
        let Some(offset) = vm.find_text(rest, from.as_str())? else { break };
        out.push(vm, &rest[..offset])?;
        out.push(vm, to.as_str())?;
        rest = &rest[offset + from.as_str().len()..];
    }
    if rest.len() == text.as_str().len() {
        return Ok(text.into());
    }
    out.push(vm, rest)?;
    out.finish(vm)
}

fn pad(vm: &mut Vm, args: &Args<'_>, align: Align) -> Outcome {
    let (text, width) = (this(args)?, count(vm, args, 0)?);
    let given = args.has(1).then(|| args.str(vm, 1)).transpose()?;
    let fill = given.as_ref().map_or(" ", |fill| fill.as_str());
    if fill.parse::<char>().is_err() {
        fail!(Argument, "{} must be one character, not {}", args.describe(1), excerpt(fill));
    }
    let mut out = Buffer::default();
    align.write(vm, &mut out, text.as_str(), width, fill)?;
    out.finish(vm)
}

/// A long text is converted in pieces. `Σ` becomes `ς` at the end of a word and `σ` elsewhere, so a piece
/// ends after a space if it can, and not inside a word.
fn to_lowercase(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let (text, mut out) = (this(args)?, Buffer::default());
    let mut rest = text.as_str();
    while !rest.is_empty() {
        let most = boundary(rest, PIECE_BYTES);
        let space = rest[..most].rfind([' ', '\n']).filter(|_| most < rest.len());
        let piece;
        (piece, rest) = rest.split_at(space.map_or(most, |space| space + 1));
        vm.spend(piece.len())?;
        out.push(vm, &piece.to_lowercase())?;
    }
    out.finish(vm)
}
