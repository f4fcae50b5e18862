//! Questions about a string.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Gc, Outcome, Str, Value, Vm, fail};

use super::buffer::{char_count, run_of};
use super::{text_or_null, this};
use crate::table::{bound, definitions, excerpt, int};

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// How many characters it has.
    /// ```phi
    /// print("héllo".len()) // expect: 5
    /// ```
    len "() -> Int" = Native(|vm, args| vm.char_count(this(args)?).map(int));

    /// Whether it has no characters.
    /// ```phi
    /// print("".is_empty(), " ".is_empty()) // expect: true false
    /// ```
    is_empty "() -> Bool" = Native(|_, args| Ok(this(args)?.as_str().is_empty().into()));

    /// The character at `index`, or `null` if there is none.
    /// ```phi
    /// print("héllo".get(1), "héllo".get(5)) // expect: é null
    /// ```
    get "(index: Int) -> String?" = Native(|vm, args| {
        let (text, index) = (this(args)?, usize::try_from(args.int(vm, 0)?).unwrap_or(usize::MAX));
        let rest = &text.as_str()[vm.char_offset(&text, index)?..];
        text_or_null(vm, rest.chars().next().map(|c| &rest[..c.len_utf8()]))
    });

    /// Whether it begins with `prefix`; or whether its `slice(start)` does, which is not made.
    /// ```phi
    /// print("https://a".starts_with("https:"), "é := 1".starts_with(":=", 2)) // expect: true true
    /// ```
    starts_with "(prefix: String, start?: Int) -> Bool" = Native(|vm, args| {
        let (text, prefix) = (this(args)?, args.str(vm, 0)?);
        let rest = &text.as_str()[offset_given(vm, args, 0)?..];
        vm.spend_on_bytes(prefix.as_str().len())?;
        Ok(rest.starts_with(prefix.as_str()).into())
    });

    /// Whether it ends with `suffix`.
    /// ```phi
    /// print("app.yaml".ends_with(".json")) // expect: false
    /// ```
    ends_with "(suffix: String) -> Bool" = Native(|vm, args| compare(vm, args, |a, b| a.ends_with(b)));

    /// Whether the two are equal but for the case of ASCII letters.
    /// ```phi
    /// print("Host".eq_ignore_ascii_case("HOST")) // expect: true
    /// ```
    eq_ignore_ascii_case "(other: String) -> Bool" = Native(|vm, args| {
        compare(vm, args, str::eq_ignore_ascii_case)
    });

    /// The position of the first `part` from `start` on, or `null`. `start` is a bound, as in `slice`.
    /// ```phi
    /// print("é.b.c".find("."), "é.b.c".find(".", 2), "abc".find("x")) // expect: 1 3 null
    /// ```
    find "(part: String, start?: Int) -> Int?" = Native(|vm, args| {
        let (text, part, start) = (this(args)?, args.str(vm, 0)?, offset_given(vm, args, 0)?);
        let found = vm.find_text(&text.as_str()[start..], part.as_str())?;
        found.map_or(Ok(Value::NULL), |offset| vm.char_position(&text, start + offset).map(int))
    });

    /// The position of the last `part` that lies wholly before `end`, or `null`. `end` is a bound, as in `slice`.
    /// ```phi
    /// print("é.b.c".rfind("."), "é.b.c".rfind(".", 3)) // expect: 3 1
    /// ```
    rfind "(part: String, end?: Int) -> Int?" = Native(|vm, args| {
        let (text, part) = (this(args)?, args.str(vm, 0)?);
        let end = offset_given(vm, args, text.as_str().len())?;
        let found = vm.rfind_text(&text.as_str()[..end], part.as_str())?;
        found.map_or(Ok(Value::NULL), |offset| vm.char_position(&text, offset).map(int))
    });

    /// The position of each `part` that does not overlap an earlier one.
    /// ```phi
    /// print("éaaaa".match_indices("aa")) // expect: [1, 3]
    /// ```
    match_indices "(part: String) -> List<Int>" = Native(match_indices);

    /// The Unicode number of its one character.
    /// ```phi
    /// print("é".code_point()) // expect: 233
    /// ```
    code_point "() -> Int" = Native(|_, args| {
        let text = this(args)?;
        match text.as_str().parse::<char>() {
            Ok(c) => Ok(i64::from(u32::from(c)).into()),
            Err(_) => fail!(Range, "`code_point` needs one character, not {}", excerpt(text.as_str())),
        }
    });

    /// Whether every character is ASCII.
    /// ```phi
    /// print("cafe".is_ascii(), "café".is_ascii()) // expect: true false
    /// ```
    is_ascii "() -> Bool" = Native(|_, args| Ok(this(args)?.is_ascii().into()));

    /// Whether it has characters, and all are letters.
    /// ```phi
    /// print("café".is_alphabetic(), "".is_alphabetic()) // expect: true false
    /// ```
    is_alphabetic "() -> Bool" = Native(|vm, args| all(vm, args, char::is_alphabetic));

    /// Whether it has characters, and all are letters or numerals.
    /// ```phi
    /// print("k8s".is_alphanumeric(), "k-8".is_alphanumeric()) // expect: true false
    /// ```
    is_alphanumeric "() -> Bool" = Native(|vm, args| all(vm, args, char::is_alphanumeric));

    /// Whether it has characters, and all are from `0` to `9`.
    /// ```phi
    /// print("080".is_ascii_digit(), "-1".is_ascii_digit()) // expect: true false
    /// ```
    is_ascii_digit "() -> Bool" = Native(|vm, args| all(vm, args, |c| c.is_ascii_digit()));

    /// Whether it has characters, and all are white space.
    /// ```phi
    /// print(" \t\n".is_whitespace()) // expect: true
    /// ```
    is_whitespace "() -> Bool" = Native(|vm, args| all(vm, args, char::is_whitespace));

    /// Whether it has characters, and all are lower-case letters.
    /// ```phi
    /// print("é".is_lowercase(), "a1".is_lowercase()) // expect: true false
    /// ```
    is_lowercase "() -> Bool" = Native(|vm, args| all(vm, args, char::is_lowercase));

    /// Whether it has characters, and all are upper-case letters.
    /// ```phi
    /// print("EU".is_uppercase()) // expect: true
    /// ```
    is_uppercase "() -> Bool" = Native(|vm, args| all(vm, args, char::is_uppercase));
};

