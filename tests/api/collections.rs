//! Lists and maps against a model, while the collector is half-way through them; and what their ends cost.

use std::fmt::Write;

use fastrand::Rng;
use indexmap::IndexMap;
use phiscript::Engine;
use phiscript_bindings::Internals;
use phiscript_runtime::Stress;

use crate::support::shown;

/// Each item is a cell that only its container keeps alive. `churn` gives the collector some steps.
const PRELUDE: &str = "
    let [xs, m] = [[], Map()]
    fn churn(rounds) { for _ in 0..rounds { [[0]] } }
    fn ids(items) = [item[0] for item in items]
";

/// The script so far, and what its list and its map must hold after it.
#[derive(Default)]
struct Model {
    script: String,
    list: Vec<u32>,
    map: IndexMap<u32, u32>,
}

impl Model {
    fn change_list(&mut self, random: &mut Rng, kind: u32, id: u32) -> String {
        let (len, list) = (self.list.len(), &mut self.list);
        let [a, b] = [(); 2].map(|()| [0, len, random.usize(..=len)][random.usize(..3)]);
        let (low, high) = (a.min(b), a.max(b));
        match kind {
            0..=5 => {
                list.insert(a, id);
                format!("xs.insert({a}, [{id}])")
            }
            6..=8 if len > 0 => {
                format!("assert(xs.remove({})[0] == {})", a.min(len - 1), list.remove(a.min(len - 1)))
            }
            9 if high - low < 12 => {
                format!(
                    "assert(ids(xs.drain({low}..{high})) == {:?})",
                    list.drain(low..high).collect::<Vec<_>>()
                )
            }
            10 => {
                list.reverse();
                "xs.reverse()".into()
            }
            11 => {
                list.sort_by_key(|id| id % 7);
                "xs.sort_by_key(item => item[0] % 7)".into()
            }
            12 if high < len => {
                list.swap(a, b);
                format!("xs.swap({a}, {b})")
            }
            13 => {
                list.retain(|item| item % 11 != id % 11);
                format!("xs.retain(item => item[0] % 11 != {})", id % 11)
            }
            14 if len > 0 => {
                list.rotate_left(high);
                format!("for _ in 0..{high} {{ xs.push(xs.remove(0)) }}")
            }
            _ => {
                list.rotate_right(high);
                format!("for _ in 0..{high} {{ xs.insert(0, xs.pop()) }}")
            }
        }
    }

