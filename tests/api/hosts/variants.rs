//! The variants of a host's enum: in `match`, in their constructors, and through serde.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use phiscript::{Engine, Error, Host};
use serde::Deserialize;

use super::run;
use crate::support::{failure, on_engines, shown};

#[derive(Host, Clone, Debug, PartialEq, Deserialize)]
struct Point {
    pub x: i64,
    pub y: i64,
}

#[derive(Host, Clone, Debug, PartialEq, Deserialize)]
enum Event {
    Quit,
    Key(String),
    #[phi(rename = "Typed")]
    Text(String),
    Click {
        at: Point,
        count: u8,
    },
    Later(Box<Event>, u32),
    Chord(HashSet<String>),
    Choice {
        values: Vec<String>,
        default: Option<usize>,
        label: Option<String>,
    },
    Gap(Option<u8>, u8),
    Secret(u8, #[phi(skip)] u8),
}

#[derive(Host, Clone)]
enum Command {
    Key(String),
}

/// Its keys are equal whatever their case.
#[derive(Host, Clone)]
#[phi(eq)]
enum Loose {
    Key(String),
}

impl PartialEq for Loose {
    fn eq(&self, Loose::Key(other): &Loose) -> bool {
        let Loose::Key(own) = self;
        own.eq_ignore_ascii_case(other)
    }
}

#[derive(Host)]
struct Queue {
    pub last: Event,
    pub events: Vec<Event>,
}

fn key(text: &str) -> Event {
    Event::Key(text.into())
}

fn on_events(test: impl Fn(&mut Engine) -> Result<(), Error>) {
    on_engines(|engine| {
        engine.register::<Event>();
        engine.register::<Command>();
        engine.register::<Loose>();
        engine.function("point", |x: i64, y: i64| Point { x, y });
        engine.function("secret", |hidden: u8| Event::Secret(1, hidden));
        test(engine)
    });
}

#[track_caller]
fn assert_fits(engine: &mut Engine, expected: bool, pairs: &[(&str, &str)]) {
    for (subject, pattern) in pairs {
        let source = format!("match ({subject}) {{ ({pattern}) => true, _ => false }}");
        assert_eq!(shown(engine, &source), expected.to_string(), "{source}");
    }
}

#[test]
fn a_constructor_fits_every_value_of_its_variant() {
    on_events(|engine| {
        let fitting = [
            (r#"Event.Key("q")"#, "Event.Key"),
            (r#"Event.Typed("q")"#, "Event.Typed"),
            ("Event.Click(point(1, 2), 3)", "Event.Click"),
            (r#"Event.Key("q") with { _0: "z", note: 1 }"#, "Event.Key"),
            (r#"{ @ = Event.Key("q"), fn eq(other) = false }"#, "Event.Key"),
            (r#"Loose.Key("q")"#, "Loose.Key"),
            (r#"[Event.Key("q"), { e = Event.Typed("") }]"#, "[Event.Key, { e = Event.Typed }]"),
            ("Event.Key", "Event.Key"),
        ];
        assert_fits(engine, true, &fitting);
        let others = [
            (r#"Event.Typed("q")"#, "Event.Key"),
            (r#"Command.Key("q")"#, "Event.Key"),
            ("Event.Quit", "Event.Key"),
            (r#""Key""#, "Event.Key"),
            (r#"{ variant: "Key", _0: "q" }"#, "Event.Key"),
            ("point(1, 2)", "point"),
            ("Event.Key", r#"Event.Key("q")"#),
        ];
        assert_fits(engine, false, &others);
        Ok(())
    });
}

#[test]
fn a_value_fits_one_of_its_variant_with_equal_fields() {
    on_events(|engine| {
        let letters = r#"Event.Chord("a b c d e f g h".split(" "))"#;
        let fitting = [
            (r#"Event.Key("q")"#, r#"Event.Key("q")"#),
            ("Event.Click(point(1, 2), 3)", "Event.Click(count: 3, at: point(1, 2))"),
            (r#"Event.Later(Event.Key("q"), 5)"#, r#"Event.Later(Event.Key("q"), 5)"#),
            ("Event.Later(Event.Quit, 5)", r#"Event.Later("Quit", 5)"#),
            (r#"Event.Key("q") with { note: 1 }"#, r#"Event.Key("q")"#),
            (r#"Event.Key("q") with { _0 = "z" + "" }"#, r#"Event.Key("z")"#),
            (r#"Event.Key("q") with { hidden _0: "z" }"#, r#"Event.Key("z")"#),
            (r#"Event.Key("z")"#, r#"Event.Key("q") with { _0: "z" }"#),
            (r#"[Event.Key("q"), 1]"#, r#"[Event.Key("q"), 1]"#),
            (letters, letters),
            (r#"Loose.Key("q")"#, r#"Loose.Key("Q")"#),
        ];
        assert_fits(engine, true, &fitting);
        let others = [
            (r#"Event.Key("q")"#, r#"Event.Key("Q")"#),
            (r#"Event.Typed("q")"#, r#"Event.Key("q")"#),
            (r#"Command.Key("q")"#, r#"Event.Key("q")"#),
            ("Event.Click(point(1, 2), 3)", "Event.Click(point(1, 0), 3)"),
            (r#"Event.Later(Event.Key("q"), 5)"#, r#"Event.Later(Event.Typed("q"), 5)"#),
            (r#"Event.Key("q") with { _0: "z" }"#, r#"Event.Key("q")"#),
            (r#"Event.Chord(["a"])"#, r#"Event.Chord(["a", "b"])"#),
            ("secret(1)", "secret(2)"),
            ("point(1, 2)", "point(1, 2)"),
        ];
        assert_fits(engine, false, &others);
        Ok(())
    });
}

#[test]
fn variants_fit_wherever_they_live() {
    on_events(|engine| {
        let kind = r#"e => match e { Event.Key("q") => "q", Event.Key | Event.Typed => "key", Event.Quit => "quit" }"#;
        assert_eq!(run::<String>(engine, kind, (&key("q"),))?, "q");
        assert_eq!(run::<String>(engine, kind, (&mut key("w"),))?, "key");
        assert_eq!(run::<String>(engine, kind, (Arc::new(Mutex::new(key("q"))),))?, "q");
        let queue = Queue { last: key("q"), events: vec![key("w"), Event::Quit, key("q")] };
        let source = format!("queue => [queue.last].map({kind}) + queue.events.map({kind})");
        assert_eq!(run::<Vec<String>>(engine, &source, (&queue,))?, ["q", "key", "quit", "q"]);
        assert_eq!(
            run::<Vec<String>>(engine, &source, (Arc::new(Mutex::new(queue)),))?,
            ["q", "key", "quit", "q"]
        );
        Ok(())
    });
}

#[test]
fn without_eq_a_variant_is_equal_only_to_itself_like_an_object_with_a_var() {
    on_events(|engine| {
        let source =
            r#"let [a, b] = [Event.Key("q"), Event.Key("q")]; [a == a, a == b, a == Event.Key, b in [a]]"#;
        assert_eq!(shown(engine, source), "[true, false, false, false]");
        Ok(())
    });
}

#[test]
fn a_constructor_does_without_its_trailing_options() {
    on_events(|engine| {
        let choice = |default, label: Option<&str>| Event::Choice {
            values: vec![],
            default,
            label: label.map(Into::into),
        };
        for (source, expected) in [
            ("Event.Choice([])", choice(None, None)),
            ("Event.Choice([], 1)", choice(Some(1), None)),
            ("Event.Choice(values: [])", choice(None, None)),
            (r#"Event.Choice(label: "a", values: [])"#, choice(None, Some("a"))),
            ("Event.Gap(null, 1)", Event::Gap(None, 1)),
        ] {
            assert_eq!(engine.eval::<Event>(source)?, expected);
            #[cfg(feature = "check")]
            assert_eq!(format!("{:?}", engine.check_strictly("a.phi", source)?), "[]");
        }
        assert_eq!(failure(engine, "Event.Choice()"), "`Choice` takes 1 to 3 arguments, but got 0");
        assert_eq!(failure(engine, "Event.Gap(1)"), "`Gap` takes 2 arguments, but got 1");
        Ok(())
    });
}

#[cfg(feature = "check")]
#[test]
fn the_checker_knows_these_arms_and_constructors() {
    on_events(|engine| {
        engine.set("event", key("q"))?;
        let source =
            r#"match event { Event.Key("q") => 1, Event.Key | Event.Click => 2, Event.Quit => 3, _ => 4 }"#;
        assert_eq!(format!("{:?}", engine.check_strictly("a.phi", source)?), "[]");
        assert_eq!(engine.check("a.phi", "Event.Choice()")?[0].code(), "argument-count");
        let api = engine.api()?.to_string();
        assert!(
            api.contains("Choice(values: List<String>, default?: Int?, label?: String?) -> Event"),
            "{api}"
        );
        Ok(())
    });
}

#[test]
fn every_kind_of_variant_reads_back_through_serde() {
    on_engines(|engine| {
        let click = Event::Click { at: Point { x: 1, y: 2 }, count: 3 };
        for event in
            [Event::Quit, key("q"), Event::Gap(None, 1), click.clone(), Event::Later(click.into(), 5)]
        {
            let value = engine.value(event.clone())?;
            assert_eq!(engine.from_value::<Event>(&value)?, event);
        }
        Ok(())
    });
}

#[derive(Host, Clone, Copy)]
enum Priority {
    Low,
    Medium,
    High,
}

/// Its order is the reverse of its declaration.
#[derive(Host, Clone, Copy, PartialEq, PartialOrd)]
#[phi(ord)]
enum Medal {
    Gold = 3,
    Silver = 2,
    Bronze = 1,
}

#[test]
fn variants_without_fields_are_ordered_as_in_rust() {
    on_engines(|engine| {
        engine.register::<Priority>();
        engine.register::<Medal>();
        for (kind, names) in
            [("Priority", ["Low", "Medium", "High"]), ("Medal", ["Bronze", "Silver", "Gold"])]
        {
            let [low, middle, high] = names.map(|name| format!("{kind}.{name}"));
            let [low_name, _, high_name] = names.map(|name| format!("{name:?}"));
            for claim in [
                format!("{low} < {middle} && {middle} < {high}"),
                format!("{high_name} > {middle} && {middle} > {low_name}"),
                format!("[{high}, {low}, {middle}].sorted() == [{low}, {middle}, {high}]"),
                format!("[{low}, {high}, {middle}].max() == {high}"),
                format!("[[{high}, 0], [{low}, 2], [{low}, 1]].sorted().map(key => key[1]) == [1, 2, 0]"),
                format!("match {middle} {{ {low}..={high} => true, _ => false }}"),
                format!("match {high} {{ {low}..{high} => false, _ => true }}"),
            ] {
                assert!(
                    engine.eval::<bool>(&claim).unwrap_or_else(|error| panic!("{claim}: {error}")),
                    "{claim}"
                );
            }
        }
        Ok(())
    });
}

#[test]
fn a_variant_without_fields_is_its_name_as_a_key() {
    on_engines(|engine| {
        engine.register::<Priority>();
        let source = "
            let groups = [Priority.High, Priority.Low, Priority.High].group_by(it => it)
            [groups.keys(), groups[Priority.High].len(), Priority.Medium in groups]";
        assert_eq!(shown(engine, source), r#"[["High", "Low"], 2, false]"#);
        Ok(())
    });
}
