//! A Phi function as a Rhai function pointer.
//!
//! Rhai's `reduce`, `map` and their like first call a pointer with the item as `this`. If that gives "function
//! not found", they try again with the item in its place among the arguments, and then with its index too. A
//! Rhai closure is found once the count fits. But a native pointer, as this is, always gets `this` as its first
//! argument, so `xs.reduce(f, 0)` would call `f(item, sum)`. To get what a closure gets, it declines those tries.

use std::ops::RangeInclusive;

use rhai::{Dynamic, EvalAltResult, FnPtr, NativeCallContext};

use super::values::{RhaiResult, call_phi};
use crate::Value;

const NAME: &str = "phi";

/// Curried into each pointer. Rhai does not say whether it has passed a `this`, but that shows in where
/// the arguments are, relative to a curried one.
#[derive(Clone)]
struct Landmark;

/// `arity` is how many arguments the function takes.
#[allow(deprecated, reason = "Rhai marks its low-level functions so")]
pub(super) fn to(function: Value, arity: RangeInclusive<usize>) -> Dynamic {
    let pointer = FnPtr::from_fn(NAME, move |context, args| call(&function, &arity, &context, args));
    let mut pointer = pointer.expect("`phi` is a valid name");
    pointer.add_curry(Dynamic::from(Landmark));
    pointer.into()
}

fn call(
    function: &Value,
    arity: &RangeInclusive<usize>,
    context: &NativeCallContext<'_>,
    args: &[&mut Dynamic],
) -> RhaiResult {
    let mut given: Vec<_> =
        args.iter().filter(|arg| !arg.is::<Landmark>()).map(|arg| (**arg).clone()).collect();
    let is_method_call = args.get(1).is_some_and(|arg| arg.is::<Landmark>());
    // `f.call(x)` comes under the name `call`, and a host's own call at level 0. Neither would try again.
    let is_callback = !is_method_call && context.fn_name() == NAME && context.call_level() > 0;
    if is_callback && (has_this_before_one_argument(args) || given.len() < *arity.start()) {
        // Rhai tries again only if the signature starts with the pointer's name.
        let signature =
            format!("{NAME} (a Phi function, which has no `this` and needs {} arguments)", arity.start());
        return Err(EvalAltResult::ErrorFunctionNotFound(signature, context.call_position()).into());
    }
    // `object.f(x)` gives the object first, but only to a function that has a parameter for it.
    if is_method_call && given.len() > *arity.end() {
        drop(given.remove(0));
    }
    call_phi(function, given)
}

/// Whether the last two arguments are `this` and one more, as in the first try of `reduce` or of a map's `filter`.
///
/// Rhai keeps the curried arguments and the others in one array, and puts a reference to `this`, which is
/// elsewhere, between them. So `this` is the argument whose two neighbours are next to each other in memory.
fn has_this_before_one_argument(args: &[&mut Dynamic]) -> bool {
    let [.., before, _, after] = args else { return false };
    std::ptr::eq(std::ptr::from_ref::<Dynamic>(before).wrapping_add(1), &**after)
}
