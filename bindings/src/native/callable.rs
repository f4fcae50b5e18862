//! Calling a closure with a script's arguments.

use std::cell::RefCell;
use std::ops::DerefMut;

use phiscript_runtime::{Args, Conduct, Error, ErrorKind, Outcome, User, Vm, fail};

use super::parameter::Takes;
use crate::{Context, IntoPhi, Parameter, Raw, Slot};

/// What a native function can return. `M` tells the implementations apart, and is inferred.
#[diagnostic::on_unimplemented(
    message = "a native function cannot return `{Self}`",
    note = "a type of your own needs `#[derive(phiscript::Host)]` or `#[derive(phiscript::IntoPhi)]`",
    note = "wrap another crate's type in `External`, `Serde` or `AsString`, an iterator in `Lazy`, and a future in `Later` or `Function::asynchronous`",
    note = "the error of a `Result` must be a `std::error::Error + Send + Sync`, a `String`, a `Box<dyn Error>` or `anyhow`'s"
)]
#[allow(missing_docs, reason = "the items are those of `IntoPhi`")]
pub trait Returns<M> {
    const HAS_PARTS: bool;
    /// The run waits for it.
    const PAUSES: bool = false;

    fn finish(self, vm: &mut Vm) -> Outcome<Raw>;
    fn gives(vm: &mut Vm) -> String;
}

#[diagnostic::do_not_recommend]
impl<T: IntoPhi> Returns<()> for T {
    const HAS_PARTS: bool = T::HAS_PARTS;

    #[inline(always)]
    fn finish(self, vm: &mut Vm) -> Outcome<Raw> {
        self.into_phi(vm)
    }

    fn gives(vm: &mut Vm) -> String {
        T::gives(vm)
    }
}

/// Marks a result whose error is not `Send`, so that only its text can be kept.
pub struct AsText;

#[diagnostic::do_not_recommend]
impl<T: IntoPhi> Returns<AsText> for Result<T, Box<dyn std::error::Error>> {
    const HAS_PARTS: bool = T::HAS_PARTS;

    fn finish(self, vm: &mut Vm) -> Outcome<Raw> {
        // One of Phi's own passes through, so that a limit stays a limit.
        let own = |error: Box<dyn std::error::Error>| match error.downcast::<Error>() {
            Ok(own) => *own,
            Err(foreign) => Error::new(ErrorKind::Host, foreign.to_string()),
        };
        self.map_err(own)?.into_phi(vm)
    }

    fn gives(vm: &mut Vm) -> String {
        T::gives(vm)
    }
}

/// `Send`, but its absence gives the message of `IntoFunction`, which has the way out.
pub trait Movable: Send {}

#[diagnostic::do_not_recommend]
impl<F: Send> Movable for F {}

/// A closure that scripts can call. In a `METHOD`, its first parameter is the receiver.
#[diagnostic::on_unimplemented(
    message = "scripts cannot call this function",
    note = "it must have at most 8 parameters whose types are written out, after an optional `&mut Context`",
    note = "a reference that it takes lasts only for the call, so it can be neither kept nor returned"
)]
pub trait Callable<M, const METHOD: bool> {
    /// What the machine has to know about it.
    const CONDUCT: Conduct;
    /// Its first parameter is a `&mut Context`.
    const TAKES_CONTEXT: bool;

    /// Converts the arguments, calls, and converts the result. Converting may run script code that calls the same
    /// closure, so it asks `take` for that only afterwards.
    fn call<G: DerefMut<Target = Self>>(
        take: impl FnOnce() -> Outcome<G>,
        vm: &mut Vm,
        args: &Args<'_>,
    ) -> Outcome<Raw>;

    /// Its parameters, the receiver too.
    fn slots(vm: &mut Vm) -> Vec<Slot>;

    /// The type of its result.
    fn gives(vm: &mut Vm) -> String;
}

/// Marks a closure that has no context. It may be `FnMut`, so calling it while it runs is an error.
pub struct Alone;

/// Marks a closure that can call back, and so be called again while it runs.
pub struct CallsBack;

