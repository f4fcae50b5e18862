//! Numbers, text and time.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use phiscript_runtime::{Gc, Outcome, Str, Vm, fail};

use super::{does_not_fit, expect, mismatch, plain};
use crate::{FromPhi, IntoPhi, Raw};

macro_rules! into_phi {
    ($name:literal, |$vm:pat_param, $value:ident| $body:expr, $($type:ty),*) => {$(
        impl IntoPhi for $type {
            const HAS_PARTS: bool = false;

            #[inline]
            fn into_phi(self, $vm: &mut Vm) -> Outcome<Raw> {
                let $value = self;
                $body
            }

            fn gives(_: &mut Vm) -> String {
                $name.into()
            }
        }
    )*};
}

macro_rules! from_phi {
    ($name:literal, |$vm:ident, $value:ident| $body:expr, $($type:ty),*) => {$(
        impl FromPhi for $type {
            crate::convert::in_one_step!();

            #[inline]
            fn reserve($vm: &mut Vm, $value: Raw) -> Outcome<Self> {
                $body
            }

            fn accepts(_: &mut Vm) -> String {
                $name.into()
            }
        }
    )*};
}

#[inline]
fn from_integer<T: TryInto<i64> + Copy + std::fmt::Debug>(int: T) -> Outcome<Raw> {
    int.try_into().map(Raw::from).map_err(|_| does_not_fit(int, "an Int"))
}

#[inline]
fn integer<T: TryFrom<i64>>(vm: &mut Vm, value: Raw) -> Outcome<T> {
    let int = match value.as_int() {
        Some(int) => int,
        None => unusual_integer(vm, value)?,
    };
    T::try_from(int).map_err(|_| does_not_fit(int, std::any::type_name::<T>()))
}

#[cold]
fn unusual_integer(vm: &mut Vm, value: Raw) -> Outcome<i64> {
    let inner = plain(vm, value)?;
    match (inner.as_int(), inner.as_float()) {
        (Some(int), _) => Ok(int),
        (_, Some(float)) if float.fract() == 0.0 && i128::from(float as i64) == float as i128 => {
            Ok(float as i64)
        }
        (_, Some(float)) => fail!(Type, "expected Int, found the Float {float:?}"),
        _ => Err(mismatch("Int", value)),
    }
}

#[inline]
fn number(vm: &mut Vm, value: Raw) -> Outcome<Raw> {
    expect(vm, value, "Number", |value| value.as_number().map(|_| value))
}

#[inline]
fn double(vm: &mut Vm, value: Raw) -> Outcome<f64> {
    if let Some(float) = value.as_float() {
        return Ok(float);
    }
    let number = number(vm, value)?;
    match number.as_int() {
        Some(int) if int as f64 as i128 != i128::from(int) => Err(does_not_fit(int, "f64")),
        _ => Ok(number.as_number().unwrap_or_default()),
    }
}

#[inline]
fn single(vm: &mut Vm, value: Raw) -> Outcome<f32> {
    let exact = if value.as_int().is_some() {
        double(vm, value)?
    } else {
        expect(vm, value, "Number", Raw::as_number)?
    };
    let rounded = exact as f32;
    if rounded.is_infinite() && exact.is_finite() { Err(does_not_fit(exact, "f32")) } else { Ok(rounded) }
}

/// A string that stays rooted for as long as `value` does, or is pinned.
#[inline]
pub(crate) fn text(vm: &mut Vm, value: Raw) -> Outcome<Gc<Str>> {
    expect(vm, value, "String", Raw::as_str)
}

#[inline]
fn copied_text<T: for<'a> From<&'a str>>(vm: &mut Vm, value: Raw) -> Outcome<T> {
    let text = text(vm, value)?;
    vm.spend_on_bytes(text.as_str().len())?;
    Ok(text.as_str().into())
}

fn character(vm: &mut Vm, value: Raw) -> Outcome<char> {
    match text(vm, value)?.as_str().parse() {
        Ok(character) => Ok(character),
        Err(_) => fail!(Type, "expected a String of one character"),
    }
}

