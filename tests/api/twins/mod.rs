//! Host values, held against their twins: see `docs/twins.md`.

mod converted;
mod family;
mod generate;
mod judge;
mod lending;
mod program;
mod runner;
mod schema;
mod tally;

use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use judge::{Fault, judge, modes};
use program::Side;
use runner::Runner;
use tally::Tally;

const THREADS: usize = 2;

/// Shrinking is slow, so only this many failing programs are shown.
const MOST_SHOWN: u64 = 10;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect(name))
}

/// The failing program of `seed`, shrunk, and what is wrong with it.
fn report(seed: u64, mut fault: Fault) -> String {
    let (mut runner, sort) = (Runner::default(), fault.sort);
    let program = generate::program(seed).shrunk(|smaller| {
        let found = judge(&mut runner, smaller, &modes(seed), &mut Tally::default()).err();
        found.filter(|found| found.sort == sort).map(|found| fault = found).is_some()
    });
    let (host, twin) = (program.listing(Side::Host), program.listing(Side::Twin));
    let twin = if twin == host { String::new() } else { format!("on the twin:\n{twin}") };
    format!("seed {seed}: {sort}\n{host}{twin}{}\n", fault.details)
}

#[test]
fn a_host_value_acts_like_its_twin() {
    let first = setting("PHI_TWINS_SEED", 0);
    let (end, most_shown) =
        (first + setting("PHI_TWINS_PROGRAMS", 1500), setting("PHI_TWINS_SHOWN", MOST_SHOWN));
    let (next, faults) = (AtomicU64::new(first), AtomicU64::new(0));
    let work = || {
        let (mut runner, mut tally) = (Runner::default(), Tally::default());
        for seed in
            std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|seed| *seed < end)
        {
            let verdict = judge(&mut runner, &generate::program(seed), &modes(seed), &mut tally);
            if let Err(fault) = verdict
                && faults.fetch_add(1, Ordering::Relaxed) < most_shown
            {
                // Shrinking a program that doubles a list can take very long under forced collection.
                println!("shrinking seed {seed}: {}", fault.details);
                println!("{}", report(seed, fault));
            }
        }
        tally
    };
    let mut tally = Tally::default();
    thread::scope(|scope| {
        let workers = [(); THREADS].map(|()| scope.spawn(work));
        workers.into_iter().for_each(|worker| tally.merge(worker.join().unwrap()));
    });
    println!("{tally}");
    assert_eq!(faults.into_inner(), 0, "so many programs break the law");
    // Statements that fail show little, so most must work. A few programs are too few to tell.
    let idle = tally.failures + tally.forbidden + tally.refused();
    assert!(tally.programs < 100 || idle < tally.statements / 3, "only errors are being compared");
}
