//! The arguments of a call from Rust.

use phiscript_runtime::{Loans, Outcome, Stop, Vm};

use crate::convert::about;
use crate::{IntoPhi, Raw};

/// One argument of a call from Rust.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an argument of a script's function",
    note = "a type of your own needs `#[derive(phiscript::Host)]`, and must be `Send` unless it is lent"
)]
pub trait Argument {
    #[doc(hidden)]
    fn pass<'a>(self, vm: &mut Vm, loans: &Loans<'a>) -> Outcome<Raw>
    where
        Self: 'a;
}

impl<T: IntoPhi> Argument for T {
    #[inline]
    fn pass<'a>(self, vm: &mut Vm, _: &Loans<'a>) -> Outcome<Raw>
    where
        Self: 'a,
    {
        self.into_phi(vm)
    }
}

/// The arguments of a call from Rust: a tuple of up to 8, such as `()`, `(1,)` or `(&mut player, "key")`, or a
/// `Vec` or slice with one argument in each element.
///
/// Each is [`IntoPhi`], or a reference to a host type or to a collection, which is lent for the call. The elements
/// of a slice are cloned.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a tuple of arguments",
    note = "one argument is written `(x,)`, and none `()`",
    note = "a number of them that is known only at run time goes in a `Vec` or a slice"
)]
pub trait Arguments {
    /// Runs `work` while the loans last.
    #[doc(hidden)]
    fn pass<R>(self, vm: &mut Vm, work: impl FnOnce(&mut Vm, &[Raw]) -> Outcome<R>) -> Outcome<R>;

    /// Makes its loans among `loans`.
    #[doc(hidden)]
    fn pass_in<'a>(self, vm: &mut Vm, loans: &Loans<'a>) -> Outcome<Vec<Raw>>
    where
        Self: 'a;
}

/// [`Arguments`] that lend nothing, for a run that may outlive the Rust call that starts it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a tuple of owned arguments",
    note = "one argument is written `(x,)`, and none `()`",
    note = "a number of them that is known only at run time goes in a `Vec` or a slice"
)]
pub trait OwnedArguments {
    #[doc(hidden)]
    fn into_values(self, vm: &mut Vm) -> Outcome<Vec<Raw>>;
}

#[cold]
fn about_position(stop: Stop, index: usize) -> Stop {
    about(stop, || format!("argument {}", index + 1))
}

macro_rules! arguments {
    ($len:literal $($type:ident $index:tt)*) => {
        impl<$($type: Argument),*> Arguments for ($($type,)*) {
            #[inline]
            #[allow(unused_variables, reason = "there may be no arguments")]
            fn pass<R>(self, vm: &mut Vm, work: impl FnOnce(&mut Vm, &[Raw]) -> Outcome<R>) -> Outcome<R> {
                Loans::scope(|loans| {
                    let values = [$(self.$index.pass(vm, loans).map_err(|stop| about_position(stop, $index))?),*];
                    work(vm, &values)
                })
            }

            #[allow(unused_variables, reason = "there may be no arguments")]
            fn pass_in<'a>(self, vm: &mut Vm, loans: &Loans<'a>) -> Outcome<Vec<Raw>>
            where
                Self: 'a,
            {
                Ok(vec![$(self.$index.pass(vm, loans).map_err(|stop| about_position(stop, $index))?),*])
            }
        }

        impl<$($type: IntoPhi),*> OwnedArguments for ($($type,)*) {
            #[allow(unused_variables, reason = "there may be no arguments")]
            fn into_values(self, vm: &mut Vm) -> Outcome<Vec<Raw>> {
                Ok(vec![$(self.$index.into_phi(vm).map_err(|stop| about_position(stop, $index))?),*])
            }
        }
    };
}

arguments!(0);
crate::for_each_tuple!(arguments);

fn convert_each<T>(
    items: impl IntoIterator<Item = T>,
    mut convert: impl FnMut(T) -> Outcome<Raw>,
) -> Outcome<Vec<Raw>> {
    let items = items.into_iter().enumerate();
    items.map(|(index, item)| convert(item).map_err(|stop| about_position(stop, index))).collect()
}

impl<T: Argument> Arguments for Vec<T> {
    fn pass<R>(self, vm: &mut Vm, work: impl FnOnce(&mut Vm, &[Raw]) -> Outcome<R>) -> Outcome<R> {
        Loans::scope(|loans| {
            let values = self.pass_in(vm, loans)?;
            work(vm, &values)
        })
    }

    fn pass_in<'a>(self, vm: &mut Vm, loans: &Loans<'a>) -> Outcome<Vec<Raw>>
    where
        Self: 'a,
    {
        convert_each(self, |item| item.pass(vm, loans))
    }
}

impl<T: IntoPhi> OwnedArguments for Vec<T> {
    fn into_values(self, vm: &mut Vm) -> Outcome<Vec<Raw>> {
        convert_each(self, |item| item.into_phi(vm))
    }
}

macro_rules! borrowed_lists {
    ($([$($generics:tt)*] $list:ty;)*) => {$(
        impl<T: IntoPhi + Clone, $($generics)*> Arguments for $list {
            fn pass<R>(self, vm: &mut Vm, work: impl FnOnce(&mut Vm, &[Raw]) -> Outcome<R>) -> Outcome<R> {
                let values = self.into_values(vm)?;
                work(vm, &values)
            }

            fn pass_in<'a>(self, vm: &mut Vm, _: &Loans<'a>) -> Outcome<Vec<Raw>>
            where
                Self: 'a,
            {
                self.into_values(vm)
            }
        }

        impl<T: IntoPhi + Clone, $($generics)*> OwnedArguments for $list {
            fn into_values(self, vm: &mut Vm) -> Outcome<Vec<Raw>> {
                convert_each(self, |item| item.clone().into_phi(vm))
            }
        }
    )*};
}

borrowed_lists! {
    [] &[T];
    [] &Vec<T>;
    [const N: usize] &[T; N];
}
