//! Regular expressions, held against the `regex` crate; and what they cost.

use fastrand::Rng;
use phiscript::{Engine, ErrorKind, Limits};

use super::shown;

type Groups = Vec<Option<String>>;

fn engine(limits: Limits) -> Engine {
    let mut engine = Engine::new();
    engine.set_limits(limits);
    engine
}

fn eval<T: phiscript::FromPhi>(engine: &mut Engine, pattern: &str, text: &str, call: &str) -> T {
    engine.set("pattern", pattern).unwrap();
    engine.set("text", text).unwrap();
    engine.eval(call).unwrap_or_else(|error| panic!("{call} with {pattern:?}: {error}"))
}

/// Compares each way of searching, and gives the number of matches.
fn compare(engine: &mut Engine, peer: &regex::Regex, text: &str) -> usize {
    const ALL: &str = r#"[
        regex.is_match(pattern, text),
        regex.replace_all(pattern, text, "<>"),
        Regex.new(pattern).replace_all(text, "<$0>"),
        regex.captures_all(pattern, text),
    ]"#;
    let groups = |found: regex::Captures| found.iter().map(|it| Some(it?.as_str().to_owned())).collect();
    let expected: (bool, String, String, Vec<Groups>) = (
        peer.is_match(text),
        peer.replace_all(text, "<>").into(),
        peer.replace_all(text, "<$0>").into(),
        peer.captures_iter(text).map(groups).collect(),
    );
    let found: (bool, String, String, Vec<Groups>) = eval(engine, peer.as_str(), text, ALL);
    assert!(found == expected, "{peer:?} in {text:.300?}: {found:.300?}, and not {expected:.300?}");
    found.3.len()
}

#[rustfmt::skip]
const ATOMS: &[&str] = &[
    "a", "b", "é", "ab", "aba", "bé ", " ", "=", ".", "[ab]", "[^a]", "[^=]*", "a+", r"\s", r"\d", "(?:ab|ba|a)", "",
    "^", "$", r"\b", r"\B", r"(?-u:\b)", r"(?-u:\B)", r"\b{start}", r"\b{end-half}", "(?m:^)", "(?m:$)", "(?mR:^)",
    "(?mR:$)", "(?i:É)", "(?i:ab)", "(?i:[^B])", "(?s:.)",
];

fn pattern(random: &mut Rng, depth: usize) -> String {
    if depth == 0 {
        return random.choice(ATOMS).unwrap().to_string();
    }
    let (a, b) = (pattern(random, depth - 1), pattern(random, depth - 1));
    match random.usize(..7) {
        0 => format!("({a})"),
        1 => format!("(?:{a}|{b})"),
        2 | 3 => {
            format!("({a}){}", random.choice(["*", "+", "?", "*?", "+?", "??", "{2}", "{1,2}"]).unwrap())
        }
        _ => a + b.as_str(),
    }
}

fn text(random: &mut Rng, pieces: &[&str], len: usize) -> String {
    (0..len).map(|_| *random.choice(pieces).unwrap()).collect()
}

#[test]
fn random_patterns_find_what_the_crate_finds() {
    const PIECES: &[&str] = &["a", "b", "ab", " ", "=", "1", "\n", "\r\n", "B", "é", "É", "😀", "٣"];
    let rounds = std::env::var("PHI_ROUNDS").map_or(300, |rounds| rounds.parse().unwrap());
    let (mut random, mut matches) = (Rng::with_seed(5), 0);
    // Under the small cap, the tables are often full.
    let mut engines = [engine(Limits::default()), engine(Limits::default().memory(1 << 20))];
    for round in 0..rounds {
        let peer = regex::Regex::new(&pattern(&mut random, 1 + round % 4)).unwrap();
        for (pieces, most) in [(3, 8), (9, 12), (13, 6), (13, 12), (10, 300)] {
            let len = random.usize(..most);
            let text = text(&mut random, &PIECES[..pieces], len);
            matches += compare(&mut engines[round / 4 % 2], &peer, &text);
        }
    }
    assert!(matches > 10 * rounds, "{matches}");
}

