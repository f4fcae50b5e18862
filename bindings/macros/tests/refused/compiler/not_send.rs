use std::rc::Rc;

use phiscript::{Context, Engine};

fn main() {
    let (mut engine, shared) = (Engine::new(), Rc::new(1));
    engine.function("local", move || *shared);
}

fn changes_its_captures_and_calls_back(engine: &mut Engine) {
    let mut calls = 0;
    engine.function("count", move |_: &mut Context| calls += 1);
}
