//! Numbers from strings, and strings from numbers of bytes and characters.

use std::num::IntErrorKind;

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Gc, Outcome, Str, Vm, fail};

use super::bytes::convert_bytes;
use super::this;
use crate::table::{definitions, excerpt, optional_int};

/// The longest text that is parsed as a number. Parsing cannot be interrupted, so it has to be short.
const MOST_DIGITS: usize = 4096;

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// The integer that it spells, in base `radix` (2 to 36, else 10). Anything but a sign and digits is
    /// an error.
    /// ```phi
    /// print("-42".parse_int(), "ff".parse_int(16), "755".parse_int(8)) // expect: -42 255 493
    /// print(try { "4x".parse_int() } catch e { e.message }) // expect: "4x" is not an integer
    /// ```
    parse_int "(radix?: Int) -> Int" = Native(parse_int);

    /// The number that it spells. Anything else is an error.
    /// ```phi
    /// print("1.5e3".parse_float(), "2".parse_float()) // expect: 1500.0 2.0
    /// ```
    parse_float "() -> Float" = Native(|vm, args| {
        let text = digits(vm, args)?;
        let text = text.as_str();
        match text.parse::<f64>() {
            Ok(float) if float.is_finite() => Ok(float.into()),
            Ok(_) if text.contains(|c: char| c.is_ascii_digit()) => {
                fail!(Range, "{} is out of the range of a Float", excerpt(text))
            }
            _ => fail!(Data, "{} is not a number", excerpt(text)),
        }
    });
};

pub(crate) static STATICS: &[Definition] = definitions! { Static;
    /// The character with this Unicode number.
    /// ```phi
    /// print(String.from_code_point(233)) // expect: é
    /// ```
    from_code_point "(number: Int) -> String" = Native(|vm, args| {
        let number = args.int(vm, 0)?;
        match u32::try_from(number).ok().and_then(char::from_u32) {
            Some(c) => vm.string(c.encode_utf8(&mut [0; 4])),
            None => fail!(Range, "{number} is not the number of a character"),
        }
    });

    /// The text of these bytes, which must be UTF-8.
    /// ```phi
    /// print(String.from_utf8(b"n\xc3\xa9"), String.from_utf8([110, 195, 169])) // expect: né né
    /// ```
    from_utf8 "(bytes: Bytes | List<Int>) -> String" = Native(|vm, args| convert_bytes(vm, args, from_utf8));

    /// The text of these bytes, with U+FFFD for each stretch that is not UTF-8.
    /// ```phi
    /// print(String.from_utf8_lossy(b"a\xffb")) // expect: a�b
    /// ```
    from_utf8_lossy "(bytes: Bytes | List<Int>) -> String" = Native(|vm, args| {
        convert_bytes(vm, args, from_utf8_lossy)
    });
};

fn digits(vm: &mut Vm, args: &Args<'_>) -> Outcome<Gc<Str>> {
    let text = this(args)?;
    if text.as_str().len() > MOST_DIGITS {
        fail!(Data, "{} is too long for a number: the most is {MOST_DIGITS} bytes", excerpt(text.as_str()));
    }
    vm.spend(text.as_str().len())?;
    Ok(text)
}

/// An optional argument that is the base of a number.
pub(crate) fn radix(vm: &mut Vm, args: &Args<'_>, index: usize) -> Outcome<u32> {
    match optional_int(vm, args, index)?.unwrap_or(10) {
        radix @ 2..=36 => Ok(radix as u32),
        radix => fail!(Range, "{} must be from 2 to 36, but it is {radix}", args.describe(index)),
    }
}

fn parse_int(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let (radix, text) = (radix(vm, args, 0)?, digits(vm, args)?);
    match i64::from_str_radix(text.as_str(), radix) {
        Ok(int) => Ok(int.into()),
        Err(error) if matches!(error.kind(), IntErrorKind::PosOverflow | IntErrorKind::NegOverflow) => {
            fail!(Range, "{} is out of the range of an Int", excerpt(text.as_str()))
        }
        Err(_) if radix == 10 => fail!(Data, "{} is not an integer", excerpt(text.as_str())),
        Err(_) => fail!(Data, "{} is not an integer in base {radix}", excerpt(text.as_str())),
    }
}

/// The string of `bytes`. The memory cap does not count the caller's buffer, so this asks for room for both.
pub(crate) fn from_utf8(vm: &mut Vm, bytes: &[u8]) -> Outcome {
    vm.require_room(2 * bytes.len())?;
    vm.spend(bytes.len() / 4)?;
    match std::str::from_utf8(bytes) {
        Ok(text) => vm.string(text),
        Err(error) => fail!(Data, "the bytes are not UTF-8, from byte {} on", error.valid_up_to()),
    }
}

fn from_utf8_lossy(vm: &mut Vm, bytes: &[u8]) -> Outcome {
    let mut out = super::buffer::Buffer::default();
    out.reserve(vm, bytes.len())?;
    vm.spend(bytes.len() / 4)?;
    for chunk in bytes.utf8_chunks() {
        out.push(vm, chunk.valid())?;
        if !chunk.invalid().is_empty() {
            out.push_char(vm, char::REPLACEMENT_CHARACTER)?;
        }
    }
    out.finish(vm)
}
