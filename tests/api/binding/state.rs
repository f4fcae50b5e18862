//! `State<T>`, and values that are lent for a while.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::task::Poll;

use phiscript::{Callback, Context, Engine, Error, ErrorKind, Host, State, methods};

use crate::support::{failure, on_engines, shown};

#[derive(Host, Default)]
struct Unit {
    pub hp: i64,
}

#[derive(Host, Default)]
struct World {
    pub score: i64,
    pub units: Vec<Unit>,
}

#[methods]
impl World {
    pub fn each(&self, cx: &mut Context, f: Callback<fn()>) -> Result<(), Error> {
        f.call(cx, ())
    }
}

/// Neither `Host` nor `Send`.
#[derive(Default)]
struct Log(Vec<Rc<str>>);

#[methods]
impl Unit {
    pub fn report(&self, prefix: &str, mut log: State<Log>, times: Option<usize>) {
        log.0.push(format!("{prefix}{}", self.hp).repeat(times.unwrap_or(1)).into());
    }

    #[phi(get)]
    pub fn lines(&self, log: State<Log>) -> usize {
        log.0.len()
    }
}

#[test]
fn a_native_takes_lent_state_and_scripts_do_not_fill_it() {
    on_engines(|engine| {
        let mut log = Log::default();
        engine.set("unit", Unit { hp: 3 })?;
        let lines: i64 = engine.lend(&mut log, |engine| {
            engine.eval(r#"unit.report("a"); unit.report(times: 2, prefix: "b"); unit.lines"#)
        })?;
        assert_eq!((lines, &*log.0[0], &*log.0[1]), (2, "a3", "b3b3"));
        assert_eq!(
            failure(engine, r#"unit.report("c")"#),
            "`report` needs the state Log, which the host has neither lent nor set, for the engine or for a calling plugin"
        );
        Ok(())
    });
}

#[test]
fn a_paused_run_gets_the_state_of_each_slice() {
    on_engines(|engine| {
        engine.function("tick", |mut count: State<u32>| *count += 1);
        let plugin = engine.load_source("a.phi", "pub fn f() { for _ in 0..300 { tick() } }")?;
        let (mut run, mut counts) = (engine.start::<()>(&plugin, "f", ())?, Vec::new());
        loop {
            counts.push(0u32);
            let count = counts.last_mut().unwrap();
            if engine.lend(count, |engine| engine.resume(&mut run, 100))?.is_ready() {
                break;
            }
        }
        assert!(counts.len() > 3 && counts.iter().sum::<u32>() == 300, "{counts:?}");
        Ok(())
    });
}

#[test]
fn state_that_is_borrowed_already_is_an_error() {
    on_engines(|engine| {
        engine.function("score", |world: State<World>| world.score);
        engine.function("twice", |_: State<World>, _: State<World>| ());
        engine.lend_as("world", &mut World { score: 4, ..World::default() }, |engine| {
            assert_eq!(
                failure(engine, "world.each(() => score())"),
                "cannot borrow the World for the state of `score`: it is already borrowed for `self` of `each`"
            );
            assert!(failure(engine, "twice()").contains("already borrowed mutably for the state of `twice`"));
            assert_eq!(shown(engine, "world.score += 1; score()"), "5");
        });
        engine.lend_as("world", &World::default(), |engine| {
            assert!(failure(engine, "score()").ends_with("it was lent only for reading"));
        });
        Ok(())
    });
}

#[test]
fn a_loan_comes_before_a_plugins_state_and_that_before_the_engines() {
    on_engines(|engine| {
        engine.function("bump", |count: Option<State<i64>>| {
            count.map(|mut count| {
                *count += 1;
                *count
            })
        });
        assert_eq!(shown(engine, "bump()"), "null");
        engine.set_state(10i64);
        let source = "pub fn f() = [0].map(_ => bump())[0]";
        let mut own = engine.plugin().state(20i64).load_source("a.phi", source)?;
        let other = engine.plugin().load_source("b.phi", source)?;
        assert_eq!((engine.call(&own, "f", ())?, engine.call(&other, "f", ())?), (21, 11));
        engine.lend(&mut 30i64, |engine| {
            assert_eq!(engine.lend(&mut 40i64, |engine| engine.call::<i64>(&own, "f", ()))?, 41);
            assert_eq!(engine.call::<i64>(&own, "f", ())?, 31);
            Ok::<_, Error>(())
        })?;
        engine.reload(&mut own)?;
        assert_eq!(engine.call::<i64>(&own, "f", ())?, 22);
        assert_eq!(engine.with_plugin_state(&own, |count: &mut i64| *count)?, 22);
        assert_eq!(engine.with_state(|count: &mut i64| *count)?, 11);
        assert_eq!(engine.with_state(|_: &mut u8| ()).unwrap_err().kind(), ErrorKind::Host);
        Ok(())
    });
}

#[test]
fn state_is_dropped_with_its_plugin_or_when_it_is_replaced() {
    let (mut engine, token) = (Engine::new(), Rc::new(()));
    let plugin = engine.plugin().local_state(token.clone()).load_source("a.phi", "1").unwrap();
    engine.set_local_state(token.clone());
    engine.set_local_state(token.clone());
    assert_eq!(Rc::strong_count(&token), 3);
    drop(plugin);
    engine.collect_garbage();
    assert_eq!(Rc::strong_count(&token), 2);
}

#[test]
fn what_a_run_holds_of_a_lent_global_is_there_in_the_next_loan() {
    on_engines(|engine| {
        engine.declare_lent::<World>("world");
        let plugin = engine.load_source(
            "a.phi",
            "var kept = null
             pub fn heal() { for unit in world.units { kept = unit; for _ in 0..50 { unit.hp += 1 } } }
             pub fn peek() = kept.hp",
        )?;
        let mut world = World { score: 0, units: vec![Unit::default(), Unit::default()] };
        let (mut run, mut frames) = (engine.start::<()>(&plugin, "heal", ())?, 0);
        while engine.lend_as("world", &mut world, |engine| engine.resume(&mut run, 50))? == Poll::Pending {
            // The elements move, so a kept address would be wrong.
            world.units = world.units.iter().map(|unit| Unit { hp: unit.hp }).collect();
            frames += 1;
        }
        assert!(frames > 5 && world.units.iter().all(|unit| unit.hp == 50));
        assert_eq!(
            engine.call::<i64>(&plugin, "peek", ()).unwrap_err().message(),
            "this Unit is no longer there: the host is not lending it now, or not on this thread"
        );
        Ok(())
    });
}

#[test]
fn a_slice_ends_neither_inside_locked_nor_before_a_copy_is_back_unless_that_takes_long() {
    #[derive(Host, Default)]
    struct Post {
        tags: Vec<i64>,
        pub count: i64,
    }

    #[methods]
    impl Post {
        #[phi(get)]
        pub fn tags(&self) -> Vec<i64> {
            self.tags.clone()
        }

        #[phi(set)]
        pub fn set_tags(&mut self, tags: Vec<i64>) {
            self.tags = tags;
        }
    }

    let mut engine = Engine::new();
    engine.declare_lent::<Post>("post");
    let source = "pub fn quick() { post.tags.extend([1, 2]); post.tags.sort_by_key(x => -x) }
                  pub fn slow() { post.tags.sort_by_key(x => { for _ in 0..100000 {}; x }) }
                  pub fn twice() { locked(post, () => { for _ in 0..2 { post.count += 1 } }) }";
    let plugin = engine.load_source("a.phi", source).unwrap();
    let mut run = |name, post: &mut Post, fuel| -> Result<usize, Error> {
        let (mut run, mut slices) = (engine.start::<()>(&plugin, name, ())?, 1);
        while engine.lend_as("post", &mut *post, |engine| engine.resume(&mut run, fuel))?.is_pending() {
            assert_ne!(post.count, 1);
            slices += 1;
        }
        Ok(slices)
    };
    for fuel in 1..30 {
        let mut post = Post::default();
        run("quick", &mut post, fuel).unwrap();
        run("twice", &mut post, fuel).unwrap();
        assert_eq!((post.tags, post.count), (vec![2, 1], 2));
    }
    let mut post = Post { tags: vec![2, 1], count: 0 };
    assert!(run("slow", &mut post, 100).unwrap_err().message().ends_with("has changed meanwhile"));
    assert_eq!(post.tags, [2, 1]);
}

#[test]
fn the_host_cannot_move_elements_while_a_callback_chooses_among_them() {
    #[derive(Host)]
    struct Inbox {
        pub units: Vec<Unit>,
        #[phi(serde)]
        pub data: serde_json::Value,
    }

    for fuel in 1..20 {
        let mut engine = Engine::new();
        engine.declare_lent::<Inbox>("inbox");
        let source = "fn lives(it) { for _ in 0..20 {}; it.hp > 0 }
                      pub fn f() { inbox.units.retain(lives); inbox.data.retain(lives) }";
        let plugin = engine.load_source("a.phi", source).unwrap();
        let data = serde_json::json!([{ "hp": 0 }, { "hp": 1 }]);
        let mut inbox = Inbox { units: vec![Unit { hp: 0 }, Unit { hp: 1 }], data };
        let mut run = engine.start::<()>(&plugin, "f", ()).unwrap();
        while engine
            .lend_as("inbox", &mut inbox, |it| it.resume(&mut run, fuel))
            .map(Result::unwrap)
            .is_pending()
        {
            inbox.units.reverse();
            inbox.data.as_array_mut().unwrap().reverse();
        }
        assert_eq!(inbox.units.iter().map(|unit| unit.hp).collect::<Vec<_>>(), [1]);
        assert_eq!(inbox.data, serde_json::json!([{ "hp": 1 }]));
    }
}

#[test]
fn a_global_is_as_before_once_its_loan_has_ended() {
    on_engines(|engine| {
        engine.set("it", 1)?;
        engine.lend_as("it", &mut vec![2i64], |engine| {
            engine.lend_as("it", &mut vec![3i64], |engine| assert_eq!(shown(engine, "it"), "[3]"));
            assert_eq!(shown(engine, "it"), "[2]");
        });
        assert_eq!(shown(engine, "it"), "1");
        Ok(())
    });
}

#[test]
fn a_loan_ends_whatever_the_lender_does_with_the_engine() {
    let mut engine = Engine::new();
    let ended = |engine: &mut Engine| assert!(failure(engine, "world.score").contains("not lending it now"));
    let mut stolen = engine.lend_as("world", &mut World::default(), std::mem::take);
    ended(&mut stolen);
    let panicked = catch_unwind(AssertUnwindSafe(|| {
        stolen.lend_as("world", &mut World::default(), |_| std::panic::resume_unwind(Box::new(())))
    }));
    assert!(panicked.is_err());
    ended(&mut stolen);
    stolen.lend_as("world", &mut World::default(), |engine| {
        std::thread::scope(|scope| scope.spawn(|| ended(engine)).join().unwrap());
        assert_eq!(shown(engine, "world.score"), "0");
    });
}

#[test]
fn lending_again_takes_no_more_memory() {
    let (mut engine, mut world) = (Engine::new(), World::default());
    let mut used = Vec::new();
    for _ in 0..1000 {
        engine.lend_as("world", &mut world, |engine| engine.lend(&mut 0u8, |_| ()));
        used.push(engine.memory_used());
    }
    assert_eq!(used[1], used[999]);
}
