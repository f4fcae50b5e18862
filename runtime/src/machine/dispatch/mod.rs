//! The loop that runs the common case of each instruction, and leaves the rest to `step`.
//!
//! It is sound because of these facts:
//! - Only verified programs are linked, so every register is below its frame's size, every jump stays inside its
//!   function, and every capture exists. `push_frame` and `Cursor::enter` give each frame that many registers.
//! - Linking put the address of an entry of the running unit's tables into each `Ref`, and a frame keeps its unit
//!   alive.
//! - A cache entry whose key matches a live shape names slots and code of that shape.
//! - The stack moves only when a frame is pushed by `push_frame`. After that, the cursor is made anew.
//!
//! The cursor must stay in the processor's registers, or every instruction costs a fifth more. So its address goes to no
//! function that is not inlined, and no case keeps more than a few values across a call. `bench/phi/costs` shows it.
//!
//! A shortcut costs the same fuel as `step` would, so the state of the caches never shows.
#![allow(unsafe_code)]

mod cursor;
mod members;
mod outlined;
mod probe;
mod rounds;
mod second;

use std::cell::Cell;
use std::cmp::Ordering;
use std::ptr;

use cursor::Cursor;
use members::{Flow, compute};
use outlined::is_between;
use phiscript_compiler::{Instr, Reg};
pub(super) use probe::probe;
use probe::probe_super;
use rounds::Round;

use crate::code::{ArgNames, Literal, Site};
use crate::heap::Part;
use crate::value::{Object, Tag, Values, Variable, keep_branch};
use crate::{Bytes, ClassKind, Gc, Outcome, Range, Str, Value, Vm};

/// An index, unless it is no integer or is out of range for any list.
#[inline(always)]
fn position(index: Value) -> Option<usize> {
    // A negative index becomes a huge one, which saves a test.
    usize::try_from(index.as_int()? as u64).ok()
}

/// Aligns the code that follows. Every instruction is fetched and decoded by the same few bytes of machine code, and
/// tight loops take half as long again if the linker happens to lay those across two cache lines.
#[inline(always)]
fn start_a_cache_line() {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    // SAFETY: it assembles to padding that does nothing.
    unsafe {
        std::arch::asm!(".p2align 6", options(nostack, preserves_flags));
    }
}

impl Vm {
    /// Registers of the running fiber. They may be used until a frame is pushed onto it, which no native can do.
    #[inline]
    pub(super) fn window<'a>(&self, first: usize, count: usize) -> &'a [Cell<Value>] {
        // SAFETY: the stack moves only in `push_frame`; a call from a native runs on another fiber.
        unsafe { &*ptr::from_ref(&self.fiber.stack[first..][..count]) }
    }

