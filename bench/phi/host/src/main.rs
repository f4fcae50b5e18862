//! The least program that embeds Phi: one native function, one script.

fn main() -> Result<(), phiscript::Error> {
    let mut engine = phiscript::Engine::new();
    engine.function("plus", |a: i64, b: i64| a + b);
    let three: i64 = engine.eval("plus(1, 2)")?;
    println!("{three}");
    Ok(())
}
