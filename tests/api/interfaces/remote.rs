//! Traits of other crates.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use phiscript::{Error, Value};

use crate::support::on_engines;

#[phiscript::interface(remote = std::io::Write, rename = "Writer")]
trait WriteDef {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize>;
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Sink(Arc<Mutex<Vec<u8>>>);

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.write(b"!").map(drop)
    }
}

#[test]
fn a_script_decorates_a_writer() {
    on_engines(|engine| {
        let written = Arc::new(Mutex::new(Vec::new()));
        let erased: Box<dyn Write + Send> = Box::new(Sink(written.clone()));
        engine.set("erased", Box::<dyn WriteDef + Send>::from(erased))?;
        engine.set("sink", Box::new(Sink(written.clone())) as Box<dyn WriteDef + Send>)?;
        engine.function("greet", |out: &mut dyn WriteDef| write!(out, "hi"));
        let upper: Value = engine
            .eval("greet(sink); { @: erased, fn write(bytes) = super.write([b - 32 for b in bytes]) }")?;

        let mut proxy = engine.implement::<dyn WriteDef>(&upper)?;
        write!(proxy, "abc").and_then(|()| proxy.flush()).unwrap();
        let mut boxed: Box<dyn Write + Send> = engine.convert::<Box<dyn WriteDef + Send>>(&upper)?;
        boxed.write_all(b"d").unwrap();
        assert_eq!(*written.lock().unwrap(), b"hiABC!D");

        let again: Box<dyn WriteDef> = Box::new(proxy);
        let is_same: Value = engine.eval("(a, b) => a == b")?;
        assert!(engine.invoke::<bool>(&is_same, (again, &upper))?);
        Ok(())
    });
}

mod other {
    #[phiscript::__private::async_trait]
    pub trait Store: Send + Sync {
        async fn get(&self, key: &str) -> Result<String, phiscript::Error>;
    }
}

#[phiscript::interface(remote = other::Store)]
trait StoreDef: Send + Sync {
    async fn get(&self, key: &str) -> Result<String, Error>;
}

#[test]
fn a_copy_can_have_async_methods() {
    struct Echo;

    #[phiscript::interface]
    impl other::Store for Echo {
        async fn get(&self, key: &str) -> Result<String, Error> {
            tokio::task::yield_now().await;
            Ok(key.to_owned())
        }
    }

    let mut engine = phiscript::Engine::new();
    let echo: Arc<dyn other::Store + Send + Sync> = Arc::new(Echo);
    engine.set("echo", Box::<dyn StoreDef + Send + Sync>::from(echo)).unwrap();
    let loud: Value = engine.eval(r#"{ @: echo, fn get(key) = super.get(key) + "!" }"#).unwrap();
    let store: Box<dyn other::Store + Send + Sync> =
        engine.into_shared().implement::<dyn StoreDef>(&loud).unwrap();
    assert_eq!(super::block_on(store.get("a")).unwrap(), "a!");
}
