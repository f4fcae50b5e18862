//! What becomes of a place that a script holds.

use std::rc::Rc;

use phiscript::{Callback, Context, Error, Host};

use super::{refusal, run};
use crate::support::on_engines;

#[derive(Host, Clone, Debug, PartialEq)]
struct Item {
    pub id: i64,
}

#[derive(Host)]
struct Hero {
    pub left: Item,
    pub right: Item,
    pub events: Vec<i64>,
}

#[test]
fn it_keeps_its_value_when_a_script_replaces_it() {
    on_engines(|engine| {
        let mut hero = Hero { left: Item { id: 1 }, right: Item { id: 2 }, events: vec![7, 8] };
        let source = "h => {
            let held = h.left; h.left = h.right; h.right = held
            let pending = h.events; h.events = []; pending.push(9); pending
        }";
        assert_eq!(run::<Vec<i64>>(engine, source, (&mut hero,))?, [7, 8, 9]);
        assert_eq!((hero.left.id, hero.right.id, hero.events.len()), (2, 1, 0));
        Ok(())
    });
}

#[derive(Host, Clone)]
struct Local {
    pub id: i64,
    _thread_bound: Rc<()>,
}

#[test]
fn it_is_an_error_if_the_engine_cannot_own_that_value() {
    on_engines(|engine| {
        let mut locals = vec![Local { id: 1, _thread_bound: Rc::new(()) }];
        let message = refusal(engine, "xs => { let first = xs[0]; xs.clear(); first.id }", (&mut locals,));
        assert!(message.ends_with("its value could not be kept"), "{message}");
        Ok(())
    });
}

#[derive(Host)]
struct Enemy {
    #[phi(key)]
    pub id: i64,
    pub hp: i64,
}

#[derive(Host)]
struct Arena {
    pub enemies: Vec<Enemy>,
}

#[phiscript::methods]
impl Arena {
    pub fn respawn(&mut self, id: i64) {
        self.enemies.retain(|enemy| enemy.id != id);
        self.enemies.push(Enemy { id: 9, hp: 5 });
    }
}

#[test]
fn with_a_key_it_follows_what_a_native_moves() {
    on_engines(|engine| {
        let arena = || Arena { enemies: vec![Enemy { id: 1, hp: 5 }, Enemy { id: 2, hp: 5 }] };
        let health = |arena: &Arena| Vec::from_iter(arena.enemies.iter().map(|enemy| (enemy.id, enemy.hp)));
        let (mut moved, mut removed) = (arena(), arena());
        run::<()>(engine, "a => { let e = a.enemies[1]; e.id = 3; a.respawn(1); e.hp = 0 }", (&mut moved,))?;
        assert_eq!(health(&moved), [(3, 0), (9, 5)]);
        let message =
            refusal(engine, "a => { let e = a.enemies[0]; a.respawn(1); e.hp = 0 }", (&mut removed,));
        assert!(message.starts_with("this Enemy is no longer there"), "{message}");
        assert_eq!(health(&removed), [(2, 5), (9, 5)]);
        Ok(())
    });
}

#[test]
fn a_moved_element_whose_key_a_script_has_changed_still_has_one_place() {
    on_engines(|engine| {
        let mut arena = Arena { enemies: vec![Enemy { id: 1, hp: 5 }, Enemy { id: 2, hp: 4 }] };
        let source = "a => {
            let e = a.enemies[1]; e.id = 3; e.id = 4; a.respawn(1)
            let again = a.enemies[0]; again.hp += 10; e.hp += 100
            [same(e, again), e.hp == 114, again.hp == 114]
        }";
        assert_eq!(run::<Vec<bool>>(engine, source, (&mut arena,))?, [true; 3]);
        Ok(())
    });
}

#[derive(Host, Default)]
struct Button {
    pub presses: i64,
}

#[phiscript::methods]
impl Button {
    pub fn press(&mut self, cx: &mut Context, then: Callback<fn()>) -> Result<(), Error> {
        self.presses += 1;
        then.call(cx, ())
    }
}

#[derive(Host, Default)]
struct Window {
    pub ok: Button,
    pub count: i64,
    pub log: Vec<i64>,
}

#[test]
fn other_fields_can_be_used_while_one_is_borrowed() {
    on_engines(|engine| {
        let mut window = Window::default();
        let source =
            "w => w.ok.press(() => { w.count += 2; let old = w.log; w.log = [1]; w.log.push(old.len()) })";
        run::<()>(engine, source, (&mut window,))?;
        assert_eq!((window.ok.presses, window.count, &window.log[..]), (1, 2, &[1, 0][..]));
        for source in ["w => w.ok.press(() => w.ok.presses)", "w => w.ok.press(() => { w.ok = w.ok })"] {
            let message = refusal(engine, source, (&mut window,));
            assert!(message.ends_with("already borrowed mutably for `self` of `press`"), "{message}");
        }
        Ok(())
    });
}
