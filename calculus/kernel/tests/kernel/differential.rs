//! Generated programs and closed terms mean the same on the reference machine and the compiled one.
//!
//! `PHI_SEEDS=0..1000000` runs other seeds than the quick batch, and `--nocapture` shows the shares.

use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;

use phiscript::{Engine, ErrorKind, Limits};
use phiscript_calculus::extended::{Constant, FaultKind, Rule, Value};
use phiscript_calculus::generate::Generator;
use phiscript_calculus::{Kind, Label, Order, Rules, Term};
use phiscript_kernel::generate::program;
use phiscript_kernel::pure_script;

use crate::{Run, reference};

const STEPS: usize = 15_000;
/// Far more than the compiled machine needs for what ends within `STEPS`.
const FUEL: u64 = 100_000_000;
/// For what does not: only the start of its output is compared.
const SHORT_FUEL: u64 = 100_000;
/// The shares of fewer runs than this say little.
const SAMPLE: u64 = 500;

fn seeds(quick: u64) -> Range<u64> {
    let Ok(range) = std::env::var("PHI_SEEDS") else { return 0..quick };
    let (start, end) = range.split_once("..").expect("PHI_SEEDS is START..END");
    start.parse().unwrap()..end.parse().unwrap()
}

/// The lines that a script printed, and its value or kind of error.
type Behaviour = (Vec<String>, Result<i64, ErrorKind>);

struct Compiled {
    engine: Engine,
    output: mpsc::Receiver<String>,
}

impl Compiled {
    fn new() -> Compiled {
        let (mut engine, (sender, output)) = (Engine::new(), mpsc::channel());
        engine.on_print(move |line| sender.send(line.to_string()).unwrap());
        Compiled { engine, output }
    }

    fn run(&mut self, script: &str, fuel: u64) -> Behaviour {
        self.engine.set_limits(Limits::default().fuel(fuel));
        let result = self.engine.eval(script).map_err(|error| error.kind());
        (self.output.try_iter().collect(), result)
    }
}

/// `None` if the rules give no answer within the limits.
fn ending(run: &Run) -> Option<Result<i64, ErrorKind>> {
    let kind = match &run.result {
        Ok(Value::Constant(Constant::Int(n))) => return Some(Ok(*n)),
        Ok(other) => panic!("a generated script gave {other:?}"),
        Err(fault) => fault.kind,
    };
    Some(Err(match kind {
        FaultKind::Missing => ErrorKind::Missing,
        FaultKind::Void | FaultKind::Unset => ErrorKind::Void,
        FaultKind::Filled | FaultKind::Arguments => ErrorKind::Argument,
        FaultKind::Type => ErrorKind::Type,
        FaultKind::Arithmetic => ErrorKind::Range,
        FaultKind::Cycle => ErrorKind::Cycle,
        FaultKind::ReadOnly => ErrorKind::Access,
        FaultKind::Thrown => ErrorKind::Thrown,
        FaultKind::Undefined | FaultKind::Limit(_) => return None,
    }))
}

#[derive(Default)]
struct Tally {
    runs: u64,
    endings: BTreeMap<String, u64>,
    rules: BTreeMap<usize, u64>,
    /// Each with its seed, its script and what the two machines did.
    disagreements: Vec<(u64, String)>,
}

impl Tally {
    fn compare(&mut self, seed: u64, script: &str, compiled: &mut Compiled) -> Result<i64, ErrorKind> {
        let run = reference(script, STEPS);
        let expected = ending(&run);
        let fuel = if expected.is_some() { FUEL } else { SHORT_FUEL };
        let (output, result) = catch_unwind(AssertUnwindSafe(|| compiled.run(script, fuel)))
            .unwrap_or_else(|_| panic!("the compiled machine panicked on seed {seed}:\n{script}"));
        let agrees = match &expected {
            Some(expected) => (&run.output, expected) == (&output, &result),
            // Both were going the same way until one stopped.
            None => run.output.iter().zip(&output).all(|(expected, line)| expected == line),
        };
        if !agrees {
            let same = run.output.iter().zip(&output).take_while(|(expected, line)| expected == line).count();
            let (expected, found) = ((run.output.get(same), &run.result), (output.get(same), &result));
            let report = format!("after {same} lines, reference {expected:?}, compiled {found:?}\n{script}");
            self.disagreements.push((seed, report));
        }
        let name = match expected {
            Some(Ok(_)) => "value".into(),
            Some(Err(kind)) => format!("{kind:?} error"),
            None => "no answer".into(),
        };
        self.runs += 1;
        *self.endings.entry(name).or_default() += 1;
        run.rules.iter().for_each(|&rule| *self.rules.entry(rule as usize).or_default() += 1);
        result
    }

