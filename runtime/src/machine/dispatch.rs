//! The loop that runs the common case of each instruction, and leaves the rest to `step`.
//!
//! It is sound because of these facts:
//! - The compiler keeps every register below its frame's size and every jump inside its function, and
//!   `push_frame` and `enter!` give each frame that many registers.
//! - Linking put the address of a part of the running unit into each `Ref`, and a frame keeps its unit alive.
//! - A cache entry whose key matches a live shape names slots and code of that shape.
//! - The stack moves only when a frame is pushed by `push_frame`. After that, `base` is loaded again.
//!
//! A shortcut costs the same fuel as `step` would, so the state of the caches never shows.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ptr;

use phiscript_compiler::{Instr, Reg};

use super::{After, Frame};
use crate::code::{Action, ArgNames, Entry, Func, Literal, Site, class_key, super_key};
use crate::heap::{Object, Part, Tag, Values, Variable};
use crate::native::Callable;
use crate::object::FREE_HOPS;
use crate::{Gc, Outcome, Str, Value, Vm};

/// The end of a search that the cache knew all of.
struct Hit {
    action: Part<Action>,
    owner: Value,
    receiver: Value,
}

#[inline(always)]
fn entries(site: &Site) -> &[Entry] {
    // SAFETY: only `step` and the collector change a table, and no entry is used after either has run.
    unsafe { &*site.table.as_ptr() }
}

/// Follows a site's entries from `at` down its decorators. `inside` spares the first object's assertions.
#[inline(always)]
fn probe(site: &Site, mut at: Value, mut receiver: Value, mut inside: bool) -> Option<Hit> {
    let table = entries(site);
    for _ in 0..FREE_HOPS {
        let Some(object) = at.as_any_object() else {
            return Entry::find(table, class_key(at)).map(|entry| Hit {
                action: Part::of(&entry.action),
                owner: at,
                receiver,
            });
        };
        if at.is_sealed() {
            receiver = object.into();
        }
        let entry = Entry::find(table, object.shape().address())?;
        if entry.guarded && !inside && !object.header.has(Object::VERIFIED) {
            return None;
        }
        let Action::Hop(slot) = entry.action else {
            return Some(Hit { action: Part::of(&entry.action), owner: object.into(), receiver });
        };
        // SAFETY: the entry is this shape's. A slot that is not ready has a key that no entry has.
        at = unsafe { object.slot(slot) }.get();
        inside = false;
    }
    None
}

