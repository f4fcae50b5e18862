//! What is behind a lock.

use std::sync::{Arc, Mutex, RwLock};
use std::thread;

use phiscript::{Engine, Host};

use super::{refusal, run};
use crate::support::on_engines;

#[derive(Host, Clone, Default)]
struct Unit {
    pub hp: i64,
}

#[phiscript::methods]
impl Unit {
    pub fn hit(&mut self, other: &mut Unit) {
        other.hp -= 1;
    }

    pub fn heal(&self, other: &mut Unit) {
        other.hp += 10;
    }
}

#[derive(Host, Default)]
struct Field {
    pub a: Unit,
    pub b: Unit,
    pub count: i64,
}

#[test]
fn two_fields_behind_one_lock_can_be_borrowed_at_once() {
    on_engines(|engine| {
        let source = "w => { w.a.hit(w.b); w.a.heal(w.b); w.b.hp }";
        assert_eq!(run::<i64>(engine, source, (Arc::new(Mutex::new(Field::default())),))?, 9);
        assert_eq!(run::<i64>(engine, source, (Arc::new(RwLock::new(Field::default())),))?, 9);
        Ok(())
    });
}

#[test]
fn a_script_that_holds_the_lock_loses_no_update() {
    let shared = Arc::new(Mutex::new(Field::default()));
    thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                let source = "w => { for i in 0..2000 { locked(w, () => { w.count += 1 }) } }";
                run::<()>(&mut Engine::new(), source, (shared.clone(),)).unwrap();
            });
        }
    });
    assert_eq!(shared.lock().unwrap().count, 4000);
    refusal(&mut Engine::new(), "w => locked(w.a, () => throw 1)", (shared.clone(),));
    assert!(shared.try_lock().is_ok());
}

#[derive(Host, Clone, Default)]
struct Policy {
    pub level: i64,
    pub guard: Arc<Mutex<Unit>>,
}

#[derive(Host, Default)]
struct App {
    #[phi(readonly)]
    pub open: Arc<RwLock<Policy>>,
    #[phi(frozen)]
    pub policy: Arc<RwLock<Policy>>,
    #[phi(frozen)]
    pub all: Vec<Option<Arc<Mutex<Unit>>>>,
    pub spare: Arc<Mutex<Unit>>,
}

#[test]
fn readonly_ends_at_a_lock_and_frozen_does_not() {
    on_engines(|engine| {
        engine.function("keep", |unit: Arc<Mutex<Unit>>| unit.lock().unwrap().hp = 1);
        let app = &mut App { all: vec![Some(Arc::default())], ..App::default() };
        assert_eq!(
            run::<i64>(engine, "a => { a.open.level = 2; a.open.level + a.policy.guard.hp }", (&*app,))?,
            2
        );
        let attempts = [
            "a.policy.level = 1",
            "a.policy.guard.hp = 1",
            "a.spare.hit(a.policy.guard)",
            "for unit in a.all { unit.hp = 1 }",
            "a.all.rev()[0].hp = 1",
            "copy(a.policy).guard.hp = 1",
            "let all = copy(a.all); all[0].hp = 1",
            "a.spare = a.policy.guard; a.spare.hp = 1",
            "keep(a.all[0])",
            "locked(a.policy, () => { a.policy.level = 1 })",
        ];
        for attempt in attempts {
            let message = refusal(engine, &format!("a => {{ {attempt} }}"), (&mut *app,));
            assert!(message.contains("frozen"), "{attempt}: {message}");
        }
        let policy = app.policy.read().unwrap();
        let first = app.all[0].as_ref().unwrap();
        assert_eq!([policy.level, policy.guard.lock().unwrap().hp, first.lock().unwrap().hp], [0; 3]);
        Ok(())
    });
}
