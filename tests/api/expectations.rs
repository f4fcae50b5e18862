//! Judges a run of a script by the script's comments. The WebAssembly tests use this file too.

use phiscript::Error;

/// What is wrong with a run of the script `text`, if anything.
pub fn fault(name: &str, text: &str, printed: &[String], error: Option<&Error>) -> Option<String> {
    let comments = |mark: &'static str| {
        text.lines().zip(1..).filter_map(move |(line, number)| Some((line.split_once(mark)?.1, number)))
    };
    let expected: Vec<_> =
        comments("// expect:").map(|(line, _)| line.strip_prefix(' ').unwrap_or(line)).collect();
    if printed != expected {
        return Some(format!("printed {printed:?}, expected {expected:?}; {error:?}"));
    }
    let Some(error) = error else {
        return comments("// error: ").next().map(|(wanted, _)| format!("no error says {wanted:?}"));
    };
    let report = error.report();
    let said: String = report
        .lines()
        .map(|line| line.split("// error: ").next().unwrap().replace(name, "").to_lowercase())
        .collect();
    let is_met = |(wanted, line): (&str, i32)| {
        report.contains(&format!("{name}:{line}:")) && said.contains(&wanted.to_lowercase())
    };
    let is_expected =
        comments("// error: ").count() > 0 && comments("// error: ").all(is_met) && !error.kind().is_limit();
    (!is_expected).then_some(report)
}
