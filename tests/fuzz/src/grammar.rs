//! Turns bytes into a program, by filling the holes of templates. Names come from small pools, so that
//! objects override, decorate and read each other.

use phiscript_bindings::Internals;
use std::sync::LazyLock;

use arbitrary::Unstructured;

/// `$e` is an expression, `$o` one that is likely an object, `$s` a statement, `$m` the members of a
/// literal, `$a` an attribute, `$v` a variable, `$f` a library function, `$t` a method and `$b` an operator.
/// `$c` is something to call, `$d` a decorated argument, `$n` an integer, `$w` a string and `$y` bytes
/// that may be decorated, `$k` one of the `CALLS` by one of the `ROUTES`, and `$g` one of `COUNTED`.
#[rustfmt::skip]
const EXPRESSIONS: &[&str] = &[
    "$o", "$o.$a", "$o?.$a", "$o.$a()", "$o.$a($e)", "$o[$e]", "($e)[$e]", "($e $b $e)", "(-$e)", "(!$e)", "[$e, $e]",
    "[$e for i in $e]", "[[i, j] for i, j in $e if $e]", "\"\\($e)-\\($e)\"", "(i => ($e))", "(fn(i, j = $e) { $s; $e })",
    "($e)($e)", "($e)(i: $e)", "(if $e { $e } else { $e })", "(do { $s; $e })", "(try { $e } catch j { $e })",
    "(match $e { 0 | \"a\" => ($e), 1..5 => ($e), is List => ($e), _ => ($e) })", "(throw $e)", "($e..$e)",
    "$f($e)", "$f($e, $e)", "$f($e, $e, $e)", "($e).$t()", "($e).$t($e)", "($e).$t($e, $e)", "xs.$t($e)", "xs.$t(i => ($e))",
    "map.$t($e)", "text.$t($e)", "text.$t($e, $e)", "keys($o)", "str($e)", "json.encode($e)", "($o == $o)", "($o is $o)",
    "data.$t()", "data.$t($y)", "data.$t($y, $y)", "data.$t($n, $n, \"big\")", "($y $b $y)", "Bytes.join([$y, $y], $y)",
    "$c", "$d", "$k", "$k", "$k", "$c($d)", "$o.$a($d)", "$f($d)", "$f($d, $d)", "($e).$t($d)", "xs.$t($c)", "($d $b $d)", "($e $b $o)", "($d)[$d]",
];
#[rustfmt::skip]
const OBJECTS: &[&str] = &[
    "{ $m }", "{ $m }", "($o with { $m })", "($o with $o)", "$o()", "$o($e)", "$o($a: $e)", "$o($a = $e)", "{ @: $e, $m }",
    "{ @ = $o, $m }", "seal($o)", "copy($o)", "without($o, \"$a\")", "$o.@", "$o.$a", "{ [str(i)] = $e for i in 0..3 }",
    "{ [\"$a\"]: $e }", "json.parse(\"{\\\"$a\\\": [1]}\")", "([{ $m } for i in 0..40].fold($o, (i, j) => i with j))",
];
#[rustfmt::skip]
const STATEMENTS: &[&str] = &[
    "print($e)", "state.$v = $e", "state.$v = $o", "$o.$a = $e", "$o.$a += $e", "($e)[$e] = $e", "xs.push($e)", "map[$e] = $e",
    "extend $o { $m }", "extend Int { fn $a(i = 0) = $e }", "extend List { get $a = $e }", "for i in $e { $s }",
    "for i in 0..3 { $s; $s }", "for i, j in $e { if $e { continue }; $s }", "if $e { $s }", "assert($e, $e)",
    "do { let [i, j] = $e; $s }", "do { var n = $e; xs.push(() => { n += 1 }); while n != 0 { n = $e } }",
    "print($k)", "print($k)", "for i in 0..3 { print($k) }", "print($g)", "print($g)",
];
/// The first `$a` of each is the member's own name.
#[rustfmt::skip]
const MEMBERS: &[&str] = &[
    "$a: $e", "$a = $e", "$a?", "$a? = $e", "var $a = $e", "var $a: $e", "var $a?", "hidden $a = $e", "get $a = $e",
    "fn $a(i = 0) = $e", "fn $a() { $s; $e }", "$a = if $e { $e }", "$a += $e", "$a with { $m }", "let hid$a = $e", "assert($e)",
    "get $a = $c", "$a = $c", "var $a: $c",
];
/// Natives that `host` makes at run time, the library's, bound methods and script functions.
#[rustfmt::skip]
const CALLEES: &[&str] = &[
    "tagger(\"t\")", "summer([1, 2])", "joiner(\"+\")", "keeper($o)", "currier(\"c\")", "shower(\"s\")", "caller(\"c\")", "str", "$f",
    "xs.$t", "\"a,b\".$t", "{ fn m(i) = $e }.m", "(i => ($e))", "{ a?, b = [a] }",
];
/// Using one of these runs a formula or a getter, so the instruction that does so stops and starts again.
#[rustfmt::skip]
const DECORATED: &[&str] = &[
    "$n", "$w", "{ a = 1 + 1 }", "{ a = [$e], b = [a] }", "(5 with { a = $e })", "{ @ = $e }", "{ @ = $d, $m }", "[$d, $d]",
    "{ get a = [$d] }", "{ @: $e, assert([1] != []) }", "{ @ = $c }",
];
#[rustfmt::skip]
const INTEGERS: &[&str] = &["2", "{ @ = [1][0] + 1 }", "{ @ = $n }", "(5 with { a = [1] })", "{ @ = $n, assert([1] != []) }"];
const STRINGS: &[&str] = &["\"w\"", "{ @ = \"w\".repeat(2) }", "{ @ = $w }", "(\"w\" with { a = [1] })"];
const BYTES: &[&str] = &["b\"\\xff\"", "{ @ = b\"a\".repeat(2) }", "{ @ = $y }", "data", "b\"\""];
/// A callee and its argument.
#[rustfmt::skip]
const CALLS: &[[&str; 2]] = &[
    ["$c", "$d"], ["$c", "$d"], ["$c", "$e"], ["tagger(\"t\")", "$w"], ["summer([1, 2])", "$n"], ["joiner(\"+\")", "[$w, $w]"],
    ["currier(\"c\")(\"d\")", "$w"], ["shower(\"s\")", "$d"], ["caller(\"c\")", "(i => [$e])"], ["caller(\"c\")", "$c"], ["str", "$d"],
    ["json.encode", "$d"], ["math.sqrt", "$n"], ["\"ab\".repeat", "$n"], ["[1, 2].map", "$c"], ["[1, $n].contains", "$n"],
    ["{ k = [1], fn m(i) = [k, i + 1] }.m", "$n"],
];
/// Ways to write `give()(arg)`, in which the callee comes from an attribute.
#[rustfmt::skip]
const ROUTES: &[&str] = &[
    "{ get f = give() }.f(arg)", "{ get f = give() }?.f(arg)", "{ f: give() }.f(arg)", "{ var f: give() }.f(arg)",
    "(do { let f = give(); { g = f }.g(arg) })", "{ @ = { get f = give() } }.f(arg)", "seal({ get f = give() }).f(arg)",
    "{ get f = give(), fn m() = f(arg) }.m()", "({ get f = give() } with { fn f(i) = super.f(i) }).f(arg)",
    "{ @: { get f = give() }, fn m() = super.f(arg) }.m()", "{ get f = give() }[\"f\"](arg)", 
    "({ get f = give(), fn add(i) = f(i) } + arg)", "(-{ get f = give(), fn neg() = f(arg) })",
    "(do { let o = { get f = give(), fn rmul(i) = f(arg) }; null * o })",
    "{ get f = give(), fn at(i) = f(i) }[arg]", "[i for i in { get f = give(), fn iter() = [f(arg)] }][0]",
];
/// Each runs its getter or formula at most once, though what follows it may stop many times.
#[rustfmt::skip]
const COUNTED: &[&str] = &[
    "{ f = give() }.f($d)", "{ get f = give() }.f($d, $d)", "{ get f = give() }.f(i: $d)", "{ @ = give() }($d)",
    "({ get add = give() } + $d)", "({ @ = $n, get cmp = give() } < $d)", "({ @ = [1], get at = give() })[$d]",
    "($d in { get contains = give() })", "[j for i, j in { get iter = give(), z = $d }]",
    "[i for i in { fn iter() { give(); { @ = [$d] } } }]", "({ fn add(i) { give(); i } } + $d)",
    "($d + { get radd = give() })", "($d * { fn rmul(i) { give(); i } })", "($w - { @ = { fn rsub(i) { give(); $n } } })",
    "({ fn cmp(i) { give(); $n } } < $d)", "({ fn eq(i) { give(); { @ = true } } } == $d)",
    "($d in { fn contains(i) { give(); { @ = true } } })", "str({ get to_string = give(), z = $d })",
    "\"\\({ get a = give(), z = $d })\\($d)\"", "shower(\"s\")({ get a = give(), z = $d })",
    // Nothing holds the callee once its argument has been converted, or has been called.
    "(do { let o = { var f: give() }; o.f({ @ = do { o.f = null; [$e]; $w } }) })",
    "(do { let o = { var f: caller(\"c\") }; o.f(fn(i) { o.f = null; [give()] }) })",
];
#[rustfmt::skip]
const LEAVES: &[&str] = &[
    "0", "1", "2", "-1", "300", "9223372036854775807", "(-9223372036854775807 - 1)", "0.5", "1e300", "(0.0 / 0.0)", "true", "false",
    "null", "\"\"", "\"a\"", "\"é😀\"", "text", "xs", "map", "[]", "(0..3)", "i", "j", "state.x", "state.y", "state.z", "Int",
    "data", "b\"a\\xff\"", "Bytes",
];
const INSIDE: &[&str] =
    &["self", "self.$a", "super.$a", "super?.$a", "super.$a($e)", "super[\"$a\"]", "self.$a($e)"];