/// How a closure `F` of this form is called.
#[diagnostic::on_unimplemented(
    message = "this closure takes a `Context` and changes what it has captured",
    note = "wrap it in `Function::mutable`, or keep that data in a `State`"
)]
pub trait Form<F, M, const METHOD: bool> {
    /// Calls it.
    fn run(closure: &RefCell<F>, vm: &mut Vm, args: &Args<'_>) -> Outcome<Raw>;
}

impl<F: Callable<M, METHOD>, M, const METHOD: bool> Form<F, M, METHOD> for Alone {
    #[inline(always)]
    fn run(closure: &RefCell<F>, vm: &mut Vm, args: &Args<'_>) -> Outcome<Raw> {
        F::call(|| closure.try_borrow_mut().or_else(|_| already_running(args, F::TAKES_CONTEXT)), vm, args)
    }
}

#[diagnostic::do_not_recommend]
impl<F, M, const METHOD: bool> Form<F, M, METHOD> for CallsBack
where
    for<'a> &'a F: Callable<M, METHOD>,
{
    #[inline(always)]
    fn run(closure: &RefCell<F>, vm: &mut Vm, args: &Args<'_>) -> Outcome<Raw> {
        let shared = &mut &*closure.borrow();
        <&F>::call(|| Ok(shared), vm, args)
    }
}

#[cold]
fn already_running<T>(args: &Args<'_>, takes_context: bool) -> Outcome<T> {
    let reason = match takes_context {
        true => "it changes what it has captured",
        false => "for that, its closure has to take a `&mut Context`",
    };
    fail!(Borrow, "cannot call `{}` while it is running: {reason}", args.native.name)
}

#[cold]
fn pin_call(vm: &mut Vm, args: &Args<'_>) -> Outcome<()> {
    args.iter().chain([args.this]).try_for_each(|value| vm.pin(value).map(drop))
}

#[inline(always)]
fn given<'a, 'c>(context: &'a mut Option<Context<'c>>) -> &'a mut Context<'c> {
    context.as_mut().expect("a closure that takes a context is given one")
}

/// What a pause costs. It also ends the slice of a loop whose futures are all ready at once.
const PAUSE_FUEL: usize = 100;

/// The result that an async function has waited for. Without one, it makes sure that the function can wait, since
/// converting the arguments may move them out of the script.
pub(super) fn answer_or_prepare_to_wait(vm: &mut Vm) -> Outcome<Option<Raw>> {
    match vm.answer() {
        None => vm.require_pausable().and_then(|()| vm.spend(PAUSE_FUEL)).map(|()| None),
        answer => Ok(answer),
    }
}

/// The index among the arguments of the next parameter, of which `before` have taken one. The receiver has none.
#[inline(always)]
fn next_index<const METHOD: bool>(before: &mut usize, takes: Takes) -> Option<usize> {
    let index = before.checked_sub(usize::from(METHOD));
    *before += usize::from(!matches!(takes, Takes::Nothing));
    index
}

const fn is_rest_last(parameters: &[Takes]) -> bool {
    match parameters {
        [] => true,
        [Takes::Rest, Takes::One | Takes::Rest, ..] => false,
        [Takes::Rest, Takes::Nothing, more @ ..] => takes_nothing(more),
        [_, more @ ..] => is_rest_last(more),
    }
}

const fn takes_nothing(parameters: &[Takes]) -> bool {
    match parameters {
        [] => true,
        [first, more @ ..] => matches!(first, Takes::Nothing) && takes_nothing(more),
    }
}

/// Finds a closure's parameters and result. It and [`Understood`] are there only for the compiler's messages: when
/// no [`Callable`] fits, that cannot say which type is at fault.
#[diagnostic::on_unimplemented(
    message = "scripts cannot call `{Self}`",
    note = "a native is a `Function`, or a closure or function of at most 8 parameters; `Rest<T>` takes any number"
)]
pub trait Shaped<S> {}

/// A signature whose every type is known to Phi.
pub trait Understood<M> {}

/// A [`Parameter`] or the context.
#[diagnostic::on_unimplemented(
    message = "a native function cannot take `{Self}`",
    note = "a type of your own needs `#[derive(phiscript::Host)]` or `#[derive(phiscript::FromPhi)]`",
    note = "wrap another crate's type in `External`, `Serde` or `AsString`; what the host provides is a `State<T>`"
)]
pub trait Input<M> {}

impl<M, P: Parameter<M>> Input<(M,)> for P {}

impl Input<CallsBack> for &mut Context<'_> {}

macro_rules! shaped {
    ($($type:ident $marker:ident)*) => {
        impl<Closure: FnOnce($($type),*) -> R, R, $($type),*> Shaped<(R, $($type,)*)> for Closure {}

        impl<MR, R: Returns<MR>, $($marker, $type: Input<$marker>),*> Understood<(MR, $($marker,)*)> for (R, $($type,)*) {}
    };
}

