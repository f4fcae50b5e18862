//! Holds the runs on the host value against the run on the twin.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use phiscript::Script;

use super::program::{Program, Side};
use super::runner::{Collection, Entry, Holding, Mode, Record, Runner};
use super::tally::Tally;

/// A breach of the law.
pub struct Fault {
    /// What sort it is. Shrinking keeps this the same.
    pub sort: &'static str,
    pub details: String,
}

fn fault(sort: &'static str, details: impl ToString) -> Fault {
    Fault { sort, details: details.to_string() }
}

/// The ways in which the program of `seed` runs: owned, lent and shared, and one of those under forced collection.
pub fn modes(seed: u64) -> [Mode; 3] {
    let mut random = Rng::with_seed(!seed);
    let shared = if random.bool() { Holding::Mutex } else { Holding::RwLock };
    let lent = if random.bool() { Holding::Lent } else { Holding::Standing };
    let mut modes = [Holding::Owned, lent, shared].map(|holding| {
        let slice = (holding != Holding::Lent && random.bool()).then(|| random.u64(1..40));
        Mode { holding, collection: Collection::AsUsual, slice }
    });
    modes[random.usize(..3)].collection = match random.u32(..64) {
        0 => Collection::AtEveryChance,
        1..16 => Collection::AlwaysUnderWay,
        _ => Collection::AsUsual,
    };
    modes
}

pub fn judge(runner: &mut Runner, program: &Program, modes: &[Mode], tally: &mut Tally) -> Result<(), Fault> {
    let verdict = catch_unwind(AssertUnwindSafe(|| {
        let mut trial = Trial::new(runner, program)?;
        let verdict = trial.hold(modes, tally);
        let twin = trial.twin.clone();
        let ran_out = verdict.as_ref().is_err_and(|fault| fault.details.contains("out of fuel"));
        if ran_out && trial.with_runner(|runner| runner.is_too_long(&twin)) {
            tally.too_long += 1;
            return Ok(());
        }
        verdict
    }));
    verdict.unwrap_or_else(|panic| {
        *runner = Runner::default();
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        Err(fault("a panic", message.unwrap_or_default()))
    })
}

struct Trial<'a> {
    runner: &'a mut Runner,
    program: &'a Program,
    host: Script,
    twin: Script,
}

impl<'a> Trial<'a> {
    fn new(runner: &'a mut Runner, program: &'a Program) -> Result<Self, Fault> {
        let compile = |side| {
            Script::compile("program.phi", &program.source(side))
                .map_err(|error| fault("the program does not compile", error.report()))
        };
        Ok(Trial { runner, program, host: compile(Side::Host)?, twin: compile(Side::Twin)? })
    }

    fn hold(&mut self, modes: &[Mode], tally: &mut Tally) -> Result<(), Fault> {
        let first = self.on_host(modes[0])?;
        let (twin, refused) = self.twin_like(&first)?;
        tally.add(self.program, &first.entries, &refused);
        self.compare(&first, &twin, modes[0])?;
        refused.iter().try_for_each(|step| self.excuse(&first.entries[step + 1]))?;
        // How the value is held, and when the run collects or pauses, changes nothing: not even what is refused.
        for mode in &modes[1..] {
            let host = self.on_host(*mode)?;
            if host.state != first.state || first_difference(&host, &first).is_some() {
                self.compare(&host, &twin, *mode)?;
            }
        }
        Ok(())
    }

    /// Does `work` on the usual engines, or on new ones if the program would leave extensions in them.
    fn with_runner<T>(&mut self, work: impl FnOnce(&mut Runner) -> T) -> T {
        if self.program.mentions("extend Item") { work(&mut Runner::default()) } else { work(self.runner) }
    }

    fn on_host(&mut self, mode: Mode) -> Result<Record, Fault> {
        let (script, has_buttons) = (self.host.clone(), self.program.mentions("button"));
        self.with_runner(|runner| {
            let record = runner.on_host(&script, mode);
            let record =
                record.map_err(|error| fault("the run on the host fails", format!("{mode:?}: {error}")))?;
            match if has_buttons { runner.leaked_buttons(mode) } else { 0 } {
                0 => Ok(record),
                leaked => {
                    Err(fault("a cycle is not collected", format!("{mode:?}: {leaked} buttons live on")))
                }
            }
        })
    }