#[test]
fn everyday_patterns_find_what_the_crate_finds() {
    let mut engine = Engine::new();
    let line = "2024-03-01 ERROR [db] user=Zoë ada@example.com took 12ms <A href=x>é</a> 10.0.0.7 ſ K\n";
    for pattern in [
        r"(?i)<a[\s\S]*?>[\s\S]*?</a>[\s\S]*",
        r"^(\d{4})-(\d\d)-(\d\d) (\w+) \[(\w+)\] (.*)",
        r"(\w+)@(\w+)\.com",
        r"\b(\w+)=(\w+)\b",
        r"(?i)error|warn",
        r"\d{1,3}(\.\d{1,3}){3}",
        r"(\S+)\s*$",
        r"(?i)[^\P{Lu}--[a-j]][[:^lower:]&&\p{Any}]",
        r"(?i)[k-s~~\p{Ll}]+|(?-i)[A-Z]|[D]",
        r"(?i:(?-u)[k-s])(x){0}",
    ] {
        let peer = regex::Regex::new(pattern).unwrap();
        let ascii = line.replace(|c: char| !c.is_ascii(), "e");
        for text in [line, &ascii, &line.repeat(5)] {
            assert!(compare(&mut engine, &peer, text) > 0, "{pattern}");
        }
    }
}

/// Searches take a text in pieces of 32 KiB, and a long match is too much for the faster ways to find groups.
#[test]
fn matches_cross_the_pieces_of_a_long_text() {
    let mut engine = Engine::new();
    for pattern in ["needle", "needles|nee", "x*needle"] {
        let peer = regex::Regex::new(pattern).unwrap();
        for before in [32_762, 32_765, 32_768, 32_769] {
            assert_eq!(compare(&mut engine, &peer, &("x".repeat(before) + "needles é")), 1);
        }
    }
    let found: Groups =
        eval(&mut engine, "(x*)(x.)", &("x".repeat(40_000) + "é"), "regex.captures(pattern, text)");
    assert_eq!(found[2].as_deref(), Some("xé"));
}

const FORGETFUL: &str = "[ab]*a[ab]{12}c";

#[test]
fn a_search_goes_on_when_its_dfa_outgrows_the_tables() {
    let mut random = Rng::with_seed(7);
    let text =
        [text(&mut random, &["a", "b"], 3000), text(&mut random, &["a", "b"], 40)].join("abbbbbbbbbbbbc");
    let peer = regex::Regex::new(FORGETFUL).unwrap();
    let [roomy, tight] = [1 << 30, 1 << 20].map(|cap| {
        let mut engine = engine(Limits::default().memory(cap));
        assert_eq!(compare(&mut engine, &peer, &text), 1);
        eval::<i64>(&mut engine, FORGETFUL, &text, "for _ in 0..8 { regex.find(pattern, text) }; 0");
        engine.fuel_used()
    });
    assert!(tight > 2 * roomy, "{tight} and {roomy}: the DFA has not given up");
}

#[test]
fn fuel_does_not_depend_on_what_earlier_runs_have_left() {
    let mut random = Rng::with_seed(9);
    let mut scripts: Vec<String> = (0..12)
        .map(|round| {
            let text = text(&mut random, &["a", "b"], 20 * round);
            let count = 15 * round;
            format!(
                r#"for n in 0..{count} {{ regex.find("(b+)a{{" + str(n % 50) + "}}", "{text}") }}
                regex.find_all("{FORGETFUL}", "{text}"); Regex.new("(a|b)+?bb").captures_all("{text}")"#
            )
        })
        .collect();
    let limits = Limits::default().memory(1 << 20);
    let fuel =
        |engine: &mut Engine, script: &str| engine.load_source("run", script).map(|_| engine.fuel_used());
    let mut warm = engine(limits);
    random.shuffle(&mut scripts);
    for script in &scripts {
        let cold = fuel(&mut engine(limits), script).unwrap();
        assert_eq!(
            [fuel(&mut warm, script).unwrap(), fuel(&mut warm, script).unwrap()],
            [cold; 2],
            "{script}"
        );
    }
}