    /// Runs until no frame is left, a poll is due, or an instruction stops.
    #[inline(never)]
    #[allow(clippy::undocumented_unsafe_blocks, reason = "the facts at the top cover the whole loop")]
    pub(super) fn dispatch(&mut self) -> Outcome<()> {
        let top = |cell: usize| unsafe { Gc::<Variable>::at(cell) };
        let site_at = |site: usize| unsafe { Part::<Site>::at(site) };
        let capture = |captures: Value, index: u16| unsafe { Values::capture(captures, index) };

        'reload: loop {
            if self.fiber.frames.is_empty() || self.meter.budget < 0 {
                return Ok(());
            }
            let mut at = unsafe { Cursor::of(&self.fiber) };
            start_a_cache_line();
            'run: loop {
                // Each of these macros can end the instruction, and `break 'run` hands it to `try_harder`.
                macro_rules! set {
                    ($dst:expr, $value:expr) => {{
                        at.set($dst, $value);
                        continue 'run;
                    }};
                }
                macro_rules! follow {
                    ($shortcut:expr) => {
                        match $shortcut? {
                            Flow::Next => continue 'run,
                            Flow::Step => break 'run,
                            Flow::Reload => continue 'reload,
                            Flow::Done => return Ok(()),
                        }
                    };
                }
                macro_rules! jump_if {
                    ($condition:expr, $to:expr) => {{
                        if $condition {
                            // This keeps the compiler from using a conditional move, which would make the next fetch
                            // wait for the comparison. A real branch is predicted.
                            std::hint::black_box(());
                            at.jump($to);
                        }
                        continue 'run;
                    }};
                }
                macro_rules! repeat {
                    ($to:expr) => {{
                        at.jump($to);
                        self.meter.budget += i64::from($to);
                        if self.meter.budget < 0 {
                            at.save(&mut self.fiber);
                            return Ok(());
                        }
                        continue 'run;
                    }};
                }
                macro_rules! set_from {
                    ($dst:expr, $work:expr) => {
                        follow!(compute!(self, at, $dst, $work))
                    };
                }
                macro_rules! or_step {
                    ($option:expr) => {
                        match $option {
                            Some(value) => value,
                            None => break 'run,
                        }
                    };
                }
                // For a second shortcut, which finds the instruction through the frame.
                macro_rules! hand_to {
                    ($shortcut:expr) => {{
                        at.save(&mut self.fiber);
                        $shortcut?;
                        continue 'reload;
                    }};
                }
                macro_rules! arithmetic {
                    ($dst:expr, $a:expr, $b:expr, $on_ints:expr, $on_floats:expr) => {{
                        let (a, b): (Value, Value) = ($a, $b);
                        if let (Some(a), Some(b)) = (a.as_int(), b.as_int()) {
                            set!($dst, or_step!($on_ints(a, b)));
                        }
                        if let (Some(a), Some(b)) = (a.as_float(), b.as_float()) {
                            at.set($dst, $on_floats(a, b));
                            // This keeps the compiler from merging the path with the mixed one, at two more jumps.
                            std::hint::black_box(());
                            continue 'run;
                        }
                        if let (Some(a), Some(b)) = (a.as_number(), b.as_number()) {
                            set!($dst, $on_floats(a, b));
                        }
                        hand_to!(self.quick_arithmetic())
                    }};
                }
                macro_rules! bitwise {
                    ($dst:expr, $a:expr, $b:expr, $on_ints:expr) => {
                        set!(
                            $dst,
                            or_step!($on_ints(or_step!(at.get($a).as_int()), or_step!(at.get($b).as_int())))
                        )
                    };
                }
                macro_rules! compare {
                    ($a:expr, $operator:tt, $b:expr, $when:expr, $to:expr) => {{
                        let (a, b) = (at.get($a), at.get($b));
                        if let (Some(a), Some(b)) = (a.as_int(), b.as_int()) {
                            jump_if!((a $operator b) == $when, $to);
                        }
                        if let (Some(a), Some(b)) = (a.as_float(), b.as_float()) {
                            jump_if!((a $operator b) == $when, $to);
                        }
                        if let (Some(a), Some(b)) = (a.as_exact_float(), b.as_exact_float()) {
                            jump_if!((a $operator b) == $when, $to);
                        }
                        if a.as_host().is_some() {
                            at.save(&mut self.fiber);
                            if let Some(order) = self.order_of_hosts(at.after($a, 0), at.after($b, 0)) {
                                jump_if!((order $operator Ordering::Equal) == $when, $to);
                            }
                        } else if let Some(order) = a.quick_order(b) {
                            jump_if!((order $operator Ordering::Equal) == $when, $to);
                        }
                        hand_to!(self.quick_branch())
                    }};
                }
                macro_rules! compare_int {
                    ($a:expr, $operator:tt, $b:expr, $when:expr, $to:expr) => {{
                        if let Some(a) = at.get($a).as_int() {
                            jump_if!((a $operator i64::from($b)) == $when, $to);
                        }
                        jump_if!((or_step!(at.get($a).as_float()) $operator f64::from($b)) == $when, $to)
                    }};
                }
                macro_rules! ready {
                    ($value:expr) => {
                        or_step!(Some($value).filter(|value| value.is_ready()))
                    };
                }

                match *at.fetch() {
                    Instr::Move { dst, src } => set!(dst, at.copy(src)),
                    Instr::LoadNull { dst } => set!(dst, Value::NULL),
                    Instr::LoadBool { dst, value } => set!(dst, value),
                    Instr::LoadInt { dst, value } => set!(dst, value),
                    Instr::LoadFloat { dst, value } => set!(dst, value),
                    Instr::LoadString { dst, string } => set!(dst, unsafe { Gc::<Str>::at(string) }),
                    Instr::LoadBytes { dst, bytes } => set!(dst, unsafe { Gc::<Bytes>::at(bytes) }),
                    Instr::LoadSkipped { dst } => set!(dst, Value::SKIPPED),

                    Instr::GetTop { dst, cell } => set!(dst, ready!(top(cell).value.get())),
                    Instr::SetTop { src, cell } => follow!(self.store(&at, &top(cell).value, src)),
                    Instr::NewCell { dst } => set_from!(dst, self.new_variable(Value::VOID)),
                    Instr::GetCell { dst, cell } => {
                        set!(dst, ready!(or_step!(at.get(cell).as_variable()).value.get()))
                    }
                    Instr::SetCell { src, cell } => {
                        follow!(self.store(&at, &or_step!(at.get(cell).as_variable()).value, src))
                    }
                    Instr::LoadCaptures { dst } => {
                        let holder = at.get(Reg::CALLEE);
                        let object = or_step!(holder.as_object());
                        set!(
                            dst,
                            object.slots()[object.shape().layers[holder.extra() as usize].slot as usize]
                                .get()
                        )
                    }
                    Instr::GetCapture { dst, captures, index } => set!(dst, capture(at.get(captures), index)),
                    Instr::GetCaptureCell { dst, captures, index } => {
                        set!(
                            dst,
                            ready!(or_step!(capture(at.get(captures), index).as_variable()).value.get())
                        )
                    }
                    Instr::SetCaptureCell { src, captures, index } => {
                        let variable = or_step!(capture(at.get(captures), index).as_variable());
                        follow!(self.store(&at, &variable.value, src))
                    }

                    Instr::LoadOwner { dst } => {
                        let (holder, receiver) = (at.copy(Reg::CALLEE), at.copy(Reg::RECEIVER));
                        if !holder.as_object().is_some_and(|holder| holder.header.has(Object::EXTENSION)) {
                            set!(dst, holder);
                        }
                        set!(dst, or_step!(Some(receiver).filter(|receiver| !receiver.is_object())))
                    }

                    Instr::Add { dst, a, b } => {
                        arithmetic!(dst, at.get(a), at.get(b), i64::checked_add, |a: f64, b: f64| a + b)
                    }
                    Instr::Sub { dst, a, b } => {
                        arithmetic!(dst, at.get(a), at.get(b), i64::checked_sub, |a: f64, b: f64| a - b)
                    }
                    Instr::Mul { dst, a, b } => {
                        arithmetic!(dst, at.get(a), at.get(b), i64::checked_mul, |a: f64, b: f64| a * b)
                    }
                    Instr::Div { dst, a, b } => {
                        arithmetic!(dst, at.get(a), at.get(b), i64::checked_div, |a: f64, b: f64| a / b)
                    }
                    Instr::Rem { dst, a, b } => bitwise!(dst, a, b, i64::checked_rem),
                    Instr::AddInt { dst, a, b } => {
                        arithmetic!(dst, at.get(a), b.into(), i64::checked_add, |a: f64, b: f64| a + b)
                    }
                    Instr::SubInt { dst, a, b } => {
                        arithmetic!(dst, at.get(a), b.into(), i64::checked_sub, |a: f64, b: f64| a - b)
                    }
                    Instr::MulInt { dst, a, b } => {
                        arithmetic!(dst, at.get(a), b.into(), i64::checked_mul, |a: f64, b: f64| a * b)
                    }
                    Instr::DivInt { dst, a, b } => {
                        arithmetic!(dst, at.get(a), b.into(), i64::checked_div, |a: f64, b: f64| a / b)
                    }
                    Instr::RemInt { dst, a, b } => {
                        set!(dst, or_step!(or_step!(at.get(a).as_int()).checked_rem(b)))
                    }
                    Instr::AddFloat { dst, a, b, .. } => {
                        arithmetic!(dst, at.get(a), b.into(), i64::checked_add, |a: f64, b: f64| a + b)
                    }
                    Instr::SubFloat { dst, a, b } => {
                        arithmetic!(dst, at.get(a), b.into(), i64::checked_sub, |a: f64, b: f64| a - b)
                    }
                    Instr::MulFloat { dst, a, b, .. } => {
                        arithmetic!(dst, at.get(a), b.into(), i64::checked_mul, |a: f64, b: f64| a * b)
                    }
                    Instr::DivFloat { dst, a, b } => {
                        arithmetic!(dst, at.get(a), b.into(), i64::checked_div, |a: f64, b: f64| a / b)
                    }
                    Instr::BitAnd { dst, a, b } => bitwise!(dst, a, b, |a: i64, b: i64| Some(a & b)),
                    Instr::BitOr { dst, a, b } => bitwise!(dst, a, b, |a: i64, b: i64| Some(a | b)),
                    Instr::BitXor { dst, a, b } => bitwise!(dst, a, b, |a: i64, b: i64| Some(a ^ b)),
                    Instr::Shl { dst, a, b } => {
                        bitwise!(dst, a, b, |a: i64, b: i64| a.checked_shl(u32::try_from(b).ok()?))
                    }
                    Instr::Shr { dst, a, b } => {
                        bitwise!(dst, a, b, |a: i64, b: i64| a.checked_shr(u32::try_from(b).ok()?))
                    }
                    Instr::Neg { dst, a } => match at.get(a).as_float() {
                        Some(float) => set!(dst, -float),
                        None => set!(dst, or_step!(at.get(a).as_int().and_then(i64::checked_neg))),
                    },
                    Instr::Not { dst, a } => set!(dst, !or_step!(at.get(a).as_bool())),
                    Instr::NewRange { dst, a, b, inclusive } => {
                        let (start, end) = (or_step!(at.get(a).as_int()), or_step!(at.get(b).as_int()));
                        set_from!(dst, self.new_range(Range { start, end, inclusive }))
                    }

                    Instr::Jump { to } => at.jump(to),
                    Instr::Loop { to } => repeat!(to),
                    Instr::JumpIf { a, when, to } => jump_if!(or_step!(at.get(a).as_bool()) == when, to),
                    Instr::JumpNull { a, when, to } => jump_if!(at.get(a).is_null() == when, to),
                    Instr::JumpEq { a, b, when, to } | Instr::JumpFits { a, b, when, to } => {
                        if let Some(is_equal) = at.get(a).quickly_equals(at.get(b)) {
                            jump_if!(is_equal == when, to);
                        }
                        hand_to!(self.quick_branch())
                    }
                    Instr::JumpLt { a, b, when, to } => compare!(a, <, b, when, to),
                    Instr::JumpLe { a, b, when, to } => compare!(a, <=, b, when, to),
                    Instr::JumpGt { a, b, when, to } => compare!(a, >, b, when, to),
                    Instr::JumpGe { a, b, when, to } => compare!(a, >=, b, when, to),
                    Instr::JumpEqInt { a, b, when, to, .. } => compare_int!(a, ==, b, when, to),
                    Instr::JumpLtInt { a, b, when, to, .. } => compare_int!(a, <, b, when, to),
                    Instr::JumpLeInt { a, b, when, to, .. } => compare_int!(a, <=, b, when, to),
                    Instr::JumpGtInt { a, b, when, to, .. } => compare_int!(a, >, b, when, to),
                    Instr::JumpGeInt { a, b, when, to, .. } => compare_int!(a, >=, b, when, to),
                    Instr::JumpEqString { a, to, string } => {
                        jump_if!(or_step!(at.get(a).quickly_equals_name(unsafe { Gc::at(string) })), to)
                    }
                    Instr::JumpNeString { a, to, string } => {
                        jump_if!(!or_step!(at.get(a).quickly_equals_name(unsafe { Gc::at(string) })), to)
                    }
                    Instr::JumpIs { a, b, when, to } => {
                        let (value, class) = (at.get(a), or_step!(at.get(b).as_class()));
                        match (class.kind, value.as_host()) {
                            (ClassKind::Builtin(builtin), _) if !value.has_own_operators() => {
                                jump_if!(builtin.has_tag(value.tag()) == when, to)
                            }
                            (ClassKind::Host, Some(host)) => jump_if!((host.class == class) == when, to),
                            _ => break 'run,
                        }
                    }
                    Instr::JumpBetween { a, bounds, inclusive, of_range, when, to } => {
                        let (value, low, high) = (at.get(a), at.get(bounds), at.after(bounds, 1).get());
                        if let (Some(int), Some(start), Some(end)) =
                            (value.as_int(), low.as_int(), high.as_int())
                        {
                            jump_if!(Range { start, end, inclusive }.contains(int) == when, to);
                        }
                        if of_range {
                            break 'run;
                        }
                        jump_if!(
                            or_step!(is_between(at.after(a, 0), at.array(bounds), inclusive)) == when,
                            to
                        )
                    }
                    Instr::JumpGiven { a, to } => jump_if!(at.get(a).tag() != Tag::Absent, to),
                    Instr::JumpAbsent { a, to } => {
                        if at.get(a).tag() == Tag::Absent {
                            at.set(a, Value::NULL);
                            at.jump(to);
                        }
                    }

                    Instr::RangeStart { state, inclusive, to } => {
                        let (first, end) =
                            (or_step!(at.get(state).as_int()), or_step!(at.after(state, 1).get().as_int()));
                        at.after(state, 1).set(if inclusive { end } else { end.wrapping_sub(1) }.into());
                        jump_if!(first > end || first == end && !inclusive, to)
                    }
                    Instr::RangeNext { state, to } => {
                        let (present, last) =
                            (at.get(state).bits() as i64, at.after(state, 1).get().bits() as i64);
                        if present < last {
                            at.set(state, present + 1);
                            repeat!(to)
                        }
                    }
                    Instr::IterStart { state, to, .. } => {
                        or_step!(at.get(state).as_list());
                        at.after(state, 1).set(0.into());
                        at.jump(to);
                    }
                    Instr::IterNext { state, pair, to } => {
                        let Some(list) = at.get(state).as_list() else {
                            match self.quick_round(at.array(state), at.after(state, 3 + usize::from(pair))) {
                                Round::Ready => repeat!(to),
                                Round::Ended => continue 'run,
                                Round::Unusual => at.save(&mut self.fiber),
                            }
                            self.next_round(state, pair, to)?;
                            continue 'reload;
                        };
                        let round = at.after(state, 1).get().bits() as i64;
                        if let Some(item) = list.get(round as usize) {
                            at.after(state, 1).set((round + 1).into());
                            at.after(state, 3).set(round.into());
                            at.after(state, 3 + usize::from(pair)).set(item);
                            repeat!(to)
                        }
                    }

                    Instr::GetAttr { dst, object, site } => {
                        let value = at.get(object);
                        follow!(self.quick_read(&mut at, dst, value, &site_at(site)))
                    }
                    Instr::SetAttr { src, object, site } => {
                        follow!(self.quick_write(&at, src, at.get(object), &site_at(site)))
                    }
                    Instr::GetSuper { dst, holder, receiver, site } => {
                        let site = site_at(site);
                        let hit = probe_super(&site, at.get(holder), at.get(receiver));
                        follow!(self.read_hit(&mut at, dst, &site, hit))
                    }
                    Instr::GetPrivate { dst, holder, index } => {
                        let object = or_step!(at.get(holder).as_object());
                        let slot = object.shape().layers[at.get(holder).extra() as usize].private(index);
                        set!(dst, ready!(object.slots()[slot as usize].get()))
                    }
                    Instr::GetIndex { dst, object, index, .. } => {
                        let (target, position) = (at.get(object), position(at.get(index)));
                        if let Some(item) = target.as_list().and_then(|list| list.get(position?)) {
                            set!(dst, item);
                        }
                        // Lists are to be tested first, and not to become a part of a table.
                        keep_branch();
                        let target = at.copy(object);
                        if let Some(text) = target.as_str()
                            && let Some(offset) =
                                position.and_then(|position| self.bookmark.quick_offset(&text, position))
                            && let Some(code) = text.as_str().as_bytes().get(offset)
                            && let Some(character) = self.names.character(*code)
                        {
                            set!(dst, character);
                        }
                        if let Some(byte) =
                            target.as_bytes().and_then(|bytes| bytes.as_slice().get(position?).copied())
                        {
                            set!(dst, i64::from(byte));
                        }
                        if let Some(map) = target.as_map() {
                            set_from!(dst, self.map_at(map, at.after(index, 0)));
                        }
                        hand_to!(self.quick_index(dst, at.after(object, 0), at.after(index, 0)))
                    }
                    Instr::Unpack { first, list, count } => {
                        let list = or_step!(at.get(list).as_list().filter(|list| list.len() == count.into()));
                        at.many(first, count)
                            .iter()
                            .zip(list.items())
                            .for_each(|(to, item)| to.set(item.load()));
                    }
                    Instr::SetIndex { src, object, index } => {
                        if let Some(list) = at.get(object).as_list() {
                            let item = or_step!(list.items().get(or_step!(position(at.get(index)))));
                            follow!(self.store(&at, item, src));
                        }
                        let map = or_step!(at.get(object).as_map());
                        if map.overwrite_last_found(&self.heap, at.copy(index), at.copy(src)) {
                            continue 'run;
                        }
                        at.save(&mut self.fiber);
                        self.put_in_map(map, at.after(index, 0), at.after(src, 0))?;
                        continue 'reload;
                    }

                    Instr::Call { base, count, callee } => {
                        let callee = at.get(callee);
                        follow!(self.quick_call(&mut at, (base, count), callee))
                    }
                    Instr::CallTop { base, count, cell } => {
                        follow!(self.quick_call(&mut at, (base, count), top(cell).value.get()))
                    }
                    Instr::CallAttr { base, count, object, site } => {
                        let value = at.get(object);
                        follow!(self.quick_call_attribute(&mut at, (base, count), value, &site_at(site)))
                    }
                    Instr::CallSuper { base, count, holder, site } => {
                        let holder = at.get(holder);
                        follow!(self.quick_call_super(&mut at, (base, count), holder, &site_at(site)))
                    }
                    Instr::CallNamed { base: window, count, names } => {
                        let (names, template) = (unsafe { Part::<ArgNames>::at(names) }, at.get(window));
                        if let Some(closure) = template.as_closure() {
                            follow!(Outcome::Ok(self.quick_call_named(
                                &mut at,
                                (window, count),
                                closure,
                                &names
                            )));
                        }
                        let object = or_step!(template.as_object().filter(|_| !names.has_lazy));
                        set_from!(
                            window,
                            self.apply_to(template, object, at.arguments(window, count), &names.names)
                        )
                    }
                    Instr::Return { src } => {
                        let result = at.copy(src);
                        follow!(self.quick_return(&mut at, result))
                    }
                    Instr::ReturnNull => follow!(self.quick_return(&mut at, Value::NULL)),

                    Instr::NewClosure { dst, first, count, function } => {
                        set_from!(dst, self.close_over(unsafe { Part::at(function) }, at.many(first, count)))
                    }
                    Instr::NewList { dst, first, count } => {
                        set_from!(dst, self.list_of(at.many(first, count)))
                    }
                    Instr::Reserve { list, source, is_range } => {
                        at.save(&mut self.fiber);
                        self.reserve_rounds(at.after(list, 0), at.many(source, 1 + u16::from(is_range)))?;
                        continue 'reload;
                    }
                    Instr::Append { list, first, count } => {
                        let list = or_step!(at.get(list).as_list());
                        if count == 1 && list.push_in_place(&self.heap, at.copy(first)) {
                            continue 'run;
                        }
                        at.save(&mut self.fiber);
                        self.append_all(list, at.many(first, count))?;
                        continue 'reload;
                    }
                    Instr::NewObject { dst, first, count, literal } => {
                        let literal = unsafe { Part::<Literal>::at(literal) };
                        set_from!(
                            dst,
                            self.instantiate_literal(
                                &literal,
                                or_step!(literal.shape.get()),
                                at.many(first, count)
                            )
                        )
                    }
                    Instr::Show { a } if at.get(a).tag() as u8 <= Tag::Str as u8 => {}
                    Instr::Concat { dst, first, count } => {
                        set_from!(dst, self.concat(at.many(first, count)))
                    }
                    Instr::With { dst, first, count } => {
                        set_from!(dst, self.with_all(at.many(first, count)))
                    }

                    Instr::Show { .. }
                    | Instr::JumpIn { .. }
                    | Instr::GetSuperBy { .. }
                    | Instr::NewObjectFrom { .. }
                    | Instr::Extend { .. }
                    | Instr::Import { .. }
                    | Instr::Throw { .. }
                    | Instr::FailAssert { .. }
                    | Instr::FailMatch { .. } => break 'run,
                }
            }
            at.save(&mut self.fiber);
            self.try_harder()?;
        }
    }
}
