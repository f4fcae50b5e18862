//! Calls, in every form.

use std::cell::Cell;

use phiscript_compiler::{Instr, Reg};

use super::After;
use crate::code::{ArgNames, Func};
use crate::error::{quoted, suggestion};
use crate::heap::Part;
use crate::native::{Callable, wrong_count};
use crate::{Builtin, ClassKind, Error, ErrorKind, Outcome, Stop, Value, Vm, advice, fail};

/// The callee of a trampoline is in its register 0, and its call starts here.
const TRAMPOLINE_CALL: usize = 2;

impl Vm {
    /// Makes the call whose window starts at the stack's index `base`.
    pub(super) fn invoke(&mut self, callee: Callable, base: usize, count: usize) -> Outcome<()> {
        if let Some(func) = callee.code {
            check_count(&func, count)?;
            self.push_frame(func, base, After::Call)?;
            self.fiber.fill_frame(callee, base, count, &func);
            return Ok(());
        }
        let args = self.window(base + 2, count);
        let result = match (callee.head.as_native(), callee.head.as_any_object()) {
            (Some(native), _) => {
                // This roots both. A getter may have made the native, and a callback may replace it.
                self.fiber.stack[base].set(callee.head);
                self.fiber.stack[base + 1].set(callee.receiver);
                let result = self.call_native(native, callee.receiver, args)?;
                self.fiber.stack[base + 1].set(Value::NULL);
                result
            }
            (_, Some(template)) => self.apply_to(callee.head, template, args, &[])?,
            _ if is_map_type(callee.head) && count == 0 => self.new_map()?.into(),
            _ if is_map_type(callee.head) => return Err(wrong_count("Map", 0, 0, count)),
            _ => match constructor_of(callee.head) {
                Some(constructor) => return self.invoke(Callable::of(constructor, Value::NULL), base, count),
                None => return Err(not_callable(callee.head)),
            },
        };
        self.fiber.stack[base].set(result);
        Ok(())
    }

    /// Pushes a call above all registers of the top frame.
    #[inline]
    pub(crate) fn push_call(&mut self, callee: Callable, args: &[Value], after: After) -> Outcome<()> {
        self.push_call_at(self.fiber.top(), callee, args, after)
    }

    #[inline]
    pub(super) fn push_call_at(
        &mut self,
        base: usize,
        callee: Callable,
        args: &[Value],
        after: After,
    ) -> Outcome<()> {
        let first = match callee.code {
            Some(func) => {
                check_count(&func, args.len())?;
                self.push_frame(func, base, after)?;
                self.fiber.fill_frame(callee, base, args.len(), &func);
                base + 2
            }
            None => self.push_trampoline(base, callee, args.len(), after)?,
        };
        self.fiber.stack[first..].iter().zip(args).for_each(|(register, arg)| register.set(*arg));
        Ok(())
    }

    /// Pushes a trampoline: a frame whose code is one call and a return, so that a native has an instruction to
    /// be started again from. Gives the place of the arguments.
    fn push_trampoline(
        &mut self,
        base: usize,
        callee: Callable,
        count: usize,
        after: After,
    ) -> Outcome<usize> {
        if count > Reg::LIMIT - TRAMPOLINE_CALL - 2 {
            fail!(Argument, "too many arguments: {count}");
        }
        let head = match callee.head.as_native() {
            Some(_) if !callee.receiver.is_null() => self.new_record(crate::native::Bound(callee), 0)?.into(),
            _ => callee.head,
        };
        let func = Part::of(&**self.fibers.trampolines.entry(count).or_insert_with(|| trampoline(count)));
        self.push_frame(func, base, after)?;
        self.fiber.stack[base].set(head);
        Ok(base + TRAMPOLINE_CALL + 2)
    }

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
        let callee = constructor_of(callee).unwrap_or(callee);
        let ordered = self.named_in_order(callee, args, names)?;
        let callee = Callable::of(callee, Value::NULL);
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
            return in_order(&compiled.name, &params, args, names);
        }
        let Some(native) = callee.head.as_native() else { return Err(not_callable(callee.head)) };
        let params = native.docs.parameters();
        let params = params.iter().filter(|name| !name.starts_with("..."));
        let params: Vec<_> = params.map(|name| (name.trim_end_matches('?'), name.ends_with('?'))).collect();
        let ordered = in_order(&native.name, &params, args, names)?;
        let given = ordered.iter().rposition(|arg| arg.is_ready()).map_or(0, |last| last + 1);
        Ok(ordered[..given].iter().map(|arg| if arg.is_ready() { *arg } else { Value::NULL }).collect())
    }
}

fn trampoline(count: usize) -> Box<Func> {
    let base = Reg::new(TRAMPOLINE_CALL);
    let code: Box<[Instr]> =
        [Instr::Call { base, count: count as u16, callee: Reg::CALLEE }, Instr::Return { src: base }].into();
    let registers = (TRAMPOLINE_CALL + 2 + count) as u32;
    let func = Box::new(Func { registers, cost: 2, ..Func::default() });
    func.set_code(code);
    func
}

#[inline]
fn check_count(func: &Func, given: usize) -> Outcome<()> {
    if given == func.params as usize {
        return Ok(());
    }
    let params = func.compiled().map_or(&[][..], |compiled| &compiled.params);
    let least = params.iter().rposition(|param| !param.has_default).map_or(0, |last| last + 1);
    if (least..=params.len()).contains(&given) {
        return Ok(());
    }
    let missing =
        params.get(given).map(|param| format!(": {} is missing", quoted(&param.name))).unwrap_or_default();
    let stop = wrong_count(func.name(), least, params.len(), given);
    Err(stop.map_error(|error| error.reworded(|message| format!("{message}{missing}"))))
}

/// The arguments in the order of `params`, each of which has a name and may have a default.
fn in_order(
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
    for ((name, written), arg) in names.names.iter().zip(names.compiled()).zip(named) {
        let name = name.as_str();
        let message = match params.iter().position(|param| param.0 == name) {
            _ if written.lazy => format!("a function takes no lazy argument: write `{name}: …`"),
            Some(index) if !ordered[index].is_ready() => {
                ordered[index] = arg.get();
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
        None => Ok(ordered),
    }
}

fn constructor_of(callee: Value) -> Option<Value> {
    callee.as_class()?.constructor().map(Value::from)
}

fn is_map_type(callee: Value) -> bool {
    callee.as_class().is_some_and(|class| class.kind == ClassKind::Builtin(Builtin::Map))
}

#[cold]
fn not_callable(callee: Value) -> Stop {
    let cure = advice::clause(callee.as_class().and_then(|class| match class.kind {
        ClassKind::Builtin(builtin) => advice::for_call(builtin),
        ClassKind::Host if class.name == "Map" => Some("the host's type of this name hides the built-in one"),
        ClassKind::Host => Some("the host has given it no constructor"),
        ClassKind::Module => None,
    }));
    Stop::error(
        ErrorKind::Type,
        format!("cannot call {}: it is neither a function nor an object{cure}", callee.type_name()),
    )
}
