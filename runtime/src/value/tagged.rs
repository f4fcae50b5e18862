//! The 16-byte value.

use std::cell::Cell;

use super::{Bytes, Closure, List, Object, Plain, Str, Values, Variable};
use crate::data::{Map, Range};
use crate::heap::{Gc, GcCell, Header, Rec};
use crate::hosts::Host;
use crate::native::{Bound, Class, Native};

/// The order matters, since ranges of tags are tested: `Str` to `Thunk` point at cells, and those from `Thunk`
/// on are states of a slot, which a script never gets as a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Tag {
    Null,
    Bool,
    Int,
    Float,
    Str,
    Bytes,
    List,
    Map,
    Range,
    Closure,
    Native,
    Bound,
    Class,
    Host,
    Object,
    Sealed,
    /// Captures, or a pair.
    Values,
    Variable,
    /// Any other record.
    Opaque,
    /// A lazy argument or an import: its result or state, and its closure.
    Thunk,
    /// An unfilled void, or a variable whose declaration has not run.
    Void,
    /// A conditional attribute that took no branch.
    Skipped,
    /// An argument that was left out, or what `?.` did not find.
    Absent,
    /// A formula that has not run.
    Pending,
    /// A formula that is being computed. The extra bits say by which run.
    Running,
}

/// A script's value. It is valid under the crate's rooting rule.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Value {
    /// The tag is in the low byte. The high half is the extra bits: in register 0 of a member's frame, they say
    /// which layer of the holder the member is in.
    word: u64,
    bits: u64,
}

const _: () = assert!(size_of::<Value>() == 16);

/// A value taken apart.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "each variant is the type of that name")]
pub enum View {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(Gc<Str>),
    Bytes(Gc<Bytes>),
    List(Gc<List>),
    Map(Rec<Map>),
    Range(Rec<Range>),
    Function,
    /// A type or a module.
    Class(Rec<Class>),
    Host(Rec<Host>),
    /// Sealed or not.
    Object,
}

impl Value {
    /// `null`
    pub const NULL: Value = Value::bare(Tag::Null);
    pub(crate) const VOID: Value = Value::bare(Tag::Void);
    pub(crate) const SKIPPED: Value = Value::bare(Tag::Skipped);
    pub(crate) const ABSENT: Value = Value::bare(Tag::Absent);
    pub(crate) const PENDING: Value = Value::bare(Tag::Pending);

    const fn bare(tag: Tag) -> Value {
        Value { word: tag as u64, bits: 0 }
    }

    #[inline(always)]
    fn pointer<T>(tag: Tag, cell: Gc<T>) -> Value {
        Value { word: tag as u64, bits: cell.address() as u64 }
    }

    /// Reads a value in order to copy it. Values are written half by half, and a processor that is asked
    /// for both halves in one load waits until the writes have reached its cache.
    #[inline(always)]
    pub(crate) fn load(register: &Cell<Value>) -> Value {
        // SAFETY: the pointer comes from a reference.
        unsafe { Value::read_halves(register.as_ptr()) }
    }

    /// [`Value::load`] for a function's result, which has just been written to memory.
    #[inline(always)]
    pub(crate) fn by_halves(#[allow(unused_mut, reason = "on other processors")] mut self) -> Value {
        #[cfg(all(target_arch = "x86_64", not(miri)))]
        // SAFETY: it assembles to nothing.
        unsafe {
            std::arch::asm!("/* {} */", inout(reg) self.word, options(nomem, nostack, preserves_flags));
        }
        self
    }

    /// # Safety
    /// `value` can be read.
    #[inline(always)]
    unsafe fn read_halves(value: *const Value) -> Value {
        // SAFETY: the caller's promise.
        unsafe {
            Value {
                word: (&raw const (*value).word).read_volatile(),
                bits: (&raw const (*value).bits).read_volatile(),
            }
        }
    }

    pub(crate) fn running(fiber: u32) -> Value {
        Value::bare(Tag::Running).with_extra(fiber)
    }

    pub(crate) fn sealed(object: Gc<Object>) -> Value {
        Value::pointer(Tag::Sealed, object)
    }

    pub(crate) fn thunk(state_and_closure: Gc<Values>) -> Value {
        Value::pointer(Tag::Thunk, state_and_closure)
    }

