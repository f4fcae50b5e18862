//! The shortcuts of dispatch must not show. Each form is tried on pairs of values of every kind, against the same form
//! with empty caches, and against the same form with its constant in a variable.

use fastrand::Rng;
use phiscript::{Engine, Value};

const VALUES: &str = r#"
    fn methods(result) = {
      n: 2
      fn add(k) = ["add", k], fn sub(k, more = 0) = ["sub", k, more], fn mul() = 0, fn rem(k) = throw "rem"
      fn radd(k) = ["radd", k], fn rmul(k) = ["rmul", k], fn rdiv(k) = ["rdiv", k], fn neg() = self.n
      fn cmp(k) = result, fn eq(k) = result, fn contains(k) = result
      fn at(k) = ["at", k], fn put(k, v) = null
      fn f(x, y = 1, z = 2) = [x, y, z]
    }
    extend Range { fn add(k) = "range", fn cmp(k) = 1 }
    extend Level { fn sub(k) = super.add(k), get low = super.height }
    let long = "abcdefghijklmnopqrstuvwxyz"
    [
      null, true, 0, 1, -1, 4, 9007199254740993, Int.MAX, 0.0, -0.0, 0.5, 4.0, 9007199254740992.0, math.nan,
      "", "a", "n", "é", "aé".repeat(80), "ab"[0..1], long, long[0..20] + long[20..26], b"ab",
      [], [1, 2], [1, 2.0], [math.nan], ["a", [1]], 0..2, 1..=4, Map(), Map.from([["a", 1], [1, 2]]),
      Int, Number, List, Object, Level, math, (x, y = 5) => [x, y], (y, x) => [x, y], print,
      {}, { a: 1, n = a + 1 }, { var a: 1 }, { a?, x?, y? = 3 }, { a: 1, assert(a > 1) }, without({ a: 1 }, "a"),
      methods(1), methods(-1), methods(true), methods(false), methods("x"), methods({ @: 0 }), methods({ @: true }),
      seal(methods(0)), { @: methods(1), n: 3 }, { @: seal(methods(true)), n: 3 }, methods(1) with { assert(self.n == 2) },
      { @: 4, fn rmul(k) = 0 }, { @: "a" }, { @: [1, 2] }, { add: k => k, at: 1 },
      Level(1.0), Level(2.0), Level(math.nan), { @: Level(1.0) }, { @: Level(3.0), fn cmp(k) = 0 },
    ]"#;

const FORMS: &[&str] = &[
    "a + b",
    "a - b",
    "a * b",
    "a / b",
    "a % b",
    "-a",
    "a == b",
    "a != b",
    "a < b",
    "a <= b",
    "a > b",
    "a >= b",
    "a in b",
    "a is b",
    "a[b]",
    "a[b].len()",
    "{ let c = if a is Object { a } else { [0] }; c[b] = 1 }",
    "a?.a",
    "a.pi",
    "a.low",
    "a.sub(b)",
    "a.f(b)",
    "a.f(z: b, x: 1)",
    "a(y: b, x: 1)",
    "a(x: b)",
    "[a.f, b][0](1)",
    "[a, b, a].sorted()",
    "[a, b].max()",
    "[3, 1, 2].sorted_by((x, y) => if x == 2 { a } else { x - y })",
    "[[k, v] for k, v in a if k != b].take(3)",
];

