//! Encodings, and quoting for other languages.

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Gc, Outcome, Str, Vm, fail};

use super::buffer::{Buffer, PIECE_BYTES, converted, pieces, run_of};
use super::bytes::{convert_bytes, room_for};
use super::parse::from_utf8;
use super::this;
use crate::list::filled;
use crate::table::{definitions, excerpt};

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);
/// All but the characters that RFC 3986 calls unreserved.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// Its bytes in standard base64, with padding.
    /// ```phi
    /// print("hunter2".base64_encode()) // expect: aHVudGVyMg==
    /// ```
    base64_encode "() -> String" = Native(|vm, args| base64_encode(vm, this(args)?.as_str().as_bytes()));

    /// The text that it holds in base64, of the standard or the URL alphabet. Padding and white space may
    /// be there or not.
    /// ```phi
    /// print("aHVudGVyMg==".base64_decode(), "Pz8_\n".base64_decode()) // expect: hunter2 ???
    /// ```
    base64_decode "() -> String" = Native(|vm, args| {
        base64_decode(vm, this(args)?).and_then(|bytes| from_utf8(vm, &bytes))
    });

    /// Like `base64_decode`, for bytes that need not be text, as a list. `Bytes.from_base64` gives `Bytes`.
    /// ```phi
    /// print("/wA=".base64_decode_bytes()) // expect: [255, 0]
    /// ```
    base64_decode_bytes "() -> List<Int>" = Native(|vm, args| {
        base64_decode(vm, this(args)?).and_then(|bytes| list_of(vm, &bytes))
    });

    /// Two hexadecimal digits for each of its bytes.
    /// ```phi
    /// print("né".hex_encode()) // expect: 6ec3a9
    /// ```
    hex_encode "() -> String" = Native(|vm, args| hex_encode(vm, this(args)?.as_str().as_bytes()));

    /// The text that it holds in hexadecimal.
    /// ```phi
    /// print("6EC3a9".hex_decode()) // expect: né
    /// ```
    hex_decode "() -> String" = Native(|vm, args| {
        hex_decode(vm, this(args)?).and_then(|bytes| from_utf8(vm, &bytes))
    });

    /// Like `hex_decode`, for bytes that need not be text, as a list. `Bytes.from_hex` gives `Bytes`.
    /// ```phi
    /// print("ff00".hex_decode_bytes()) // expect: [255, 0]
    /// ```
    hex_decode_bytes "() -> List<Int>" = Native(|vm, args| {
        hex_decode(vm, this(args)?).and_then(|bytes| list_of(vm, &bytes))
    });

    /// As one part of a URL: all but letters, digits and `-._~` is written with `%`.
    /// ```phi
    /// print("p@ss/é 1".url_encode()) // expect: p%40ss%2F%C3%A9%201
    /// ```
    url_encode "() -> String" = Native(|vm, args| {
        converted(vm, this(args)?.as_str(), |piece| utf8_percent_encode(piece, RESERVED).to_string())
    });

    /// With each `%` and two hexadecimal digits turned back. A `+` stays.
    /// ```phi
    /// print("%C3%A9%20a+b".url_decode()) // expect: é a+b
    /// ```
    url_decode "() -> String" = Native(|vm, args| {
        let text = this(args)?;
        let mut bytes = room_for(vm, text.as_str().len())?;
        for byte in percent_encoding::percent_decode_str(text.as_str()) {
            vm.spend(1)?;
            bytes.push(byte);
        }
        from_utf8(vm, &bytes)
    });

    /// As one word of a POSIX shell, which then expands nothing in it.
    /// ```phi
    /// print("it's $5".shell_quote(), "a.txt".shell_quote()) // expect: 'it'\''s $5' 'a.txt'
    /// ```
    shell_quote "() -> String" = Native(shell_quote);

    /// As text or an attribute's value in HTML or XML.
    /// ```phi
    /// print("<a href='x'>&".escape_html()) // expect: &lt;a href=&#39;x&#39;&gt;&amp;
    /// ```
    escape_html "() -> String" = Native(|vm, args| {
        const ENTITIES: [(char, &str); 5] =
            [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
        converted(vm, this(args)?.as_str(), |piece| {
            ENTITIES.iter().fold(piece.to_owned(), |text, (c, entity)| text.replace(*c, entity))
        })
    });
};

