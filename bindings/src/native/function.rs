//! Closures as native functions.

use std::borrow::Cow;
use std::cell::RefCell;

use phiscript_runtime::{Args, Docs, Native, NativeCode, NativeFn, Outcome, Rec, ThreadBound, Vm, fail};

use super::callable::{Alone, Callable, Form, Movable, Shaped, Understood};
use super::overloads::Operand;
use super::parameter::Takes;
use crate::{IntoPhi, Raw, Returns, Slot};

/// A native function with the names of its parameters and its documentation.
///
/// Scripts can then name the arguments, errors name them too, and the checker and editors show the text.
pub struct Function {
    pub(crate) code: NativeCode,
    pub(super) is_method: bool,
    pub(super) slots: fn(&mut Vm) -> Vec<Slot>,
    pub(crate) gives: fn(&mut Vm) -> String,
    pub(super) names: Vec<&'static str>,
    pub(super) doc: Cow<'static, str>,
    /// An operator has one, so that it can share its name with those for other right sides.
    pub(crate) operand: Option<Operand>,
}

impl Function {
    /// A function that runs `closure`.
    pub fn new<M, F: IntoFunction<M>>(closure: F) -> Function {
        closure.into_function()
    }

    /// A function whose closure both takes a [`Context`](crate::Context) and changes what it has captured. If a
    /// script that it calls back calls it again, that is an error.
    pub fn mutable<M, F: Callable<M, false> + Send + 'static>(closure: F) -> Function {
        let run = |closure: &RefCell<F>, vm: &mut Vm, args: &Args<'_>| {
            <Alone as Form<F, M, false>>::run(closure, vm, args)
        };
        Function::of_code::<M, F, false>(NativeCode::of(RefCell::new(closure), run))
    }

    /// A function whose closure is not `Send`, such as one that has captured an `Rc`. Calling it on another thread
    /// is an error, and an engine that drops it there leaks it.
    pub fn local<K: Form<F, (K, S), false>, S, F: Callable<(K, S), false> + 'static>(closure: F) -> Function {
        let run = |closure: &ThreadBound<RefCell<F>>, vm: &mut Vm, args: &Args<'_>| match closure.get() {
            Some(closure) => K::run(closure, vm, args),
            None => fail!(
                Borrow,
                "`{}` is not `Send`, so only the thread that made it can call it",
                args.native.name
            ),
        };
        Function::of_code::<(K, S), F, false>(NativeCode::of(ThreadBound::new(RefCell::new(closure)), run))
    }

    /// Names the parameters that scripts fill, in order.
    #[must_use]
    pub fn parameters(self, names: impl IntoIterator<Item = &'static str>) -> Function {
        Function { names: names.into_iter().collect(), ..self }
    }

    /// Describes it, in Markdown.
    #[must_use]
    pub fn doc(self, text: impl Into<Cow<'static, str>>) -> Function {
        Function { doc: text.into(), ..self }
    }

    /// A function of a closure that has captured nothing, and so can be called while it runs. In a `METHOD`, its first
    /// parameter is the receiver.
    #[doc(hidden)]
    pub fn of<M, F: IntoFunction<M, METHOD> + Copy, const METHOD: bool>(closure: F) -> Function {
        closure.into_stateless_function()
    }

    fn of_code<M, F: Callable<M, METHOD>, const METHOD: bool>(mut code: NativeCode) -> Function {
        code.conduct = F::CONDUCT;
        Function { is_method: METHOD, ..Function::with_code(code, F::slots, F::gives) }
    }

    /// A method that converts its arguments itself. `slots` leaves the receiver out.
    pub(crate) fn raw(
        call: NativeFn,
        slots: fn(&mut Vm) -> Vec<Slot>,
        gives: fn(&mut Vm) -> String,
    ) -> Function {
        Function::with_code(NativeCode::plain(call), slots, gives)
    }

    pub(crate) fn with_code(
        code: NativeCode,
        slots: fn(&mut Vm) -> Vec<Slot>,
        gives: fn(&mut Vm) -> String,
    ) -> Function {
        Function { code, is_method: false, slots, gives, names: Vec::new(), doc: "".into(), operand: None }
    }

    /// A getter, whose signature is only its type.
    pub(crate) fn into_getter(mut self, vm: &mut Vm, name: Cow<'static, str>) -> Outcome<Rec<Native>> {
        let docs = Docs { signature: (self.gives)(vm).into(), text: self.doc };
        self.code.conduct.gives_collection =
            ["List<", "Map<"].iter().any(|kind| docs.signature.starts_with(kind));
        vm.new_native_from(name, docs, self.code)
    }

    /// Says that scripts get a `T`, whatever the closure's own result is.
    #[doc(hidden)]
    pub fn giving<T: Returns<M>, M>(mut self) -> Function {
        self.code.conduct.gives_copies &= T::HAS_PARTS;
        Function { gives: T::gives, ..self }
    }

    /// Says that what it gives is a place, and no copy.
    #[doc(hidden)]
    pub fn in_place(mut self) -> Function {
        self.code.conduct.gives_copies = false;
        self
    }

    #[doc(hidden)]
    pub fn into_native(self, vm: &mut Vm, name: impl Into<Cow<'static, str>>) -> Outcome<Rec<Native>> {
        let docs = self.docs_giving(vm, self.gives);
        vm.new_native_from(name, docs, self.code)
    }

    /// Its signature and documentation, with the result that `gives` names.
    pub(crate) fn docs_giving(&self, vm: &mut Vm, gives: fn(&mut Vm) -> String) -> Docs {
        let slots = self.own_slots(vm);
        Docs { signature: signature(vm, &self.names, &slots, gives).into(), text: self.doc.clone() }
    }

    /// Its parameters without the receiver.
    pub(super) fn own_slots(&self, vm: &mut Vm) -> Vec<Slot> {
        let mut slots = (self.slots)(vm);
        if let Some(receiver) = slots.iter().position(Slot::is_filled_by_scripts).filter(|_| self.is_method) {
            slots.drain(..=receiver);
        }
        slots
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
/// The closure is `Send + 'static`, and has up to 8 parameters whose types are written out. Each is
/// [`FromPhi`](crate::FromPhi); or is `&str`, `&Path`, a slice, or a reference to a host type or to a
/// collection; or is a [`State`](crate::State) or a last [`Rest`](crate::Rest). Trailing `Option`s may be left out of a
/// call. The result is [`IntoPhi`], or is a [`Later`](crate::Later).
///
/// It may be `FnMut`, unless a `&mut` [`Context`](crate::Context) comes before its parameters.
#[diagnostic::on_unimplemented(
    message = "scripts cannot call this function",
    label = "if the type of a parameter or of the result is at fault, the next error names it",
    note = "else it keeps or returns a reference that lasts only for the call, has over 8 parameters, or has a `&mut Context` that is not the first",
    note = "a closure that has captured what is not `Send`, such as an `Rc`, must be wrapped in `Function::local`"
)]
pub trait IntoFunction<M, const METHOD: bool = false> {
    #[doc(hidden)]
    fn into_function(self) -> Function;

