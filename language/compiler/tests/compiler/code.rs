//! The instructions chosen for common code.

use crate::program;

/// The names of the instructions of the function `f`.
fn ops(text: &str) -> String {
    let program = program(text);
    let function = program.functions.iter().find(|function| &*function.name == "f").unwrap();
    let name = |instr| format!("{instr:?}").split(' ').next().unwrap().to_owned();
    function.code.iter().map(name).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn check(text: &str, expected: &str) {
    assert_eq!(ops(text), expected, "\n{}", program(text));
}

#[test]
fn listing_shows_targets_and_names() {
    let expected = r#"0: File "", 5 registers
   0 GetTop { dst: r2, cell: 0 } "a"
   1 JumpIf { a: r2, when: false, to: 3 } -> 5
   2 LoadString { dst: r4, string: 0 } "x"
   3 CallTop { base: r2, count: 1, cell: 1 } "b"
   4 Return { src: r2 }
   5 ReturnNull
"#;
    assert_eq!(program(r#"if a { b("x") }"#).to_string(), expected);
}

#[test]
fn recursion_needs_no_moves() {
    check(
        "fn f(n) = if n < 2 { n } else { f(n - 1) + f(n - 2) }",
        "JumpLtInt Return SubInt CallTop SubInt CallTop Add Return",
    );
}

#[test]
fn a_local_function_calls_itself_without_its_cell() {
    check("do { fn f(n) = f(n - 1) }", "SubInt Call Return");
}

#[test]
fn loops_keep_their_variables_in_registers() {
    check(
        "fn f(n) { var s = 0; for i in 0..n { s += i % 7 }; s }",
        "LoadInt LoadInt Move RangeStart RemInt Add RangeNext Return",
    );
    check("fn f(n) { var i = 0; while i < n { i += 1 } }", "LoadInt JumpLt AddInt Loop ReturnNull");
}

#[test]
fn a_branch_at_the_end_of_a_loop_jumps_straight_back() {
    check("fn f(a) { while true { if a { g() } else { h() } } }", "JumpIf CallTop Loop CallTop Loop");
}

#[test]
fn a_guarded_break_is_one_jump() {
    check("fn f(xs) { for x in xs { if x > 1 { break } } }", "Move IterStart JumpGtInt IterNext ReturnNull");
}

#[test]
fn conditions_make_no_booleans() {
    check(
        "fn f(a, b) { if a == null || !(a < b && b != 3) { g() }; 1 }",
        "JumpNull JumpLt JumpEqInt CallTop LoadInt Return",
    );
}

#[test]
fn an_operand_is_copied_only_if_a_later_one_assigns_it() {
    check("fn f() { var a = 1; a + g() }", "LoadInt CallTop Add Return");
    check("fn f() { var a = 1; a + do { a = 2; a } }", "LoadInt Move LoadInt Move Add Return");
}

#[test]
fn constants_fold_unless_they_fail() {
    check("fn f(x) = x + (1 << 4) * -(2 + 1)", "AddInt Return");
    check("fn f(x) = 2 * 0.5 * x", "MulFloat Return");
    check("fn f() = 1 / 0", "LoadInt LoadInt Div Return");
    check("fn f() = 9223372036854775807 + 1", "LoadInt AddInt Return");
}

#[test]
fn a_constant_is_built_into_functions_unless_they_can_run_before_it() {
    check("let n = 5; fn f(x) = x < n", "JumpLtInt LoadBool Return LoadBool Return");
    check("f(1); let n = 5; fn f(x) = x + n", "GetTop Add Return");
}

#[test]
fn only_vars_and_early_captures_get_cells() {
    check("fn f(a) { let b = g(); () => a + b }", "CallTop NewClosure Return");
    check("fn f() { var a = 1; () => a }", "NewCell LoadInt SetCell NewClosure Return");
    check("fn f() { let o = { next = o }; o }", "NewCell NewObject SetCell GetCell Return");
}

#[test]
fn operands_that_lie_in_a_row_are_not_copied() {
    check("fn f(x, y) = { x, y }", "NewObject Return");
    check("fn f(x, y) = [y, x]", "Move Move NewList Return");
}

#[test]
fn a_member_loads_its_captures_once() {
    check("fn g(a, b) = { fn f() = a + b }", "LoadCaptures GetCapture GetCapture Add Return");
    check("fn g(a) = { b: a, fn f() = b }", "GetAttr Return");
}

#[test]
fn unused_and_unreachable_values_leave_no_code() {
    check("fn f(a) { a; 1; \"x\"; do {}; let b = a; return b; g() }", "Return");
}
