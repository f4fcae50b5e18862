//! A seeded batch of the fuzzer's generated programs: see `tests/fuzz/README.md`.

#[path = "../fuzz/src/lib.rs"]
mod fuzz;

use std::panic::catch_unwind;

use fuzz::grammar::{Calls, program};

const PROGRAMS: u64 = 1000;

#[test]
fn programs_behave_the_same_under_forced_collection_and_with_direct_calls() {
    let (mut faults, mut finished) = (Vec::new(), 0);
    for seed in 0..PROGRAMS {
        let mut random = fastrand::Rng::with_seed(seed);
        let choices: Vec<u8> = (0..random.u32(10..60)).map(|_| random.u8(..)).collect();
        match catch_unwind(|| fuzz::check_generated(&choices)).unwrap_or(Err("a panic".to_owned())) {
            Ok(run) => finished += u64::from(run.is_some_and(|run| run.error.is_none())),
            Err(fault) => {
                faults.push(format!("seed {seed}: {fault}\n{}", program(&choices, Calls::Roundabout)))
            }
        }
    }
    faults.sort_by_key(String::len);
    let shortest = faults[..faults.len().min(5)].join("\n");
    assert!(faults.is_empty(), "{} programs fail. The shortest:\n{shortest}", faults.len());
    assert!(finished > PROGRAMS * 3 / 4, "only {finished} programs compile and run to their end");
}