macro_rules! callable {
    ($($type:ident $marker:ident)*) => {
        shaped!($($type $marker)*);
        callable!(@ Alone, false, [] [] $($type $marker)*);
        callable!(@ CallsBack, true, [&mut Context<'_>,] [given] $($type $marker)*);
    };
    (@ $form:ty, $calls_back:literal, [$($context:tt)*] [$($given:path)?] $($type:ident $marker:ident)*) => {
        // The first bound infers the parameters, and the second lets them borrow. See `Parameter::Loose` for the third.
        #[allow(non_snake_case, unused, clippy::let_unit_value, reason = "variables are named after their types, of which there may be none")]
        impl<Closure, MR, R: Returns<MR>, $($marker, $type: Parameter<$marker>,)* const METHOD: bool>
            Callable<($form, fn($(($type, $marker)),*) -> (R, MR)), METHOD> for Closure
        where
            Closure: FnMut($($context)* $($type),*) -> R
                + FnMut($($context)* $($type::Item<'_>),*) -> R
                + FnMut($($context)* $($type::Loose<'_>),*) -> R,
        {
            const TAKES_CONTEXT: bool = $calls_back;
            const CONDUCT: Conduct = {
                assert!(is_rest_last(&[$($type::TAKES),*]), "no argument is left for a parameter after `Rest`");
                Conduct {
                    orders: None,
                    gives_copies: METHOD && R::HAS_PARTS,
                    gives_collection: false,
                    copies_receiver: METHOD && matches!([$($type::IS_BY_VALUE,)* false], [true, ..]),
                }
            };

            #[inline(always)]
            fn call<Taken: DerefMut<Target = Self>>(take: impl FnOnce() -> Outcome<Taken>, vm: &mut Vm, args: &Args<'_>) -> Outcome<Raw> {
                #[inline(always)]
                fn apply<R, $($type),*>(
                    closure: &mut impl FnMut($($context)* $($type),*) -> R,
                    mut context: Option<Context<'_>>,
                    ($($type,)*): ($($type,)*),
                ) -> R {
                    closure($($given(&mut context),)? $($type),*)
                }
                if R::PAUSES && let Some(answer) = answer_or_prepare_to_wait(vm)? {
                    return Ok(answer);
                }
                let mut taken = 0;
                $(let $marker = next_index::<METHOD>(&mut taken, $type::TAKES);)*
                vm.with_pins(|vm| {
                    // A callback or a conversion may run script code, which may assign the `var @` that holds the receiver.
                    if METHOD && ($calls_back || taken > 1) && !args.is_this_rooted {
                        vm.pin(args.this)?;
                    }
                    if $calls_back {
                        args.iter().try_for_each(|argument| vm.pin(argument).map(drop))?;
                    }
                    $(let $type = <$type as Parameter<$marker>>::prepare_at(vm, args, $marker)?;)*
                    // A closure without a context can call back too, through a proxy that it has been given or has captured.
                    let has_context = $calls_back || vm.is_reachable();
                    if has_context && !$calls_back {
                        pin_call(vm, args)?;
                    }
                    // A lock that one argument has taken for reading could not be taken again for writing.
                    let reads = false $(|| <$type as Parameter<$marker>>::WRITES == Some(false))*;
                    let _locks = ($(match <$type as Parameter<$marker>>::written(&$type).filter(|_| reads) {
                        Some(host) => vm.hold_lock(host, User::argument(args, $marker))?,
                        None => None,
                    },)*);
                    $(let mut $type = <$type as Parameter<$marker>>::hold(vm, $type, args, $marker)?;)*
                    let mut closure = take()?;
                    $(<$type as Parameter<$marker>>::commit(vm, &mut $type);)*
                    let context = has_context.then(|| Context::new(vm));
                    let result = apply(&mut *closure, context, ($(<$type as Parameter<$marker>>::item(&mut $type),)*));
                    $(<$type as Parameter<$marker>>::release(vm, &$type)?;)*
                    result.finish(vm)
                })
            }

            fn slots(vm: &mut Vm) -> Vec<Slot> {
                vec![$($type::slot(vm)),*]
            }

            fn gives(vm: &mut Vm) -> String {
                R::gives(vm)
            }
        }
    };
}

callable!();
callable!(A MA);
callable!(A MA B MB);
callable!(A MA B MB C MC);
callable!(A MA B MB C MC D MD);
callable!(A MA B MB C MC D MD E ME);
callable!(A MA B MB C MC D MD E ME F MF);
callable!(A MA B MB C MC D MD E ME F MF G MG);
callable!(A MA B MB C MC D MD E ME F MF G MG H MH);
callable!(A MA B MB C MC D MD E ME F MF G MG H MH I MI);
shaped!(A MA B MB C MC D MD E ME F MF G MG H MH I MI J MJ);
