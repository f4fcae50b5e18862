//! Generated stacks of Rust and script layers, against a model that is plain arithmetic.

use std::sync::Arc;

use fastrand::Rng;
use phiscript::{Engine, Error, ErrorKind, Function, Value};
use phiscript_bindings::Internals;
use phiscript_runtime::Stress;

use super::block_on;

const STACKS: u64 = 300;

/// Each layer notes its number on the way in and on the way out.
#[derive(phiscript::Host, Default)]
struct Trail {
    pub marks: Vec<i64>,
}

#[phiscript::interface]
trait Stage: Send + Sync {
    fn now(&self, trail: &mut Trail, n: i64) -> Result<i64, Error>;
    async fn later(&self, trail: &mut Trail, n: i64) -> Result<i64, Error>;
}

/// A layer in Rust. With nothing inside, it is the bottom, which fails for multiples of 5.
struct Own(i64, Option<Arc<dyn Stage>>);

fn bottom(n: i64) -> Result<i64, Error> {
    if n % 5 == 0 { Err(Error::new(ErrorKind::Range, "a multiple of 5")) } else { Ok(n) }
}

#[phiscript::interface]
impl Stage for Own {
    fn now(&self, trail: &mut Trail, n: i64) -> Result<i64, Error> {
        let Own(number, Some(inner)) = self else { return bottom(n) };
        trail.marks.push(*number);
        let result = inner.now(trail, n + number)?;
        trail.marks.push(-number);
        Ok(result * 2 + number)
    }

    async fn later(&self, trail: &mut Trail, n: i64) -> Result<i64, Error> {
        let Own(number, Some(inner)) = self else { return bottom(n) };
        trail.marks.push(*number);
        tokio::task::yield_now().await;
        let result = inner.later(trail, n + number).await?;
        trail.marks.push(-number);
        Ok(result * 2 + number)
    }
}

#[derive(phiscript::Host)]
struct Holder {
    pub boxed: Box<dyn Stage>,
    pub shared: Arc<dyn Stage>,
    pub all: Vec<Box<dyn Stage>>,
}

#[derive(Clone, Copy)]
struct Layer {
    number: i64,
    catches: bool,
}

fn model(layers: &[Layer], marks: &mut Vec<i64>, n: i64) -> Option<i64> {
    let [inner @ .., Layer { number, catches }] = layers else { return bottom(n).ok() };
    marks.push(*number);
    let result = model(inner, marks, n + number).or(catches.then_some(0))?;
    marks.push(-number);
    Some(result * 2 + number)
}

/// The methods of a script's layer, which reaches the one below as `below`.
fn methods(Layer { number, catches }: Layer, below: &str) -> String {
    let method = |name: &str, pause: &str| {
        let call = format!("{below}.{name}(trail, n + {number})");
        let call = if catches { format!("try {{ {call} }} catch _ {{ 0 }}") } else { call };
        format!(
            "fn {name}(trail, n) {{ let marks = trail.marks; marks.push({number}); {pause} let result = {call}; \
            marks.push(-{number}); result * 2 + {number} }}"
        )
    };
    format!("{}, {}", method("now", ""), method("later", "pause();"))
}

/// An expression that lays a layer over `it`, or that only takes `it` through Rust.
fn step(random: &mut Rng, layers: &mut Vec<Layer>) -> String {
    let (kind, number) = (random.u8(..11), layers.len() as i64 + 1);
    let layer = Layer { number, catches: kind < 3 && random.u8(..4) == 0 };
    layers.extend((kind < 5).then_some(layer));
    match kind {
        0 => format!("{{ @: it, {} }}", methods(layer, "super")),
        1 => format!("{{ @: it }} with {{ {} }}", methods(layer, "super")),
        2 => format!("{{ {} }}", methods(layer, "it")),
        3 => format!("boxed({number}, it)"),
        4 => format!("shared({number}, it)"),
        5 => "seal({ @: it })".into(),
        6 => "{ now: it.now, later: it.later }".into(),
        7 => "if true { let h = holder(); h.boxed = it; h.boxed } else { null }".into(),
        8 => "if true { let h = holder(); h.shared = it; let kept = h.shared; h.shared = bottom; kept } else { null }".into(),
        9 => "if true { let h = holder(); h.all.push(it); h.all.push(bottom); h.all.remove(0) } else { null }".into(),
        _ => "it".into(),
    }
}

fn engine(stress: Stress) -> Engine {
    let (mut engine, bottom) = (Engine::new(), || Own(0, None));
    engine.vm().set_stress(stress);
    engine.set("bottom", Box::new(bottom()) as Box<dyn Stage>).unwrap();
    engine.function("pause", Function::asynchronous(tokio::task::yield_now));
    engine.function("boxed", |number: i64, it: Box<dyn Stage>| Box::new(Own(number, Some(it.into()))) as Box<dyn Stage>);
    engine.function("shared", |number: i64, it: Arc<dyn Stage>| Arc::new(Own(number, Some(it))) as Arc<dyn Stage>);
    engine.function("holder", move || Holder { boxed: Box::new(bottom()), shared: Arc::new(bottom()), all: Vec::new() });
    engine
}

#[test]
fn any_stack_gives_what_the_model_gives() {
    let mut failures = 0;
    for seed in 0..STACKS {
        let (mut random, mut layers, mut story) = (Rng::with_seed(seed), Vec::new(), format!("seed {seed}"));
        let mut stack: Box<dyn Stage> = Box::new(Own(0, None));
        // Each engine's part lies over what the one before has given to Rust.
        for _ in 0..random.usize(1..4) {
            let mut engine = engine([Stress::Off, Stress::Always, Stress::Stepwise][random.usize(..3)]);
            let mut it = engine.value(stack).unwrap();
            for _ in 0..random.usize(1..6) {
                let source = format!("it => ({})", step(&mut random, &mut layers));
                story = format!("{story}\n{source}");
                let function: Value = engine.eval(&source).expect(&story);
                it = engine.invoke(&function, (it,)).expect(&story);
            }
            stack = match random.bool() {
                true => Box::new(engine.implement::<dyn Stage>(&it).expect(&story)),
                false => engine.convert(&it).expect(&story),
            };
        }
        for n in 0..5 {
            let (mut marks, mut now, mut later) = (Vec::new(), Trail::default(), Trail::default());
            let expected = (model(&layers, &mut marks, n).ok_or(ErrorKind::Range), marks);
            let results = [stack.now(&mut now, n), block_on(stack.later(&mut later, n))];
            for (result, trail) in results.into_iter().zip([now, later]) {
                assert_eq!((result.map_err(|error| error.kind()), trail.marks), expected, "{story}");
            }
            failures += u64::from(expected.0.is_err());
        }
    }
    assert!((STACKS / 2..STACKS).contains(&failures), "{failures} calls fail");
}
