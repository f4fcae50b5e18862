//! Counts what became of the statements.

use std::collections::BTreeMap;
use std::fmt;

use super::program::Program;
use super::runner::Entry;

/// Each statement counts once for each time that it ran on the owned value.
#[derive(Default)]
pub struct Tally {
    pub programs: u64,
    pub programs_with_refusals: u64,
    /// Programs that ran out of fuel, and take a tenth of it or more on the twin.
    pub too_long: u64,
    pub statements: u64,
    /// They fail on the twin too.
    pub failures: u64,
    /// They break a rule on purpose.
    pub forbidden: u64,
    /// The errors that the twin lacks, by kind and message.
    refusals: BTreeMap<String, BTreeMap<String, u64>>,
}

impl Tally {
    /// `refused` has the positions of the steps that only the host refused.
    pub fn add(&mut self, program: &Program, entries: &[Entry], refused: &[usize]) {
        self.programs += 1;
        self.programs_with_refusals += u64::from(!refused.is_empty());
        for (at, entry) in entries.iter().enumerate() {
            match entry {
                Entry::Step(_) => self.statements += 1,
                Entry::Saw(_) => {}
                Entry::Failed { kind, message, .. } if refused.contains(&(at - 1)) => {
                    *self.refusals.entry(kind.clone()).or_default().entry(pattern(message)).or_default() += 1;
                }
                Entry::Failed { id, .. } if program.statement(*id).is_forbidden => self.forbidden += 1,
                Entry::Failed { .. } => self.failures += 1,
            }
        }
    }

    pub fn merge(&mut self, other: Tally) {
        self.programs += other.programs;
        self.programs_with_refusals += other.programs_with_refusals;
        self.too_long += other.too_long;
        self.statements += other.statements;
        self.failures += other.failures;
        self.forbidden += other.forbidden;
        for (kind, messages) in other.refusals {
            let own = self.refusals.entry(kind).or_default();
            messages.into_iter().for_each(|(message, count)| *own.entry(message).or_default() += count);
        }
    }

    pub fn refused(&self) -> u64 {
        self.refusals.values().flat_map(BTreeMap::values).sum()
    }
}

/// `message` without its numbers and quoted names, so that errors of one sort share a row.
fn pattern(message: &str) -> String {
    let unquoted: Vec<_> = message.split('`').step_by(2).collect();
    let mut letters: Vec<_> =
        unquoted.join("`…`").chars().map(|c| if c.is_ascii_digit() { '#' } else { c }).collect();
    letters.dedup_by(|a, b| (*a, *b) == ('#', '#'));
    letters.into_iter().collect()
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let share = |count: u64, whole: u64| format!("{count} ({:.3}%)", 100.0 * count as f64 / whole as f64);
        let statements = |count| share(count, self.statements);
        let programs = share(self.programs_with_refusals, self.programs);
        writeln!(f, "{} programs ran {} statements", self.programs, self.statements)?;
        writeln!(f, "{} programs were too long to compare", self.too_long)?;
        writeln!(f, "{} failed on the twin too", statements(self.failures))?;
        writeln!(f, "{} broke a rule on purpose, and were refused", statements(self.forbidden))?;
        writeln!(f, "{} were refused by the host alone, in {programs} programs", statements(self.refused()))?;
        for (kind, messages) in &self.refusals {
            writeln!(f, "  {kind}: {}", statements(messages.values().sum()))?;
            messages.iter().try_for_each(|(message, count)| writeln!(f, "    {count:>8}  {message}"))?;
        }
        Ok(())
    }
}
