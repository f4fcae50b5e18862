//! Keeps the conversions and the descriptions of recursive types from recursing without end.

use std::any::type_name;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use phiscript_runtime::{Outcome, Vm};

use super::plain::deeper;
use crate::{FromPhi, IntoPhi};

/// How many derived conversions are under way, also in the scripts that those have run.
#[derive(Default)]
struct Depth(usize);

pub(super) fn nested<R>(vm: &mut Vm, work: impl FnOnce(&mut Vm) -> Outcome<R>) -> Outcome<R> {
    let depth = vm.state::<Depth>().0;
    vm.state::<Depth>().0 = deeper(depth)?;
    let outcome = catch_unwind(AssertUnwindSafe(|| work(vm)));
    vm.state::<Depth>().0 = depth;
    outcome.unwrap_or_else(|panic| resume_unwind(panic))
}

/// The derived types that are being described.
#[derive(Default)]
struct Described(Vec<&'static str>);

/// Names the types of the parts of plain data, as the checker writes them.
pub struct Describer<'v>(&'v mut Vm);

impl Describer<'_> {
    /// What scripts must give for a `T`.
    pub fn accepts<T: FromPhi>(&mut self, _: PhantomData<T>) -> String {
        T::accepts(self.0)
    }

    /// What they get for one.
    pub fn gives<T: IntoPhi>(&mut self, _: PhantomData<T>) -> String {
        T::gives(self.0)
    }
}

/// What `description` says of `T`. Inside its own description a type is `Any`.
pub fn describe<T>(vm: &mut Vm, description: fn(&mut Describer<'_>) -> String) -> String {
    let described = &mut vm.state::<Described>().0;
    if described.contains(&type_name::<T>()) {
        return "Any".into();
    }
    described.push(type_name::<T>());
    let text = description(&mut Describer(vm));
    vm.state::<Described>().0.pop();
    text
}
