//! Measures how late a timeout comes while one large input is compiled, parsed or written.
//!
//! Each piece of work is timed once to its end, and then stopped at several points of that time, so that each of its
//! phases is hit. The argument is the memory cap in MiB, 64 if there is none; the inputs grow with it.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use phiscript::{Engine, ErrorKind, Limits};
use worker_phi::verdict;

const MOST_LATE_MS: f64 = 50.0;
const STOPS: u32 = 8;

/// A name; what a script does with `text`, or nothing if that is the script; and how to make a text of about some size.
type Case = (&'static str, Option<&'static str>, fn(usize) -> String);

const JSON: Option<&str> = Some("json.parse(text)");
const YAML: Option<&str> = Some("yaml.parse(text)");
const TOML: Option<&str> = Some("toml.parse(text)");
const PATTERN: Option<&str> = Some("Regex.new(text)");

const CASES: &[Case] = &[
    ("source of functions", None, |size| numbered(size, "fn f#(x) = x.a# + [1, x]\n")),
    ("source of one list", None, |size| format!("[{}]", numbered(size, "\"s#\", "))),
    ("source with an unknown name", None, |size| numbered(size, "fn f#(x) = x\n") + "f_1"),
    ("source of one string", None, |size| format!("\"{}\"", "é".repeat(size / 2))),
    ("JSON records", JSON, |size| format!("[{}0]", numbered(size, "{\"id\": #, \"tags\": [\"a\"]},"))),
    ("JSON of one object", JSON, |size| format!("{{{}\"\":0}}", numbered(size, "\"k#\":1,"))),
    ("JSON of one string", JSON, |size| format!("\"{}\"", "é".repeat(size / 2))),
    ("YAML records", YAML, |size| numbered(size / 4, "- id: #\n  tags: [a]\n")),
    ("YAML of one scalar", YAML, |size| "word ".repeat(size / 5)),
    ("YAML of comments", YAML, |size| "#\n".repeat(size / 2)),
    ("TOML records", TOML, |size| numbered(size / 4, "[[item]]\nid = #\ntags = ['a']\n")),
    ("TOML of one array", TOML, |size| format!("a = [{}]", "1,".repeat(size / 2))),
    ("TOML of one string", TOML, |size| format!("a = \"{}\"", "é".repeat(size / 2))),
    ("writing JSON records", Some("json.encode([{ a: [1] }].repeat(text.len() / 16))"), letters),
    ("writing YAML records", Some("yaml.encode([{ a: [1] }].repeat(text.len() / 16))"), letters),
    ("writing TOML records", Some("toml.encode({ l: [{ a: [1] }].repeat(text.len() / 16) })"), letters),
    ("writing a JSON string", Some("json.encode(text)"), letters),
    ("writing a YAML string", Some("yaml.encode(text)"), letters),
    ("writing YAML lines", Some("yaml.encode(text)"), |size| "a\n".repeat(size / 2)),
    ("pattern of large classes", PATTERN, |_| r"(\w{100})".to_owned()),
    ("pattern that is too large", PATTERN, |_| r"[\w\d]".repeat(400)),
    ("pattern that ignores case", PATTERN, |_| format!("(?i){}", r"[\s\S]".repeat(1200))),
    ("pattern of many literals", PATTERN, |_| format!("({})", "(?i:abcde|fghij)x|".repeat(450))),
];

fn numbered(size: usize, item: &str) -> String {
    (0..size / (item.len() + 5)).map(|number| item.replace('#', &number.to_string())).collect()
}

fn letters(size: usize) -> String {
    "é".repeat(size / 2)
}

fn main() -> Result<ExitCode> {
    let cap_mib: usize = std::env::args().nth(1).map_or(Ok(64), |cap| cap.parse())?;
    let limits = Limits::default().memory(cap_mib << 20);
    println!("With a cap of {cap_mib} MiB: the input's KiB, its milliseconds, and the most past a timeout");
    let mut worst: f64 = 0.0;
    for &(name, script, make) in CASES {
        // The largest input that fits, to within a factor of two.
        let mut size = (cap_mib << 18).min(60 << 20);
        let (text, whole) = loop {
            let text = make(size);
            match run(script, &text, limits)? {
                (Some(kind), _) if kind.is_limit() && script != PATTERN && size > 0 => size /= 2,
                (None | Some(ErrorKind::Name | ErrorKind::Size), whole) => break (text, whole),
                (Some(kind), _) => bail!("{name}: {kind:?}"),
            }
        };
        let mut late = Duration::ZERO;
        for timeout in (0..STOPS).map(|stop| whole * stop / STOPS + Duration::from_micros(500)) {
            late = late.max(run(script, &text, limits.timeout(timeout))?.1.saturating_sub(timeout));
        }
        let [whole, late] = [whole, late].map(|time| time.as_secs_f64() * 1000.0);
        println!("{:7} {whole:7.0} {late:7.1}  {name}", text.len() >> 10);
        worst = worst.max(late);
    }
    println!("{worst:23.1}  at worst; the target of {MOST_LATE_MS} is {}", verdict(worst <= MOST_LATE_MS));
    Ok(if worst <= MOST_LATE_MS { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// How the work ends, and after what time.
fn run(script: Option<&str>, text: &str, limits: Limits) -> Result<(Option<ErrorKind>, Duration)> {
    let mut engine = Engine::new();
    if script.is_some() {
        engine.set("text", text)?;
    }
    engine.set_limits(limits);
    let start = Instant::now();
    let outcome = engine.load_source("large", script.unwrap_or(text));
    Ok((outcome.err().map(|error| error.kind()), start.elapsed()))
}
