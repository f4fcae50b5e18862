//! When unreachable host values are dropped.

use std::any::Any;
use std::sync::Arc;

use phiscript::{Context, Engine, ErrorKind, Host, Limits, Value};

use crate::support::on_engines;

#[derive(Host)]
struct Node {
    pub seen: Option<Value>,
    /// The collector cannot look into this.
    _hidden: Box<dyn Any + Send>,
    _census: Arc<()>,
}

/// Adds `node(seen, hidden)`, and gives what counts the nodes that have not been dropped.
fn add_nodes(engine: &mut Engine) -> impl Fn() -> usize + use<> {
    let census = Arc::new(());
    let given = census.clone();
    engine.function("node", move |seen: Option<Value>, hidden: Option<Value>| Node {
        seen,
        _hidden: Box::new(hidden),
        _census: given.clone(),
    });
    move || Arc::strong_count(&census) - 2
}

#[test]
fn one_call_drops_a_whole_chain_and_nothing_in_use() {
    on_engines(|engine| {
        let live = add_nodes(engine);
        for link in ["node(last)", "node(null, last)", "node(node(null, [last]))"] {
            let source = format!("var last = null; for i in 0..20 {{ last = {link} }}; last");
            let chain: Value = engine.eval(&source)?;
            engine.collect_garbage();
            assert_eq!(live(), 20 * link.matches("node").count());
            drop(chain);
            engine.collect_garbage();
            assert_eq!(live(), 0, "{link}");
        }
        Ok(())
    });
}

#[test]
fn a_cycle_goes_with_the_last_hidden_clone_of_its_handle() {
    on_engines(|engine| {
        let live = add_nodes(engine);
        let looped: Value = engine.eval("node()")?;
        engine.borrow_mut(&looped, |node: &mut Node| node.seen = Some(looped.clone()))?;
        engine.value(Node { seen: None, _hidden: Box::new(looped), _census: Arc::default() })?;
        engine.collect_garbage();
        assert_eq!(live(), 0);
        Ok(())
    });
}

#[test]
fn what_a_dropped_run_held_is_dropped() {
    on_engines(|engine| {
        let live = add_nodes(engine);
        let wait: Value = engine.eval("() => ({ a = do { let n = node(); while true {}; n } }).a")?;
        for is_hidden in [false, true] {
            let mut run = engine.start_invoke::<()>(&wait, ())?;
            assert!(engine.resume(&mut run, 200).is_pending());
            engine.collect_garbage();
            assert_eq!(live(), 1);
            if is_hidden {
                engine.value(Node { seen: None, _hidden: Box::new(run), _census: Arc::default() })?;
            } else {
                drop(run);
            }
            engine.collect_garbage();
            assert_eq!(live(), 0);
        }
        Ok(())
    });
}

#[test]
fn a_native_collects_in_the_middle_of_a_script() {
    on_engines(|engine| {
        let live = add_nodes(engine);
        engine.function("collect", |cx: &mut Context, text: &str| {
            cx.collect_garbage();
            text.to_owned()
        });
        let source = r#"let kept = node([7]); fn waste() { node(null, node()); null }
            for i in 0..20 { waste() }
            [1, 2].map(n => collect("n\(n)")).join("") + str(kept.seen)"#;
        assert_eq!(engine.eval::<String>(source)?, "n1n2[7]");
        // A register that is no longer used may still hold the last two.
        assert!(live() <= 3, "{}", live());
        Ok(())
    });
}

#[test]
fn it_works_at_the_cap_and_with_no_fuel() {
    let mut engine = Engine::new();
    let live = add_nodes(&mut engine);
    engine.set_limits(Limits::default().memory(200_000));
    let error = engine.eval::<()>("let all = []; while true { all.push(node(null, node())) }").unwrap_err();
    assert!(error.kind() == ErrorKind::Memory && live() > 100);
    engine.set_limits(Limits::default().memory(1).fuel(0));
    engine.collect_garbage();
    assert!(live() == 0 && engine.memory_used() < 50_000, "{} and {}", live(), engine.memory_used());
}

#[test]
fn values_with_a_destructor_do_not_pile_up() {
    let mut engine = Engine::new();
    let live = add_nodes(&mut engine);
    let script = engine.load_source("p.phi", "pub fn f() { node(); null }").unwrap();
    let counts = (0..20_000).map(|_| engine.call::<()>(&script, "f", ()).map(|()| live()).unwrap());
    let peak = counts.max().unwrap();
    assert!(peak < 400, "{peak}");
}
