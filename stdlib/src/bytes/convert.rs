//! Bytes to and from lists, hexadecimal and base64.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Gc, Outcome, Str, Vm};

use super::buffer::copied;
use super::this;
use crate::table::definitions;
use crate::text::bytes::convert_bytes;
use crate::text::encode::{base64_decode, base64_encode, hex_decode, hex_encode, list_of};

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// An `Int` for each byte. The list takes 16 times the memory.
    /// ```phi
    /// print(b"a\xff".to_list()) // expect: [97, 255]
    /// ```
    to_list "() -> List<Int>" = Native(|vm, args| list_of(vm, this(args)?.as_slice()));

    /// Two hexadecimal digits for each byte.
    /// ```phi
    /// print(b"a\xff".hex_encode()) // expect: 61ff
    /// ```
    hex_encode "() -> String" = Native(|vm, args| hex_encode(vm, this(args)?.as_slice()));

    /// In standard base64, with padding.
    /// ```phi
    /// print(b"\xff\0".base64_encode()) // expect: /wA=
    /// ```
    base64_encode "() -> String" = Native(|vm, args| base64_encode(vm, this(args)?.as_slice()));
};

pub(crate) static STATICS: &[Definition] = definitions! { Static;
    /// The bytes of a list of `Int`s from 0 to 255. For those of a string, call its `to_bytes`.
    /// ```phi
    /// print(Bytes.from([104, 105, 0])) // expect: b"hi\x00"
    /// ```
    from "(bytes: Bytes | List<Int>) -> Bytes" = Native(|vm, args| convert_bytes(vm, args, Vm::bytes));

    /// The bytes that `text` holds in hexadecimal.
    /// ```phi
    /// print(Bytes.from_hex("61FF")) // expect: b"a\xff"
    /// ```
    from_hex "(text: String) -> Bytes" = Native(|vm, args| decoded(vm, args, hex_decode));

    /// The bytes that `text` holds in base64, of the standard or the URL alphabet. Padding and white space
    /// may be there or not.
    /// ```phi
    /// print(Bytes.from_base64("/wA="), Bytes.from_base64("_wA")) // expect: b"\xff\x00" b"\xff\x00"
    /// ```
    from_base64 "(text: String) -> Bytes" = Native(|vm, args| decoded(vm, args, base64_decode));
};

fn decoded(vm: &mut Vm, args: &Args<'_>, decode: fn(&mut Vm, Gc<Str>) -> Outcome<Vec<u8>>) -> Outcome {
    let text = args.str(vm, 0)?;
    let bytes = decode(vm, text)?;
    copied(vm, &bytes)
}
