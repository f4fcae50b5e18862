//! Sorting and filtering a host's list while others change it.

use std::sync::{Arc, Mutex};
use std::task::Poll;
use std::thread;

use phiscript::{Engine, Host, Value};

use super::{refusal, run};
use crate::support::on_engines;

#[derive(Host, Default)]
struct Inbox {
    pub numbers: Vec<i64>,
}

fn inbox(numbers: impl IntoIterator<Item = i64>) -> Arc<Mutex<Inbox>> {
    Arc::new(Mutex::new(Inbox { numbers: numbers.into_iter().collect() }))
}

/// Calls `edit` on the list [3, 1, 2], whose callback lets Rust code `meddle` with it once, at its last element.
fn meddled(edit: &str, meddle: fn(&mut Vec<i64>)) -> (Result<(), String>, Vec<i64>) {
    let (mut engine, shared) = (Engine::new(), inbox([3, 1, 2]));
    let (other, meddle) = (shared.clone(), Mutex::new(Some(meddle)));
    engine.function("seen", move |number: i64| {
        if let Some(meddle) = meddle.lock().unwrap().take_if(|_| number == 2) {
            meddle(&mut other.lock().unwrap().numbers);
        }
        number
    });
    let outcome = run(&mut engine, &format!("inbox => inbox.numbers.{edit}"), (shared.clone(),));
    let numbers = shared.lock().unwrap().numbers.clone();
    (outcome.map_err(|error| error.message().to_owned()), numbers)
}

#[test]
fn what_is_pushed_during_a_sort_stays() {
    for edit in ["sort_by_key(seen)", "sort_by((a, b) => seen(a) - seen(b))"] {
        assert_eq!(meddled(edit, |numbers| numbers.push(0)), (Ok(()), vec![1, 2, 3, 0]));
    }
}

#[test]
fn a_list_that_changed_under_a_callback_is_left_alone() {
    for (name, callback) in [("retain", "n => seen(n) > 1"), ("sort_by_key", "seen")] {
        let error = Err(format!("the list was changed while `{name}` was working on it"));
        let edit = format!("{name}({callback})");
        assert_eq!(meddled(&edit, |numbers| numbers.swap(0, 1)), (error.clone(), vec![1, 3, 2]));
        assert_eq!(meddled(&edit, |numbers| numbers.truncate(2)), (error, vec![3, 1]));
    }
}

#[test]
fn what_is_pushed_between_slices_stays() {
    for edit in ["sort()", "reverse()", "dedup()", "retain(n => true)", "sort_by_key(n => -n)"] {
        let mut engine = Engine::new();
        let plugin =
            engine.load_source("p.phi", &format!("pub fn go(inbox) = inbox.numbers.{edit}")).unwrap();
        let inbox: Value = engine.value(Inbox { numbers: (0..20).collect() }).unwrap();
        let (mut run, mut len) = (engine.start::<()>(&plugin, "go", (inbox.clone(),)).unwrap(), 20);
        while engine.resume(&mut run, 40).map(Result::unwrap) == Poll::Pending {
            engine.borrow_mut(&inbox, |inbox: &mut Inbox| inbox.numbers.push(len)).unwrap();
            len += 1;
        }
        let mut numbers = engine.borrow(&inbox, |inbox: &Inbox| inbox.numbers.clone()).unwrap();
        numbers.sort();
        assert_eq!(numbers, Vec::from_iter(0..len), "{edit}");
    }
}

#[test]
fn edits_without_a_callback_are_one_step_for_other_threads() {
    let shared = inbox(0..10);
    let source = "inbox => { for _ in 0..40 { inbox.numbers.reverse(); inbox.numbers.sort(); inbox.numbers.dedup() } }";
    thread::scope(|scope| {
        let script = scope.spawn(|| run::<()>(&mut Engine::new(), source, (shared.clone(),)).unwrap());
        while !script.is_finished() {
            shared.lock().unwrap().numbers.rotate_left(1);
            thread::sleep(std::time::Duration::from_micros(50));
        }
    });
    shared.lock().unwrap().numbers.sort();
    assert_eq!(shared.lock().unwrap().numbers, Vec::from_iter(0..10));
}

#[derive(Host, Clone, Copy)]
enum Side {
    Left,
    Right,
}

#[derive(Host)]
struct Mixed {
    pub floats: Vec<f64>,
    pub words: Vec<String>,
    pub sides: Vec<Option<Side>>,
    pub pairs: Vec<(u8, u8)>,
    pub inboxes: Vec<Arc<Mutex<Inbox>>>,
    #[phi(frozen)]
    pub frozen: Vec<i64>,
}

#[test]
fn elements_of_every_kind_are_recognised_as_unchanged() {
    on_engines(|engine| {
        let mut mixed = Mixed {
            floats: vec![1.0, f64::NAN],
            words: vec!["a".into(), "b".into()],
            sides: vec![Some(Side::Left), None, Some(Side::Right)],
            pairs: vec![(1, 2), (3, 4)],
            inboxes: vec![inbox([1]), inbox([2])],
            frozen: vec![2, 1],
        };
        let source = "m => [m.floats, m.words, m.sides, m.pairs, m.inboxes].map(list => {
          var count = 0
          list.retain(_ => { count += 1; count > 1 })
          list.len()
        })";
        assert_eq!(run::<Vec<i64>>(engine, source, (&mut mixed,))?, [1, 1, 2, 1, 1]);
        assert!(refusal(engine, "m => m.frozen.sort()", (&mut mixed,)).contains("frozen"));
        Ok(())
    });
}

#[test]
fn a_scripts_iter_for_lists_changes_no_loop() {
    on_engines(|engine| {
        let source = "extend List { fn iter() = self.rev() }
            inbox => { inbox.numbers.retain(n => n > 1); [n for n in inbox.numbers] + inbox.numbers.iter() }";
        assert_eq!(run::<Vec<i64>>(engine, source, (inbox([1, 2, 3]),))?, [2, 3, 3, 2]);
        Ok(())
    });
}
