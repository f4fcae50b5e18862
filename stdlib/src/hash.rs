//! Digests of strings and bytes.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Builtin, Definition, Library, Outcome, Vm};
use sha2::Digest;

use crate::table::definitions;
use crate::text::buffer::PIECE_BYTES;
use crate::text::encode::hex_encode;

pub(crate) static LIBRARY: Library =
    Library { globals: &[], modules: &[], types: &[(Builtin::String, METHODS), (Builtin::Bytes, OF_BYTES)] };

static METHODS: &[Definition] = definitions! { Method;
    /// The SHA-256 of its bytes, in hexadecimal. It needs the cargo feature `hash`, as do the next three.
    /// ```phi
    /// print("abc".sha256()) // expect: ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad
    /// ```
    sha256 "() -> String" = Native(digest::<sha2::Sha256>);

    /// The SHA-512 of its bytes, in hexadecimal.
    /// ```phi
    /// print("abc".sha512().slice(0, 16)) // expect: ddaf35a193617aba
    /// ```
    sha512 "() -> String" = Native(digest::<sha2::Sha512>);

    /// The SHA-1 of its bytes, in hexadecimal. Collisions can be made, so use it only to match other tools.
    /// ```phi
    /// print("abc".sha1()) // expect: a9993e364706816aba3e25717850c26c9cd0d89d
    /// ```
    sha1 "() -> String" = Native(digest::<sha1::Sha1>);

    /// The MD5 of its bytes, in hexadecimal. Collisions can be made, so use it only to match other tools.
    /// ```phi
    /// print("abc".md5()) // expect: 900150983cd24fb0d6963f7d28e17f72
    /// ```
    md5 "() -> String" = Native(digest::<md5::Md5>);
};

static OF_BYTES: &[Definition] = definitions! { Method;
    /// Its SHA-256, in hexadecimal. It needs the cargo feature `hash`, as do the next three. `Bytes.from_hex`
    /// gives the digest's own bytes.
    /// ```phi
    /// print(b"abc".sha256().slice(0, 16), Bytes.from_hex(b"abc".sha256()).len()) // expect: ba7816bf8f01cfea 32
    /// ```
    sha256 "() -> String" = Native(digest::<sha2::Sha256>);

    /// Its SHA-512, in hexadecimal.
    /// ```phi
    /// print(b"abc".sha512().slice(0, 16)) // expect: ddaf35a193617aba
    /// ```
    sha512 "() -> String" = Native(digest::<sha2::Sha512>);

    /// Its SHA-1, in hexadecimal. Collisions can be made, so use it only to match other tools.
    /// ```phi
    /// print(b"abc".sha1()) // expect: a9993e364706816aba3e25717850c26c9cd0d89d
    /// ```
    sha1 "() -> String" = Native(digest::<sha1::Sha1>);

    /// Its MD5, in hexadecimal. Collisions can be made, so use it only to match other tools.
    /// ```phi
    /// print(b"abc".md5()) // expect: 900150983cd24fb0d6963f7d28e17f72
    /// ```
    md5 "() -> String" = Native(digest::<md5::Md5>);
};

fn digest<D: Digest>(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    match args.this.as_bytes() {
        Some(bytes) => digest_of::<D>(vm, bytes.as_slice()),
        None => digest_of::<D>(vm, crate::text::this(args)?.as_str().as_bytes()),
    }
}

fn digest_of<D: Digest>(vm: &mut Vm, bytes: &[u8]) -> Outcome {
    let mut digest = D::new();
    for piece in bytes.chunks(PIECE_BYTES) {
        vm.spend(64 + piece.len())?;
        digest.update(piece);
    }
    hex_encode(vm, &digest.finalize())
}
