use phiscript::{Engine, Later, Lazy, State};

fn keeps_it(engine: &mut Engine) {
    engine.function("keep", |_state: State<'static, i64>| ());
}

fn waits_with_it(engine: &mut Engine) {
    engine.function("wait", |state: State<i64>| Later::new(async move { *state }));
}

fn iterates_over_it(engine: &mut Engine) {
    engine.function("each", |state: State<Vec<i64>>| Lazy::new(state.iter().copied()));
}

fn uses_what_it_has_lent(engine: &mut Engine, state: &mut Vec<i64>) {
    engine.lend(state, |_| state.clear());
}

fn uses_a_lent_global(engine: &mut Engine, state: &mut Vec<i64>) {
    engine.lend_as("state", &mut *state, |_| state.clear());
}

fn keeps_a_borrow(engine: &mut Engine) {
    let _ = engine.with_state(|state: &mut i64| state);
}

fn main() {}
