//! Each kind of error, at the right place.

use phiscript_checker::Severity::Error;

use crate::harness::{findings, reports, text_at};

#[test]
fn missing_attributes() {
    reports(
        Error,
        "missing-attribute",
        &[
            "let o = { a: 1 }; o.«b»; o.«c»",
            "{ @: { a: 1 }, b: 2 }.«c»",
            "let T = { x? }; T(1).«y»",
            "let T = { x? }; «T(y: 1)»",
            "({ a: 1 } with { b: 2 }).«c»",
            "let o = { a: 1 }; extend o { b: 2 }; o.«c»",
            "let { «b» } = { a: 1 }",
            "{ a: 1 }«[\"b\"]»",
            "without({ a: 1, b: 2 }, \"a\").«a»",
            "(import \"shapes.phi\").Square(2).«aera»",
            "[{ a: 1 }].map(it => it.«b»)",
            "for o in [{ a: 1 }, { b: 2 }] { o.«a» }",
            "fn a(o) = o.«a»; [a(o) for o in [{ a: 1 }, { b: 2 }]]",
            "keys({ a = if self.«b» { 1 } })",
            "let xs = []; xs.push({ a: 1 }); for x in xs { x.«b» }",
            "let m = Map(); m[1] = { a: 1 }; m[1].«b»",
            "let [a, b] = [{ x: 1 }, { y: 2 }]; a.«y»; b.y",
            "fn from(n) = { head: n, tail = from(n + 1) }; from(1).tail.tail.tail.«haed»",
            "try { throw { code: 1 } } catch e { e.value.«cod»; e.«mesage» }",
            "fn f(n) { if n > 100 { { a: 1 }.«b» } }; f(1)",
            "\"a\".«lenn»(); math.«sqr»(2)",
        ],
    );
}

#[test]
fn code_that_nothing_calls_is_checked_too() {
    reports(
        Error,
        "missing-attribute",
        &[
            "fn f(x) = \"a\".«lenn»()",
            "fn f() = () => () => [].«size»()",
            "pub fn f(x) { if x { { a: 1 }.«b» } }",
            "let T = { n?, fn f() = math.«sqr»(n) }",
            "extend String { fn shout() = self.«upper»() }",
        ],
    );
}

#[test]
fn a_mixin_needs_its_attributes_in_the_final_object() {
    reports(
        Error,
        "missing-attribute",
        &[
            "let M = { fn hi() = self.«name» }; ({ age: 1 } with M).hi()",
            "let M = { fn hi() = super.«hi»() }; ({ age: 1 } with M).hi()",
            "let M = { url = self.«host» }; ({ host: 1 } with M).url; ({ port: 1 } with M).url",
            "let M = { «tags» += [1] }; { a: 1 } with M",
            "{ inner = { a: 1 } with { «tags» += [1] } }",
            "let D = { @?, get n = super.«n» }; D({ m: 1 }).n",
        ],
    );
}

#[test]
fn a_function_is_checked_for_each_caller() {
    let text = "fn id(x) = x\nfn name(o) = o.name\nname(id({ name: 1 }))\nname(id({ nmae: 1 }))";
    let [finding] = &findings(text, false)[..] else { panic!() };
    assert_eq!(
        finding.to_string(),
        "main.phi:2:16: error: the object has no attribute `name`: did you mean `nmae`?"
    );
    assert_eq!(finding.definition.as_ref().map(text_at), Some("nmae"));
    assert_eq!(finding.reached_from.as_ref().unwrap().to_string(), "main.phi:4:1");
}

#[test]
fn a_fault_in_another_file_shows_both() {
    let [finding] = &findings("(import \"shapes.phi\").describe({ side: 1 })", false)[..] else { panic!() };
    assert_eq!(finding.place.to_string(), "shapes.phi:7:32");
    assert_eq!(finding.definition.as_ref().unwrap().to_string(), "main.phi:1:32");
}

#[test]
fn unfilled_voids() {
    reports(
        Error,
        "unfilled-void",
        &[
            "let T = { a?, b? }; T(1).«b»",
            "let T = { a?, b = «a» + 1 }; T(1).b; T().b",
            "let T = { a?, b? }; json.encode([T(1, 2), «T(1)»])",
            "let T = { a? }; { good = T(1), bad = «T()» }",
            "{ @? }.«a»",
        ],
    );
    let both = findings("let T = { a?, b? }\n{ t = T() }", false);
    assert_eq!(
        both.iter().map(|it| text_at(it.definition.as_ref().unwrap())).collect::<Vec<_>>(),
        ["a", "b"]
    );
}

#[test]
fn filling_twice() {
    reports(
        Error,
        "already-filled",
        &[
            "let T = { a? }; T(1)«(a: 2)»",
            "let T = { a?, b? }; «T(1, a: 2)»",
            "let T = { a? } with { a: 1 }; «T(a: 2)»",
        ],
    );
}

#[test]
fn wrong_arguments() {
    reports(
        Error,
        "argument-count",
        &[
            "fn f(a, b = 1) = a; f(1); «f()»; «f(1, 2, 3)»",
            "let o = { fn m(a) = a }; o.«m()»",
            "let T = { a? }; «T(1, 2)»",
            "[1].«push()»",
            "[1].«map((a, b) => a)»",
        ],
    );
    reports(Error, "argument-name", &["fn f(a) = a; «f(b: 1)»; «f(1, a: 2)»; «f(a = 1)»"]);
}

#[test]
fn wrong_primitive_types() {
    reports(
        Error,
        "type-mismatch",
        &[
            "\"a\" «+» 1; 1 «<» \"a\"; 1.5 «&» 1; «-\"a\"»",
            "if «1» { }; while «null» { }; true && «0»",
            "fn double(n) = n «*» 2; double(1); double(\"a\")",
            "math.«sqrt(\"a\")»; [1].«filter(x => x)»",
            "for x in «3» { }; [1]«[\"a\"]»",
            "let n = 1; «n()»",
            "null «with» { a: 1 }; 1 «is» 2",
            "let T = { port?, next = port «+» 1 }; T(\"80\").next",
            "let «[a, b]» = [1]",
            "extend «Int» { a: 1 }",
        ],
    );
}

#[test]
fn writes_need_a_var() {
    reports(
        Error,
        "not-assignable",
        &[
            "let o = { a: 1, var b: 2 }; o.b = 3; o.«a» = 2",
            "let o = { a = 1, fn set() { «a» += 2 } }; o.set()",
            "{ @: { a: 1 } }.«a» = 2",
            "«print» = 1",
        ],
    );
}

#[test]
fn sealed_objects_cannot_be_extended() {
    reports(
        Error,
        "sealed",
        &[
            "let o = seal({ a: 1 }); extend «o» { b: 2 }",
            "fn mark(o) { extend «o» { b: 2 } }; mark({}); mark(seal({ a? })(1))",
            "extend «String» { fn add(other) = 0 }",
        ],
    );
}

#[test]
fn what_needs_no_inference() {
    reports(Error, "name", &["«prnt»(1)", "var n = 1; let o = { a = «n» }"]);
    reports(Error, "import", &["(«import \"absent.phi\"»).a"]);
    let codes =
        |text| findings(text, false).iter().map(|it| (it.code, it.place.to_string())).collect::<Vec<_>>();
    assert_eq!(codes("{ a: 1 }.b\nlet = 1"), [("syntax", "main.phi:2:5".to_owned())]);
    assert_eq!(codes("(import \"broken.phi\").b").iter().map(|it| it.0).collect::<Vec<_>>(), ["syntax"]);
}
