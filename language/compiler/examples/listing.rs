//! Prints the bytecode of a file: `cargo run -p phiscript-compiler --example listing FILE`.

use std::error::Error;
use std::sync::Arc;

use phiscript_compiler::{Options, compile};
use phiscript_syntax::Source;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("name a file")?;
    let source = Arc::new(Source::new(&path, std::fs::read_to_string(&path)?));
    let program = compile(source, &Options::default()).map_err(|errors| format!("{errors:?}"))?;
    print!("{}", *program);
    Ok(())
}
