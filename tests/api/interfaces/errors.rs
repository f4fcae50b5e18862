//! The errors of Rust implementations on their way through scripts.

use std::io;

use anyhow::Context as _;
use phiscript::{Engine, Error};

use super::{Boxed, Pricing};
use crate::support::on_engines;

#[derive(Debug)]
enum StoreError {
    NotFound,
    Script(Error),
}

impl std::fmt::Display for StoreError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("not found")
    }
}

impl std::error::Error for StoreError {}

impl From<Error> for StoreError {
    fn from(error: Error) -> StoreError {
        StoreError::Script(error)
    }
}

#[phiscript::interface]
trait Store {
    fn own(&self) -> Result<(), StoreError>;
    fn io(&self) -> io::Result<()>;
    fn any(&self) -> anyhow::Result<()>;
}

struct Empty;

impl Store for Empty {
    fn own(&self) -> Result<(), StoreError> {
        Err(StoreError::NotFound)
    }

    fn io(&self) -> io::Result<()> {
        Err(io::ErrorKind::Interrupted.into())
    }

    fn any(&self) -> anyhow::Result<()> {
        self.own().context("loading")
    }
}

#[test]
fn an_error_that_passes_through_keeps_its_type() {
    on_engines(|engine| {
        engine.set("base", Box::new(Empty) as Box<dyn Store>)?;
        let store: Box<dyn Store> =
            engine.eval("{ @: base, fn own() = super.own(), fn any() = super.any() }")?;
        assert!(matches!(store.own(), Err(StoreError::NotFound)));
        assert_eq!(store.io().unwrap_err().kind(), io::ErrorKind::Interrupted);
        let error = store.any().unwrap_err();
        assert!(error.is::<StoreError>() && error.is::<Error>());
        assert_eq!(error.to_string(), "<eval>:1:53: loading: not found");

        let source = "{ @: base, fn own() { throw 1 }, fn io() { try { super.io() } catch e { throw e } } }";
        let store: Box<dyn Store> = engine.eval(source)?;
        assert!(matches!(store.own(), Err(StoreError::Script(error)) if error.location().is_some()));
        assert_eq!(store.io().unwrap_err().kind(), io::ErrorKind::Interrupted);
        Ok(())
    });
}

#[test]
fn a_message_grows_in_proportion_to_the_rounds_through_rust() {
    struct Explained(Boxed);

    impl Pricing for Explained {
        fn price(&self, net: i64) -> anyhow::Result<i64> {
            self.0.price(net).context("pricing")
        }
    }

    let mut engine = Engine::new();
    super::stock(&mut engine).unwrap();
    engine.function("explained", |inner: Boxed| Box::new(Explained(inner)) as Boxed);
    let source =
        "var it = base; for _ in 0..16 { it = { @: explained(it), fn price(n) = super.price(n) } }; it";
    let message = engine.eval::<Boxed>(source).unwrap().price(-1).unwrap_err().to_string();
    assert_eq!((message.matches("pricing").count(), message.matches("a negative amount").count()), (16, 1));
}