pub(crate) static STATICS: &[Definition] = definitions! { Static;
    /// These bytes in standard base64.
    /// ```phi
    /// print(String.base64_of([255, 0])) // expect: /wA=
    /// ```
    base64_of "(bytes: Bytes | List<Int>) -> String" = Native(|vm, args| convert_bytes(vm, args, base64_encode));

    /// These bytes in hexadecimal.
    /// ```phi
    /// print(String.hex_of([255, 0])) // expect: ff00
    /// ```
    hex_of "(bytes: Bytes | List<Int>) -> String" = Native(|vm, args| convert_bytes(vm, args, hex_encode));
};

pub(crate) fn list_of(vm: &mut Vm, bytes: &[u8]) -> Outcome {
    filled(vm, bytes.len(), |index| i64::from(bytes[index]).into())
}

pub(crate) fn base64_encode(vm: &mut Vm, bytes: &[u8]) -> Outcome {
    let mut out = Buffer::default();
    out.reserve(vm, bytes.len().div_ceil(3) * 4)?;
    // Whole groups of three, so that only the last piece is padded.
    for piece in bytes.chunks(PIECE_BYTES * 3) {
        vm.spend(piece.len() / 2)?;
        out.push(vm, &BASE64.encode(piece))?;
    }
    out.finish(vm)
}

pub(crate) fn base64_decode(vm: &mut Vm, text: Gc<Str>) -> Outcome<Vec<u8>> {
    let (mut bytes, mut pending) = (room_for(vm, text.as_str().len() / 4 * 3 + 6)?, Vec::new());
    let mut pieces = pieces(text.as_str()).peekable();
    while let Some(piece) = pieces.next() {
        vm.spend(piece.len())?;
        pending.extend(piece.bytes().filter(|byte| !byte.is_ascii_whitespace()).map(|byte| match byte {
            b'-' => b'+',
            b'_' => b'/',
            other => other,
        }));
        // The last group of four is kept back, since only that one may be short or padded.
        let is_last = pieces.peek().is_none();
        let ready = if is_last { pending.len() } else { pending.len().saturating_sub(1) / 4 * 4 };
        if !is_last && pending[..ready].ends_with(b"=")
            || BASE64.decode_vec(&pending[..ready], &mut bytes).is_err()
        {
            fail!(Data, "{} is not base64", excerpt(text.as_str()));
        }
        pending.drain(..ready);
    }
    Ok(bytes)
}

pub(crate) fn hex_encode(vm: &mut Vm, bytes: &[u8]) -> Outcome {
    let mut out = Buffer::default();
    out.reserve(vm, 2 * bytes.len())?;
    for piece in bytes.chunks(PIECE_BYTES) {
        vm.spend(piece.len())?;
        let halves = piece.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        out.push(vm, &halves.filter_map(|half| char::from_digit(half.into(), 16)).collect::<String>())?;
    }
    out.finish(vm)
}

pub(crate) fn hex_decode(vm: &mut Vm, text: Gc<Str>) -> Outcome<Vec<u8>> {
    let mut bytes = room_for(vm, text.as_str().len() / 2)?;
    for pair in text.as_str().as_bytes().chunks(2) {
        vm.spend(2)?;
        let digit = |index: usize| char::from(*pair.get(index)?).to_digit(16);
        match digit(0).zip(digit(1)) {
            Some((high, low)) => bytes.push((high << 4 | low) as u8),
            None => fail!(Data, "{} is not pairs of hexadecimal digits", excerpt(text.as_str())),
        }
    }
    Ok(bytes)
}

fn shell_quote(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let (text, mut out) = (this(args)?, Buffer::default());
    if run_of(vm, text.as_str().chars(), 1, |c| c != '\0')? < text.as_str().len() {
        fail!(Data, "a shell's word cannot hold the character U+0000");
    }
    out.push(vm, "'")?;
    pieces(text.as_str()).try_for_each(|piece| out.push(vm, &piece.replace('\'', r"'\''")))?;
    out.push(vm, "'")?;
    out.finish(vm)
}