#[test]
fn there_is_no_cliff_in_the_number_of_patterns() {
    let fuel_for_calls = |count: usize, cap: usize| {
        let [few, many] = [2, 6].map(|rounds| {
            let mut engine = engine(Limits::default().memory(cap));
            let script = format!(
                r#"for i in 0..{rounds} * {count} {{ regex.is_match("^[a-z]+=\(i % {count})", "k=1") }}"#
            );
            engine.load_source("many", &script).unwrap();
            engine.fuel_used()
        });
        (many - few) / (4 * count as u64)
    };
    let usual = fuel_for_calls(10, 64 << 20);
    assert!(fuel_for_calls(300, 64 << 20) < 2 * usual);
    // Once they do not all fit, the share that has to be compiled again grows by degrees.
    let costs = [20, 25, 30, 35, 40, 45, 200].map(|count| fuel_for_calls(count, 1 << 20));
    assert!(costs.windows(2).all(|pair| pair[1] < pair[0] + costs[6] * 2 / 3), "{costs:?}");
}

#[test]
fn a_search_pays_little_for_each_byte() {
    let mut engine = Engine::new();
    let text = "the quick brown fox, 12 times; ".repeat(10_000);
    for (pattern, most) in [("needle", 0.1), (r"[a-z]+@[a-z]+", 0.1), ("[a-z]{9}[0-9]", 0.6)] {
        assert!(!eval::<bool>(&mut engine, pattern, &text, "regex.is_match(pattern, text)"));
        let per_byte = engine.fuel_used() as f64 / text.len() as f64;
        assert!(per_byte < most + 0.1, "{pattern}: {per_byte}");
    }
}

#[test]
fn a_compiled_pattern_is_paid_for_once_and_counts_against_the_cap() {
    let mut engine = engine(Limits::default().memory(2 << 20));
    let word: phiscript::Value = engine.eval(r#"Regex.new(r"\w+")"#).unwrap();
    let compiling = engine.fuel_used();
    engine.set("word", word).unwrap();
    assert_eq!(shown(&mut engine, r#"word.find("- it")"#).unwrap(), "it");
    assert!(engine.fuel_used() < compiling / 10);
    let error = engine.eval::<()>(r#"let all = [Regex.new(r"\w+") for _ in 0..1000]"#).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Memory);
}

#[derive(phiscript::Host)]
struct Regex {
    pub flavour: i64,
}

#[test]
fn a_host_may_have_its_own_type_of_that_name() {
    let mut engine = Engine::new();
    engine.register::<Regex>();
    engine.set("mine", Regex { flavour: 2 }).unwrap();
    let script = r#"[mine is Regex, has(mine, "find"), mine.flavour, regex.find("a", "a")]"#;
    assert_eq!(shown(&mut engine, script).unwrap(), r#"[true, false, 2, "a"]"#);
    #[cfg(feature = "check")]
    assert_eq!(engine.check("p.phi", r#"mine.find("a")"#).unwrap().len(), 1);
}

#[cfg(feature = "check")]
#[test]
fn the_checker_knows_a_compiled_pattern() {
    let mut engine = Engine::new();
    let mut findings =
        |call: &str| engine.check("p.phi", &format!(r#"let word = Regex.new("a"); {call}"#)).unwrap().len();
    assert_eq!(findings(r#"word.split(word.pattern)[0].len(); word is Regex"#), 0);
    for call in [r#"word.fnid("a")"#, "word.find(1)", r#"word.is_match("a").len()"#] {
        assert_eq!(findings(call), 1, "{call}");
    }
}
