//! The verifier finds each kind of broken code.

use phiscript_compiler::{Instr, Reg};

use crate::program;

#[test]
fn broken_instructions_are_found() {
    let (dst, far) = (Reg::new(2), Reg::new(100));
    let faults = [
        (Instr::Move { dst, src: far }, "outside the frame"),
        (Instr::NewList { dst, first: dst, count: 50 }, "outside the frame"),
        (Instr::Call { base: dst, count: 50, callee: dst }, "outside the frame"),
        (Instr::LoadNull { dst: Reg::RECEIVER }, "register 0 or 1"),
        (Instr::Jump { to: 100 }, "outside the code"),
        (Instr::Loop { to: -2 }, "outside the code"),
        (Instr::Jump { to: -1 }, "wrong direction"),
        (Instr::IterStart { state: dst, pair: false, to: 0 }, "`IterNext`"),
        (Instr::LoadString { dst, string: 9 }, "out of range"),
        (Instr::GetTop { dst, cell: 9 }, "out of range"),
        (Instr::NewClosure { dst, first: dst, count: 0, function: 9 }, "out of range"),
        (Instr::GetAttr { dst, object: dst, site: 0 }, "shared site"),
        (Instr::GetCapture { dst, captures: Reg::CALLEE, index: 0 }, "capture"),
        (Instr::LoadCaptures { dst }, "not in a member"),
        (Instr::NewObject { dst, first: dst, count: 0, literal: 0 }, "operand count"),
        (Instr::DivInt { dst, a: dst, b: 0 }, "divisor"),
    ];
    for (instr, fault) in faults {
        let mut program = program("f(1, 2, { a: 3 }.a)");
        assert_eq!(program.verify(), Ok(()));
        program.functions[0].code[0] = instr;
        let found = program.verify().unwrap_err();
        assert!(found.contains(fault), "{found}");
    }
}

#[test]
fn code_that_runs_off_its_end_is_found() {
    let mut program = program("1");
    *program.functions[0].code.last_mut().unwrap() = Instr::LoadNull { dst: Reg::new(2) };
    assert!(program.verify().unwrap_err().contains("runs off"));
}
