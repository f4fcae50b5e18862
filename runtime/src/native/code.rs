//! A native function's code together with its data, so that a call need not check the data's type.
#![allow(unsafe_code)]

use std::any::Any;
use std::cmp::Ordering;
use std::ptr::{self, NonNull};

use crate::{Args, Host, NativeFn, Outcome, Vm};

/// How a member of a host's type treats values, where that changes how the machine calls it.
#[derive(Clone, Copy, Default)]
pub struct Conduct {
    /// Its result can be a copy with parts that a script could write to. See `machine/write_back.rs`.
    pub gives_copies: bool,
    /// It is a getter, and that copy is a list or a map.
    pub gives_collection: bool,
    /// It takes its receiver by value, so its `this` keeps its decorators and their overrides count.
    pub copies_receiver: bool,
    /// It is a `cmp` that only looks at its two values. Where this gives their order, the native need not be called.
    pub orders: Option<Comparer>,
}

/// See [`Conduct::orders`].
pub type Comparer = fn(&Host, &Host) -> Option<Ordering>;

/// What [`Vm::new_native_from`] makes a native of. `call` and `data` only ever move into one [`Native`](crate::Native),
/// which is then the `native` of every call.
pub struct NativeCode {
    pub(super) call: NativeFn,
    pub(super) data: Box<dyn Any + Send>,
    /// What the machine has to know about it.
    pub conduct: Conduct,
}

impl NativeCode {
    /// Code that has no data.
    pub fn plain(call: NativeFn) -> NativeCode {
        NativeCode { call, data: Box::new(()), conduct: Conduct::default() }
    }

    /// Code that calls `body` with `data`. `body` captures nothing, so that a call to it is a direct one.
    pub fn of<D, B>(data: D, body: B) -> NativeCode
    where
        D: Send + 'static,
        B: Fn(&D, &mut Vm, &Args<'_>) -> Outcome + Copy,
    {
        const { assert!(size_of::<B>() == 0) };
        let _ = body;
        let call: NativeFn = |vm, args| {
            // SAFETY: this is called only for the native that has `data`. A `B` has no bytes and no destructor,
            // and we were given one to copy.
            let (data, body) =
                unsafe { (&*ptr::from_ref(&*args.native.data).cast::<D>(), NonNull::<B>::dangling().read()) };
            body(data, vm, args)
        };
        NativeCode { call, data: Box::new(data), conduct: Conduct::default() }
    }
}
