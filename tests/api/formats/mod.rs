//! JSON, YAML, TOML and serde.

mod limits;
mod reading;
mod serde;
mod serde_functions;
mod serde_keys;
mod serde_types;
mod writing;

use phiscript::{Engine, Error};

/// Runs `source` with the global `text`, and gives the string that results.
fn with_text(text: &str, source: &str) -> Result<String, Error> {
    let mut engine = Engine::new();
    engine.set("text", text)?;
    engine.eval(source)
}
