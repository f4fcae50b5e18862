//! Prints what each form in `forms.txt` costs in machine instructions, with its round of the loop, and how that
//! compares with its plainest equivalent. Arguments choose the forms that contain them.

mod callgrind;
mod forms;

use std::env;

use anyhow::{Context, Result, ensure};
use callgrind::Cost;
use forms::Form;
use phiscript::{Engine, Limits, Value};

/// Each form runs this many rounds, and then twice as many. The difference has nothing of the setup in it.
const ROUNDS: u32 = 2000;
const MOST: f64 = 1.5;
const UNDER_CALLGRIND: &str = "--under-callgrind";

#[derive(phiscript::Host)]
struct Money {
    pub cents: i64,
}

#[phiscript::methods]
impl Money {
    pub fn add(&self, cents: i64) -> i64 {
        self.cents + cents
    }

    pub fn cmp(&self, other: &Money) -> i64 {
        self.cents - other.cents
    }
}

#[derive(phiscript::Host, PartialEq, PartialOrd)]
#[phi(constructor, ord)]
struct Rank {
    pub level: i64,
}

fn rounds(form: &Form) -> u32 {
    (ROUNDS / form.parts).max(20)
}

#[inline(never)]
fn measured(engine: &mut Engine, run: &Value, rounds: u32) -> Result<()> {
    Ok(engine.invoke(run, (rounds, 1, 0.5, "hello", Money { cents: 1 }))?)
}

/// Makes three measured calls, of which the first fills the caches.
fn run(form: &Form) -> Result<()> {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().fuel(1 << 40).memory(1 << 30));
    engine.register::<Money>();
    engine.register::<Rank>();
    let plugin = engine.load_source("form.phi", &form.script())?;
    let run = engine.get::<Value>(&plugin, "run")?;
    [1, 1, 2].into_iter().try_for_each(|times| measured(&mut engine, &run, times * rounds(form)))
}

fn report(forms: &[Form], calls: &[Cost]) {
    let (mut twin, mut compared, mut missed) = (1.0, 0, 0);
    println!("instructions  ratio  allocations  form");
    for (form, calls) in forms.iter().zip(calls.chunks(3)) {
        let each = |of: fn(Cost) -> f64| (of(calls[2]) - of(calls[1])) / f64::from(rounds(form) * form.parts);
        let (instructions, allocations) = (each(|cost| cost.instructions), each(|cost| cost.allocations));
        let (mut ratio, mut indent) = (String::new(), "");
        if form.has_twin {
            let is_missed = instructions > MOST * twin;
            (compared, missed) = (compared + 1, missed + u32::from(is_missed));
            (ratio, indent) =
                (format!("{:.2}{}", instructions / twin, if is_missed { '!' } else { ' ' }), "  ");
        } else {
            twin = instructions;
        }
        let allocations = if allocations < 0.05 { String::new() } else { format!("{allocations:.1}") };
        println!("{instructions:12.0} {ratio:>7} {allocations:>11}  {indent}{}", form.code);
    }
    println!("{missed} of {compared} forms cost more than {MOST} times their plainest equivalent");
}

fn main() -> Result<()> {
    let mut words: Vec<String> = env::args().skip(1).collect();
    if words.pop_if(|last| last == UNDER_CALLGRIND).is_some() {
        return forms::chosen(&words).iter().try_for_each(|form| run(form).context(form.code));
    }
    let unmeasured = forms::unmeasured_instructions()?;
    ensure!(unmeasured.is_empty(), "forms.txt has no form for {}", unmeasured.join(", "));
    let forms = forms::chosen(&words);
    words.push(UNDER_CALLGRIND.to_owned());
    let profiles = env::current_exe()?.with_file_name("profiles");
    report(&forms, &callgrind::count(&words, 3 * forms.len(), &profiles)?);
    Ok(())
}
