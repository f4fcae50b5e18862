//! A parameter that takes any number of arguments.

use std::ops::{Deref, DerefMut};

use phiscript_runtime::{Args, Outcome, Vm};

use super::parameter::Takes;
use crate::convert::about_argument;
use crate::convert::collections::items;
use crate::{FromPhi, Parameter, Raw, Slot};

/// A native's last parameter, which takes all the arguments that are left.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rest<T>(pub Vec<T>);

impl<T> Deref for Rest<T> {
    type Target = Vec<T>;

    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T> DerefMut for Rest<T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl<T> IntoIterator for Rest<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a Rest<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

/// Marks a [`Rest`].
pub struct Many;

impl<T: FromPhi> Parameter<Many> for Rest<T> {
    type Prepared = Vec<T::Reserved>;
    /// Before and after it is committed.
    type Held = (Vec<T::Reserved>, Vec<T>);
    type Item<'a> = Self;
    type Loose<'a> = Self;
    const TAKES: Takes = Takes::Rest;

    fn slot(vm: &mut Vm) -> Slot {
        Slot { takes: Takes::Rest, ..Slot::of::<T>(vm) }
    }

    fn prepare(vm: &mut Vm, list: Raw) -> Outcome<Self::Prepared> {
        items(vm, list, T::reserve)
    }

    // As a list, so that the copies count against the cap together.
    fn prepare_at(vm: &mut Vm, args: &Args<'_>, index: Option<usize>) -> Outcome<Self::Prepared> {
        let first = index.unwrap_or(0);
        let list = vm.new_list(&args.iter().skip(first).collect::<Vec<_>>())?;
        Self::prepare(vm, list.into()).map_err(|stop| about_rest(stop, args, first))
    }

    fn hold(_: &mut Vm, prepared: Self::Prepared, _: &Args<'_>, _: Option<usize>) -> Outcome<Self::Held> {
        Ok((prepared, Vec::new()))
    }

    fn commit(vm: &mut Vm, held: &mut Self::Held) {
        held.1 = <Vec<T> as FromPhi>::commit(vm, std::mem::take(&mut held.0));
    }

    fn item(held: &mut Self::Held) -> Self {
        Rest(std::mem::take(&mut held.1))
    }
}

/// Words an error about an item of that list as one about the argument that the item was.
#[cold]
fn about_rest(stop: phiscript_runtime::Stop, args: &Args<'_>, first: usize) -> phiscript_runtime::Stop {
    let split = |message: &str| {
        let (item, cause) = message.strip_prefix("item ")?.split_once(": ")?;
        Some((item.parse::<usize>().ok()?, cause.to_owned()))
    };
    match stop.as_error().filter(|error| error.location().is_none()).and_then(|error| split(error.message()))
    {
        Some((item, cause)) => {
            about_argument(stop.map_error(|error| error.reworded(|_| cause)), args, Some(first + item))
        }
        None => stop,
    }
}
