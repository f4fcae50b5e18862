//! Scripts whose outcome the manual fixes, on the reference machine alone.

use phiscript_calculus::extended::FaultKind;
use phiscript_calculus::{Limit, MAX_DEPTH, Style};
use phiscript_kernel::translate;
use phiscript_syntax::DiagnosticKind;

use crate::reference;

#[track_caller]
fn prints(script: &str, expected: &str) {
    let run = reference(script, 100_000);
    assert_eq!((run.output.join("|").as_str(), run.result.err()), (expected, None));
}

#[test]
fn three_strategies() {
    prints(
        r#"fn say(word) { print(word); word }
           let o = { a = say("need"), b: say("value"), get c = say("name"), x? }
           o.a; o.a; o.b; o.c; o.c
           let p = o(x = say("argument"))
           p.x; p().x; p.a"#,
        "value|need|name|name|argument|need",
    );
}

#[test]
fn self_is_the_receiver_and_a_bare_name_goes_to_the_holder() {
    prints(
        "let Base = { fn g() = self.h(), fn h() = 3, fn closed() = h(), me = self.h() }
         let d = { @: Base, fn f() = 2 + self.g(), fn h() = 5 }
         let bound = d.g
         print(d.f(), d.closed(), d.me, bound(), (Base with { fn h() = 1 }).closed())",
        "7 3 3 5 1",
    );
}

#[test]
fn false_comes_before_true() {
    prints("print(false < true, true <= false, true.cmp(true))", "true false 0");
}

#[test]
fn layers_and_super() {
    prints(
        r#"let Point = { x?, y?, fn squares() = x * x + y * y, fn show() = "s \(squares())" }
           let Depth = { z?, fn squares() = super.squares() + z * z }
           let Loud = { fn show() = super.show() + "!" }
           print((Point with (Depth with Loud))(1, 2, 3).show(), { @: Point(1, 2), fn show() = super.show() }.show())
           let base = { n = 1, db = { pool = 1, max = pool * 2 } }
           let more = base with { n += 2, db with { pool: 8 } }
           print(more.n, more.db.max, base.db.max)
           print(({ a: 5 } with { a? = 1 }).a, ({ a? = 5 } with { a? = 1 }).a, ({ a? = 5 } with { a? }).a)"#,
        "s 14! s 5|3 16 2|5 1 5",
    );
}

#[test]
fn copies_of_vars() {
    prints(
        "let a = { var hp = 10, var given: 1 }
         a.hp = 4; a.given += 1
         let twin = copy(a); twin.hp += 1
         let view = { @: a }; view.given += 1
         print(a.hp, twin.hp, (a with {}).hp, a().hp, a().given, twin.given)",
        "4 5 4 10 3 2",
    );
}

#[test]
fn an_assigned_void_keeps_its_value_and_can_still_be_filled() {
    prints("let o = { var v? }; o.v = 1; print(o.v, o().v, o(2).v)", "1 1 2");
}

#[test]
fn extension_reaches_aliases_and_keeps_results() {
    prints(
        r#"let o = { a = 1, ran = a, later = a }
           let earlier = copy(o); let wrapper = { @: o }
           print(wrapper.ran, has(wrapper, "n"))
           extend o { a = super.a + 1, n: 0 }
           print(wrapper.ran, wrapper.later, has(wrapper, "n"), earlier.a)"#,
        "1 false|1 2 true 1",
    );
}

#[test]
fn a_read_sees_what_its_formula_did_to_the_attribute() {
    prints("print({ a = do { extend self { a: 5 }; 1 } }.a, { var v = do { self.v = 2; 1 } }.v)", "5 2");
}

#[test]
fn primitives_are_objects() {
    prints(
        "let V = { x?, fn add(o) = V(x + o.x) }
         print(2.add(5), { @: 5 } + 1, 1 + { @: 5 }, (V(1) + V(2)).x, -7 / 2, -7 % 2, null ?? 1, \"a\" < \"b\")",
        "7 6 6 3 -3 -1 1 true",
    );
}

#[test]
fn the_right_operand_is_asked_last() {
    prints(
        "let R = { fn rsub(x) = \"right\" }
         print(1 - R, null - { @: R }, { fn sub(x) = \"left\" } - R, 5 - (R with { @: 2 }))",
        "right right left 3",
    );
}

#[test]
fn functions_and_control() {
    prints(
        "print(first(3), first(limit: 2, step: 5))
         fn first(step, limit = step * 2) {
           var i = 0
           while true { i += step; if i < limit { continue }; if i > 5 { break }; return -i }
           i
         }
         print(try { throw 1 } catch { 2 }, { n = 1, a = { b = outer.n } }.a.b)",
        "6 -5|2 1",
    );
}

#[test]
fn each_fault_has_its_kind_and_place() {
    use FaultKind::*;
    for (script, kind, rest) in [
        ("{ a: 1 }.b", Missing, ".b"),
        ("{ a? }.a", Void, ".a"),
        ("{ a: 1 }(a: 2)", Filled, "(a: 2)"),
        ("{ a: 1 }(a: 2, b: 3)", Missing, "(a: 2, b: 3)"),
        ("(x => x)()", Arguments, "()"),
        ("if 1 { 2 }", Type, "1 { 2 }"),
        ("1 / 0", Arithmetic, "/ 0"),
        ("{ x = y, y = x }.x", Cycle, "x }.x"),
        ("let o = { a: 1 }; o.a = 2", ReadOnly, "o.a = 2"),
        ("f(); let a = 1; fn f() = a", Unset, "a"),
        ("throw 1", Thrown, "throw 1"),
        ("try { print({}) } catch {}", Undefined, "print({}) } catch {}"),
    ] {
        let fault = reference(script, 1000).result.unwrap_err();
        assert_eq!((fault.kind, &script[fault.origin.unwrap() as usize..]), (kind, rest));
    }
}

#[test]
fn a_script_outside_the_kernel_is_told_so() {
    for script in
        ["[1]", "1.5", "for x in 0..1 {}", "math.pi", "{ let a = 1 }", "try {} catch e { e }", "1 | 2"]
    {
        assert!(translate(script).err().unwrap().message.contains("is outside the kernel"), "{script}");
    }
}

#[test]
fn what_does_not_end_reaches_a_limit_on_a_small_stack() {
    let test = || {
        for (script, limit) in [
            ("while true {}", Limit::Steps(100_000)),
            ("fn f() = try { f() } catch { 0 }; f()", Limit::Depth),
            ("{ @ = self }.a", Limit::Depth),
            ("{ @ = self } + 1", Limit::Depth),
            ("var s = \"ab\"; while true { s += s }", Limit::Store),
            ("var o = {}; while true { o = o with o }", Limit::Store),
        ] {
            assert_eq!(reference(script, 100_000).result.unwrap_err().kind, FaultKind::Limit(limit));
        }
        let sum = |terms| vec!["1"; terms].join("+");
        assert!(translate(&sum(MAX_DEPTH)).ok().unwrap().show(Style::default()).starts_with("#add("));
        assert_eq!(translate(&sum(MAX_DEPTH + 2)).err().unwrap().kind, DiagnosticKind::Limit);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}
