//! Traits that scripts implement and decorate.

mod pointers;
mod pool;
mod proxies;
mod remote;
mod sharing;
mod signatures;
mod stacks;
mod waiting;

use std::sync::{Arc, Mutex};

use phiscript::{Engine, Error};

/// Says what things cost.
#[phiscript::interface]
pub trait Pricing {
    /// The price for a net amount.
    fn price(&self, net: i64) -> anyhow::Result<i64>;

    #[phi(fallback = false)]
    fn is_free(&self, net: i64) -> bool {
        net == 0
    }
}

pub type Boxed = Box<dyn Pricing + Send + Sync>;

pub struct Flat(pub i64);

impl Pricing for Flat {
    fn price(&self, net: i64) -> anyhow::Result<i64> {
        anyhow::ensure!(net >= 0, "a negative amount");
        Ok(net + self.0)
    }
}

/// A Rust decorator, which adds 100.
pub struct Taxed(pub Boxed);

impl Pricing for Taxed {
    fn price(&self, net: i64) -> anyhow::Result<i64> {
        Ok(self.0.price(net)? + 100)
    }
}

/// Gives scripts `base`, which adds 5, and `taxed`.
pub fn stock(engine: &mut Engine) -> Result<(), Error> {
    engine.function("taxed", |inner: Boxed| Box::new(Taxed(inner)) as Boxed);
    engine.set("base", Box::new(Flat(5)) as Box<dyn Pricing + Send>)
}

/// The messages of the errors that go to the engine's hook.
pub fn hooked(engine: &mut Engine) -> Arc<Mutex<Vec<String>>> {
    let messages = Arc::new(Mutex::new(Vec::new()));
    let sink = messages.clone();
    engine.on_error(move |error| sink.lock().unwrap().push(error.message().to_owned()));
    messages
}

pub fn own(error: anyhow::Error) -> Error {
    error.downcast().unwrap()
}

pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap().block_on(future)
}