    #[doc(hidden)]
    fn into_stateless_function(self) -> Function
    where
        Self: Copy,
    {
        self.into_function()
    }
}

impl IntoFunction<()> for Function {
    fn into_function(self) -> Function {
        self
    }
}

impl<F, Shape, Markers, K, S, const METHOD: bool> IntoFunction<(Shape, Markers, K, S), METHOD> for F
where
    F: Shaped<Shape>,
    Shape: Understood<Markers>,
    F: Callable<(K, S), METHOD> + Movable + 'static,
    K: Form<F, (K, S), METHOD>,
{
    fn into_function(self) -> Function {
        let run = |closure: &RefCell<F>, vm: &mut Vm, args: &Args<'_>| K::run(closure, vm, args);
        Function::of_code::<(K, S), F, METHOD>(NativeCode::of(RefCell::new(self), run))
    }

    fn into_stateless_function(self) -> Function
    where
        Self: Copy,
    {
        let run = |&(mut closure): &F, vm: &mut Vm, args: &Args<'_>| F::call(|| Ok(&mut closure), vm, args);
        Function::of_code::<(K, S), F, METHOD>(NativeCode::of(self, run))
    }
}

/// A signature as the checker writes it. A parameter without a name gets one that messages do not show. `names` may
/// be those of all the slots, or only of those that scripts fill.
pub fn signature(vm: &mut Vm, names: &[&str], slots: &[Slot], gives: fn(&mut Vm) -> String) -> String {
    let is_required = |slot: &Slot| slot.takes == Takes::One && !slot.optional;
    let required = slots.iter().rposition(is_required).map_or(0, |last| last + 1);
    let is_word = |name: &&&str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let filled = slots.iter().enumerate().filter(|(_, slot)| slot.is_filled_by_scripts());
    let parameters = filled.enumerate().map(|(argument, (index, slot))| {
        let name = names
            .get(if names.len() == slots.len() { index } else { argument })
            .filter(is_word)
            .map_or_else(|| format!("_{}", argument + 1), |name| name.to_string());
        match slot.takes {
            Takes::Rest => format!("...{name}: {}", slot.accepts),
            _ => format!("{name}{}: {}", if index < required { "" } else { "?" }, slot.accepts),
        }
    });
    format!("({}) -> {}", parameters.collect::<Vec<_>>().join(", "), gives(vm))
}

impl std::fmt::Debug for Function {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Function").finish_non_exhaustive()
    }
}
