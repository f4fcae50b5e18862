//! Times typical searches in a script, with fuel and the cap on, against the same searches with the `regex` crate.
//!
//! The script's time has its loop and the strings and lists that it gets. The crate's side copies each text that it
//! finds into a `String` too. `regex <name> phi|crate` does one side of one search ten times, for callgrind.

use std::fmt::Write;
use std::hint::black_box;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use phiscript::{Engine, Limits};
use regex::{Captures, Regex};
use worker_phi::{paired, verdict};

const MOST_RATIO: f64 = 2.0;
const LINES: usize = 2000;

#[derive(Clone, Copy)]
enum Work {
    /// On each line.
    IsMatch,
    Captures,
    /// On the whole text.
    FindAll,
    CapturesAll,
    ReplaceAll,
    Split,
}

#[rustfmt::skip]
const SEARCHES: &[(&str, Work, &str)] = &[
    ("line_fields", Work::Captures, r"^(\d{4}-\d\d-\d\d) (\S+) (\w+) \[(\w+)\] (.*)$"),
    ("line_request", Work::Captures, r"(GET|POST) (/\S*) status=(\d+)"),
    ("line_ambiguous", Work::Captures, r"\[(.*)\] (.*) took (.*)ms"),
    ("line_level", Work::IsMatch, r"ERROR|WARN"),
    ("line_status", Work::IsMatch, r"status=5\d\d"),
    ("line_ending", Work::IsMatch, r"\d{3}ms$"),
    ("line_shape", Work::IsMatch, r"^[0-9: -]+[A-Z]+ \[[a-z]+\] .*[0-9]ms"),
    ("literal", Work::FindAll, r"timeout"),
    ("ignoring_case", Work::FindAll, r"(?i)timeout|refused|denied"),
    ("words", Work::FindAll, r"\w+"),
    ("long_words", Work::FindAll, r"\b[a-z]{8,}\b"),
    ("addresses", Work::FindAll, r"\d{1,3}\.\d{1,3}\.\d{1,3}\.\d{1,3}"),
    ("emails", Work::FindAll, r"[\w.]+@[\w.]+\.com"),
    ("links", Work::FindAll, r"(?i)<a[\s\S]*?>[\s\S]*?</a>"),
    ("pairs", Work::CapturesAll, r"(\w+)=(\w+)"),
    ("masking", Work::ReplaceAll, r"[0-9]+"),
    ("spaces", Work::Split, r"\s+"),
    ("russian_words", Work::FindAll, r"\w+"),
    ("russian_pairs", Work::CapturesAll, r"(\w+)=(\w+)"),
    ("russian_bounds", Work::FindAll, r"\b\w{8,}\b"),
];

fn main() -> Result<ExitCode> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let mut is_met = true;
    for &(name, work, pattern) in SEARCHES.iter().filter(|it| args.first().is_none_or(|name| name == it.0)) {
        let text = log(name.starts_with("russian"));
        let (peer, lines) = (Regex::new(pattern)?, text.lines().collect::<Vec<_>>());
        let mut engine = Engine::new();
        engine.set_limits(Limits::untrusted().timeout(Duration::from_secs(600)));
        engine.set("pattern", pattern)?;
        engine.set("text", text.as_str())?;
        let module = engine.load_source("search", &script(work))?;
        let mut in_phi = |function: &str| -> Result<i64> { Ok(engine.call(&module, function, ())?) };
        let count = in_rust(work, &peer, &text, &lines) as i64;
        ensure!(
            count > 0 && in_phi("compiled")? == count && in_phi("by_text")? == count,
            "{name}: they differ"
        );
        if let Some(side) = args.get(1) {
            repeat(|| {
                if side == "phi" {
                    in_phi("compiled")
                } else {
                    Ok(in_rust(work, &peer, &text, &lines) as i64)
                }
            })?;
            continue;
        }
        print!("{name:15}");
        for (function, label) in [("compiled", "Regex"), ("by_text", "regex")] {
            let ratio = paired(|is_phi| {
                let start = Instant::now();
                black_box(if is_phi {
                    in_phi(function)?
                } else {
                    in_rust(work, &peer, &text, &lines) as i64
                });
                Ok(start.elapsed())
            })?;
            print!("  {label} {ratio} {:6}", verdict(ratio.median <= MOST_RATIO));
            is_met &= ratio.median <= MOST_RATIO;
        }
        println!();
    }
    Ok(if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

#[inline(never)]
fn repeat(mut search: impl FnMut() -> Result<i64>) -> Result<()> {
    (0..10).try_for_each(|_| search().map(|count| _ = black_box(count)))
}

/// Two functions that do the work, with a compiled pattern and with its text, and give a count.
fn script(work: Work) -> String {
    let body = match work {
        Work::IsMatch => "var n = 0; for line in lines { if ON.is_match(line) { n += 1 } }; n",
        Work::Captures => "var n = 0; for line in lines { if ON.captures(line) != null { n += 1 } }; n",
        Work::FindAll => "ON.find_all(text).len()",
        Work::CapturesAll => "ON.captures_all(text).len()",
        Work::ReplaceAll => r##"ON.replace_all(text, "#").len()"##,
        Work::Split => "ON.split(text).len()",
    };
    let by_text = body.replacen('(', "(pattern, ", 1).replace("ON", "regex");
    format!(
        "let [lines, re] = [text.lines(), Regex.new(pattern)]
        pub fn compiled() {{ {} }}
        pub fn by_text() {{ {by_text} }}",
        body.replace("ON", "re")
    )
}

fn in_rust(work: Work, peer: &Regex, text: &str, lines: &[&str]) -> usize {
    let groups =
        |found: Captures| -> Vec<_> { found.iter().map(|it| Some(it?.as_str().to_owned())).collect() };
    match work {
        Work::IsMatch => lines.iter().filter(|line| peer.is_match(line)).count(),
        Work::Captures => lines.iter().filter_map(|line| black_box(peer.captures(line).map(groups))).count(),
        Work::FindAll => {
            black_box(peer.find_iter(text).map(|it| it.as_str().to_owned()).collect::<Vec<_>>()).len()
        }
        Work::CapturesAll => black_box(peer.captures_iter(text).map(groups).collect::<Vec<_>>()).len(),
        Work::ReplaceAll => peer.replace_all(text, "#").len(),
        Work::Split => black_box(peer.split(text).map(str::to_owned).collect::<Vec<_>>()).len(),
    }
}

/// Lines of about 90 bytes from a web server.
fn log(is_russian: bool) -> String {
    let notes = if is_russian {
        ["запрос выполнен", "ключ=значение", "соединение закрыто", "время вышло"]
    } else {
        ["wrote to ada.l@example.com", "upstream timeout", "served <a href=x>home</a>", "connection Refused"]
    };
    let (mut text, mut state) = (String::new(), 1_u64);
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    for _ in 0..LINES {
        // Writing to a string cannot fail.
        _ = writeln!(
            text,
            "2024-03-{:02} 12:{:02}:{:02} {} [{}] 10.0.{}.{} {} /items/{} status={} {} took {}ms",
            1 + below(28),
            below(60),
            below(60),
            ["INFO", "INFO", "INFO", "DEBUG", "WARN", "ERROR"][below(6)],
            ["api", "db", "cache"][below(3)],
            below(256),
            below(256),
            ["GET", "POST", "PUT"][below(3)],
            below(10_000),
            [200, 200, 404, 503][below(4)],
            notes.get(below(if is_russian { 4 } else { 16 })).unwrap_or(&"ok"),
            below(500),
        );
    }
    text
}
