//! Runs every function of the library on an input of size n and of 10n, and compares how its time and its fuel
//! grow with how they should. The cases are in `sweep.txt`. Arguments pick the cases whose titles contain them.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use phiscript::{Engine, Limits, Value};
use rustix::time::{ClockId, clock_gettime};

const CASES: &str = include_str!("sweep.txt");
const SIZES: [usize; 2] = [2400, 24_000];
/// A case is repeated until it takes this long at the smaller size, or this many times.
const LEAST_NANOS: f64 = 200_000.0;
const MOST_ROUNDS: i64 = 1024;
const SAMPLES: usize = 3;
/// Noise can only make a case look worse, so one that fails is measured again.
const ATTEMPTS: usize = 3;

/// The collections that cases use in place.
#[derive(phiscript::Host)]
struct World {
    pub vec: Vec<i64>,
    pub deque: VecDeque<i64>,
    pub units: Vec<Unit>,
    pub hash_map: HashMap<i64, i64>,
    pub tree_map: BTreeMap<i64, i64>,
    pub hash_set: HashSet<i64>,
}

#[derive(phiscript::Host, Clone)]
struct Unit {
    pub hp: i64,
}

/// How the cost of one call should grow. Each class allows for a logarithm.
#[derive(Clone, Copy)]
struct Class {
    name: &'static str,
    most_time: f64,
    most_fuel: f64,
}

const CONSTANT: Class = Class { name: "constant", most_time: 3.0, most_fuel: 1.5 };
/// Time has more leeway, since a large block misses the processor's caches and comes fresh from the system.
/// Quadratic work grows a hundredfold.
const LINEAR: Class = Class { name: "linear", most_time: 50.0, most_fuel: 15.0 };

struct Case {
    title: String,
    class: Class,
    /// The declarations that the work needs.
    setup: String,
    work: String,
}

/// The part of `sweep.txt` under one heading.
#[derive(Default)]
struct Section {
    owners: Vec<&'static str>,
    /// Each with its title and its declaration.
    subjects: Vec<(&'static str, &'static str)>,
    fixtures: Vec<&'static str>,
}

/// What one round of a case takes.
#[derive(Clone, Copy)]
struct Cost {
    nanos: f64,
    fuel: f64,
}