    /// Runs the twin without the steps that `host` alone refused, and gives their positions too. If such a step
    /// changed anything on the host, the two differ from there on.
    fn twin_like(&mut self, host: &Record) -> Result<(Record, Vec<usize>), Fault> {
        let (script, mut refused) = (self.twin.clone(), Vec::new());
        loop {
            let twin = self.with_runner(|runner| runner.on_twin(&script, &refused));
            let twin = twin.map_err(|error| fault("the run on the twin fails", error.report()))?;
            let step = first_difference(host, &twin).and_then(|at| at.checked_sub(1));
            match step.and_then(|step| Some((step, host.entries.get(step..step + 2)?))) {
                Some((step, [Entry::Step(started), Entry::Failed { id, .. }])) if started == id => {
                    refused.push(step)
                }
                _ => return Ok((twin, refused)),
            }
        }
    }

    fn compare(&self, host: &Record, twin: &Record, mode: Mode) -> Result<(), Fault> {
        if let Some(at) = first_difference(host, twin) {
            let step = host.entries[..at].iter().rfind(|entry| matches!(entry, Entry::Step(_)));
            let (host, twin) = (host.entries.get(at), twin.entries.get(at));
            let sort = match (host, twin) {
                (Some(Entry::Failed { .. }), _) => "the host fails in only some modes, or halfway",
                (_, Some(Entry::Failed { .. })) => "the host does what should fail",
                _ => "the output differs",
            };
            let [step, host, twin] = [step, host, twin].map(describe);
            return Err(fault(sort, format!("{mode:?}, after the {step}\nhost: {host}\ntwin: {twin}")));
        }
        if is_same_json(&host.state, &twin.state) {
            return Ok(());
        }
        let (host, twin) = (parse(&host.state), parse(&twin.state));
        let fields = host.as_object().into_iter().flatten().filter(|(name, value)| twin[name] != **value);
        let fields: String = fields
            .map(|(name, value)| format!("\nhost {name}: {value}\ntwin {name}: {}", twin[name]))
            .collect();
        Err(fault("the final state differs", format!("{mode:?}{fields}")))
    }

    /// An error that the twin lacks needs one of the reasons that the manual gives.
    fn excuse(&self, refusal: &Entry) -> Result<(), Fault> {
        let Entry::Failed { id, kind, .. } = refusal else {
            unreachable!("a refused step is followed by its error")
        };
        let fits = |excuse: &_| kind.is_empty() || format!("{excuse:?}").eq_ignore_ascii_case(kind);
        match self.program.statement(*id).excuses.iter().any(fits) {
            true => Ok(()),
            false => Err(fault("the host refuses for no reason", describe(Some(refusal)))),
        }
    }
}

fn describe(entry: Option<&Entry>) -> String {
    match entry {
        Some(Entry::Step(id)) => format!("start of statement {id}"),
        Some(Entry::Saw(json)) => json.clone(),
        Some(Entry::Failed { id, kind, message }) => format!("statement {id} fails: {kind} {message}"),
        None => "the end".into(),
    }
}

fn first_difference(a: &Record, b: &Record) -> Option<usize> {
    (0..a.entries.len().max(b.entries.len())).find(|at| match (a.entries.get(*at), b.entries.get(*at)) {
        (Some(Entry::Step(a)), Some(Entry::Step(b))) => a != b,
        (Some(Entry::Saw(a)), Some(Entry::Saw(b))) => !is_same_json(a, b),
        (Some(Entry::Failed { id: a, .. }), Some(Entry::Failed { id: b, .. })) => a != b,
        _ => true,
    })
}

/// A Rust map has an order of its own, so the order of keys does not count.
fn is_same_json(a: &str, b: &str) -> bool {
    a == b || parse(a) == parse(b)
}

fn parse(json: &str) -> serde_json::Value {
    serde_json::from_str(json).unwrap()
}
