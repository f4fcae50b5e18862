//! Turns bytes into a program, by filling the holes of templates. Names come from small pools, so that
//! objects override, decorate and read each other.

use std::sync::LazyLock;

use arbitrary::Unstructured;

/// `$e` is an expression, `$o` one that is likely an object, `$s` a statement, `$m` the members of a
/// literal, `$a` an attribute, `$v` a variable, `$f` a library function, `$t` a method and `$b` an operator.
#[rustfmt::skip]
const EXPRESSIONS: &[&str] = &[
    "$o", "$o.$a", "$o?.$a", "$o.$a()", "$o.$a($e)", "$o[$e]", "($e)[$e]", "($e $b $e)", "(-$e)", "(!$e)", "[$e, $e]",
    "[$e for i in $e]", "[[i, j] for i, j in $e if $e]", "\"\\($e)-\\($e)\"", "(i => ($e))", "(fn(i, j = $e) { $s; $e })",
    "($e)($e)", "($e)(i: $e)", "(if $e { $e } else { $e })", "(do { $s; $e })", "(try { $e } catch j { $e })",
    "(match $e { 0 | \"a\" => ($e), 1..5 => ($e), is List => ($e), _ => ($e) })", "(throw $e)", "($e..$e)",
    "$f($e)", "$f($e, $e)", "$f($e, $e, $e)", "($e).$t()", "($e).$t($e)", "($e).$t($e, $e)", "xs.$t($e)", "xs.$t(i => ($e))",
    "map.$t($e)", "text.$t($e)", "text.$t($e, $e)", "keys($o)", "str($e)", "json.encode($e)", "($o == $o)", "($o is $o)",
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
];
/// The first `$a` of each is the member's own name.
#[rustfmt::skip]
const MEMBERS: &[&str] = &[
    "$a: $e", "$a = $e", "$a?", "$a? = $e", "var $a = $e", "var $a: $e", "var $a?", "hidden $a = $e", "get $a = $e",
    "fn $a(i = 0) = $e", "fn $a() { $s; $e }", "$a = if $e { $e }", "$a += $e", "$a with { $m }", "let hid$a = $e", "assert($e)",
];
#[rustfmt::skip]
const LEAVES: &[&str] = &[
    "0", "1", "2", "-1", "300", "9223372036854775807", "(-9223372036854775807 - 1)", "0.5", "1e300", "(0.0 / 0.0)", "true", "false",
    "null", "\"\"", "\"a\"", "\"é😀\"", "text", "xs", "map", "[]", "(0..3)", "i", "j", "state.x", "state.y", "state.z", "Int",
];
const INSIDE: &[&str] =
    &["self", "self.$a", "super.$a", "super?.$a", "super.$a($e)", "super[\"$a\"]", "self.$a($e)"];
const ATTRIBUTES: &[&str] = &["a", "b", "c", "a", "b", "add", "eq", "cmp", "at", "put", "iter", "contains"];
#[rustfmt::skip]
const OPERATORS: &[&str] = &["+", "-", "*", "/", "%", "==", "!=", "<", ">=", "&&", "||", "??", "in", "is", "&", "<<", ">>"];

const PRELUDE: &str = "let [xs, map, text, i, j] = [[3, 1, 2], Map(), \"ab, cd\".repeat(50), 1, 2]
let state = { var x: { a? = 1, b = a, fn c() = b }, var y: { var a: 1 }, var z: {} }\n";

/// The library's functions, and its methods.
static LIBRARY: LazyLock<[Vec<String>; 2]> = LazyLock::new(|| {
    let (mut engine, mut functions, mut methods) = (phiscript::Engine::new(), Vec::new(), Vec::new());
    for library in engine.vm().libraries() {
        functions.extend(library.globals.iter().map(|function| function.name.to_owned()));
        for module in library.modules {
            functions.extend(module.members.iter().map(|member| format!("{}.{}", module.name, member.name)));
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

struct Generator<'a> {
    choices: Unstructured<'a>,
    out: String,
}

/// The program that `choices` stand for. Each statement may fail by itself.
pub fn program(choices: &[u8]) -> String {
    let mut generator = Generator { choices: Unstructured::new(choices), out: PRELUDE.to_owned() };
    while !generator.choices.is_empty() {
        generator.fill("try { $s } catch j { print(j.message) }\n", 6, false);
    }
    generator.out + "print(state, xs, map)\n"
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
                _ => {
                    self.members(roll % 4 + usize::from(roll > 0), depth.saturating_sub(1), inside);
                    ""
                }
            };
            self.fill(filling, depth.saturating_sub(1), inside);
            self.out.push_str(rest);
        }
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