/// `K` stands for a constant.
const WITH_CONSTANT: &[&str] = &[
    "a + K",
    "K + a",
    "a - K",
    "a * K",
    "K * a * K",
    "a / K",
    "a == K",
    "a != K",
    "a < K",
    "a <= K",
    "a > K",
    "a >= K",
    "match a { K => 1, _ => 2 }",
];
const CONSTANTS: &[&str] =
    &["4", "4.0", "0.0", "-0.0", "0.5", "1e10", r#""a""#, r#""abcdefghijklmnopqrstuvwxyz""#];

#[derive(phiscript::Host, PartialEq, PartialOrd)]
#[phi(constructor, ord)]
struct Level {
    pub height: f64,
}

#[phiscript::methods]
impl Level {
    pub fn add(&self, more: f64) -> f64 {
        self.height + more
    }

    pub fn rmul(&self, by: f64) -> f64 {
        self.height * by
    }
}

fn engine_and_values() -> (Engine, Vec<Value>) {
    let mut engine = Engine::new();
    engine.on_print(|_| {});
    engine.register::<Level>();
    let values = engine.eval(VALUES).unwrap();
    (engine, values)
}

fn function(engine: &mut Engine, form: &str) -> Value {
    let body = form.strip_prefix("{ let").map_or(format!("({form})"), |_| form.to_owned());
    engine.eval(&format!("(a, b) => {body}")).unwrap()
}

/// What the call gives or how it fails, and its fuel.
fn outcome(engine: &mut Engine, function: &Value, a: &Value, b: &Value) -> (String, u64) {
    let result = engine.invoke::<Value>(function, (a, b));
    let fuel = engine.fuel_used();
    let text = result.and_then(|value| engine.show(&value));
    (text.unwrap_or_else(|error| format!("{:?}: {}", error.kind(), error.message())), fuel)
}

#[test]
fn caches_change_neither_results_nor_fuel() {
    let (mut engine, values) = engine_and_values();
    let mut random = Rng::with_seed(16);
    for form in FORMS {
        let warm = function(&mut engine, form);
        for (left, a) in values.iter().enumerate() {
            for right in [left, random.usize(..values.len()), random.usize(..values.len())] {
                let b = &values[right];
                outcome(&mut engine, &warm, a, b);
                let cold = function(&mut engine, form);
                let first = outcome(&mut engine, &cold, a, b);
                for again in [&cold, &warm] {
                    assert_eq!(
                        outcome(&mut engine, again, a, b),
                        first,
                        "{form} on values {left} and {right}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_constant_does_what_a_variable_does() {
    let (mut engine, values) = engine_and_values();
    for form in WITH_CONSTANT {
        let with_variable = function(&mut engine, &form.replace('K', "b"));
        for constant in CONSTANTS {
            let (b, with_constant) =
                (engine.eval(constant).unwrap(), function(&mut engine, &form.replace('K', constant)));
            for (index, a) in values.iter().enumerate() {
                let [given, wanted] =
                    [&with_constant, &with_variable].map(|form| outcome(&mut engine, form, a, &b).0);
                assert_eq!(given, wanted, "{form} with {constant} on value {index}");
            }
        }
    }
}

#[test]
fn a_range_that_is_written_out_has_what_a_range_has() {
    let (mut engine, values) = engine_and_values();
    let pairs = [
        ("a in 1..b", "a in [1..b][0]"),
        ("a in b..=4", "a in [b..=4][0]"),
        (r#"match a { "a"..b => 1, _ => 2 }"#, r#"match a { ({ @: "a" })..b => 1, _ => 2 }"#),
        ("match a { 0.0..=b => 1, _ => 2 }", "match a { ({ @: 0.0 })..=b => 1, _ => 2 }"),
    ];
    for (written, made) in pairs {
        let forms = [written, made].map(|form| function(&mut engine, form));
        for (a, b) in values.iter().flat_map(|a| values[..22].iter().map(move |b| (a, b))) {
            let [given, wanted] = forms.each_ref().map(|form| outcome(&mut engine, form, a, b).0);
            assert_eq!(given, wanted, "{written}");
        }
    }
}

#[test]
fn named_arguments_reach_their_parameters_in_any_order() {
    let mut engine = Engine::new();
    let mut random = Rng::with_seed(7);
    for params in [1, 2, 3, 5, 16, 17] {
        for _ in 0..20 {
            let positional = random.usize(..params);
            let mut named: Vec<_> = (positional..params).filter(|_| random.usize(..3) > 0).collect();
            (1..named.len()).for_each(|index| named.swap(index, random.usize(..=index)));
            let list = |item: &dyn Fn(usize) -> String| (0..params).map(item).collect::<Vec<_>>().join(", ");
            let (declared, body) =
                (list(&|index| format!("p{index} = -1")), list(&|index| format!("p{index}")));
            let args = (0..positional).map(|index| index.to_string());
            let args = args
                .chain(named.iter().map(|index| format!("p{index}: {index}")))
                .collect::<Vec<_>>()
                .join(", ");
            let script = format!(
                "fn f({declared}) = [{body}]; let o = {{ fn m({declared}) = [{body}] }}; let bound = o.m
                 [[f({args}), o.m({args}), bound({args})] for _ in 0..3].flatten()"
            );
            let is_given = |index: &usize| *index < positional || named.contains(index);
            let wanted: Vec<_> =
                (0..params).map(|index| if is_given(&index) { index as i64 } else { -1 }).collect();
            assert_eq!(engine.eval::<Vec<Vec<i64>>>(&script).unwrap(), vec![wanted; 9], "{script}");
        }
    }
}

#[test]
fn sorting_with_a_function_is_stable_at_every_length() {
    let (mut engine, mut random) = (Engine::new(), Rng::with_seed(3));
    let sort: Value = engine
        .eval("xs => [xs.sorted_by((a, b) => a / 100 - b / 100), xs.sorted_by_key(a => a / 100), xs.sorted_by((a, b, c = 0) => a / 100 - b / 100)]")
        .unwrap();
    for len in 0..70 {
        let mut items: Vec<i64> = (0..len).map(|index| 100 * random.usize(..9) as i64 + index).collect();
        let sorted: Vec<Vec<i64>> = engine.invoke(&sort, (items.clone(),)).unwrap();
        items.sort_by_key(|item| item / 100);
        assert_eq!(sorted, vec![items; 3]);
    }
}
