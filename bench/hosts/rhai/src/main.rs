//! The least program that embeds Rhai: one native function, one script.

fn main() -> Result<(), Box<rhai::EvalAltResult>> {
    let mut engine = rhai::Engine::new();
    engine.register_fn("plus", |a: i64, b: i64| a + b);
    println!("{}", engine.eval::<i64>("plus(1, 2)")?);
    Ok(())
}
