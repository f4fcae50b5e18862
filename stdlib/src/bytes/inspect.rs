//! Questions about bytes.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Outcome, Value, Vm};

use super::this;
use crate::table::{bound, definitions, int, optional_int};

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// How many bytes it has.
    /// ```phi
    /// print(b"a\xff".len()) // expect: 2
    /// ```
    len "() -> Int" = Native(|_, args| Ok(int(this(args)?.as_slice().len())));

    /// Whether it has no bytes.
    /// ```phi
    /// print(b"".is_empty(), b"\0".is_empty()) // expect: true false
    /// ```
    is_empty "() -> Bool" = Native(|_, args| Ok(this(args)?.as_slice().is_empty().into()));

    /// The byte at `index`, or `null` if there is none.
    /// ```phi
    /// print(b"a\xff".get(1), b"a\xff".get(2)) // expect: 255 null
    /// ```
    get "(index: Int) -> Int?" = Native(|vm, args| {
        let (bytes, index) = (this(args)?, usize::try_from(args.int(vm, 0)?).unwrap_or(usize::MAX));
        Ok(bytes.as_slice().get(index).map_or(Value::NULL, |byte| i64::from(*byte).into()))
    });

    /// Whether it begins with `prefix`; or whether its `slice(start)` does, which is not made.
    /// ```phi
    /// print(b"\x89PNG\r\n".starts_with(b"\x89PNG"), b"\x89PNG".starts_with(b"PNG", 1)) // expect: true true
    /// ```
    starts_with "(prefix: Bytes, start?: Int) -> Bool" = Native(|vm, args| {
        let (bytes, prefix, start) = (this(args)?, args.bytes(vm, 0)?, offset_given(vm, args, 0)?);
        vm.spend_on_bytes(prefix.as_slice().len())?;
        Ok(bytes.as_slice()[start..].starts_with(prefix.as_slice()).into())
    });

    /// Whether it ends with `suffix`.
    /// ```phi
    /// print(b"ok\n".ends_with(b"\r\n")) // expect: false
    /// ```
    ends_with "(suffix: Bytes) -> Bool" = Native(|vm, args| {
        let (bytes, suffix) = (this(args)?, args.bytes(vm, 0)?);
        vm.spend_on_bytes(suffix.as_slice().len())?;
        Ok(bytes.as_slice().ends_with(suffix.as_slice()).into())
    });

    /// The position of the first `part` from `start` on, or `null`. `start` is a bound, as in `slice`.
    /// ```phi
    /// print(b"a\0b\0".find(b"\0"), b"a\0b\0".find(b"\0", 2), b"abc".find(b"x")) // expect: 1 3 null
    /// ```
    find "(part: Bytes, start?: Int) -> Int?" = Native(|vm, args| {
        let (bytes, part, start) = (this(args)?, args.bytes(vm, 0)?, offset_given(vm, args, 0)?);
        let found = vm.find_bytes(&bytes.as_slice()[start..], part.as_slice())?;
        Ok(found.map_or(Value::NULL, |offset| int(start + offset)))
    });

    /// The position of the last `part` that lies wholly before `end`, or `null`. `end` is a bound, as in `slice`.
    /// ```phi
    /// print(b"a\0b\0".rfind(b"\0"), b"a\0b\0".rfind(b"\0", 3)) // expect: 3 1
    /// ```
    rfind "(part: Bytes, end?: Int) -> Int?" = Native(|vm, args| {
        let (bytes, part) = (this(args)?, args.bytes(vm, 0)?);
        let end = offset_given(vm, args, bytes.as_slice().len())?;
        Ok(vm.rfind_bytes(&bytes.as_slice()[..end], part.as_slice())?.map_or(Value::NULL, int))
    });
};

/// The offset of the bound that is the second argument, or `otherwise` if there is none.
fn offset_given(vm: &mut Vm, args: &Args<'_>, otherwise: usize) -> Outcome<usize> {
    let len = this(args)?.as_slice().len();
    Ok(optional_int(vm, args, 1)?.map_or(otherwise, |given| bound(given, len)))
}