const ATTRIBUTES: &[&str] =
    &["a", "b", "c", "a", "b", "add", "radd", "rmul", "eq", "cmp", "at", "put", "iter", "contains"];
#[rustfmt::skip]
const OPERATORS: &[&str] = &["+", "-", "*", "/", "%", "==", "!=", "<", ">=", "&&", "||", "??", "in", "is", "&", "<<", ">>"];

const PRELUDE: &str = "let [xs, map, text, i, j] = [[3, 1, 2], Map(), \"ab, cd\".repeat(50), 1, 2]
let data = b\"aa\\xff\\0\".repeat(80)
let state = { var x: { a? = 1, b = a, fn c() = b }, var y: { var a: 1 }, var z: {} }\n";

/// The library's functions, and its methods.
static LIBRARY: LazyLock<[Vec<String>; 2]> = LazyLock::new(|| {
    let (mut engine, mut functions, mut methods) = (phiscript::Engine::new(), Vec::new(), Vec::new());
    for library in engine.vm().libraries() {
        functions.extend(library.globals.iter().map(|function| function.name.to_owned()));
        for module in library.modules {
            for member in module.members {
                match member.role {
                    phiscript_runtime::Role::Static => {
                        functions.push(format!("{}.{}", module.name, member.name))
                    }
                    _ => methods.push(member.name.to_owned()),
                }
            }
        }
        for (owner, members) in library.types {
            for member in *members {
                match member.role {
                    phiscript_runtime::Role::Static => {
                        functions.push(format!("{}.{}", owner.name(), member.name))
                    }
                    _ => methods.push(member.name.to_owned()),
                }
            }
        }
    }
    [functions, methods]
});

