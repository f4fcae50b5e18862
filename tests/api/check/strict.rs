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
