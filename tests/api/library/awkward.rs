//! Calls every function with arguments at the edges of their types, and with wrong ones.

use phiscript::{Engine, ErrorKind, Limits};
use phiscript_runtime::{Definition, Role};

use super::{GLOBALS, Section, sections, shown};

const INTS: &[&str] = &["0", "1", "-1", "3", "Int.MAX", "Int.MIN"];
const FLOATS: &[&str] = &["-0.0", "0.5", "1e300", "math.nan", "-math.inf"];
const STRINGS: &[&str] =
    &[r#""""#, r#""é""#, r#""a😀\u0000\n{0:é>3}%""#, r#""{é""#, r#""(a|é)*""#, r#""%Y$1""#, r#""big""#];
const BYTES: &[&str] = &[r#"b"""#, r#"b"\xff""#, r#"b"a\xff\0\xff\xff\xff\xff\xff\xff\xc3""#];
const LISTS: &[&str] = &["[]", "[3, 1, 255]", r#"[["a", 1], null, math.nan]"#, "ring"];
const RANGES: &[&str] = &["(0..2)", "(2..0)", "(Int.MIN..=Int.MAX)", "(Int.MAX..=Int.MAX)"];
const MAPS: &[&str] = &["Map()", "Map.from([[1, 2], [null, ring]])"];
const REGEXES: &[&str] = &[r#"Regex.new("")"#, r#"Regex.new("(?<n>a|é)+")"#];
const FUNCTIONS: &[&str] =
    &["(x => x)", "((a, b) => -1)", "(x => true)", "(x => this?.clear() == null)", "(x => throw x)"];
const OTHERS: &[&str] = &["null", "true", "({ a: 1, b? })", "({ @ = 2 })", "knot"];
const PRELUDE: &str = "let ring = [1]; ring.push(ring); let knot = { next = self }";

fn samples(ty: &str) -> Vec<&'static str> {
    match ty.split(['<', '(', ' ']).next().unwrap() {
        "Int" => INTS.to_vec(),
        "Float" => FLOATS.to_vec(),
        "Number" => [INTS, FLOATS].concat(),
        "String" => STRINGS.to_vec(),
        "Bytes" => BYTES.to_vec(),
        "List" => LISTS.to_vec(),
        "Map" => MAPS.to_vec(),
        "Range" => RANGES.to_vec(),
        "Regex" => REGEXES.to_vec(),
        "Bool" => vec!["true"],
        "fn" => FUNCTIONS.to_vec(),
        _ => [OTHERS, LISTS, MAPS, &INTS[..2], &STRINGS[..2], &BYTES[..2]].concat(),
    }
}

/// The names and types of a function's parameters.
fn parameters(signature: &str) -> Vec<(&str, &str)> {
    let mut pieces: Vec<_> = signature.split(": ").collect();
    let types = pieces[1..].to_vec();
    pieces.pop();
    pieces.into_iter().map(|piece| piece.rsplit([' ', '(']).next().unwrap()).zip(types).collect()
}

fn functions(section: &Section) -> impl Iterator<Item = (&'static Definition, Vec<&'static str>)> {
    section.definitions.iter().filter(|definition| definition.signature.starts_with('(')).map(|definition| {
        let is_static = definition.role == Role::Static;
        (*definition, if is_static { vec![section.name] } else { samples(section.name) })
    })
}

fn call(receiver: &str, name: &str, args: &[String]) -> String {
    let (this, callee) = if receiver == GLOBALS { ("null", "") } else { (receiver, "this.") };
    format!("{PRELUDE}; let this = {this}; {callee}{name}({})", args.join(", "))
}

fn engine() -> Engine {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().fuel(20_000).memory(4 << 20));
    engine.allow_clock();
    engine.on_print(|_| {});
    engine
}

#[test]
fn no_call_panics_or_escapes_the_limits() {
    let (mut engine, mut random) = (engine(), fastrand::Rng::with_seed(1));
    let (mut values, mut errors) = (0, 0);
    let rounds = std::env::var("PHI_ROUNDS").map_or(12, |rounds| rounds.parse().unwrap());
    for section in sections() {
        for (definition, receivers) in functions(&section) {
            for _ in 0..rounds {
                let mut argument = |ty| {
                    let samples = samples(if random.u8(..8) == 0 { "Any" } else { ty });
                    random.choice(samples).unwrap().to_owned()
                };
                let args: Vec<_> =
                    parameters(definition.signature).iter().map(|(_, ty)| argument(ty)).collect();
                let source = call(random.choice(&receivers).unwrap(), definition.name, &args);
                let run = std::panic::AssertUnwindSafe(|| engine.load_source("awkward", &source));
                match std::panic::catch_unwind(run).unwrap_or_else(|_| panic!("{source}")) {
                    Ok(_) => values += 1,
                    Err(error) => {
                        assert!(
                            !matches!(error.kind(), ErrorKind::Name | ErrorKind::Host),
                            "{source}: {error}"
                        );
                        assert_eq!(
                            error.location().map(|at| at.file()),
                            Some("awkward"),
                            "{source}: {error}"
                        );
                        errors += 1;
                    }
                }
            }
        }
    }
    assert!(values > 1000 && errors > 1000, "{values} values, {errors} errors");
    assert_eq!(shown(&mut engine, "[2, 1].sorted()").unwrap(), "[1, 2]");
}

/// A function written in Phi has its parameters twice: in its signature and in its text.
#[test]
fn arguments_can_be_named_and_left_out_as_the_signatures_say() {
    let mut engine = engine();
    for section in sections() {
        for (definition, receivers) in functions(&section).filter(|(it, _)| !it.signature.contains("...")) {
            let all = parameters(definition.signature);
            let required = all.iter().filter(|(name, _)| !name.ends_with('?')).count();
            for given in [&all[..], &all[..required]] {
                let named =
                    |(name, ty): &(&str, &str)| format!("{}: {}", name.trim_end_matches('?'), samples(ty)[0]);
                let source =
                    call(receivers[0], definition.name, &given.iter().map(named).collect::<Vec<_>>());
                let message = engine.load_source("named", &source).err().map(|error| error.to_string());
                let is_misnamed =
                    |text: &str| text.contains("has no parameter") || text.contains("needs the argument");
                assert!(!message.as_deref().is_some_and(is_misnamed), "{source}: {message:?}");
            }
        }
    }
}
