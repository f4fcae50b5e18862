//! What scripts put into host values counts against the memory cap, also across calls.

use std::sync::{Arc, Mutex};

use phiscript::{Engine, Error, ErrorKind, Host, Limits, Value};

const CAP: usize = 4 << 20;
const PIECE: usize = 100_000;

#[derive(Host, Default)]
struct Log {
    pub lines: Vec<String>,
}

fn capped() -> (Engine, Value) {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(CAP));
    let add = engine.eval(&format!(r#"log => log.lines.push("x".repeat({PIECE}))"#)).unwrap();
    (engine, add)
}

#[track_caller]
fn assert_stops_near_the_cap(mut add: impl FnMut() -> Result<(), Error>) {
    let (calls, error) = (0..200).find_map(|calls| Some((calls, add().err()?))).expect("the cap is reached");
    assert_eq!(error.kind(), ErrorKind::Memory);
    assert!((CAP / 2..=CAP).contains(&(calls * PIECE)), "after {calls} calls");
}

#[test]
fn the_cap_is_reached_however_the_value_is_held() {
    let ((mut engine, add), mut lent) = (capped(), Log::default());
    assert_stops_near_the_cap(|| engine.invoke(&add, (&mut lent,)));

    let ((mut engine, add), shared) = (capped(), Arc::new(Mutex::new(Log::default())));
    assert_stops_near_the_cap(|| engine.invoke(&add, (shared.clone(),)));

    let (mut engine, add) = capped();
    let owned = engine.value(Log::default()).unwrap();
    assert_stops_near_the_cap(|| engine.invoke(&add, (&owned,)));
}

#[test]
fn what_the_host_takes_out_no_longer_counts() -> Result<(), Error> {
    let ((mut engine, add), mut log) = (capped(), Log::default());
    for round in 0..500 {
        engine.invoke::<()>(&add, (&mut log,))?;
        engine.invoke::<()>(&add, (&mut Log::default(),))?;
        if round % 10 == 0 {
            log.lines.clear();
        }
    }
    assert_eq!(log.lines.len(), 9);
    Ok(())
}
