//! Each check of the verifier refuses a program that is broken in just that way.

use phiscript_compiler::Instr::{self, *};
use phiscript_compiler::{Function, FunctionKind, Handler, MemberKey, MemberKind, Program, Reg, Site};

use crate::program;

/// Has an entry in every table. Its functions are the file and then the ones below.
const SOURCE: &str = "
    fn make(x) = {
      v: x,
      fn m(p) = try { x(p) } catch e { x },
      let q = 1,
      assert(true),
    }
    var y = f(a: make(1)?.v, b: [1, 2, 3, 4])
    for i in y { let z = [i]; f(() => z) }";
const FILE: usize = 0;
/// `m`: its parameter is in register 2, and its one capture is loaded into register 3.
const METHOD: usize = 1;
/// `let q`
const PRIVATE: usize = 2;
const MAKE: usize = 4;
/// `() => z`
const CLOSURE: usize = 5;

const R2: Reg = Reg::new(2);
const R3: Reg = Reg::new(3);
const R4: Reg = Reg::new(4);
/// Past the end of every table and function.
const FAR: usize = 100;

fn verdict(mutate: impl FnOnce(&mut Program)) -> Result<(), String> {
    let mut program = program(SOURCE);
    mutate(&mut program);
    program.verify().map(drop)
}

#[track_caller]
fn refuses(fault: &str, mutate: impl FnOnce(&mut Program)) {
    let found = verdict(mutate).expect_err(fault);
    assert!(found.ends_with(fault), "expected {fault:?}, found {found:?}");
}

/// Adds `instr` and a return to the end of a function, where they move no jump and no handler.
fn append(function: &mut Function, instr: Instr) {
    function.code.extend([instr, ReturnNull]);
    function.spans.resize(function.code.len(), function.span);
}

#[track_caller]
fn refuses_in(function: usize, instr: Instr, fault: &str) {
    refuses(fault, |program| append(&mut program.functions[function], instr));
}

fn handler(program: &mut Program) -> &mut Handler {
    &mut program.functions[METHOD].handlers[0]
}

fn never_make_the_closure(program: &mut Program) {
    let makes_it = |instr: &&mut Instr| matches!(instr, NewClosure { function: CLOSURE, .. });
    *program.functions[FILE].code.iter_mut().find(makes_it).unwrap() = LoadNull { dst: R2 };
}

#[test]
fn harmless_changes_pass() {
    assert_eq!(verdict(|_| {}), Ok(()));
    for (function, instr) in [
        (FILE, Jump { to: 0 }),
        (FILE, NewObject { dst: R2, first: R2, count: 2, literal: 0 }),
        (METHOD, GetCapture { dst: R2, captures: R3, index: 0 }),
        (METHOD, Call { base: R4, count: 0, callee: R2 }),
        (CLOSURE, GetCapture { dst: R2, captures: Reg::CALLEE, index: 0 }),
    ] {
        assert_eq!(verdict(|program| append(&mut program.functions[function], instr)), Ok(()));
    }
}

#[test]
fn a_closure_that_is_never_made_passes() {
    assert_eq!(verdict(never_make_the_closure), Ok(()));
}

#[test]
fn the_last_register_of_each_row_is_in_the_frame() {
    type Row = fn(Reg) -> Instr;
    let rows: &[(usize, Row)] = &[
        (1, |dst| LoadNull { dst }),
        (1, |src| Move { dst: R2, src }),
        (1, |b| Add { dst: R2, a: R2, b }),
        (1, |cell| SetCell { src: R2, cell }),
        (1, |index| SetIndex { src: R2, object: R2, index }),
        (1, |name| GetSuperBy { dst: R2, holder: R2, receiver: R2, name }),
        (2, |bounds| JumpBetween { a: R2, bounds, inclusive: true, of_range: true, when: true, to: 0 }),
        (2, |state| RangeStart { state, inclusive: true, to: 0 }),
        (2, |state| RangeNext { state, to: -1 }),
        (4, |state| IterNext { state, pair: false, to: -1 }),
        (5, |state| IterNext { state, pair: true, to: -1 }),
        (3, |first| Unpack { first, list: R2, count: 3 }),
        (3, |first| NewList { dst: R2, first, count: 3 }),
        (3, |first| Append { list: R2, first, count: 3 }),
        (3, |first| Concat { dst: R2, first, count: 3 }),
        (3, |first| With { dst: R2, first, count: 3 }),
        (2, |first| NewObject { dst: R2, first, count: 2, literal: 0 }),
        (2, |base| Call { base, count: 0, callee: R2 }),
        (3, |base| CallTop { base, count: 1, cell: 0 }),
        (4, |base| CallNamed { base, count: 2, names: 0 }),
    ];
    let size = usize::from(program(SOURCE).functions[FILE].registers);
    for (length, row) in rows {
        let last_that_fits = row(Reg::new(size - length));
        assert_eq!(verdict(|program| append(&mut program.functions[FILE], last_that_fits)), Ok(()));
        refuses_in(FILE, row(Reg::new(size - length + 1)), "a register outside the frame");
    }
}