    fn change_map(&mut self, random: &mut Rng, kind: u32, id: u32) -> String {
        let (map, key) = (&mut self.map, random.u32(..60));
        match kind {
            0..=4 => {
                map.insert(key, id);
                format!(r#"m["k" + str({key})] = [{id}]"#)
            }
            5 => {
                map.shift_remove(&key);
                format!(r#"m.remove("k{key}")"#)
            }
            6 => {
                map.pop();
                "m.remove(m.last_key())".into()
            }
            7 => {
                // The loop removes entries at and ahead of its own place.
                let (mut seen, mut position) = (Vec::new(), 0);
                while let Some((&key, &item)) = map.get_index(position) {
                    seen.push(item);
                    if item % 13 == id % 13 {
                        map.shift_remove(&key);
                        map.shift_remove(&(item % 60));
                        position = map.values().take_while(|item| seen.contains(item)).count();
                    } else {
                        position += 1;
                    }
                }
                let removal = format!(
                    r#"if item[0] % 13 == {} {{ m.remove(key); m.remove("k\(item[0] % 60)") }}"#,
                    id % 13
                );
                format!("assert([do {{ {removal}; item[0] }} for key, item in m] == {seen:?})")
            }
            _ => {
                let turns = random.usize(..=map.len());
                (0..turns).for_each(|_| map.move_index(0, map.len() - 1));
                format!(
                    "for _ in 0..{turns} {{ let key = m.first_key(); let item = m.remove(key); m[key] = item }}"
                )
            }
        }
    }

    fn generate(seed: u64) -> String {
        let (random, mut model) =
            (&mut Rng::with_seed(seed), Model { script: PRELUDE.into(), ..Model::default() });
        // A change that touches every item would hide what another has lost. So each script has only a few kinds, besides
        // adding.
        let list_kinds = [0, 0, 6, random.u32(..16), random.u32(..16)];
        let map_kinds = [0, 0, 5, random.u32(..10), random.u32(..10)];
        for id in 0..400 {
            let kind = random.usize(..5);
            let change = match seed % 2 {
                0 => model.change_list(random, list_kinds[kind], id),
                _ => model.change_map(random, map_kinds[kind], id),
            };
            writeln!(model.script, "{change}\nchurn({})", random.u32(..6)).unwrap();
            if id % 20 == 19 {
                let (list, values) = (&model.list, model.map.values());
                let keys: Vec<_> = model.map.keys().map(|key| format!("k{key}")).collect();
                let check =
                    format!("[ids(xs), m.keys(), ids(m.values())] == [{list:?}, {keys:?}, {values:?}]");
                writeln!(model.script, "assert({check})").unwrap();
            }
        }
        model.script
    }
}

#[test]
fn containers_agree_with_a_model_while_they_are_scanned() {
    for (stress, seeds) in [(Stress::Off, 0..4), (Stress::Stepwise, 0..48), (Stress::Always, 0..2)] {
        for seed in seeds {
            let mut engine = Engine::new();
            engine.vm().set_stress(stress);
            if let Err(error) = engine.load_source("model", &Model::generate(seed)) {
                panic!("seed {seed} with {stress:?}: {error:?}");
            }
        }
    }
}

#[test]
fn work_at_the_ends_and_on_repeats_costs_fuel_in_proportion() {
    const SCRIPTS: &[&str] = &[
        "while !xs.is_empty() { xs.remove(0) }",
        "while xs.len() > 2 { xs.remove(1); xs.drain(0..1) }",
        "for i in 0..n { xs.insert(0, i); xs.push(i) }",
        "while !m.is_empty() { for k in m { m.remove(k); break } }",
        "while !m.is_empty() { m.remove(m.last_key()) }",
        "for i in 0..n { m.remove(m.first_key()); m[n + i] = i }",
        "m.retain((k, _) => k == n / 2); for _ in xs { m.keys(); copy(m); str(m); m == copy(m); for k in m { } }",
        "[[i, i] for i in xs].unique()",
        r#"[{ a: [i], b: Map.from([[i, "x"]]) } for i in xs].union([])"#,
        "[{ id: i, label = str(id) } for i in xs].unique()",
        "[{ var id = i } for i in xs].unique()",
        "[[0, math.nan] for _ in xs].unique()",
        "[i..n for i in xs].difference([0..n])",
    ];
    let mut engine = Engine::new();
    for script in SCRIPTS {
        let [small, large] = [200, 2000].map(|n| {
            let setup =
                format!("let n = {n}; let xs = (0..n).to_list(); let m = Map.from([[i, i] for i in xs])");
            engine.load_source("work", &format!("{setup}\n{script}")).unwrap();
            engine.vm().fuel_used()
        });
        assert!(large < 11 * small, "{script}: {small} and {large}");
    }
}

#[test]
fn repeats_are_those_that_comparing_each_with_each_finds() {
    fn value(random: &mut Rng, depth: u32) -> String {
        const LEAVES: &[&str] = &[
            "0",
            "-0.0",
            "1",
            "1.0",
            "0.5",
            "math.nan",
            "null",
            "true",
            r#""a""#,
            r#"b"a""#,
            "0..1",
            "0..=1",
            "str",
            "shared",
            "counter",
            "ring()",
            "{ fn eq(_) = true }",
            "{ @: 1 }",
            "{ @: [1] }",
        ];
        if depth == 0 || random.u32(..4) == 0 {
            let most = if random.bool() { 4 } else { LEAVES.len() };
            return LEAVES[random.usize(..most)].into();
        }
        let [a, b] = [(); 2].map(|()| value(random, depth - 1));
        match random.u32(..10) {
            0 | 1 => format!("[{a}]"),
            2 => format!("[{a}, {b}]"),
            3 => format!("{{ a: {a}, b: {b} }}"),
            4 => format!("{{ b: {b}, a = {a} }}"),
            5 => format!("({{ a: {a} }} with {{ b: {b} }})"),
            6 => format!("{{ b: {b}, get a = {a} }}"),
            7 => format!("{{ a: {a} }}"),
            8 => format!("Map.from([[0, {a}], [1, {b}]])"),
            _ => format!("Map.from([[1.0, {b}], [0, {a}]])"),
        }
    }

    let mut engine = Engine::new();
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let items: Vec<_> = (0..40).map(|_| value(random, 1 + seed as u32 % 2)).collect();
        let script = format!(
            "let [shared, counter] = [[math.nan], {{ var n = 0 }}]
            fn ring() {{ let ring = []; ring.push(ring); ring }}
            let [items, firsts] = [[{}], []]
            let found = (0..items.len()).to_list().unique_by(index => [items[index]])
            found == [index for index, item in items if !([item] in firsts) && do {{ firsts.push([item]); true }}]",
            items.join(", ")
        );
        assert_eq!(shown(&mut engine, &script), "true", "{script}");
    }
}
