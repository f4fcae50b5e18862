//! What is not `Send`, in an engine that is.

use std::cell::Cell;
use std::rc::Rc;
use std::thread;

use phiscript::{Engine, Function, Host, State, methods};

use crate::support::{failure, on_engines, shown};

#[derive(Host, Clone)]
struct Widget {
    pub width: i64,
    pub children: Vec<Widget>,
    theme: Rc<Cell<i64>>,
}

#[methods]
impl Widget {
    pub fn child(&self) -> Widget {
        Widget { width: 1, children: Vec::new(), theme: self.theme.clone() }
    }

    pub fn shades(&self) -> impl Iterator<Item = i64> + use<> {
        let theme = self.theme.clone();
        (0..2).map(move |shade| theme.get() + shade)
    }
}

fn equip(engine: &mut Engine, theme: &Rc<Cell<i64>>) {
    let captured = theme.clone();
    engine.function("theme", Function::local(move || captured.get()));
    engine.function("from_state", |theme: State<Rc<Cell<i64>>>| theme.get());
    engine.set_local_state(theme.clone());
    engine.set("root", Widget { width: 9, children: Vec::new(), theme: theme.clone() }).unwrap();
    for (name, source) in
        [("removed", "root.children.push(root.child()); root.children.pop()"), ("shades", "root.shades()")]
    {
        let value: phiscript::Value = engine.eval(source).unwrap();
        engine.set(name, value).unwrap();
    }
}

#[test]
fn only_their_own_thread_can_use_them() {
    on_engines(|engine| {
        equip(engine, &Rc::new(Cell::new(7)));
        let elsewhere = || {
            for source in [
                "theme()",
                "from_state()",
                "root.width",
                "root.child()",
                "copy(root)",
                "removed.width",
                "shades[0]",
            ] {
                assert!(
                    failure(engine, source).contains("is not `Send`, so only the thread that made it"),
                    "{source}"
                );
            }
            engine.collect_garbage();
            assert_eq!(shown(engine, "1 + 1"), "2");
        };
        thread::scope(|scope| scope.spawn(elsewhere).join().unwrap());
        assert_eq!(
            shown(engine, "[theme(), from_state(), copy(root).width, removed.width, shades]"),
            "[7, 7, 9, 1, [7, 8]]"
        );
        Ok(())
    });
}

#[test]
fn their_own_thread_drops_them() {
    let (mut engine, theme) = (Engine::new(), Rc::default());
    equip(&mut engine, &theme);
    drop(engine);
    assert_eq!(Rc::strong_count(&theme), 1);
}

#[test]
fn another_thread_leaks_them() {
    let (mut engine, theme) = (Engine::new(), Rc::default());
    equip(&mut engine, &theme);
    engine.collect_garbage();
    let owners = Rc::strong_count(&theme);
    thread::spawn(move || drop(engine)).join().unwrap();
    assert_eq!((owners, Rc::strong_count(&theme)), (6, 6));
}