    /// Lets any record sit where values do. Scripts never get to see it.
    pub fn opaque<T>(record: Rec<T>) -> Value {
        Value::pointer(Tag::Opaque, record)
    }

    /// The record behind [`Value::opaque`], if it is a `T`.
    pub fn as_opaque<T: 'static>(self) -> Option<Rec<T>> {
        // SAFETY: the tag says that it is a record, and every record starts like one of `()`.
        (self.tag() == Tag::Opaque).then(|| unsafe { Rec::<()>::at(self.bits as usize) })?.downcast()
    }

    /// The record that [`Vm::new_plain`](crate::Vm::new_plain) made, if it holds a `T`.
    pub fn as_plain<T: 'static>(self) -> Option<Rec<Plain<T>>> {
        self.as_opaque()
    }

    #[inline(always)]
    pub(crate) fn tag(self) -> Tag {
        // SAFETY: every constructor puts a tag into the low byte.
        unsafe { std::mem::transmute::<u8, Tag>(self.word as u8) }
    }

    #[inline(always)]
    pub(crate) fn bits(self) -> u64 {
        self.bits
    }

    #[inline(always)]
    pub(crate) fn extra(self) -> u32 {
        (self.word >> 32) as u32
    }

    #[inline(always)]
    pub(crate) fn with_extra(self, extra: u32) -> Value {
        Value { word: u64::from(self.word as u8) | u64::from(extra) << 32, bits: self.bits }
    }

    /// Whether a read may return it as it is.
    #[inline(always)]
    pub(crate) fn is_ready(self) -> bool {
        (self.word as u8) < Tag::Thunk as u8
    }

    #[inline(always)]
    pub(crate) fn cell(self) -> Option<Gc<Header>> {
        if !(Tag::Str as u8..=Tag::Thunk as u8).contains(&(self.word as u8)) {
            return None;
        }
        // SAFETY: values with these tags point at cells.
        Some(unsafe { Gc::at(self.bits as usize) })
    }

    /// Whether it is `null` itself.
    #[inline(always)]
    pub fn is_null(self) -> bool {
        self.tag() == Tag::Null
    }

    /// Whether it is a script's object, sealed or not.
    #[inline(always)]
    pub fn is_object(self) -> bool {
        matches!(self.tag(), Tag::Object | Tag::Sealed)
    }

    /// Whether it is an object or a host value, for which an operator is a method.
    #[inline(always)]
    pub(crate) fn has_own_operators(self) -> bool {
        matches!(self.tag(), Tag::Host | Tag::Object | Tag::Sealed)
    }

    /// Whether it is a function, native or bound method.
    pub fn is_function(self) -> bool {
        matches!(self.tag(), Tag::Closure | Tag::Native | Tag::Bound)
    }

    /// Whether it is a sealed reference.
    pub fn is_sealed(self) -> bool {
        self.tag() == Tag::Sealed
    }

    /// Identity. Strings and bytes are identical when their contents are, and a seal makes no difference.
    pub fn same(self, other: Value) -> bool {
        if let Some((a, b)) = self.as_bytes().zip(other.as_bytes()) {
            return a == b || a.as_slice() == b.as_slice();
        }
        match (self.as_str(), other.as_str()) {
            (Some(a), Some(b)) => a == b || a.as_str() == b.as_str(),
            _ => {
                self.bits == other.bits
                    && (self.tag() == other.tag() || self.is_object() && other.is_object())
            }
        }
    }

    /// The address of its cell, if it has one.
    pub fn address(self) -> Option<usize> {
        self.cell().map(Gc::address)
    }

    /// The boolean, without looking through decorators; likewise the other `as_` methods.
    #[inline(always)]
    pub fn as_bool(self) -> Option<bool> {
        (self.tag() == Tag::Bool).then_some(self.bits != 0)
    }

    /// The integer.
    #[inline(always)]
    pub fn as_int(self) -> Option<i64> {
        (self.tag() == Tag::Int).then_some(self.bits as i64)
    }

    /// The float.
    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        (self.tag() == Tag::Float).then_some(f64::from_bits(self.bits))
    }

    /// The float, or the integer rounded to one.
    #[inline(always)]
    pub fn as_number(self) -> Option<f64> {
        self.as_float().or_else(|| self.as_int().map(|int| int as f64))
    }

    /// The float, or the integer if it is small enough for a float to hold it exactly.
    #[inline(always)]
    pub(crate) fn as_exact_float(self) -> Option<f64> {
        self.as_float().or_else(|| i32::try_from(self.as_int()?).ok().map(f64::from))
    }

    /// The object behind a reference that may be sealed.
    #[inline(always)]
    pub(crate) fn as_any_object(self) -> Option<Gc<Object>> {
        self.is_object().then(|| {
            keep_branch();
            // SAFETY: both tags point at objects.
            unsafe { Gc::at(self.bits as usize) }
        })
    }

    #[inline(always)]
    pub(crate) fn as_thunk(self) -> Option<Gc<Values>> {
        // SAFETY: only `Value::thunk` gives this tag.
        (self.tag() == Tag::Thunk).then(|| unsafe { Gc::at(self.bits as usize) })
    }

    /// Takes it apart, without looking through decorators.
    #[inline]
    pub fn view(self) -> View {
        let address = self.bits as usize;
        // SAFETY: each tag is given only to a pointer of the type that is read here.
        unsafe {
            match self.tag() {
                Tag::Bool => View::Bool(self.bits != 0),
                Tag::Int => View::Int(self.bits as i64),
                Tag::Float => View::Float(f64::from_bits(self.bits)),
                Tag::Str => View::Str(Gc::at(address)),
                Tag::Bytes => View::Bytes(Gc::at(address)),
                Tag::List => View::List(Gc::at(address)),
                Tag::Map => View::Map(Gc::at(address)),
                Tag::Range => View::Range(Gc::at(address)),
                Tag::Closure | Tag::Native | Tag::Bound => View::Function,
                Tag::Class => View::Class(Gc::at(address)),
                Tag::Host => View::Host(Gc::at(address)),
                Tag::Object | Tag::Sealed => View::Object,
                _ => View::Null,
            }
        }
    }
}

