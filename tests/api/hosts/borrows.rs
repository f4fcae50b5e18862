//! Loans, locks, and borrows that overlap.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;
use std::sync::{Arc, Barrier, Mutex, RwLock};
use std::time::Duration;

use phiscript::{Context, Engine, ErrorKind, Host, Limits, Value};

use super::{Player, ada, refusal, run, world};
use crate::support::{failure, on_engines};

#[test]
fn a_kept_loan_is_an_error_however_the_call_ended() {
    on_engines(|engine| {
        engine.function("explode", |_: &mut Player| -> () { resume_unwind(Box::new(())) });
        let source = "
            var kept = null
            pub fn keep(p, how) { kept = [p, p.pos, p.hurt]; if how == 1 { throw 1 }; if how == 2 { explode(p) } }
            pub fn read(i) = if i == 0 { kept[0].hp } else if i == 1 { kept[1].x } else { kept[2](1) }";
        let plugin = engine.load_source("p.phi", source)?;
        for how in 0..3 {
            let mut player = Box::new(ada());
            let ended = catch_unwind(AssertUnwindSafe(|| {
                engine.call::<()>(&plugin, "keep", (&mut *player, how)).is_ok()
            }));
            assert_eq!(ended.ok(), [Some(true), Some(false), None][how]);
            drop(player);
            for part in 0..3 {
                let error = engine.call::<()>(&plugin, "read", (part,)).unwrap_err();
                assert_eq!(error.kind(), ErrorKind::Borrow);
                assert!(
                    error
                        .message()
                        .ends_with("is no longer there: it was lent only for a call that has ended")
                );
            }
        }
        Ok(())
    });
}

#[test]
fn a_shared_reference_is_not_written_through() {
    let (engine, player) = (&mut Engine::new(), ada());
    for source in ["p => p.hp = 1", "p => p.hurt(1)", "p => p.pos.x = 1", r#"p => p.items.push("a")"#] {
        assert!(refusal(engine, source, (&player,)).ends_with("it was lent only for reading"), "{source}");
    }
    assert!(!run::<bool>(engine, "(a, b) => a.outlives(b) || a.outlives(a)", (&player, &player)).unwrap());
}

#[test]
fn overlapping_borrows_name_both_uses_and_others_are_allowed() {
    on_engines(|engine| {
        let world = &mut world();
        let both = "cannot borrow the Player for argument `target` of `attack`: it is already borrowed mutably for `self` of `attack`";
        assert_eq!(refusal(engine, "a => a.attack(a)", (&mut ada(),)), both);
        assert_eq!(
            refusal(engine, "w => w.enemies[1].attack({ @: w.enemies.map(e => e)[1] })", (&mut *world,)),
            both
        );
        let apart = "w => { w.hero.attack(w.enemies[0]); w.enemies[1].attack(w.enemies[2]); w.hero.hurt(w.hero.hp - 1) }";
        run::<()>(engine, apart, (&mut *world,))?;
        assert_eq!((world.hero.hp, world.enemies[1].hp), (1, 20));
        Ok(())
    });
}

#[test]
fn a_callback_cannot_disturb_what_its_native_holds() {
    on_engines(|engine| {
        let world = &mut world();
        world.enemies[0].items = vec!["a".into(), "b".into()];
        for change in [
            "w.enemies[0].items.clear()",
            "w.enemies.clear()",
            "w.enemies = []",
            "w.bury()",
            "w.enemies.reverse()",
        ] {
            let source = format!("w => w.enemies[0].each_item(item => {{ {change} }})");
            assert!(
                refusal(engine, &source, (&mut *world,))
                    .ends_with("already borrowed for `self` of `each_item`"),
                "{change}"
            );
        }
        run::<()>(
            engine,
            "w => w.enemies[0].each_item(item => w.hero.items.push(item + w.enemies[0].name))",
            (&mut *world,),
        )?;
        assert_eq!(world.hero.items, ["ac", "bc"]);

        // The native lends its own `&mut` on, and the original stays out of reach meanwhile.
        run::<()>(engine, "w => w.hero.update(me => me.hurt(4))", (&mut *world,))?;
        assert_eq!(world.hero.hp, 6);
        let message = refusal(engine, "p => p.update(me => p.hp)", (&mut ada(),));
        assert_eq!(
            message,
            "cannot borrow the Player for the field `hp`: it is already borrowed mutably for `self` of `update`"
        );
        Ok(())
    });
}