    fn percent(&self, count: Option<&u64>) -> f64 {
        100.0 * *count.unwrap_or(&0) as f64 / self.runs as f64
    }

    fn ends_in(&self, ending: &str) -> f64 {
        self.percent(self.endings.get(ending))
    }

    fn uses(&self, rule: Rule) -> f64 {
        self.percent(self.rules.get(&(rule as usize)))
    }

    fn finish(&self) {
        println!("{} runs", self.runs);
        self.endings.keys().for_each(|ending| println!("{ending:>16} {:6.2}%", self.ends_in(ending)));
        Rule::ALL.iter().for_each(|&rule| println!("{rule:>16} {:6.2}%", self.uses(rule)));
        for (seed, report) in self.disagreements.iter().take(30) {
            println!("seed {seed}: {}", report.lines().next().unwrap());
        }
        if let Some((seed, report)) = self.disagreements.iter().min_by_key(|(_, report)| report.len()) {
            panic!("{} disagreements. The shortest has seed {seed}: {report}", self.disagreements.len());
        }
    }
}

#[test]
fn programs_with_state() {
    let mut tally = Tally::default();
    for seed in seeds(600) {
        _ = tally.compare(seed, &program(seed), &mut Compiled::new());
    }
    tally.finish();
    if tally.runs >= SAMPLE {
        assert!(tally.ends_in("value") > 70.0 && tally.ends_in("no answer") < 2.0);
        assert!(Rule::ALL.iter().all(|&rule| tally.uses(rule) > 5.0));
    }
}

fn head(term: &Term) -> Option<Term> {
    term.normalize(Order::Head, Rules::default(), 100).ok()
}

/// Adds the term and, if it gives an object, what shows that object's content: each attribute read and
/// each void filled, `depth` times over, and at each level a read or a fill of `blind`.
fn observe(term: Term, depth: usize, blind: &Label, terms: &mut Vec<Term>) {
    terms.push(term.clone());
    let Some(head) = head(&term).filter(|_| depth > 0) else { return };
    let Kind::Object(attributes) = head.kind() else { return };
    let read = |label: &Label| term.dot(label.clone()).unwrap();
    let fill = |label: &Label| term.apply(label.clone(), "[c -> []]".parse().unwrap()).unwrap();
    for (label, body) in attributes {
        observe(if body.is_some() { read(label) } else { fill(label) }, depth - 1, blind, terms);
    }
    terms.push(if depth.is_multiple_of(2) { read(blind) } else { fill(blind) });
}

#[test]
fn closed_terms() {
    let mut tally = Tally::default();
    for seed in seeds(300) {
        let mut compiled = Compiled::new();
        let (start, mut terms) = (Generator::new(seed).term(4 + seed as usize % 27, 0).unwrap(), Vec::new());
        let blind = ["a".into(), "b".into(), "c".into(), Label::Phi];
        observe(start, 2, &blind[seed as usize % 4], &mut terms);
        for term in terms {
            let script = format!("let term = {}\n0", pure_script(&term).unwrap());
            let result = tally.compare(seed, &script, &mut compiled);
            // The paper's own rules are a third opinion.
            if let Some(head) = head(&term) {
                assert_eq!(matches!(head.kind(), Kind::Object(_)), result.is_ok(), "seed {seed}: {term}");
            }
        }
    }
    tally.finish();
    if tally.runs >= SAMPLE {
        assert!(tally.ends_in("value") > 40.0 && tally.ends_in("no answer") < 10.0);
    }
}
