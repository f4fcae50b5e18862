//! Closures that change what they capture, and that take any number of arguments.

use phiscript::{Callback, Context, Error, Function, Host, Rest, State, methods};

use crate::support::{failure, on_engines, shown};

#[test]
fn a_closure_may_change_what_it_has_captured() {
    on_engines(|engine| {
        let mut total = 0;
        engine.function("add", move |more: i64| {
            total += more;
            total
        });
        assert_eq!(shown(engine, "[add(1), add(2)]"), "[1, 3]");
        // The argument's formula runs before the closure is taken.
        assert_eq!(shown(engine, "add({ @ = add(1) })"), "8");
        Ok(())
    });
}

#[test]
fn one_that_calls_back_cannot_be_entered_again() {
    on_engines(|engine| {
        let mut calls = 0;
        let count = move |cx: &mut Context, then: Callback<fn()>| {
            calls += 1;
            then.call(cx, ()).map(|()| calls)
        };
        engine.function("count", Function::mutable(count));
        assert_eq!(
            failure(engine, "count(() => count(() => null))"),
            "cannot call `count` while it is running: it changes what it has captured"
        );
        assert_eq!(shown(engine, "count(() => null)"), "2");

        let step = 5;
        engine.function("after", move |cx: &mut Context, f: Callback<fn() -> i64>| {
            Ok::<_, Error>(f.call(cx, ())? + step)
        });
        assert_eq!(shown(engine, "after(() => after(() => 1))"), "11");
        Ok(())
    });
}

#[derive(Host)]
struct Ticket(pub i64);

#[derive(Host, Default)]
struct Desk {
    pub seen: Vec<i64>,
}

#[methods]
impl Desk {
    pub fn take(&mut self, tickets: Rest<Ticket>) {
        self.seen.extend(tickets.into_iter().map(|ticket| ticket.0));
    }
}

#[test]
fn rest_takes_the_arguments_that_are_left() {
    on_engines(|engine| {
        engine.function("sum", |numbers: Rest<i64>| numbers.iter().sum::<i64>());
        let join =
            |glue: &str, words: Rest<String>, end: State<char>| format!("{}{}", words.join(glue), *end);
        engine.function("join", Function::new(join).parameters(["glue", "words"]));
        engine.set_state('!');
        assert_eq!(
            shown(engine, r#"[sum(), sum(1, 2, 3, 4, 5, 6, 7, 8, 9, 10), join("-", "a", "b")]"#),
            r#"[0, 55, "a-b!"]"#
        );
        assert_eq!(
            failure(engine, r#"join("-", "a", 3)"#),
            "argument 3 of `join`: expected String, found Int"
        );
        assert_eq!(failure(engine, "join()"), "`join` takes at least 1 argument, but got 0");
        Ok(())
    });
}

#[test]
fn a_call_that_fails_moves_none_of_the_rest() {
    on_engines(|engine| {
        engine.function("ticket", Ticket);
        engine.set("desk", Desk::default())?;
        let source =
            "let a = ticket(1); try { desk.take(a, 2) } catch _ {}; desk.take(a, ticket(3)); desk.seen";
        assert_eq!(shown(engine, source), "[1, 3]");
        Ok(())
    });
}

#[methods]
impl Desk {
    pub fn label(&self, parts: Vec<&str>) -> Result<&str, Box<dyn std::error::Error>> {
        Ok(["even", "odd"][parts.concat().parse::<usize>()? % 2])
    }
}

#[test]
fn an_error_need_not_be_send() {
    on_engines(|engine| {
        engine.set("desk", Desk::default())?;
        engine.function(
            "run",
            |cx: &mut Context, f: Callback<fn() -> i64>| -> Result<i64, Box<dyn std::error::Error>> {
                Ok(f.call(cx, ())?)
            },
        );
        assert_eq!(
            shown(
                engine,
                r#"[desk.label(["1", "3"]), run(() => 1), try { run(() => throw 5) } catch e { e.value }]"#
            ),
            r#"["odd", 1, 5]"#
        );
        assert_eq!(failure(engine, r#"desk.label(["x"])"#), "invalid digit found in string");
        Ok(())
    });
}