#[test]
fn the_callee_and_the_receiver_are_never_written() {
    let fault = "a write to register 0 or 1";
    for dst in [Reg::CALLEE, Reg::RECEIVER] {
        refuses_in(FILE, LoadNull { dst }, fault);
        refuses_in(FILE, JumpAbsent { a: dst, to: 0 }, fault);
        refuses_in(FILE, Call { base: dst, count: 0, callee: dst }, fault);
        refuses(fault, |program| handler(program).error = dst);
        refuses(fault, |program| program.functions[METHOD].code[0] = LoadCaptures { dst });
    }
}

#[test]
fn a_function_has_a_sound_layout() {
    refuses("no block of the file", |program| program.functions.clear());
    refuses("no block of the file", |program| program.functions[FILE].kind = FunctionKind::Method);
    refuses("a wrong frame size", |program| program.functions[MAKE].registers = 2);
    refuses("a wrong frame size", |program| program.functions[MAKE].registers = Reg::LIMIT as u16 + 1);
    refuses("not one span for each instruction", |program| program.functions[MAKE].spans.clear());
    refuses("the code runs off its end", |program| {
        (program.functions[MAKE].code, program.functions[MAKE].spans) = (Vec::new(), Vec::new());
    });
    for last in [LoadNull { dst: R2 }, RangeNext { state: R2, to: -1 }] {
        refuses("the code runs off its end", |program| {
            *program.functions[FILE].code.last_mut().unwrap() = last;
        });
    }
}

#[test]
fn jumps_stay_inside_and_only_loops_go_back() {
    let length = program(SOURCE).functions[FILE].code.len() as i32;
    for to in [1, i32::MAX] {
        refuses_in(FILE, Jump { to }, "a jump outside the code");
        refuses_in(FILE, JumpLtInt { a: R2, when: true, b: 0, to }, "a jump outside the code");
    }
    for to in [-length - 2, i32::MIN] {
        refuses_in(FILE, Loop { to }, "a jump outside the code");
    }
    refuses_in(FILE, Jump { to: -1 }, "a jump in the wrong direction");
    refuses_in(FILE, Loop { to: 0 }, "a jump in the wrong direction");
    refuses_in(FILE, IterStart { state: R2, pair: false, to: 0 }, "does not start at its `IterNext`");
}

#[test]
fn handlers_stay_inside() {
    refuses("a handler outside the code", |program| {
        handler(program).start = program.functions[METHOD].code.len() as u32;
    });
    refuses("a handler before what it guards", |program| handler(program).start = 1);
    refuses("a handler before what it guards", |program| handler(program).guards.start = FAR as u32);
    refuses("a register outside the frame", |program| handler(program).error = Reg::new(FAR));
}

#[test]
fn an_instruction_names_only_what_the_tables_have() {
    let Program { strings, cells, sites, arg_names, functions, literals, .. } = program(SOURCE);
    let (dst, first, base) = (R2, R2, R2);
    for (instr, fault) in [
        (LoadString { dst, string: strings.len() }, "a string out of range"),
        (LoadBytes { dst, bytes: 0 }, "bytes out of range"),
        (Import { dst, string: strings.len() }, "a string out of range"),
        (GetTop { dst, cell: cells.len() }, "a cell out of range"),
        (SetTop { src: R2, cell: cells.len() }, "a cell out of range"),
        (CallTop { base, count: 0, cell: cells.len() }, "a cell out of range"),
        (GetAttr { dst, object: R2, site: sites.len() }, "a site out of range"),
        (CallSuper { base, count: 0, holder: R2, site: sites.len() }, "a site out of range"),
        (SetAttr { src: R2, object: R2, site: 0 }, "a shared site"),
        (CallNamed { base, count: 2, names: arg_names.len() }, "names out of range"),
        (NewClosure { dst, first, count: 0, function: functions.len() }, "a function out of range"),
        (NewObject { dst, first, count: 0, literal: literals.len() }, "a literal out of range"),
        (NewObjectFrom { dst, list: R2, literal: literals.len() }, "a literal out of range"),
    ] {
        refuses_in(FILE, instr, fault);
    }
}

