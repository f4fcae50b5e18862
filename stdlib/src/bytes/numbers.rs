//! Integers and floats as bytes, in either order.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, Outcome, Vm, fail};

use super::this;
use crate::table::{definitions, excerpt};

/// The size of the widest integer.
const WIDEST: usize = size_of::<u128>();

pub(crate) static METHODS: &[Definition] = definitions! { Method;
    /// The unsigned integer in the `size` bytes at `offset`. `size` is from 1 to 16, and `order` is `"big"` or
    /// `"little"`. One that is beyond an `Int` is an error; `read_int` gives the same 64 bits with a sign.
    /// ```phi
    /// print(b"\0\x01\x02".read_uint(1, 2, "big"), b"\0\x01\x02".read_uint(1, 2, "little")) // expect: 258 513
    /// ```
    read_uint "(offset: Int, size: Int, order: String) -> Int" = Native(|vm, args| {
        let layout = Layout::of_integer(vm, args)?;
        fitted(layout.read(vm, args)?)
    });

    /// Like `read_uint`, for a signed integer in two's complement.
    /// ```phi
    /// print(b"\xff\xfe".read_int(0, 2, "big")) // expect: -2
    /// ```
    read_int "(offset: Int, size: Int, order: String) -> Int" = Native(|vm, args| {
        let layout = Layout::of_integer(vm, args)?;
        fitted(layout.with_sign(layout.read(vm, args)?))
    });

    /// The IEEE float in the `size` bytes at `offset`. `size` is 4 or 8.
    /// ```phi
    /// print(b"\x3f\xc0\0\0".read_float(0, 4, "big")) // expect: 1.5
    /// ```
    read_float "(offset: Int, size: Int, order: String) -> Float" = Native(|vm, args| {
        let layout = Layout::of_float(vm, args)?;
        let bits = layout.read(vm, args)?;
        Ok(if layout.size == 4 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits as u64) }.into())
    });
};

pub(crate) static STATICS: &[Definition] = definitions! { Static;
    /// `value` as an unsigned integer of `size` bytes. `size` is from 1 to 16, and `order` is `"big"` or
    /// `"little"`. A value that does not fit is an error.
    /// ```phi
    /// print(Bytes.from_uint(258, 4, "big")) // expect: b"\x00\x00\x01\x02"
    /// ```
    from_uint "(value: Int, size: Int, order: String) -> Bytes" = Native(|vm, args| {
        let (value, layout) = (args.int(vm, 0)?, Layout::of_integer(vm, args)?);
        match u128::try_from(value) {
            Ok(bits) if bits.leading_zeros() >= layout.spare_bits() => layout.write(vm, bits),
            _ => fail!(Range, "{value} does not fit in an unsigned integer of {} bits", 8 * layout.size),
        }
    });

    /// Like `from_uint`, for a signed integer in two's complement.
    /// ```phi
    /// print(Bytes.from_int(-2, 2, "little")) // expect: b"\xfe\xff"
    /// ```
    from_int "(value: Int, size: Int, order: String) -> Bytes" = Native(|vm, args| {
        let (value, layout) = (i128::from(args.int(vm, 0)?), Layout::of_integer(vm, args)?);
        if layout.with_sign(value as u128) != value {
            fail!(Range, "{value} does not fit in a signed integer of {} bits", 8 * layout.size);
        }
        layout.write(vm, value as u128)
    });

    /// `value` as an IEEE float of 4 or 8 bytes. With 4 it is rounded, and one that is too large is an error.
    /// ```phi
    /// print(Bytes.from_float(1.5, 4, "big").hex_encode()) // expect: 3fc00000
    /// ```
    from_float "(value: Number, size: Int, order: String) -> Bytes" = Native(|vm, args| {
        let (value, layout) = (args.number(vm, 0)?, Layout::of_float(vm, args)?);
        match layout.size {
            4 if value.is_finite() && (value as f32).is_infinite() => {
                fail!(Range, "{value:?} does not fit in a float of 32 bits")
            }
            4 => layout.write(vm, (value as f32).to_bits().into()),
            _ => layout.write(vm, value.to_bits().into()),
        }
    });
};

/// How a number lies in bytes: the arguments `size` and `order`, which are always the second and the third.
#[derive(Clone, Copy)]
struct Layout {
    size: usize,
    is_big_endian: bool,
}

impl Layout {
    fn of_integer(vm: &mut Vm, args: &Args<'_>) -> Outcome<Layout> {
        Layout::of(vm, args, "from 1 to 16", |size| (1..=WIDEST).contains(size))
    }

    fn of_float(vm: &mut Vm, args: &Args<'_>) -> Outcome<Layout> {
        Layout::of(vm, args, "4 or 8", |size| matches!(size, 4 | 8))
    }

    fn of(vm: &mut Vm, args: &Args<'_>, sizes: &str, is_size: fn(&usize) -> bool) -> Outcome<Layout> {
        let (given, order) = (args.int(vm, 1)?, args.str(vm, 2)?);
        let Some(size) = usize::try_from(given).ok().filter(is_size) else {
            fail!(Range, "{} counts bytes and must be {sizes}, but it is {given}", args.describe(1))
        };
        match order.as_str() {
            "big" => Ok(Layout { size, is_big_endian: true }),
            "little" => Ok(Layout { size, is_big_endian: false }),
            other => {
                fail!(Argument, r#"{} must be "big" or "little", not {}"#, args.describe(2), excerpt(other))
            }
        }
    }

    /// How many of a `u128`'s bits the number leaves unused.
    fn spare_bits(self) -> u32 {
        8 * (WIDEST - self.size) as u32
    }

    /// The value of `bits`, whose highest used bit is a sign.
    fn with_sign(self, bits: u128) -> i128 {
        (bits << self.spare_bits()) as i128 >> self.spare_bits()
    }

    /// The bits in the receiver at the argument `offset`.
    fn read(self, vm: &mut Vm, args: &Args<'_>) -> Outcome<u128> {
        let (bytes, offset) = (this(args)?, args.int(vm, 0)?);
        let (bytes, size) = (bytes.as_slice(), self.size);
        let Some(part) = usize::try_from(offset).ok().and_then(|offset| bytes.get(offset..)?.get(..size))
        else {
            fail!(Range, "offset {offset} with size {size} is out of range: the length is {}", bytes.len())
        };
        let shift_in = |bits: u128, byte: &u8| bits << 8 | u128::from(*byte);
        Ok(if self.is_big_endian { part.iter().fold(0, shift_in) } else { part.iter().rfold(0, shift_in) })
    }

    fn write(self, vm: &mut Vm, bits: u128) -> Outcome {
        match self.is_big_endian {
            true => vm.bytes(&bits.to_be_bytes()[WIDEST - self.size..]),
            false => vm.bytes(&bits.to_le_bytes()[..self.size]),
        }
    }
}

fn fitted(wide: impl TryInto<i64> + Copy + std::fmt::Display) -> Outcome {
    let Ok(int) = wide.try_into() else { fail!(Range, "{wide} does not fit in an Int") };
    Ok(int.into())
}
