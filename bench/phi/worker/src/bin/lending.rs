//! What it costs to reach a lent value as state or as a global, against reaching it as an argument.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use phiscript::{Engine, Error, State, Value};
use worker_phi::{paired, verdict};

const ACCESSES: i64 = 1_000_000;
/// The target is 1, and this is the noise between two runs of the same work.
const MOST: f64 = 1.03;

#[derive(phiscript::Host)]
struct World {
    pub score: i64,
}

const SCRIPT: &str = "
    pub fn native_argument(w, n) { for _ in 0..n { add_to(w, 1) } }
    pub fn native_state(n) { for _ in 0..n { add(1) } }
    pub fn field_argument(w, n) { for _ in 0..n { w.score += 1 } }
    pub fn field_global(n) { for _ in 0..n { world.score += 1 } }
    pub fn field_local(n) { let w = world; for _ in 0..n { w.score += 1 } }
";

type Way = fn(&mut Engine, &Value, &mut World) -> Result<(), Error>;

const PAIRS: [(&str, Way, Way); 3] = [
    (
        "a native's State / its lent argument",
        |engine, plugin, world| engine.lend(world, |engine| engine.call(plugin, "native_state", (ACCESSES,))),
        |engine, plugin, world| engine.call(plugin, "native_argument", (world, ACCESSES)),
    ),
    (
        "a lent global's field / a lent argument's",
        |engine, plugin, world| {
            engine.lend_as("world", world, |it| it.call(plugin, "field_global", (ACCESSES,)))
        },
        |engine, plugin, world| engine.call(plugin, "field_argument", (world, ACCESSES)),
    ),
    (
        "the same, with the global read once",
        |engine, plugin, world| {
            engine.lend_as("world", world, |it| it.call(plugin, "field_local", (ACCESSES,)))
        },
        |engine, plugin, world| engine.call(plugin, "field_argument", (world, ACCESSES)),
    ),
];

fn main() -> Result<()> {
    let mut engine = Engine::new();
    engine.declare_lent::<World>("world");
    engine.function("add", |mut world: State<World>, more: i64| world.score += more);
    engine.function("add_to", |world: &mut World, more: i64| world.score += more);
    let plugin = engine.load_source("lending.phi", SCRIPT)?;
    let mut time = |way: Way| -> Result<Duration> {
        let (mut world, started) = (World { score: 0 }, Instant::now());
        way(&mut engine, &plugin, &mut world)?;
        ensure!(world.score == ACCESSES, "a write was lost");
        Ok(started.elapsed())
    };
    for (title, lent, argument) in PAIRS {
        let cost = paired(|is_lent| time(if is_lent { lent } else { argument }))?;
        println!("{title}: {cost}, {}", verdict(cost.median <= MOST));
    }
    Ok(())
}