#[test]
fn the_tables_name_only_what_the_tables_have() {
    let fault = "a string out of range";
    refuses(fault, |program| program.sites[0].name = Some(FAR));
    refuses(fault, |program| program.arg_names[0][0].name = Some(FAR));
    refuses(fault, |program| program.literals[0].members[0].key = MemberKey::Name(FAR));
    refuses(fault, |program| program.literals[0].members[1].super_use.names.push(Some(FAR)));
    refuses(fault, |program| program.literals[0].super_use.names.push(Some(FAR)));
    let fault = "a function out of range";
    for kind in [MemberKind::Default, MemberKind::Formula, MemberKind::Getter, MemberKind::Method] {
        refuses(fault, |program| program.literals[0].members[1].kind = kind(FAR));
    }
    refuses(fault, |program| program.literals[0].privates.push(FAR));
    refuses(fault, |program| program.literals[0].assertions.push(FAR));
}

#[test]
fn a_function_is_made_in_one_place() {
    let fault = "a function that is made twice or out of order";
    let closure_of = |function| NewClosure { dst: R2, first: R2, count: 0, function };
    for function in [FILE, METHOD, PRIVATE, CLOSURE] {
        refuses_in(FILE, closure_of(function), fault);
        refuses(fault, |program| program.literals[0].assertions.push(function));
    }
    // `CLOSURE` has passed as code that never runs by the time that `MAKE` turns out to make it.
    refuses(fault, |program| {
        never_make_the_closure(program);
        append(&mut program.functions[MAKE], closure_of(CLOSURE));
    });
}

#[test]
fn only_captures_that_were_given_are_read() {
    let uses: [fn(Reg, u16) -> Instr; 3] = [
        |captures, index| GetCapture { dst: R2, captures, index },
        |captures, index| GetCaptureCell { dst: R2, captures, index },
        |captures, index| SetCaptureCell { src: R2, captures, index },
    ];
    for using in uses {
        refuses_in(FILE, using(Reg::CALLEE, 0), "a capture out of range");
        refuses_in(CLOSURE, using(Reg::CALLEE, 1), "a capture out of range");
        refuses_in(METHOD, using(R3, 1), "a capture out of range");
        for (function, register) in [(CLOSURE, R2), (METHOD, Reg::CALLEE), (METHOD, R4), (PRIVATE, R2)] {
            refuses_in(function, using(register, 0), "a register that does not hold the captures");
        }
    }
}

#[test]
fn a_member_loads_its_captures_first_and_keeps_them() {
    refuses_in(CLOSURE, LoadCaptures { dst: R2 }, "not in a member");
    refuses_in(METHOD, LoadCaptures { dst: R4 }, "captures that are loaded late");
    refuses("no captures to load", |program| {
        program.literals[0].captures = 0;
        program.literals[0].members[0].key = MemberKey::Computed;
    });
    refuses("a register outside the frame", |program| {
        program.functions[METHOD].code[0] = LoadCaptures { dst: Reg::new(FAR) };
    });
    refuses("before the captures are loaded", |program| handler(program).guards.start = 0);
    let fault = "another use of the captures' register";
    refuses(fault, |program| handler(program).error = R3);
    refuses_in(METHOD, LoadNull { dst: R3 }, fault);
    refuses_in(METHOD, Unpack { first: R2, list: R2, count: 2 }, fault);
    refuses_in(METHOD, Return { src: R3 }, fault);
    // The window ends below the captures, but the callee's frame does not.
    refuses("a call over the captures", |program| {
        let method = &mut program.functions[METHOD];
        method.code = vec![LoadCaptures { dst: R4 }];
        method.handlers.clear();
        append(method, Call { base: R2, count: 0, callee: R2 });
    });
}

#[test]
fn an_instruction_keeps_its_own_rules() {
    let (dst, first) = (R2, R2);
    for (instr, fault) in [
        (DivInt { dst, a: R2, b: 0 }, "a divisor that is not above zero"),
        (RemInt { dst, a: R2, b: -1 }, "a divisor that is not above zero"),
        (LoadOwner { dst }, "not in a member"),
        (Call { base: R2, count: 1, callee: R3 }, "a callee above its window"),
        (CallNamed { base: R2, count: 1, names: 0 }, "more names than arguments"),
        (With { dst, first, count: 1 }, "nothing to join"),
        (NewObject { dst, first, count: 1, literal: 0 }, "a wrong operand count"),
        (NewObject { dst, first, count: 3, literal: 0 }, "a wrong operand count"),
    ] {
        refuses_in(FILE, instr, fault);
    }
    refuses("an optional read without its `JumpAbsent`", |program| {
        let site = program.sites.len();
        program.sites.push(Site {
            name: None,
            inside: false,
            optional: true,
            leads_to: phiscript_compiler::LeadsTo::Nothing,
        });
        append(&mut program.functions[FILE], GetAttr { dst, object: R2, site });
    });
}
