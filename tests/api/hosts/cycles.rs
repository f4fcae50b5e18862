//! Cycles through the handles in host values.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use phiscript::{Callback, Context, Engine, Error, Host, Limits, Value};
use phiscript_bindings::Internals;

use crate::support::on_engines;

type Handler = Callback<fn() -> i64>;

#[derive(Host, Default)]
struct Button {
    pub clicks: i64,
    pub on_click: Option<Handler>,
    hidden: HashMap<String, Vec<Option<Box<Handler>>>>,
    _census: Arc<()>,
}

#[phiscript::methods]
impl Button {
    pub fn listen(&mut self, handler: Handler) {
        self.hidden.entry("key".into()).or_default().push(Some(Box::new(handler)));
    }

    pub fn fire(&self, cx: &mut Context) -> Result<i64, Error> {
        self.hidden["key"][0].as_ref().unwrap().call(cx, ())
    }
}

/// Gives what counts the buttons.
fn add_buttons(engine: &mut Engine) -> impl Fn(&mut Engine) -> usize + use<> {
    let census = Arc::new(());
    let given = census.clone();
    engine.function("button", move || Button { _census: given.clone(), ..Button::default() });
    move |engine| {
        // The first may only finish a collection that is under way.
        engine.vm().collect();
        engine.vm().collect();
        Arc::strong_count(&census) - 2
    }
}

#[test]
fn they_are_collected_and_not_before_their_time() {
    on_engines(|engine| {
        let live = add_buttons(engine);
        let source =
            "fn make() { let b = button(); b.on_click = () => b.clicks; b.listen(() => b.clicks + 7); b }
            make(); make(); make()";
        let kept: Value = engine.eval(source)?;
        assert_eq!(live(engine), 1);
        assert_eq!(engine.call::<i64>(&kept, "fire", ())?, 7);
        let clone = engine.borrow(&kept, |button: &Button| button.on_click.clone().unwrap())?;
        drop(kept);
        assert_eq!((live(engine), clone.call(engine, ())?), (1, 0));
        drop(clone);
        assert_eq!(live(engine), 0);
        Ok(())
    });
}

#[derive(Host)]
struct Heir {
    pub handler: Option<Handler>,
    estate: Arc<Mutex<Option<Handler>>>,
}

impl Drop for Heir {
    fn drop(&mut self) {
        *self.estate.lock().unwrap() = self.handler.take();
    }
}

#[test]
fn a_handle_that_a_drop_passes_on_still_works() {
    on_engines(|engine| {
        let estate = Arc::new(Mutex::new(None));
        let given = estate.clone();
        engine.function("heir", move || Heir { handler: None, estate: given.clone() });
        engine.eval::<()>(
            "fn f() { let h = heir(); let xs = [4, 5]; h.handler = () => { h; xs.sum() } }; f()",
        )?;
        engine.vm().collect();
        engine.vm().collect();
        let handler = estate.lock().unwrap().take().expect("the cycle was dropped");
        assert_eq!(handler.call(engine, ())?, 9);
        Ok(())
    });
}

#[test]
fn ten_thousand_reloads_of_a_handler_run_in_constant_memory() -> Result<(), Error> {
    let mut engine = Engine::new();
    engine.set_limits(Limits::untrusted());
    let live = add_buttons(&mut engine);
    let source = "let table = [i for i in 0..500]; let b = button(); b.on_click = () => b.clicks + table.len(); pub fn f() = b.on_click()";
    let mut plugin = engine.plugin().load_source("ui.phi", source)?;
    let mut memory_after = |reloads: usize| {
        (0..reloads).try_for_each(|_| engine.reload_source(&mut plugin, source))?;
        assert_eq!((live(&mut engine), engine.call::<i64>(&plugin, "f", ())?), (1, 500));
        Ok::<usize, Error>(engine.memory_used())
    };
    let (early, late) = (memory_after(1000)?, memory_after(9000)?);
    // Tables keep spare room of a few KiB. A reload that left even one cell would add far more than two bytes.
    assert!(late < early + 2 * 9000, "{early} bytes grew to {late}");
    Ok(())
}
