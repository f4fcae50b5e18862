//! The machine cannot be had from an engine or a context.
use phiscript::{Caller, Context, Engine};

fn main() {
    let mut engine = Engine::new();
    let _ = engine.vm();
    let _ = engine.vm;
    let _ = |context: &mut Context| drop(context.vm());
    let _ = engine.machine(Default::default());
}