#[inline(always)]
fn probe_super(site: &Site, holder: Value, receiver: Value) -> Option<Hit> {
    let object = holder.as_object()?;
    let entry = Entry::find(entries(site), super_key(object.shape(), holder.extra())?)?;
    match entry.action {
        // SAFETY: the entry is this shape's.
        Action::Hop(slot) => probe(site, unsafe { object.slot(slot) }.get(), receiver, false),
        _ => Some(Hit { action: Part::of(&entry.action), owner: object.into(), receiver }),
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
    #[allow(
        clippy::undocumented_unsafe_blocks,
        unused_unsafe,
        reason = "the facts at the top cover the whole loop"
    )]
    pub(super) fn dispatch(&mut self) -> Outcome<()> {
        let mut pc: *const Instr;
        let mut base: *const Cell<Value>;

        macro_rules! top_frame {
            () => {
                unsafe { &mut *self.fiber.frames.as_mut_ptr().add(self.fiber.frames.len() - 1) }
            };
        }
        macro_rules! register {
            ($register:expr) => {
                unsafe { &*base.cast::<u64>().add($register.words()).cast::<Cell<Value>>() }
            };
            ($register:expr, $further:expr) => {
                unsafe { &*base.cast::<u64>().add($register.words()).cast::<Cell<Value>>().add($further) }
            };
        }
        macro_rules! get {
            ($($place:tt)*) => { register!($($place)*).get() };
        }
        macro_rules! copy {
            ($register:expr) => {
                Value::load(register!($register))
            };
        }
        macro_rules! many {
            ($first:expr, $further:expr, $count:expr) => {
                unsafe {
                    std::slice::from_raw_parts(
                        base.cast::<u64>().add($first.words()).cast::<Cell<Value>>().add($further),
                        $count as usize,
                    )
                }
            };
        }
        macro_rules! save {
            () => {
                top_frame!().pc = pc.expose_provenance()
            };
        }
        macro_rules! load {
            () => {{
                let frame = *top_frame!();
                pc = ptr::with_exposed_provenance(frame.pc);
                base = unsafe { self.fiber.stack.as_ptr().add(frame.base) };
            }};
        }

        'reload: loop {
            if self.fiber.frames.is_empty() || self.meter.budget < 0 {
                return Ok(());
            }
            load!();
            'run: loop {
                // Each of these macros ends the instruction, and `break 'run` hands it to `step`.
                macro_rules! set {
                    ($dst:expr, $value:expr) => {{
                        let value = Value::from($value);
                        register!($dst).set(value);
                        continue 'run;
                    }};
                }
                macro_rules! jump_if {
                    ($condition:expr, $to:expr) => {{
                        if $condition {
                            // A branch, so that the processor predicts it, and not a wait for the condition.
                            std::hint::black_box(());
                            pc = unsafe { pc.offset($to as isize) };
                        }
                        continue 'run;
                    }};
                }
                macro_rules! pay {
                    ($units:expr) => {{
                        self.meter.budget -= $units;
                        if self.meter.budget < 0 {
                            save!();
                            return Ok(());
                        }
                        continue 'run;
                    }};
                }
                macro_rules! repeat {
                    ($to:expr) => {{
                        pc = unsafe { pc.offset($to as isize) };
                        pay!(-i64::from($to))
                    }};
                }
                // For work that may fail, allocate or spend.
                macro_rules! set_from {
                    ($dst:expr, $work:expr) => {{
                        save!();
                        let value = Value::from($work?);
                        register!($dst).set(value);
                        if self.meter.budget < 0 {
                            return Ok(());
                        }
                        continue 'run;
                    }};
                }
                macro_rules! or_step {
                    ($option:expr) => {
                        match $option {
                            Some(value) => value,
                            None => break 'run,
                        }
                    };
                }
                macro_rules! enter {
                    ($func:expr, $window:expr, $count:expr, $head:expr, $receiver:expr, $after:expr) => {{
                        let (func, window): (Part<Func>, *const Cell<Value>) = ($func, $window);
                        let index = unsafe { window.offset_from_unsigned(self.fiber.stack.as_ptr()) };
                        let depth = self.fiber.frames.len();
                        if u32::from($count) != func.params
                            || index + func.registers as usize > self.fiber.stack.len()
                            || depth >= self.fiber.frame_room
                        {
                            break 'run;
                        }
                        let (head, receiver, after) = ($head, $receiver, $after);
                        unsafe {
                            let caller = self.fiber.frames.as_mut_ptr().add(depth - 1);
                            (*caller).pc = pc.expose_provenance();
                            caller.add(1).write(Frame { pc: func.entry.get(), func, base: index, after });
                            self.fiber.frames.set_len(depth + 1);
                            (*window).set(head);
                            (*window.add(1)).set(receiver);
                        }
                        (pc, base) = (ptr::with_exposed_provenance(func.entry.get()), window);
                        pay!(func.cost)
                    }};
                }
                macro_rules! call_value {
                    ($window:expr, $count:expr, $callee:expr) => {{
                        let callee: Value = $callee;
                        if let Some(closure) = callee.as_closure() {
                            enter!(
                                closure.func,
                                register!($window),
                                $count,
                                callee,
                                Value::NULL,
                                After::Call
                            );
                        }
                        if let Some(native) = callee.as_native() {
                            set_from!(
                                $window,
                                self.call_native(native, Value::NULL, many!($window, 2, $count))
                            );
                        }
                        set_from!(
                            $window,
                            self.apply_to(
                                callee,
                                or_step!(callee.as_object()),
                                many!($window, 2, $count),
                                &[]
                            )
                        );
                    }};
                }
                macro_rules! call_hit {
                    ($window:expr, $count:expr, $hit:expr) => {{
                        let Hit { action, owner, receiver } = or_step!($hit);
                        match *action {
                            Action::Native(native) => {
                                set_from!($window, self.call_native(native, owner, many!($window, 2, $count)))
                            }
                            Action::Method { layer, code, extension } => {
                                enter!(
                                    code,
                                    register!($window),
                                    $count,
                                    extension.map_or(owner, Value::from).with_extra(layer),
                                    receiver,
                                    After::Call
                                )
                            }
                            Action::Script(closure) => enter!(
                                closure.func,
                                register!($window),
                                $count,
                                Value::from(closure),
                                owner,
                                After::Call
                            ),
                            Action::Slot { slot, .. } => {
                                let object = or_step!(owner.as_object());
                                call_value!($window, $count, unsafe { object.slot(slot) }.get())
                            }
                            _ => break 'run,
                        }
                    }};
                }
                macro_rules! read_slot {
                    ($dst:expr, $object:expr, $slot:expr, $layer:expr, $formula:expr) => {{
                        let object: Gc<Object> = $object;
                        let value = Value::load(unsafe { object.slot($slot) });
                        if value.is_ready() {
                            set!($dst, value);
                        }
                        if value.tag() != Tag::Pending {
                            break 'run;
                        }
                        save!();
                        let head = Value::from(object);
                        self.push_formula(
                            Callable { head: head.with_extra($layer), receiver: head, code: $formula },
                            $slot,
                        )?;
                        continue 'reload;
                    }};
                }
                macro_rules! read_hit {
                    ($dst:expr, $site:expr, $hit:expr) => {{
                        let Hit { action, owner, receiver } = or_step!($hit);
                        match *action {
                            Action::Accessor(native) => set_from!($dst, self.call_native(native, owner, &[])),
                            Action::Slot { slot, layer, formula } => {
                                read_slot!($dst, or_step!(owner.as_object()), slot, layer, formula)
                            }
                            Action::Getter { layer, code, extension } => {
                                let frame = *top_frame!();
                                let (window, into) = (
                                    unsafe { base.add(frame.func.registers as usize) },
                                    (frame.base + $dst.index()) as u32,
                                );
                                enter!(
                                    code,
                                    window,
                                    0u16,
                                    extension.map_or(owner, Value::from).with_extra(layer),
                                    receiver,
                                    After::Into(into)
                                )
                            }
                            Action::Missing if $site.optional => set!($dst, Value::ABSENT),
                            _ => break 'run,
                        }
                    }};
                }
                macro_rules! overwrite {
                    ($cell:expr, $value:expr) => {{
                        let cell: &Cell<Value> = $cell;
                        if self.heap.is_marking() {
                            self.keep_slowly(cell.get());
                        }
                        cell.set($value);
                        continue 'run;
                    }};
                }
                macro_rules! arithmetic {
                    ($dst:expr, $a:expr, $b:expr, $on_ints:expr, $on_floats:expr) => {{
                        let (a, b): (Value, Value) = ($a, $b);
                        if let (Some(a), Some(b)) = (a.as_int(), b.as_int()) {
                            set!($dst, or_step!($on_ints(a, b)));
                        }
                        if let (Some(a), Some(b)) = (a.as_float(), b.as_float()) {
                            set!($dst, $on_floats(a, b));
                        }
                        set!($dst, $on_floats(or_step!(a.as_number()), or_step!(b.as_number())));
                    }};
                }
                macro_rules! bitwise {
                    ($dst:expr, $a:expr, $b:expr, $on_ints:expr) => {
                        set!(
                            $dst,
                            or_step!($on_ints(or_step!(get!($a).as_int()), or_step!(get!($b).as_int())))
                        )
                    };
                }
                macro_rules! compare {
                    ($a:expr, $operator:tt, $b:expr, $when:expr, $to:expr) => {{
                        let (a, b) = (get!($a), get!($b));
                        if let (Some(a), Some(b)) = (a.as_int(), b.as_int()) {
                            jump_if!((a $operator b) == $when, $to);
                        }
                        jump_if!((or_step!(a.as_float()) $operator or_step!(b.as_float())) == $when, $to)
                    }};
                }
                macro_rules! compare_int {
                    ($a:expr, $operator:tt, $b:expr, $when:expr, $to:expr) => {{
                        if let Some(a) = get!($a).as_int() {
                            jump_if!((a $operator i64::from($b)) == $when, $to);
                        }
                        jump_if!((or_step!(get!($a).as_float()) $operator f64::from($b)) == $when, $to)
                    }};
                }
                macro_rules! leave {
                    ($result:expr) => {{
                        let result: Value = $result;
                        if top_frame!().after != After::Call {
                            if top_frame!().after == After::Host {
                                unsafe { (*base).set(result) };
                                self.fiber.frames.clear();
                                return Ok(());
                            }
                            self.finish(result)?;
                            continue 'reload;
                        }
                        unsafe {
                            (*base).set(result);
                            self.fiber.frames.set_len(self.fiber.frames.len() - 1);
                        }
                        load!();
                        continue 'run;
                    }};
                }
                macro_rules! variable {
                    (at $address:expr) => { &unsafe { Gc::<Variable>::at($address) }.value };
                    ($value:expr) => { variable!(at $value.bits() as usize) };
                }
                macro_rules! capture {
                    ($captures:expr, $index:expr) => {
                        unsafe { Values::capture(get!($captures), $index) }
                    };
                }
                macro_rules! ready {
                    ($value:expr) => {
                        or_step!(Some($value).filter(|value| value.is_ready()))
                    };
                }

                let instr = unsafe { &*pc };
                pc = unsafe { pc.add(1) };
                match *instr {
                    Instr::Move { dst, src } => set!(dst, copy!(src)),
                    Instr::LoadNull { dst } => set!(dst, Value::NULL),
                    Instr::LoadBool { dst, value } => set!(dst, value),
                    Instr::LoadInt { dst, value } => set!(dst, value),
                    Instr::LoadFloat { dst, value } => set!(dst, value),
                    Instr::LoadString { dst, string } => set!(dst, unsafe { Gc::<Str>::at(string) }),
                    Instr::LoadSkipped { dst } => set!(dst, Value::SKIPPED),

                    Instr::GetTop { dst, cell } => set!(dst, ready!(variable!(at cell).get())),
                    Instr::SetTop { src, cell } => overwrite!(variable!(at cell), copy!(src)),
                    Instr::NewCell { dst } => set_from!(dst, self.new_variable(Value::VOID)),
                    Instr::GetCell { dst, cell } => set!(dst, ready!(variable!(get!(cell)).get())),
                    Instr::SetCell { src, cell } => overwrite!(variable!(get!(cell)), copy!(src)),
                    Instr::LoadCaptures { dst } => {
                        let holder = get!(Reg::CALLEE);
                        let object = unsafe { Gc::<Object>::at(holder.bits() as usize) };
                        set!(
                            dst,
                            unsafe { object.slot(object.shape().layers[holder.extra() as usize].slot) }.get()
                        )
                    }
                    Instr::GetCapture { dst, captures, index } => set!(dst, capture!(captures, index)),
                    Instr::GetCaptureCell { dst, captures, index } => {
                        set!(dst, ready!(variable!(capture!(captures, index)).get()))
                    }
                    Instr::SetCaptureCell { src, captures, index } => {
                        overwrite!(variable!(capture!(captures, index)), copy!(src))
                    }

                    Instr::Add { dst, a, b } => {
                        arithmetic!(dst, get!(a), get!(b), i64::checked_add, |a: f64, b: f64| a + b)
                    }
                    Instr::Sub { dst, a, b } => {
                        arithmetic!(dst, get!(a), get!(b), i64::checked_sub, |a: f64, b: f64| a - b)
                    }
                    Instr::Mul { dst, a, b } => {
                        arithmetic!(dst, get!(a), get!(b), i64::checked_mul, |a: f64, b: f64| a * b)
                    }
                    Instr::Div { dst, a, b } => {
                        arithmetic!(dst, get!(a), get!(b), i64::checked_div, |a: f64, b: f64| a / b)
                    }
                    Instr::Rem { dst, a, b } => bitwise!(dst, a, b, i64::checked_rem),
                    Instr::AddInt { dst, a, b } => {
                        arithmetic!(dst, get!(a), b.into(), i64::checked_add, |a: f64, b: f64| a + b)
                    }
                    Instr::SubInt { dst, a, b } => {
                        arithmetic!(dst, get!(a), b.into(), i64::checked_sub, |a: f64, b: f64| a - b)
                    }
                    Instr::MulInt { dst, a, b } => {
                        arithmetic!(dst, get!(a), b.into(), i64::checked_mul, |a: f64, b: f64| a * b)
                    }
                    Instr::DivInt { dst, a, b } => {
                        arithmetic!(dst, get!(a), b.into(), i64::checked_div, |a: f64, b: f64| a / b)
                    }
                    Instr::RemInt { dst, a, b } => {
                        set!(dst, or_step!(or_step!(get!(a).as_int()).checked_rem(b)))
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
                    Instr::Neg { dst, a } => match get!(a).as_float() {
                        Some(float) => set!(dst, -float),
                        None => set!(dst, or_step!(get!(a).as_int().and_then(i64::checked_neg))),
                    },
                    Instr::Not { dst, a } => set!(dst, !or_step!(get!(a).as_bool())),

                    Instr::Jump { to } => pc = unsafe { pc.offset(to as isize) },
                    Instr::Loop { to } => repeat!(to),
                    Instr::JumpIf { a, when, to } => jump_if!(or_step!(get!(a).as_bool()) == when, to),
                    Instr::JumpNull { a, when, to } => jump_if!(get!(a).is_null() == when, to),
                    Instr::JumpEq { a, b, when, to } => {
                        jump_if!(or_step!(get!(a).quickly_equals(get!(b))) == when, to)
                    }
                    Instr::JumpLt { a, b, when, to } => compare!(a, <, b, when, to),
                    Instr::JumpLe { a, b, when, to } => compare!(a, <=, b, when, to),
                    Instr::JumpGt { a, b, when, to } => compare!(a, >, b, when, to),
                    Instr::JumpGe { a, b, when, to } => compare!(a, >=, b, when, to),
                    Instr::JumpEqInt { a, b, when, to } => compare_int!(a, ==, b, when, to),
                    Instr::JumpLtInt { a, b, when, to } => compare_int!(a, <, b, when, to),
                    Instr::JumpLeInt { a, b, when, to } => compare_int!(a, <=, b, when, to),
                    Instr::JumpGtInt { a, b, when, to } => compare_int!(a, >, b, when, to),
                    Instr::JumpGeInt { a, b, when, to } => compare_int!(a, >=, b, when, to),
                    Instr::JumpGiven { a, to } => jump_if!(get!(a).tag() != Tag::Absent, to),
                    Instr::JumpAbsent { a, to } => {
                        if get!(a).tag() == Tag::Absent {
                            register!(a).set(Value::NULL);
                            pc = unsafe { pc.offset(to as isize) };
                        }
                    }

                    Instr::RangeStart { state, inclusive, to } => {
                        let (first, end) =
                            (or_step!(get!(state).as_int()), or_step!(get!(state, 1).as_int()));
                        register!(state, 1).set(if inclusive { end } else { end.wrapping_sub(1) }.into());
                        jump_if!(first > end || first == end && !inclusive, to)
                    }
                    Instr::RangeNext { state, to } => {
                        let (present, last) = (get!(state).bits() as i64, get!(state, 1).bits() as i64);
                        if present < last {
                            register!(state).set((present + 1).into());
                            repeat!(to)
                        }
                    }
                    Instr::IterStart { state, to, .. } => {
                        or_step!(get!(state).as_list());
                        register!(state, 1).set(0.into());
                        pc = unsafe { pc.offset(to as isize) };
                    }
                    Instr::IterNext { state, pair, to } => {
                        let round = get!(state, 1).bits() as i64;
                        if let Some(item) = or_step!(get!(state).as_list()).get(round as usize) {
                            register!(state, 1).set((round + 1).into());
                            register!(state, 3).set(round.into());
                            register!(state, 3 + usize::from(pair)).set(item);
                            repeat!(to)
                        }
                    }

                    Instr::GetAttr { dst, object, site } => {
                        let (site, value) = (unsafe { Part::<Site>::at(site) }, get!(object));
                        if let Some(object) = value.as_object()
                            && object.shape().address() == site.quick.get().key
                        {
                            read_slot!(
                                dst,
                                object,
                                site.quick.get().slot,
                                site.quick.get().layer,
                                site.quick.get().code
                            );
                        }
                        if let Some(getter) = site.native_for(value) {
                            set_from!(dst, self.call_native(getter, value, &[]));
                        }
                        read_hit!(dst, site, probe(&site, value, value, site.inside))
                    }
                    Instr::SetAttr { src, object, site } => {
                        let (site, value) = (unsafe { Part::<Site>::at(site) }, get!(object));
                        if let Some(object) = value.as_object()
                            && object.shape().address() == site.quick.get().key
                        {
                            overwrite!(unsafe { object.slot(site.quick.get().slot) }, copy!(src));
                        }
                        let Hit { action, owner, .. } = or_step!(probe(&site, value, value, false));
                        match *action {
                            Action::Slot { slot, .. } => {
                                let object = or_step!(owner.as_object());
                                overwrite!(unsafe { object.slot(slot) }, copy!(src))
                            }
                            Action::Accessor(setter) => {
                                save!();
                                self.call_native(setter, owner, many!(src, 0, 1))?;
                                pay!(0)
                            }
                            _ => break 'run,
                        }
                    }
                    Instr::GetSuper { dst, holder, receiver, site } => {
                        let site = unsafe { Part::<Site>::at(site) };
                        read_hit!(dst, site, probe_super(&site, get!(holder), get!(receiver)))
                    }
                    Instr::GetPrivate { dst, holder, index } => {
                        let object = or_step!(get!(holder).as_object());
                        let slot = object.shape().layers[get!(holder).extra() as usize].private(index);
                        set!(dst, ready!(unsafe { object.slot(slot) }.get()))
                    }
                    Instr::GetIndex { dst, object, index } => {
                        if let Some(list) = get!(object).as_list() {
                            set!(dst, or_step!(list.get(or_step!(get!(index).as_int()) as usize)));
                        }
                        or_step!(get!(object).as_map());
                        set_from!(dst, self.primitive_at(get!(object), get!(index)))
                    }
                    Instr::SetIndex { src, object, index } => {
                        if let Some(list) = get!(object).as_list() {
                            overwrite!(
                                or_step!(list.items().get(or_step!(get!(index).as_int()) as usize)),
                                copy!(src)
                            );
                        }
                        or_step!(get!(object).as_map());
                        save!();
                        self.primitive_put(get!(object), get!(index), get!(src))?;
                        pay!(0)
                    }

                    Instr::Call { base: window, count, callee } => call_value!(window, count, get!(callee)),
                    Instr::CallTop { base: window, count, cell } => {
                        call_value!(window, count, variable!(at cell).get())
                    }
                    Instr::CallAttr { base: window, count, object, site } => {
                        let (site, value) = (unsafe { Part::<Site>::at(site) }, get!(object));
                        if let Some(object) = value.as_object()
                            && object.shape().address() == site.quick.get().key
                        {
                            let quick = site.quick.get();
                            enter!(
                                or_step!(quick.code),
                                register!(window),
                                count,
                                value.with_extra(quick.layer),
                                value,
                                After::Call
                            );
                        }
                        if let Some(method) = site.native_for(value) {
                            set_from!(window, self.call_native(method, value, many!(window, 2, count)));
                        }
                        call_hit!(window, count, probe(&site, value, value, site.inside))
                    }
                    Instr::CallSuper { base: window, count, holder, site } => {
                        let site = unsafe { Part::<Site>::at(site) };
                        let (quick, holding) = (site.quick.get(), get!(holder));
                        if holding.as_object().and_then(|object| super_key(object.shape(), holding.extra()))
                            == Some(quick.key)
                        {
                            let head = holding.with_extra(quick.layer);
                            enter!(
                                or_step!(quick.code),
                                register!(window),
                                count,
                                head,
                                get!(window, 1),
                                After::Call
                            );
                        }
                        call_hit!(window, count, probe_super(&site, get!(holder), get!(window, 1)))
                    }
                    Instr::CallNamed { base: window, count, names } => {
                        let (names, template) = (unsafe { Part::<ArgNames>::at(names) }, get!(window));
                        let object = or_step!(template.as_object().filter(|_| !names.has_lazy));
                        set_from!(
                            window,
                            self.apply_to(template, object, many!(window, 2, count), &names.names)
                        )
                    }
                    Instr::Return { src } => leave!(copy!(src)),
                    Instr::ReturnNull => leave!(Value::NULL),

                    Instr::NewClosure { dst, first, count, function } => {
                        set_from!(dst, self.close_over(unsafe { Part::at(function) }, many!(first, 0, count)))
                    }
                    Instr::NewList { dst, first, count } => {
                        set_from!(dst, self.list_of(many!(first, 0, count)))
                    }
                    Instr::Append { list, first, count } => {
                        save!();
                        self.append_all(or_step!(get!(list).as_list()), many!(first, 0, count))?;
                        pay!(0)
                    }
                    Instr::NewObject { dst, first, count, literal } => {
                        let literal = unsafe { Part::<Literal>::at(literal) };
                        set_from!(
                            dst,
                            self.instantiate_literal(
                                &literal,
                                or_step!(literal.shape.get()),
                                many!(first, 0, count)
                            )
                        )
                    }
                    Instr::Show { a } if get!(a).tag() as u8 <= Tag::Str as u8 => {}
                    Instr::Concat { dst, first, count } => {
                        set_from!(dst, self.concat(many!(first, 0, count)))
                    }
                    Instr::With { dst, first, count } => {
                        set_from!(dst, self.with_all(many!(first, 0, count)))
                    }

                    Instr::Show { .. }
                    | Instr::LoadOwner { .. }
                    | Instr::Is { .. }
                    | Instr::In { .. }
                    | Instr::NewRange { .. }
                    | Instr::Between { .. }
                    | Instr::GetSuperBy { .. }
                    | Instr::Unpack { .. }
                    | Instr::NewObjectFrom { .. }
                    | Instr::Extend { .. }
                    | Instr::Import { .. }
                    | Instr::Throw { .. }
                    | Instr::FailAssert { .. }
                    | Instr::FailMatch { .. } => break 'run,
                }
            }
            save!();
            self.step()?;
        }
    }

    #[cold]
    #[inline(never)]
    fn keep_slowly(&mut self, value: Value) {
        self.heap.keep(value);
    }

    #[inline(never)]
    fn close_over(&mut self, func: Part<Func>, captured: &[Cell<Value>]) -> Outcome {
        self.new_closure(func, |index| Value::load(&captured[index])).map(Value::from)
    }

    #[inline(never)]
    fn list_of(&mut self, items: &[Cell<Value>]) -> Outcome {
        self.new_list_with(items.len(), |index| Value::load(&items[index])).map(Value::from)
    }

    #[inline(never)]
    fn append_all(&mut self, list: Gc<crate::List>, items: &[Cell<Value>]) -> Outcome<()> {
        items.iter().try_for_each(|item| self.push(list, Value::load(item)))
    }

    #[inline(never)]
    fn with_all(&mut self, operands: &[Cell<Value>]) -> Outcome {
        operands[1..].iter().try_fold(operands[0].get(), |base, layer| self.with(base, layer.get()))
    }
}
