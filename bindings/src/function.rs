//! Closures as native functions.

use std::borrow::Cow;

use phiscript_runtime::{Args, Conduct, Docs, Native, NativeCode, NativeFn, Outcome, Rec, User, Vm};

use crate::convert::about_argument;
use crate::{Context, IntoPhi, Parameter, Raw, Slot};

/// A closure that scripts can call. In a `METHOD`, its first parameter is the receiver.
#[diagnostic::on_unimplemented(
    message = "scripts cannot call this function",
    note = "it must be a `Fn` with at most 8 parameters whose types are written out, after an optional `&mut Context`",
    note = "each parameter must be `FromPhi` or a reference to a host type, and the result `IntoPhi`"
)]
pub trait Callable<M, const METHOD: bool> {
    /// What the machine has to know about it.
    const CONDUCT: Conduct = Conduct { gives_copies: false, gives_collection: false, copies_receiver: false };

    /// Converts the arguments, calls, and converts the result.
    fn call(&self, vm: &mut Vm, args: &Args<'_>) -> Outcome<Raw>;

    /// Its parameters, the receiver too.
    fn slots(vm: &mut Vm) -> Vec<Slot>;

    /// The type of its result.
    fn gives(vm: &mut Vm) -> String;
}

/// The index among the arguments of the parameter at `position`. The receiver has none.
#[inline(always)]
fn index_of<const METHOD: bool>(position: usize) -> Option<usize> {
    position.checked_sub(usize::from(METHOD))
}

#[inline(always)]
fn prepare<M, P: Parameter<M>>(vm: &mut Vm, args: &Args<'_>, index: Option<usize>) -> Outcome<P::Prepared> {
    P::prepare(vm, index.map_or(args.this, |index| args.get(index)))
        .map_err(|stop| about_argument(stop, args, index))
}

macro_rules! callable {
    ($($type:ident $marker:ident $index:tt)*) => {
        callable!(@ (), false, [] [] $($type $marker $index)*);
        callable!(@ Context<'static>, true, [&mut Context<'_>,] [Context::new] $($type $marker $index)*);
    };
    (@ $form:ty, $calls_back:literal, [$($context:tt)*] [$($new:path)?] $($type:ident $marker:ident $index:tt)*) => {
        // The first `Fn` bound infers the parameters, and the second lets them borrow.
        #[allow(non_snake_case, unused_variables, clippy::let_unit_value, reason = "variables are named after their types, of which there may be none")]
        impl<Closure, R: IntoPhi, $($marker, $type: Parameter<$marker>,)* const METHOD: bool>
            Callable<($form, fn($(($type, $marker)),*) -> R), METHOD> for Closure
        where
            Closure: Fn($($context)* $($type),*) -> R + Fn($($context)* $($type::Item<'_>),*) -> R,
        {
            const CONDUCT: Conduct = Conduct {
                gives_copies: METHOD && R::HAS_PARTS,
                gives_collection: false,
                copies_receiver: METHOD && matches!([$($type::IS_BY_VALUE,)* false], [true, ..]),
            };

            #[inline(always)]
            fn call(&self, vm: &mut Vm, args: &Args<'_>) -> Outcome<Raw> {
                #[inline(always)]
                fn apply<R, $($type),*>(
                    closure: &impl Fn($($context)* $($type),*) -> R,
                    vm: &mut Vm,
                    ($($type,)*): ($($type,)*),
                ) -> R {
                    closure($(&mut $new(vm),)? $($type),*)
                }
                vm.with_pins(|vm| {
                    // A callback or a conversion may run script code, which may assign the `var @` that holds the receiver.
                    if METHOD && ($calls_back || <[usize]>::len(&[$($index),*]) > 1) && !args.is_this_rooted {
                        vm.pin(args.this)?;
                    }
                    if $calls_back {
                        args.iter().try_for_each(|argument| vm.pin(argument).map(drop))?;
                    }
                    $(let $type = prepare::<$marker, $type>(vm, args, index_of::<METHOD>($index))?;)*
                    // A lock that one argument has taken for reading could not be taken again for writing.
                    let reads = false $(|| <$type as Parameter<$marker>>::WRITES == Some(false))*;
                    let _locks = ($(match <$type as Parameter<$marker>>::written(&$type).filter(|_| reads) {
                        Some(host) => vm.hold_lock(host, User::argument(args, index_of::<METHOD>($index)))?,
                        None => None,
                    },)*);
                    $(let mut $type = <$type as Parameter<$marker>>::hold(vm, $type, args, index_of::<METHOD>($index))?;)*
                    $(<$type as Parameter<$marker>>::commit(vm, &mut $type);)*
                    apply(self, vm, ($(<$type as Parameter<$marker>>::item(&mut $type),)*)).into_phi(vm)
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
callable!(A MA 0);
callable!(A MA 0 B MB 1);
callable!(A MA 0 B MB 1 C MC 2);
callable!(A MA 0 B MB 1 C MC 2 D MD 3);
callable!(A MA 0 B MB 1 C MC 2 D MD 3 E ME 4);
callable!(A MA 0 B MB 1 C MC 2 D MD 3 E ME 4 F MF 5);
callable!(A MA 0 B MB 1 C MC 2 D MD 3 E ME 4 F MF 5 G MG 6);
callable!(A MA 0 B MB 1 C MC 2 D MD 3 E ME 4 F MF 5 G MG 6 H MH 7);
callable!(A MA 0 B MB 1 C MC 2 D MD 3 E ME 4 F MF 5 G MG 6 H MH 7 I MI 8);

/// A native function with the names of its parameters and its documentation.
///
/// Scripts can then name the arguments, errors name them too, and the checker and editors show the text.
pub struct Function {
    code: NativeCode,
    is_method: bool,
    slots: fn(&mut Vm) -> Vec<Slot>,
    gives: fn(&mut Vm) -> String,
    names: Vec<&'static str>,
    doc: Cow<'static, str>,
}

impl Function {
    /// A function that runs `closure`.
    pub fn new<M, F: Callable<M, false> + Send + 'static>(closure: F) -> Function {
        closure.into_function()
    }

    /// Names the parameters, in order.
    #[must_use]
    pub fn parameters(self, names: impl IntoIterator<Item = &'static str>) -> Function {
        Function { names: names.into_iter().collect(), ..self }
    }

    /// Describes it, in Markdown.
    #[must_use]
    pub fn doc(self, text: impl Into<Cow<'static, str>>) -> Function {
        Function { doc: text.into(), ..self }
    }

    /// A function of `closure`. In a `METHOD`, its first parameter is the receiver.
    #[doc(hidden)]
    pub fn of<M, F: Callable<M, METHOD> + Send + 'static, const METHOD: bool>(closure: F) -> Function {
        let mut code =
            NativeCode::of(closure, |closure: &F, vm: &mut Vm, args: &Args<'_>| closure.call(vm, args));
        code.conduct = F::CONDUCT;
        Function {
            code,
            is_method: METHOD,
            slots: F::slots,
            gives: F::gives,
            names: Vec::new(),
            doc: "".into(),
        }
    }

    /// A method that converts its arguments itself. `slots` leaves the receiver out.
    pub(crate) fn raw(
        call: NativeFn,
        slots: fn(&mut Vm) -> Vec<Slot>,
        gives: fn(&mut Vm) -> String,
    ) -> Function {
        Function {
            code: NativeCode::plain(call),
            is_method: false,
            slots,
            gives,
            names: Vec::new(),
            doc: "".into(),
        }
    }

    /// A getter, whose signature is only its type.
    pub(crate) fn into_getter(mut self, vm: &mut Vm, name: &'static str) -> Outcome<Rec<Native>> {
        let docs = Docs { signature: (self.gives)(vm).into(), text: self.doc };
        self.code.conduct.gives_collection =
            ["List<", "Map<"].iter().any(|kind| docs.signature.starts_with(kind));
        vm.new_native_from(name, docs, self.code)
    }

    /// Says that scripts get a `T`, whatever the closure's own result is.
    #[doc(hidden)]
    pub fn giving<T: IntoPhi>(mut self) -> Function {
        self.code.conduct.gives_copies &= T::HAS_PARTS;
        Function { gives: T::gives, ..self }
    }

    #[doc(hidden)]
    pub fn into_native(self, vm: &mut Vm, name: impl Into<Cow<'static, str>>) -> Outcome<Rec<Native>> {
        let slots = (self.slots)(vm);
        let signature = signature(
            vm,
            &self.names,
            slots.get(usize::from(self.is_method)..).unwrap_or_default(),
            self.gives,
        );
        vm.new_native_from(name, Docs { signature: signature.into(), text: self.doc }, self.code)
    }
}

impl IntoPhi for Function {
    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        self.into_native(vm, "function").map(Raw::from)
    }

    fn gives(_: &mut Vm) -> String {
        "Function".into()
    }
}

/// A [`Function`], or a closure that makes one. `M` is inferred.
///
/// The closure is a `Fn + Send + 'static` with up to 8 parameters, whose types are written out. Each is
/// [`FromPhi`](crate::FromPhi), or is `&str`, `&Path`, a slice, or a reference to a host type or to a
/// collection. A `&mut` [`Context`] may come before them. Trailing `Option`s may be left out of a call.
/// The result is [`IntoPhi`].
#[diagnostic::on_unimplemented(
    message = "scripts cannot call this function",
    note = "it must be a `Fn + Send + 'static` with at most 8 parameters whose types are written out, after an optional `&mut Context`",
    note = "each parameter must be `FromPhi` or a reference to a host type, and the result `IntoPhi`"
)]
pub trait IntoFunction<M, const METHOD: bool = false> {
    #[doc(hidden)]
    fn into_function(self) -> Function;
}

impl IntoFunction<()> for Function {
    fn into_function(self) -> Function {
        self
    }
}

impl<M, F: Callable<M, METHOD> + Send + 'static, const METHOD: bool> IntoFunction<(M,), METHOD> for F {
    fn into_function(self) -> Function {
        Function::of(self)
    }
}

/// A signature as the checker writes it. A parameter without a name gets one that messages do not show.
pub fn signature(vm: &mut Vm, names: &[&str], slots: &[Slot], gives: fn(&mut Vm) -> String) -> String {
    let required = slots.iter().rposition(|slot| !slot.optional).map_or(0, |last| last + 1);
    let is_word = |name: &&&str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let parameters = slots.iter().enumerate().map(|(index, slot)| {
        let name = names
            .get(index)
            .filter(is_word)
            .map_or_else(|| format!("_{}", index + 1), |name| name.to_string());
        format!("{name}{}: {}", if index < required { "" } else { "?" }, slot.accepts)
    });
    format!("({}) -> {}", parameters.collect::<Vec<_>>().join(", "), gives(vm))
}

impl std::fmt::Debug for Function {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Function").finish_non_exhaustive()
    }
}
