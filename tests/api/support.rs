//! What the tests of the bindings share.

use phiscript::{Engine, Error, Value};
use phiscript_bindings::Internals;
use phiscript_runtime::Stress;

/// Runs `test` on an engine that collects as usual, one that does at every chance, and one that is always
/// in the middle of a collection.
pub fn on_engines(test: impl Fn(&mut Engine) -> Result<(), Error>) {
    for stress in [Stress::Off, Stress::Always, Stress::Stepwise] {
        let mut engine = Engine::new();
        engine.vm().set_stress(stress);
        test(&mut engine).unwrap_or_else(|error| panic!("with {stress:?}: {error:?}"));
    }
}

/// The message of the error that `source` must end in.
#[track_caller]
pub fn failure(engine: &mut Engine, source: &str) -> String {
    engine.eval::<()>(source).expect_err(source).message().to_owned()
}

/// The text of the value of `source`.
#[track_caller]
pub fn shown(engine: &mut Engine, source: &str) -> String {
    let value: Value = engine.eval(source).unwrap();
    engine.show(&value).unwrap()
}
