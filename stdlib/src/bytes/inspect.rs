//! Questions about bytes.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Outcome, Value, Vm};

use super::{Find, this};
use crate::table::{definitions, int};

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

    /// Whether it begins with `prefix`.
    /// ```phi
    /// print(b"\x89PNG\r\n".starts_with(b"\x89PNG")) // expect: true
    /// ```
    starts_with "(prefix: Bytes) -> Bool" = Native(|vm, args| compare(vm, args, <[u8]>::starts_with));

    /// Whether it ends with `suffix`.
    /// ```phi
    /// print(b"ok\n".ends_with(b"\r\n")) // expect: false
    /// ```
    ends_with "(suffix: Bytes) -> Bool" = Native(|vm, args| compare(vm, args, <[u8]>::ends_with));

    /// The position of the first `part`, or `null`.
    /// ```phi
    /// print(b"a\0b\0".find(b"\0"), b"abc".find(b"x")) // expect: 1 null
    /// ```
    find "(part: Bytes) -> Int?" = Native(|vm, args| locate(vm, args, Vm::find_bytes));

    /// The position of the last `part`, or `null`.
    /// ```phi
    /// print(b"a\0b\0".rfind(b"\0")) // expect: 3
    /// ```
    rfind "(part: Bytes) -> Int?" = Native(|vm, args| locate(vm, args, Vm::rfind_bytes));
};

fn compare(vm: &mut Vm, args: &Args<'_>, test: fn(&[u8], &[u8]) -> bool) -> Outcome {
    let (bytes, other) = (this(args)?, args.bytes(vm, 0)?);
    vm.spend_on_bytes(other.as_slice().len())?;
    Ok(test(bytes.as_slice(), other.as_slice()).into())
}

fn locate(vm: &mut Vm, args: &Args<'_>, find: Find) -> Outcome {
    let (bytes, part) = (this(args)?, args.bytes(vm, 0)?);
    Ok(find(vm, bytes.as_slice(), part.as_slice())?.map_or(Value::NULL, int))
}