/// How a program makes its `CALLS`. It must print the same either way.
#[derive(Clone, Copy, PartialEq)]
pub enum Calls {
    /// Through getters, formulas, decorators and operators.
    Roundabout,
    Direct,
}

struct Generator<'a> {
    calls: Calls,
    choices: Unstructured<'a>,
    out: String,
}

/// The program that `choices` stand for. Each statement may fail by itself.
pub fn program(choices: &[u8], calls: Calls) -> String {
    let mut generator = Generator { calls, choices: Unstructured::new(choices), out: PRELUDE.to_owned() };
    while !generator.choices.is_empty() {
        generator.fill("try { $s } catch j { print(j.message) }\n", 6, false);
    }
    generator.out + "print(state, xs, map)\n"
}

/// `body`, with a function `give` that makes a new `callee`, and reports a fault if it is called again.
fn giving(callee: &str, body: &str) -> String {
    format!(
        "(do {{ let ran = once(\"an attribute's code\"); let give = fn() {{ ran(); ({callee}) }}; {body} }})"
    )
}

impl Generator<'_> {
    fn pick<'t, T: AsRef<str>>(&mut self, options: &'t [T]) -> &'t str {
        options[self.choices.choose_index(options.len()).unwrap_or(0)].as_ref()
    }

    /// `inside` says that `self` and `super` are in scope.
    fn fill(&mut self, template: &str, depth: usize, inside: bool) {
        let mut pieces = template.split('$');
        self.out.extend(pieces.next());
        for piece in pieces {
            let (hole, rest) = piece.split_at(1);
            let roll = if depth == 0 { 0 } else { self.choices.int_in_range(0..=9).unwrap_or(0) };
            let filling = match hole {
                "e" if inside && roll == 1 => self.pick(INSIDE),
                "e" if roll < 4 => self.pick(LEAVES),
                "e" => self.pick(EXPRESSIONS),
                "o" if inside && roll == 1 => "self",
                "o" if roll < 5 => "state.$v",
                "o" => self.pick(OBJECTS),
                "s" => self.pick(&STATEMENTS[..if depth == 0 { 1 } else { STATEMENTS.len() }]),
                "a" => self.pick(ATTRIBUTES),
                "v" => self.pick(&["x", "y", "z"]),
                "b" => self.pick(OPERATORS),
                "f" => self.pick(&LIBRARY[0]),
                "t" => self.pick(&LIBRARY[1]),
                "c" => self.pick(&CALLEES[..if depth == 0 { 3 } else { CALLEES.len() }]),
                "d" => self.pick(&DECORATED[..if depth == 0 { 3 } else { DECORATED.len() }]),
                "n" => self.pick(&INTEGERS[..if depth == 0 { 2 } else { INTEGERS.len() }]),
                "w" => self.pick(&STRINGS[..if depth == 0 { 2 } else { STRINGS.len() }]),
                "y" => self.pick(&BYTES[..if depth == 0 { 2 } else { BYTES.len() }]),
                "k" => &self.call(),
                "g" => &giving("$c", self.pick(COUNTED)),
                _ => {
                    self.members(roll % 4 + usize::from(roll > 0), depth.saturating_sub(1), inside);
                    ""
                }
            };
            self.fill(filling, depth.saturating_sub(1), inside);
            self.out.push_str(rest);
        }
    }

    /// The template of a call. A route has no holes, so both kinds of `Calls` make the same choices.
    fn call(&mut self) -> String {
        let [callee, arg] = self.choices.choose(CALLS).unwrap_or(&CALLS[0]);
        let route = self.pick(ROUTES);
        let route = if self.calls == Calls::Direct { "give()(arg)" } else { route };
        giving(callee, &format!("let arg = {arg}; {route}"))
    }

    fn members(&mut self, count: usize, depth: usize, inside: bool) {
        let mut names: Vec<_> = (0..count).map(|_| self.pick(ATTRIBUTES)).collect();
        names.sort_unstable();
        names.dedup();
        for name in names {
            let member = self.pick(MEMBERS).replacen("$a", name, 1);
            // The text of a `:` value is outside its own literal.
            self.fill(&member, depth, inside || !member.contains(':'));
            self.out.push_str(", ");
        }
    }
}
