use phiscript::{Engine, Error};

#[phiscript::interface]
trait Pricing {
    fn price(&self, net: i64) -> Result<i64, Error>;
}

fn main() {
    let mut engine = Engine::new();
    // What is lent may borrow, so a native cannot take it for `'static`.
    engine.function("keep", |_: &(dyn Pricing + 'static)| ());
}
