//! A program that passes a strict check never meets a missing attribute.

use phiscript::check::Severity;
use phiscript::{ErrorKind, Limits};

use super::generator::Generator;
use super::{engine, scale};

#[test]
fn generated_programs_that_pass_never_meet_a_missing_attribute() {
    let total = 300 * scale();
    let (mut passed, mut finished, mut missing, mut clean) = (0, 0, 0, 0);
    for seed in 0..total {
        let (text, mut engine) = (Generator::program(seed as u64), engine());
        let findings = engine.check_strictly("generated.phi", &text).unwrap();
        let passes = findings.iter().all(|finding| finding.severity() == Severity::Warning);
        engine.set_limits(Limits::default().fuel(20_000));
        let failure = engine.load_source("generated.phi", &text).err();
        let kind = failure.as_ref().map(|error| error.kind());
        assert!(!matches!(kind, Some(ErrorKind::Syntax | ErrorKind::Name)), "{failure:?}\n{text}");
        let is_missing = matches!(kind, Some(ErrorKind::Missing | ErrorKind::Void));
        assert!(!(passes && is_missing), "seed {seed}: {failure:?}\n{text}");
        passed += usize::from(passes);
        finished += usize::from(passes && kind.is_none());
        missing += usize::from(is_missing);
        clean += usize::from(kind.is_none());
    }
    println!(
        "of {total}, {passed} pass, {clean} run to the end, {finished} do both, and {missing} meet a missing attribute"
    );
    // Otherwise the promise would be kept by passing nothing, or tested on nothing.
    assert!(finished * 3 > total && missing * 20 > total);
}

/// A program that overrides the method `name` of strings at random moments, with results that have either
/// `a` or `b`, and mostly reads the one that the last unconditional `extend` gives.
fn overriding_program(name: &str, seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut lines = vec![format!("extend String {{ fn {name}() = ({{ a: 1 }}) }}")];
    let (mut current, mut later) = ("a", Vec::new());
    for index in 0..6 {
        let any = ["a", "b"][random.usize(..2)];
        let value = if random.bool() { "1".to_owned() } else { format!("super.{name}().{current}") };
        let extend = format!("extend String {{ fn {name}() = ({{ {any}: {value} }}) }}");
        let read = format!("\"\".{name}().{}", if random.u8(..6) == 0 { any } else { current });
        let (line, for_later) = match random.u8(..12) {
            0..=2 => {
                current = any;
                (extend, None)
            }
            3 => (format!("if \"x\".contains(\"{}\") {{ {extend} }}", ["x", "y"][random.usize(..2)]), None),
            4 => (format!("fn f{index}() {{ {extend} }}"), Some(format!("f{index}()"))),
            5 => (format!("fn f{index}() = {read}"), Some(format!("f{index}()"))),
            6 => (format!("let o{index} = {{ x = {read} }}"), Some(format!("o{index}.x"))),
            7 => (format!("for _ in 0..2 {{ {read}; {extend} }}"), None),
            _ => (random.choice(&later).cloned().unwrap_or(read), None),
        };
        lines.push(line);
        later.extend(for_later);
    }
    lines.extend(later);
    lines.join("\n")
}

#[test]
fn programs_that_override_a_built_in_types_method_and_pass_never_meet_a_missing_attribute() {
    let total = 300 * scale();
    let (mut passed, mut missing) = (0, 0);
    for seed in 0..total {
        let (text, mut engine) = (overriding_program("measure", seed as u64), engine());
        let findings = engine.check_strictly("generated.phi", &text).unwrap();
        let passes = findings.iter().all(|finding| finding.severity() == Severity::Warning);
        let failure = engine.load_source("generated.phi", &text).err();
        assert!(
            failure.as_ref().is_none_or(|it| !passes && it.kind() == ErrorKind::Missing),
            "{failure:?}\n{text}"
        );
        passed += usize::from(passes);
        missing += usize::from(failure.is_some());
    }
    assert!(passed * 10 > total && missing * 10 > total, "{passed} pass and {missing} fail, of {total}");
}