#[test]
fn a_panic_ends_the_borrows_of_its_native() {
    on_engines(|engine| {
        engine.function("explode", |_: &mut Player| -> () { resume_unwind(Box::new(())) });
        engine.set("w", world())?;
        assert!(catch_unwind(AssertUnwindSafe(|| engine.eval::<()>("explode(w.enemies[0])"))).is_err());
        assert_eq!(engine.eval::<i64>("w.bury(); w.enemies[0].hp")?, 10);
        Ok(())
    });
}

#[derive(Host)]
struct Local {
    pub size: usize,
    count: Rc<i64>,
}

#[phiscript::methods]
impl Local {
    pub fn count(&self) -> i64 {
        *self.count
    }
}

#[test]
fn a_type_that_is_not_send_can_be_lent() {
    let mut local = Local { size: 0, count: Rc::new(3) };
    run::<()>(&mut Engine::new(), "it => it.size = it.count()", (&mut local,)).unwrap();
    assert_eq!(local.size, 3);
}

#[test]
fn a_lock_lasts_one_access_and_borrows_are_checked_behind_it() {
    on_engines(|engine| {
        let (mutex, lock) = (Arc::new(Mutex::new(ada())), Arc::new(RwLock::new(ada())));
        let watched = mutex.clone();
        engine.function("is_free", move || watched.try_lock().is_ok());
        engine.set("a", mutex.clone())?;
        engine.set("again", mutex.clone())?;
        engine.set("b", lock.clone())?;
        assert!(engine.eval::<bool>(
            "let pos = a.pos; pos.x += 1.0; b.attack(a); is_free() && same(a, again) && !b.outlives(b)"
        )?);
        assert_eq!((mutex.lock().unwrap().pos.x, lock.read().unwrap().hp), (1.0, 20));
        let both = "cannot borrow the Player for argument `target` of `attack`: it is already borrowed mutably for `self` of `attack`";
        assert_eq!([failure(engine, "a.attack(again)"), failure(engine, "b.attack(b)")], [both; 2]);
        assert!(!engine.eval::<bool>("a.outlives(a)")?);
        assert!(Arc::ptr_eq(&engine.eval::<Arc<Mutex<Player>>>("a")?, &mutex));
        assert!(mutex.try_lock().is_ok() && lock.try_write().is_ok());
        Ok(())
    });
}

#[test]
fn another_threads_lock_is_waited_for_within_the_time_limit() {
    let (shared, mut engine) = (Arc::new(Mutex::new(ada())), Engine::new());
    engine.set("p", shared.clone()).unwrap();
    let mut guard = shared.lock().unwrap();
    engine.set_limits(Limits::default().timeout(Duration::from_millis(20)));
    assert_eq!(engine.eval::<i64>("p.hp").unwrap_err().kind(), ErrorKind::Timeout);
    engine.set_limits(Limits::default());
    let waiter = std::thread::spawn(move || engine.eval::<i64>("p.hp"));
    std::thread::sleep(Duration::from_millis(20));
    guard.hp = 1;
    drop(guard);
    assert_eq!(waiter.join().unwrap().unwrap(), 1);
}

#[test]
fn of_two_engines_that_wait_for_each_other_one_gets_an_error() {
    let (players, barrier) = ([(); 2].map(|()| Arc::new(Mutex::new(ada()))), Arc::new(Barrier::new(2)));
    let threads = [0, 1].map(|own| {
        let (mut engine, barrier) = (Engine::new(), barrier.clone());
        engine.set("players", [players[own].clone(), players[1 - own].clone()]).unwrap();
        engine.function("holding", move |cx: &mut Context, _: &Player, then: Value| {
            barrier.wait();
            cx.invoke::<i64>(&then, ())
        });
        std::thread::spawn(move || {
            engine.eval::<i64>("holding(players[0], fn() = players[1].hp)").map_err(|error| error.kind())
        })
    });
    let outcomes = threads.map(|thread| thread.join().unwrap());
    assert!(outcomes.contains(&Ok(10)) && outcomes.contains(&Err(ErrorKind::Borrow)), "{outcomes:?}");
}

#[test]
fn a_poisoned_lock_is_an_error() {
    let (shared, mut engine) = (Arc::new(Mutex::new(ada())), Engine::new());
    engine.set("p", shared).unwrap();
    engine.function("explode", |_: &mut Player| -> () { resume_unwind(Box::new(())) });
    assert!(catch_unwind(AssertUnwindSafe(|| engine.eval::<()>("explode(p)"))).is_err());
    assert_eq!(failure(&mut engine, "p.hp"), "the lock of the Player is poisoned by a panic");
}