fn main() -> Result<ExitCode> {
    let filters: Vec<String> = std::env::args().skip(1).collect();
    let folder = std::env::temp_dir().join(format!("phi-sweep-{}", std::process::id()));
    let passed = write_files(&folder).and_then(|()| sweep(&folder, &filters));
    std::fs::remove_dir_all(folder)?;
    Ok(if passed? { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn sweep(folder: &Path, filters: &[String]) -> Result<bool> {
    let (mut cases, covered) = read_cases()?;
    let functions = functions(&engine(folder)?.api()?);
    cases.retain(|case| filters.is_empty() || filters.iter().any(|filter| case.title.contains(filter)));
    println!(
        "Growth from n = {} to {}, and the CPU time of a unit of fuel at the larger size\n",
        SIZES[0], SIZES[1]
    );
    println!("{:8} {:>6} {:>6} {:>8}", "expected", "time", "fuel", "ns/fuel");
    let mut faults = Vec::from_iter(functions.difference(&covered).map(|name| format!("{name} has no case")));
    for case in &cases {
        match judge(case, folder) {
            Ok(fault) => faults.extend(fault.map(|fault| format!("{}: {fault}", case.title))),
            Err(error) => faults.push(format!("{}: {error}", case.title)),
        }
    }
    println!("\n{} functions, {} cases, {} faults", functions.len(), cases.len(), faults.len());
    faults.iter().for_each(|fault| println!("{fault}"));
    Ok(faults.is_empty())
}

/// Prints the case's row, and gives what is wrong with it.
fn judge(case: &Case, folder: &Path) -> Result<Option<&'static str>> {
    for attempt in 1.. {
        let [small, large] = measure(case, folder)?;
        let (time, fuel) = (large.nanos / small.nanos, large.fuel / small.fuel);
        let is_costly = fuel > case.class.most_fuel;
        let fault = if is_costly || time > case.class.most_time {
            Some(if is_costly {
                "it grows too fast"
            } else {
                "its time grows too fast, and fuel does not show it"
            })
        } else {
            (time > CONSTANT.most_time && fuel <= CONSTANT.most_fuel).then_some("fuel does not show its work")
        };
        if fault.is_none() || is_costly || attempt == ATTEMPTS {
            let (mark, price) = (if fault.is_some() { '!' } else { ' ' }, large.nanos / large.fuel);
            println!("{:8} {time:6.1} {fuel:6.1} {price:8.1} {mark} {}", case.class.name, case.title);
            return Ok(fault);
        }
    }
    unreachable!("the last attempt returns")
}

fn measure(case: &Case, folder: &Path) -> Result<[Cost; 2]> {
    let (mut small, mut large) = (load(case, folder, SIZES[0])?, load(case, folder, SIZES[1])?);
    // The first call compiles what the library has written in Phi.
    run(&mut small, 1)?;
    let mut rounds = 1;
    while rounds < MOST_ROUNDS && run(&mut small, rounds)?.nanos * (rounds as f64) < LEAST_NANOS {
        rounds *= 4;
    }
    let least = |loaded: &mut (Engine, Value)| {
        let costs = (0..SAMPLES).map(|_| run(loaded, rounds)).collect::<Result<Vec<_>>>()?;
        costs.into_iter().min_by(|a, b| a.nanos.total_cmp(&b.nanos)).context("there are no samples")
    };
    Ok([least(&mut small)?, least(&mut large)?])
}

fn run((engine, script): &mut (Engine, Value), rounds: i64) -> Result<Cost> {
    let now = || {
        let time = clock_gettime(ClockId::ThreadCPUTime);
        time.tv_sec as f64 * 1e9 + time.tv_nsec as f64
    };
    let start = now();
    engine.call::<()>(script, "run", (rounds,))?;
    Ok(Cost { nanos: (now() - start) / rounds as f64, fuel: engine.fuel_used() as f64 / rounds as f64 })
}

fn engine(folder: &Path) -> Result<Engine> {
    let mut engine = Engine::new();
    engine.on_print(|_| {});
    // Enough for any case that grows as it should, and an early end for one that is quadratic.
    engine.set_limits(Limits::default().fuel(200_000_000));
    engine.allow_read(folder)?;
    engine.allow_env(["PATH"]);
    engine.allow_clock();
    Ok(engine)
}

fn load(case: &Case, folder: &Path, size: usize) -> Result<(Engine, Value)> {
    let mut engine = engine(folder)?;
    engine.set("folder", folder.join(size.to_string()).display().to_string())?;
    if case.setup.contains("world.") || case.work.contains("world.") {
        let numbers = || 0..size as i64;
        let world = World {
            vec: numbers().collect(),
            deque: numbers().collect(),
            units: numbers().map(|hp| Unit { hp }).collect(),
            hash_map: numbers().zip(numbers()).collect(),
            tree_map: numbers().zip(numbers()).collect(),
            hash_set: numbers().collect(),
        };
        engine.set("world", world)?;
    }
    let Case { setup, work, .. } = case;
    let source = format!("let n = {size}\n{setup}\npub fn run(rounds) {{ for i in 0..rounds {{ {work} }} }}");
    let script = engine.load_source("case", &source)?;
    Ok((engine, script))
}

/// A folder for each size, with a file `text` and some empty ones.
fn write_files(folder: &Path) -> Result<()> {
    for size in SIZES {
        let folder = folder.join(size.to_string());
        std::fs::create_dir_all(&folder)?;
        std::fs::write(folder.join("text"), "a".repeat(size))?;
        (0..size / 100).try_for_each(|index| std::fs::write(folder.join(index.to_string()), ""))?;
    }
    Ok(())
}

/// The functions in an API file, each as `owner.name`. The owner of a global function is `global`.
fn functions(api: &str) -> BTreeSet<String> {
    let (mut owner, mut names) = ("global", BTreeSet::new());
    for line in api.lines() {
        match line.trim_start().trim_start_matches("static ").split([' ', '(']).collect::<Vec<_>>()[..] {
            ["module" | "type", name, ..] => owner = name,
            ["}"] => owner = "global",
            ["fn", name, ..] | [name @ "call", ..] => drop(names.insert(format!("{owner}.{name}"))),
            _ => {}
        }
    }
    names
}

/// The cases, and the functions that they cover.
fn read_cases() -> Result<(Vec<Case>, BTreeSet<String>)> {
    let (mut cases, mut covered, mut section) = (Vec::new(), BTreeSet::new(), Section::default());
    for line in CASES.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if let Some(heading) = line.strip_prefix('[') {
            section =
                Section { owners: heading.trim_end_matches(']').split(' ').collect(), ..Section::default() };
        } else if let Some(subject) = line.strip_prefix("on ") {
            section.subjects.push(subject.split_once(": ").context(line)?);
        } else if line.starts_with("let ") || line.starts_with("var ") {
            section.fixtures.push(line);
        } else if let [names, class, work] = line.splitn(3, '|').map(str::trim).collect::<Vec<_>>()[..] {
            for name in names.split(' ') {
                covered.extend(section.owners.iter().map(|owner| format!("{owner}.{name}")));
                cases.extend(section.cases(name, class, &work.replace('$', name)).context(line)?);
            }
        } else {
            bail!("this is no case: {line}");
        }
    }
    Ok((cases, covered))
}

impl Section {
    /// One for each subject. `classes` is a class, and perhaps `, CLASS on SUBJECT…`.
    fn cases(&self, name: &str, classes: &str, work: &str) -> Result<Vec<Case>> {
        let (usual, exception) = classes.split_once(", ").unwrap_or((classes, " on "));
        let (other, exceptions) = exception.split_once(" on ").context("an exception names no subject")?;
        let words: Vec<_> = work.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        let is_used = |fixture: &&str| fixture.split(' ').nth(1).is_some_and(|name| words.contains(&name));
        let fixtures = self.fixtures.iter().copied().filter(is_used).collect::<Vec<_>>().join("\n");
        let case = |&(subject, declaration): &(&str, &str)| {
            let class = if !subject.is_empty() && exceptions.split(' ').any(|it| it == subject) {
                other
            } else {
                usual
            };
            let on = if subject.is_empty() { String::new() } else { format!(" on {subject}") };
            Ok(Case {
                title: format!("{}.{name}{on}: {work}", self.owners[0]),
                class: [CONSTANT, LINEAR]
                    .into_iter()
                    .find(|known| known.name == class)
                    .context("there is no such class")?,
                setup: format!("{declaration}\n{fixtures}"),
                work: work.to_owned(),
            })
        };
        if self.subjects.is_empty() {
            Ok(vec![case(&("", ""))?])
        } else {
            self.subjects.iter().map(case).collect()
        }
    }
}