impl GcCell<Value> {
    /// See [`Value::load`].
    #[inline(always)]
    pub(crate) fn load(&self) -> Value {
        // SAFETY: the pointer comes from a reference.
        unsafe { Value::read_halves(self.as_ptr()) }
    }
}

/// Keeps the compiler from turning the `if` around it into a conditional move. With that move it forgets that a
/// pointer is never null, and tests for null wherever the `Option` is opened.
#[inline(always)]
pub(crate) fn keep_branch() {
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    // SAFETY: it assembles to nothing.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

macro_rules! pointers {
    ($($visibility:vis $getter:ident: $tag:ident => $pointer:ty;)*) => {$(
        impl From<$pointer> for Value {
            #[inline(always)]
            fn from(cell: $pointer) -> Value {
                Value::pointer(Tag::$tag, cell)
            }
        }

        impl Value {
            #[doc = concat!("The `", stringify!($tag), "`.")]
            #[inline(always)]
            $visibility fn $getter(self) -> Option<$pointer> {
                if self.tag() != Tag::$tag {
                    return None;
                }
                keep_branch();
                // SAFETY: only the conversion above gives this tag.
                Some(unsafe { Gc::at(self.bits as usize) })
            }
        }
    )*};
}

pointers! {
    pub as_str: Str => Gc<Str>;
    pub as_bytes: Bytes => Gc<Bytes>;
    pub as_list: List => Gc<List>;
    pub as_map: Map => Rec<Map>;
    pub as_range: Range => Rec<Range>;
    pub as_native: Native => Rec<Native>;
    pub as_class: Class => Rec<Class>;
    pub as_host: Host => Rec<Host>;
    pub(crate) as_object: Object => Gc<Object>;
    pub(crate) as_closure: Closure => Gc<Closure>;
    pub(crate) as_bound: Bound => Rec<Bound>;
    pub(crate) as_values: Values => Gc<Values>;
    pub(crate) as_variable: Variable => Gc<Variable>;
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(value: bool) -> Value {
        Value { word: Tag::Bool as u64, bits: u64::from(value) }
    }
}

impl From<i64> for Value {
    #[inline(always)]
    fn from(value: i64) -> Value {
        Value { word: Tag::Int as u64, bits: value as u64 }
    }
}

impl From<f64> for Value {
    #[inline(always)]
    fn from(value: f64) -> Value {
        Value { word: Tag::Float as u64, bits: value.to_bits() }
    }
}
