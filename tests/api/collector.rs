//! What the collector goes through in slices besides containers, changed while it is half-way.

use std::sync::Arc;
use std::task::Poll;

use fastrand::Rng;
use phiscript::{Engine, Host, Value};
use phiscript_bindings::Internals;
use phiscript_runtime::Stress;

fn stepwise() -> Engine {
    let mut engine = Engine::new();
    engine.vm().set_stress(Stress::Stepwise);
    engine
}

/// Each frame alone keeps a cell, and moves it into a newer cell when the frames above have returned or thrown.
const DIVE: &str = "
    pub fn dive(depth) {
      let own = [depth]
      if depth == 0 { return [] }
      if depth % 17 == 0 { try { fall(9) } catch { } }
      let below = if depth % 5 == 0 { { rest = dive(depth - 1) }.rest } else { dive(depth - 1) }
      [own, below]
    }
    fn fall(depth) { let own = [depth]; if depth == 0 { throw own }; fall(depth - 1); own }
    pub fn total(depth) {
      var [sum, chain] = [0, dive(depth)]
      while !chain.is_empty() { sum += chain[0][0]; chain = chain[1] }
      sum
    }
";

#[test]
fn frames_are_marked_before_they_run_on() {
    let mut engine = stepwise();
    let plugin = engine.load_source("dive", DIVE).unwrap();
    for depth in (1..300).step_by(7) {
        assert_eq!(engine.call::<i64>(&plugin, "total", (depth,)).unwrap(), depth * (depth + 1) / 2);
    }
}

#[test]
fn runs_may_go_on_or_be_dropped_at_any_moment_of_a_collection() {
    let (mut engine, mut random) = (stepwise(), Rng::with_seed(1));
    let plugin = engine.load_source("dive", DIVE).unwrap();
    let (mut runs, mut finished) = (Vec::new(), 0);
    while finished < 150 {
        while runs.len() < 12 {
            let depth = random.i64(1..60);
            runs.push((engine.start::<i64>(&plugin, "total", (depth,)).unwrap(), depth));
        }
        let (mut run, depth) = runs.swap_remove(random.usize(..runs.len()));
        match engine.resume(&mut run, random.u64(1..600)).map(Result::unwrap) {
            Poll::Ready(total) => {
                assert_eq!(total, depth * (depth + 1) / 2);
                finished += 1;
            }
            Poll::Pending if random.u32(..30) > 0 => runs.push((run, depth)),
            Poll::Pending => {}
        }
    }
}

#[test]
fn handles_may_come_and_go_during_a_collection() {
    let (mut engine, mut random) = (stepwise(), Rng::with_seed(2));
    let source =
        "pub fn make(id) = [[id]]; pub fn rewrap(old) = [old[0]]; pub fn id(wrapped) = wrapped[0][0]";
    let plugin = engine.load_source("handles", source).unwrap();
    let mut held: Vec<Value> = (0..100).map(|id| engine.call(&plugin, "make", (id,)).unwrap()).collect();
    for _ in 0..3000 {
        let id = random.usize(..held.len());
        assert_eq!(engine.call::<usize>(&plugin, "id", (&held[id],)).unwrap(), id);
        held[id] = engine.call(&plugin, "rewrap", (&held[id],)).unwrap();
    }
}

#[test]
fn names_and_shapes_that_have_died_are_not_found_again() {
    let script = r#"
        var kept = []
        for round in 0..3000 {
          let name = "n\(round % 23)"
          let object = { [name]: round } with { other: [round] }
          kept = [[name, round, object]] + kept.take(4)
          for [name, round, object] in kept { assert(object["" + name] == round && object.other == [round]) }
        }
    "#;
    stepwise().load_source("names", script).unwrap();
}

#[test]
fn cycles_through_handles_end_and_no_others_while_handles_move() {
    #[derive(Host)]
    struct Button {
        pub on_click: Value,
        _alive: Arc<()>,
    }

    let (mut engine, alive) = (stepwise(), Arc::new(()));
    let token = alive.clone();
    engine.function("button", move |on_click: Value| Button { on_click, _alive: token.clone() });
    engine.function("exchange", |a: &mut Button, b: &mut Button| {
        std::mem::swap(&mut a.on_click, &mut b.on_click)
    });
    let script = "
        fn cycle(id) { let own = [id]; own.push(button(() => own)); own[1] }
        let buttons = [cycle(id) for id in 0..20]
        let ids = (0..20).to_list()
        for round in 20..2000 {
          let [a, b] = [round % 20, (round % 20 + 1 + round % 19) % 20]
          exchange(buttons[a], buttons[b])
          ids.swap(a, b)
          assert((buttons[b].on_click)()[0] == ids[b])
          if round % 3 == 0 { buttons[a] = cycle(round); ids[a] = round }
          for _ in 0..10 { [0] }
        }
    ";
    let _plugin = engine.load_source("buttons", script).unwrap();
    assert!(Arc::strong_count(&alive) < 500, "{} of 680 are left", Arc::strong_count(&alive));
}
