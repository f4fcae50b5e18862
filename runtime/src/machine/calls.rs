//! Calls with their arguments in order.

use phiscript_compiler::{Instr, Reg};

use super::After;
use crate::code::Func;
use crate::error::quoted;
use crate::heap::Part;
use crate::native::{Callable, wrong_count};
use crate::{Builtin, ClassKind, ErrorKind, Outcome, Stop, Value, Vm, advice, fail};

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

    #[inline(never)]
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

#[inline(always)]
fn check_count(func: &Func, given: usize) -> Outcome<()> {
    if (func.least as usize..=func.params as usize).contains(&given) {
        Ok(())
    } else {
        Err(miscounted(func, given))
    }
}

#[cold]
fn miscounted(func: &Func, given: usize) -> Stop {
    let (params, least) = (func.compiled().map_or(&[][..], |compiled| &compiled.params), func.least as usize);
    let missing =
        params.get(given).map(|param| format!(": {} is missing", quoted(&param.name))).unwrap_or_default();
    let stop = wrong_count(func.name(), least, params.len(), given);
    stop.map_error(|error| error.reworded(|message| format!("{message}{missing}")))
}

pub(super) fn constructor_of(callee: Value) -> Option<Value> {
    callee.as_class()?.constructor().map(Value::from)
}

fn is_map_type(callee: Value) -> bool {
    callee.as_class().is_some_and(|class| class.kind == ClassKind::Builtin(Builtin::Map))
}

#[cold]
pub(super) fn not_callable(callee: Value) -> Stop {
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
