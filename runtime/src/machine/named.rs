//! Calls whose last arguments have names.

use std::cell::Cell;

use super::After;
use super::calls::{constructor_of, not_callable};
use crate::code::{ArgNames, Placement};
use crate::error::{quoted, suggestion};
use crate::native::Callable;
use crate::{Error, ErrorKind, Outcome, Value, Vm, fail};

impl ArgNames {
    #[inline(always)]
    pub(super) fn is_placed_for(&self, callee: Callable) -> bool {
        serial_of(callee) == Some(self.placement.borrow().callee)
    }
}

impl Vm {
    /// A call whose last arguments have names, with the callee at `base`.
    pub(super) fn invoke_named(&mut self, base: usize, count: usize, names: &ArgNames) -> Outcome<()> {
        let (callee, args) = (self.fiber.stack[base].get(), self.window(base + 2, count));
        let positional = count - names.names.len();
        if let Some(template) = callee.as_any_object() {
            let mut copied = Vec::new();
            if names.has_lazy {
                copied = args.to_vec();
                for (arg, _) in
                    copied[positional..].iter().zip(names.compiled()).filter(|(_, name)| name.lazy)
                {
                    arg.set(self.new_thunk(arg.get())?);
                }
            }
            let result = self.apply_to(
                callee,
                template,
                if copied.is_empty() { args } else { &copied },
                &names.names,
            )?;
            self.fiber.stack[base].set(result);
            return Ok(());
        }
        let function = constructor_of(callee).unwrap_or(callee);
        let callee = Callable::of(function, Value::NULL);
        if names.is_placed_for(callee) {
            return self.call_as_placed(callee, (base, count), names);
        }
        let ordered = self.named_in_order(function, args, names)?;
        if let Some(func) = callee.code {
            self.push_frame(func, base, After::Call)?;
            self.fiber.fill_frame(callee, base, 0, &func);
            self.fiber.stack[base + 2..].iter().zip(ordered).for_each(|(register, arg)| register.set(arg));
        } else if let Some(native) = callee.head.as_native() {
            let ordered: Vec<_> = ordered.into_iter().map(Cell::new).collect();
            let result = self.call_native(native, callee.receiver, &ordered)?;
            self.fiber.stack[base].set(result);
        }
        Ok(())
    }

    /// Makes a call for which `names` remembers where the arguments go.
    #[inline(always)]
    pub(super) fn call_as_placed(
        &mut self,
        callee: Callable,
        (base, count): (usize, usize),
        names: &ArgNames,
    ) -> Outcome<()> {
        let Some(func) = callee.code else {
            return self.call_native_as_placed(callee, (base, count), names);
        };
        self.spend(func.params as usize * names.names.len())?;
        self.push_frame(func, base, After::Call)?;
        self.fiber.fill_frame(callee, base, count, &func);
        names.placement.borrow().apply(&self.fiber.stack[base + 2..]);
        Ok(())
    }

    #[inline(never)]
    fn call_native_as_placed(
        &mut self,
        callee: Callable,
        (base, count): (usize, usize),
        names: &ArgNames,
    ) -> Outcome<()> {
        let Some(native) = callee.head.as_native() else { return Err(not_callable(callee.head)) };
        // A native may be started again, so the registers stay as they are.
        let (params, placement) =
            ([const { Cell::new(Value::NULL) }; Placement::MOST], *names.placement.borrow());
        params.iter().zip(self.window(base + 2, count)).for_each(|(param, arg)| param.set(arg.get()));
        placement.apply(&params);
        let result = self.call_native(native, callee.receiver, &params[..placement.given.into()])?;
        self.fiber.stack[base].set(result);
        Ok(())
    }

    /// The arguments of a call with names, as the function `callee` takes them by position.
    pub(super) fn named_in_order(
        &mut self,
        callee: Value,
        args: &[Cell<Value>],
        names: &ArgNames,
    ) -> Outcome<Vec<Value>> {
        let callee = Callable::of(callee, Value::NULL);
        if let Some(compiled) = callee.code.as_ref().and_then(|func| func.compiled()) {
            self.spend(compiled.params.len().saturating_mul(names.names.len()))?;
            let params: Vec<_> =
                compiled.params.iter().map(|param| (&*param.name, param.has_default)).collect();
            return in_order(callee, &compiled.name, &params, args, names);
        }
        let Some(native) = callee.head.as_native() else { return Err(not_callable(callee.head)) };
        let params = native.docs.parameters();
        let params = params.iter().filter(|name| !name.starts_with("..."));
        let params: Vec<_> = params.map(|name| (name.trim_end_matches('?'), name.ends_with('?'))).collect();
        let ordered = in_order(callee, &native.name, &params, args, names)?;
        let given = ordered.iter().rposition(|arg| arg.is_ready()).map_or(0, |last| last + 1);
        Ok(ordered[..given].iter().map(|arg| if arg.is_ready() { *arg } else { Value::NULL }).collect())
    }
}

#[inline]
fn serial_of(callee: Callable) -> Option<u64> {
    callee.code.map(|func| func.serial).or_else(|| callee.head.as_native().map(|native| native.serial))
}

/// The arguments in the order of `params`, each of which has a name and may have a default. `names` remembers
/// where they went.
fn in_order(
    callee: Callable,
    function: &str,
    params: &[(&str, bool)],
    args: &[Cell<Value>],
    names: &ArgNames,
) -> Outcome<Vec<Value>> {
    let (positional, named) = args.split_at(args.len() - names.names.len());
    let title = if function.is_empty() { "the function".to_owned() } else { quoted(function) };
    let mut ordered: Vec<_> = positional.iter().map(Cell::get).collect();
    // This may drop surplus positional arguments. Then every parameter is taken, so the loop reports an error.
    ordered.resize(params.len(), Value::ABSENT);
    let mut places = Vec::new();
    for ((name, written), arg) in names.names.iter().zip(names.compiled()).zip(named) {
        let name = name.as_str();
        let message = match params.iter().position(|param| param.0 == name) {
            _ if written.lazy => format!("a function takes no lazy argument: write `{name}: …`"),
            Some(index) if !ordered[index].is_ready() => {
                ordered[index] = arg.get();
                places.push(index);
                continue;
            }
            Some(_) => format!("the argument {} of {title} is already given", quoted(name)),
            None => format!(
                "{title} has no parameter {}{}",
                quoted(name),
                suggestion(name, params.iter().map(|param| param.0))
            ),
        };
        return Err(Error::new(ErrorKind::Argument, message)
            .at(Some(names.unit.file.location(written.span)))
            .into());
    }
    match params.iter().zip(&ordered).find(|((_, has_default), arg)| !has_default && !arg.is_ready()) {
        Some(((name, _), _)) => fail!(Argument, "{title} needs the argument {}", quoted(name)),
        None => {
            let placement =
                serial_of(callee).and_then(|callee| Placement::new(callee, positional.len(), &places));
            names.placement.replace(placement.unwrap_or_default());
            Ok(ordered)
        }
    }
}