fn compare(vm: &mut Vm, args: &Args<'_>, test: fn(&str, &str) -> bool) -> Outcome {
    let (text, other) = (this(args)?, args.str(vm, 0)?);
    vm.spend_on_bytes(other.as_str().len())?;
    Ok(test(text.as_str(), other.as_str()).into())
}

/// The offset of the bound that is the second argument, or `otherwise` if there is none.
#[inline]
fn offset_given(vm: &mut Vm, args: &Args<'_>, otherwise: usize) -> Outcome<usize> {
    if !args.has(1) {
        return Ok(otherwise);
    }
    let text = this(args)?;
    let position = bound(args.int(vm, 1)?, vm.char_count(text)?);
    vm.char_offset(&text, position)
}

fn match_indices(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let (text, part) = (this(args)?, super::split::separator(vm, args, 0)?);
    let (positions, part_len) = (vm.new_list(&[])?, vm.char_count(part)?);
    let (mut rest, mut position) = (text.as_str(), 0);
    while let Some(offset) = vm.find_text(rest, part.as_str())? {
        position += char_count(vm, &rest[..offset])?;
        vm.push(positions, int(position))?;
        (rest, position) = (&rest[offset + part.as_str().len()..], position + part_len);
    }
    Ok(positions.into())
}

#[inline(always)]
fn all(vm: &mut Vm, args: &Args<'_>, test: impl Fn(char) -> bool) -> Outcome {
    let text = this(args)?;
    match text.as_str().as_bytes() {
        [code] if code.is_ascii() => Ok(test(char::from(*code)).into()),
        _ => all_of_several(vm, text, &test),
    }
}

#[inline(never)]
fn all_of_several(vm: &mut Vm, text: Gc<Str>, test: &impl Fn(char) -> bool) -> Outcome {
    let passed = run_of(vm, text.as_str().chars(), 2, test)?;
    Ok((passed > 0 && passed == text.as_str().len()).into())
}
