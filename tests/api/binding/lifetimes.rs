//! Host types that borrow.

use std::borrow::Cow;
use std::net::Ipv4Addr;
use std::sync::atomic::{AtomicU32, Ordering};

use phiscript::{Callback, Engine, Error, Host, Limits, State, Value, methods};

use crate::support::{failure, on_engines};

#[derive(Host, Clone, Default, Debug, PartialEq)]
struct World {
    pub score: i64,
    pub names: Vec<String>,
}

#[methods]
impl World {
    pub fn absorb(&mut self, other: &mut World) {
        self.score += std::mem::take(&mut other.score);
    }
}

#[derive(Host)]
struct Input<'a> {
    pub keys: &'a [char],
    pub pressed: &'a mut u32,
}

#[derive(Host)]
struct Frame<'a> {
    pub world: &'a mut World,
    pub other: Option<&'a mut World>,
    pub settings: &'a World,
    pub dt: f32,
    pub title: &'a str,
    pub note: Cow<'a, str>,
    pub words: Vec<&'a str>,
    pub pixels: &'a mut [u8],
    pub draws: &'a AtomicU32,
    pub input: Input<'a>,
    #[phi(external)]
    pub peer: &'a Ipv4Addr,
    secret: &'a str,
}

#[methods]
impl<'a> Frame<'a> {
    pub const RATE: i64 = 60;

    pub fn step(&mut self, by: i64) -> &mut Self {
        self.world.score += by;
        self
    }

    pub fn reveal(&self) -> &'a str {
        self.secret
    }
}

type Ran = (String, World, World, [u8; 2], [u32; 2]);

/// Calls `source` as a function of a frame, and gives its result as text, and what the frame has borrowed.
fn run(engine: &mut Engine, source: &str) -> Result<Ran, Error> {
    let (mut world, mut other, settings) =
        (World::default(), World { score: 5, ..World::default() }, World::default());
    let (mut pixels, mut pressed, draws, text) = ([1, 2], 0, AtomicU32::new(0), String::from("a b"));
    let mut frame = Frame {
        world: &mut world,
        other: Some(&mut other),
        settings: &settings,
        dt: 0.5,
        title: &text,
        note: Cow::Borrowed(&text[..1]),
        words: text.split(' ').collect(),
        pixels: &mut pixels,
        draws: &draws,
        input: Input { keys: &['w'], pressed: &mut pressed },
        peer: &Ipv4Addr::LOCALHOST,
        secret: &text[2..],
    };
    let function: Callback<fn(&mut Frame) -> String> =
        engine.eval(&format!("f => str((() => {{ {source} }})())"))?;
    let result = function.call(engine, (&mut frame,))?;
    Ok((result, world, other, pixels, [pressed, draws.load(Ordering::SeqCst)]))
}

#[test]
fn writes_go_through_its_references() {
    on_engines(|engine| {
        engine.register::<Frame>();
        let source = r#"
            f.world.names.push(f.title); (f with { one: 1 }).step(by: 1).step(1).one; f.world.absorb(f.other)
            f.pixels.reverse(); f.pixels[1] += 6; f.input.pressed += 3; f.draws += 4; f.dt *= 2
            [f.dt, f.note, f.words, f.input.keys, f.reveal(), f is Frame, Frame.RATE]"#;
        let (result, world, other, pixels, counts) = run(engine, source)?;
        assert_eq!(result, r#"[1.0, "a", ["a", "b"], ["w"], "b", true, 60]"#);
        assert_eq!(
            (world.score, &world.names[..], other.score, pixels, counts),
            (7, &["a b".to_owned()][..], 0, [2, 7], [3, 4])
        );
        Ok(())
    });
}

#[test]
fn assigning_a_reference_replaces_what_it_points_at() {
    on_engines(|engine| {
        let (result, world, ..) =
            run(engine, "let old = f.world; old.score = 1; f.world = f.other; f.world = f.world; old.score")?;
        assert_eq!((&*result, world.score), ("1", 5));
        Ok(())
    });
}

#[test]
fn what_rust_would_refuse_is_an_error() {
    on_engines(|engine| {
        engine.function("both", |_: &mut Frame, _: &World| ());
        for (source, message) in [
            ("f.settings.score = 1", "it is read-only"),
            ("f.settings = f.world", "it is read-only"),
            ("f.input.keys[0] = \"a\"", "it is read-only"),
            ("f.title = \"\"", "it is read-only"),
            ("f.words.push(\"c\")", "has no setter"),
            ("f.pixels.push(1)", "is fixed"),
            ("f.world.absorb(f.world)", "already borrowed"),
            ("both(f, f.world)", "already borrowed"),
            ("copy(f)", "cannot copy"),
        ] {
            let error = run(engine, source).unwrap_err();
            assert!(error.message().contains(message), "{source}: {error}");
        }
        Ok(())
    });
}

#[test]
fn nothing_of_it_can_be_kept() {
    on_engines(|engine| {
        let kept: Value = engine.eval("[]")?;
        engine.set("kept", kept)?;
        run(engine, "kept.extend([f, f.world, f.world.names, f.pixels, f.input])")?;
        for source in
            ["kept[0].dt", "kept[0].world", "kept[1].score", "kept[2].len()", "kept[3][0]", "kept[4].pressed"]
        {
            assert!(
                failure(engine, source).ends_with("it was lent only for a call that has ended"),
                "{source}"
            );
        }
        Ok(())
    });
}

#[test]
fn it_can_be_a_global_but_no_state() {
    on_engines(|engine| {
        engine.declare_lent::<Input>("input");
        engine.function("leak", |_: State<Input<'static>>| ());
        let mut pressed = 1;
        engine.lend_as("input", &mut Input { keys: &[], pressed: &mut pressed }, |engine| {
            assert!(failure(engine, "leak()").contains("neither lent nor set"));
            engine.eval::<()>("input.pressed += 1")
        })?;
        assert_eq!(pressed, 2);
        Ok(())
    });
}

#[test]
fn what_scripts_put_behind_a_reference_counts_against_the_cap() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().memory(1 << 20));
    let error =
        run(&mut engine, r#"let text = "x".repeat(1000); for _ in 0..5000 { f.world.names.push(text) }"#)
            .unwrap_err();
    assert_eq!(error.kind(), phiscript::ErrorKind::Memory);
}