fn from_path(vm: &mut Vm, path: impl AsRef<Path>) -> Outcome<Raw> {
    let path = path.as_ref();
    vm.string(path.to_str().ok_or_else(|| does_not_fit(path, "a String: it is not UTF-8"))?)
}

fn from_duration(time: Duration) -> Outcome<Raw> {
    let seconds = time.as_secs_f64();
    let is_exact = Duration::try_from_secs_f64(seconds) == Ok(time);
    if is_exact { Ok(seconds.into()) } else { Err(does_not_fit(time, "a Float of seconds")) }
}

fn duration(vm: &mut Vm, value: Raw) -> Outcome<Duration> {
    let seconds = double(vm, value)?;
    Duration::try_from_secs_f64(seconds).map_err(|_| does_not_fit(seconds, "a Duration"))
}

/// A `Float` has too few digits for today's nanoseconds, so this rounds.
fn from_time(time: SystemTime) -> Raw {
    time.duration_since(UNIX_EPOCH)
        .map_or_else(|before| -before.duration().as_secs_f64(), |since| since.as_secs_f64())
        .into()
}

fn time(vm: &mut Vm, value: Raw) -> Outcome<SystemTime> {
    let seconds = double(vm, value)?;
    let time = Duration::try_from_secs_f64(seconds.abs()).ok().and_then(|distance| match seconds < 0.0 {
        true => UNIX_EPOCH.checked_sub(distance),
        false => UNIX_EPOCH.checked_add(distance),
    });
    time.ok_or_else(|| does_not_fit(seconds, "a SystemTime"))
}

macro_rules! non_zero {
    ($($type:ident)*) => {$(
        into_phi!("Int", |_, int| from_integer(int.get()), NonZero<$type>);
        from_phi!(
            "Int",
            |vm, value| {
                NonZero::new(integer::<$type>(vm, value)?)
                    .ok_or_else(|| does_not_fit(0, concat!("NonZero<", stringify!($type), ">")))
            },
            NonZero<$type>
        );
    )*};
}

non_zero!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

into_phi!("Bool", |_, truth| Ok(truth.into()), bool);
into_phi!("Int", |_, int| from_integer(int), i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
into_phi!("Float", |_, float| Ok(float.into()), f64);
into_phi!("Float", |_, float| Ok(Raw::from_f32(float)), f32);
into_phi!("Float", |_, time| from_duration(time), Duration);
into_phi!("Float", |_, time| Ok(from_time(time)), SystemTime);
into_phi!(
    "String",
    |vm, text| vm.string(text.as_ref()),
    &str,
    String,
    &String,
    Box<str>,
    Arc<str>,
    Cow<'_, str>
);
into_phi!("String", |vm, character| vm.string(character.encode_utf8(&mut [0; 4])), char);
into_phi!("String", |vm, path| from_path(vm, path), &Path, PathBuf, &PathBuf, Box<Path>, Cow<'_, Path>);
into_phi!("String", |vm, text| from_path(vm, text), &OsStr, OsString, &OsString);

from_phi!("Bool", |vm, value| expect(vm, value, "Bool", Raw::as_bool), bool);
from_phi!(
    "Int",
    |vm, value| integer(vm, value),
    i8,
    i16,
    i32,
    i64,
    i128,
    isize,
    u8,
    u16,
    u32,
    u64,
    u128,
    usize
);
from_phi!("Number", |vm, value| double(vm, value), f64);
from_phi!("Number", |vm, value| single(vm, value), f32);
from_phi!("Number", |vm, value| duration(vm, value), Duration);
from_phi!("Number", |vm, value| time(vm, value), SystemTime);
from_phi!("String", |vm, value| copied_text(vm, value), String, Box<str>, Arc<str>);
from_phi!(
    "String",
    |vm, value| copied_text::<String>(vm, value).map(Self::from),
    PathBuf,
    OsString,
    Cow<'static, str>
);
from_phi!("String", |vm, value| PathBuf::from_phi(vm, value).map(Self::from), Box<Path>, Cow<'static, Path>);
from_phi!("String", |vm, value| character(vm, value), char);
