//! Runs a compiled program on the twin or on the host value, and records what it does.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, RwLock};
use std::time::Duration;

use phiscript::{Context, Engine, Error, Function, IntoPhi, Limits, Script, Value};
use phiscript_bindings::Internals;
use phiscript_runtime::Stress;

use super::family::{self, Button, World};

#[derive(Clone, Debug)]
pub enum Entry {
    /// The statement with this id starts.
    Step(usize),
    /// A value, as JSON.
    Saw(String),
    Failed {
        id: usize,
        kind: String,
        message: String,
    },
}

pub struct Record {
    pub entries: Vec<Entry>,
    /// The world at the end, as JSON.
    pub state: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Holding {
    Owned,
    Lent,
    /// Lent to each slice of a run, as a global.
    Standing,
    Mutex,
    RwLock,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Collection {
    AsUsual,
    AlwaysUnderWay,
    AtEveryChance,
}

#[derive(Clone, Copy, Debug)]
pub struct Mode {
    pub holding: Holding,
    pub collection: Collection,
    /// The fuel between pauses. A call that an argument is lent to cannot pause.
    pub slice: Option<u64>,
}

/// What the natives of the running program share with the runner.
#[derive(Default)]
struct Journal {
    entries: Vec<Entry>,
    /// The positions among the entries of the steps to leave out.
    skipped: Vec<usize>,
    can_pause: bool,
    census: Arc<()>,
}

#[derive(Clone, Default)]
struct SharedJournal(Arc<Mutex<Journal>>);

impl SharedJournal {
    fn open(&self) -> MutexGuard<'_, Journal> {
        self.0.lock().unwrap()
    }
}

const FUEL: u64 = 50_000_000;

static TWINS: LazyLock<Script> =
    LazyLock::new(|| Script::compile("family.phi", include_str!("family.phi")).unwrap());

/// Engines that serve one program after another.
#[derive(Default)]
pub struct Runner {
    journal: SharedJournal,
    hosts: HashMap<Collection, Engine>,
    /// With the value of `family.phi`.
    twin: Option<(Engine, Value)>,
}

impl Runner {
    /// Runs `script` on the twin, without the steps at the positions `skipped`.
    pub fn on_twin(&mut self, script: &Script, skipped: &[usize]) -> Result<Record, Error> {
        *self.journal.open() = Journal { skipped: skipped.into(), ..Journal::default() };
        let (engine, family) = self.twin.get_or_insert_with(|| twin_engine(&self.journal).unwrap());
        let (program, world): (Value, Value) = (engine.run(script)?, engine.call(family, "world", ())?);
        engine.invoke::<()>(&program, (&world,))?;
        // A step that is yet to be left out may have moved a value out of the world. No host has this state.
        let state = engine.call(family, "encode", (&world,)).unwrap_or_else(|_| "null".into());
        Ok(Record { entries: std::mem::take(&mut self.journal.open().entries), state })
    }

    /// Whether `script` takes a good share of the fuel on the twin too, as one does that doubles a list again and again.
    pub fn is_too_long(&mut self, script: &Script) -> bool {
        *self.journal.open() = Journal::default();
        let (engine, family) = self.twin.get_or_insert_with(|| twin_engine(&self.journal).unwrap());
        let (program, world): (Value, Value) =
            (engine.run(script).unwrap(), engine.call(family, "world", ()).unwrap());
        let _ = engine.invoke::<()>(&program, (&world,));
        engine.fuel_used() > FUEL / 10
    }

    pub fn on_host(&mut self, script: &Script, mode: Mode) -> anyhow::Result<Record> {
        *self.journal.open() = Journal { can_pause: mode.slice.is_some(), ..Journal::default() };
        let mut world = World::new(&self.journal.open().census);
        let engine =
            self.hosts.entry(mode.collection).or_insert_with(|| host_engine(&self.journal, mode.collection));
        let program: Value = engine.run(script)?;
        // The host of a shared world has to let go of its callbacks: the engine cannot know who else holds it.
        let close = |world: &mut World| {
            let state = serde_json::to_string(world);
            world.button = Button::default();
            state
        };
        let state = match mode.holding {
            Holding::Owned => {
                let world = engine.value(world)?;
                call(engine, &program, &world, mode, || true)?;
                engine.borrow(&world, serde_json::to_string::<World>)?
            }
            Holding::Lent => {
                engine.invoke::<()>(&program, (&mut world,))?;
                close(&mut world)
            }
            Holding::Standing => {
                engine.declare_lent::<World>("world");
                let handle: Value = engine.eval("world")?;
                let (mut run, mut world) =
                    (engine.start_invoke::<()>(&program, (&handle,))?, Box::new(world));
                let fuel = mode.slice.unwrap_or(FUEL);
                while engine
                    .lend_as("world", &mut *world, |engine| engine.resume(&mut run, fuel))?
                    .is_pending()
                {
                    // It has another address in each slice.
                    let moved = Box::new(*world);
                    world = moved;
                }
                close(&mut world)
            }
            Holding::Mutex => {
                let world = Arc::new(Mutex::new(world));
                call(engine, &program, world.clone(), mode, || world.try_lock().is_ok())?;
                close(&mut world.lock().unwrap())
            }
            Holding::RwLock => {
                let world = Arc::new(RwLock::new(world));
                call(engine, &program, world.clone(), mode, || world.try_write().is_ok())?;
                close(&mut world.write().unwrap())
            }
        }?;
        Ok(Record { entries: std::mem::take(&mut self.journal.open().entries), state })
    }

    /// How many buttons of the last run, which was in `mode`, outlive a collection.
    pub fn leaked_buttons(&mut self, mode: Mode) -> usize {
        let engine = self.hosts.get_mut(&mode.collection).expect("a program has run in this mode");
        // The first may only finish one that is under way.
        engine.vm().collect();
        engine.vm().collect();
        Arc::strong_count(&self.journal.open().census) - 1
    }
}

fn call(
    engine: &mut Engine,
    program: &Value,
    world: impl IntoPhi,
    mode: Mode,
    is_unlocked: impl Fn() -> bool,
) -> anyhow::Result<()> {
    let world = engine.value(world)?;
    match mode.slice {
        None => engine.invoke::<()>(program, (&world,))?,
        Some(fuel) => {
            let mut run = engine.start_invoke::<()>(program, (&world,))?;
            while engine.resume(&mut run, fuel)?.is_pending() {
                anyhow::ensure!(is_unlocked(), "a paused run holds the world's lock");
            }
        }
    }
    anyhow::ensure!(is_unlocked(), "the world is still locked after the call");
    Ok(())
}

/// An engine with the functions by which a program reports.
fn reporting_engine(shared: &SharedJournal) -> Engine {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().fuel(FUEL).timeout(Duration::from_secs(120)));
    let journal = shared.clone();
    engine.function("step", move |id: usize| {
        let journal = &mut *journal.open();
        let is_skipped = journal.skipped.contains(&journal.entries.len());
        journal.entries.push(Entry::Step(id));
        if is_skipped {
            let message = "left out, since the first host run refused it".into();
            journal.entries.push(Entry::Failed { id, kind: String::new(), message });
        }
        !is_skipped
    });
    let journal = shared.clone();
    engine.function("failed", move |cx: &mut Context, id: usize, error: Value| -> Result<(), Error> {
        let kind = if cx.has(&error, "kind")? { cx.get(&error, "kind")? } else { String::new() };
        let message = cx.get(&error, "message")?;
        journal.open().entries.push(Entry::Failed { id, kind, message });
        Ok(())
    });
    let journal = shared.clone();
    engine.function("note", move |json: String| journal.open().entries.push(Entry::Saw(json)));
    let journal = shared.clone();
    engine.function("moment", move || journal.open().entries.len());
    let journal = shared.clone();
    engine.function("can_pause", move || journal.open().can_pause);
    engine.function("pause", Function::asynchronous(tokio::task::yield_now));
    let see: Value = engine.eval("x => note(json.encode(x))").unwrap();
    engine.set("see", see).unwrap();
    engine
}

fn twin_engine(journal: &SharedJournal) -> Result<(Engine, Value), Error> {
    let mut engine = reporting_engine(journal);
    let family: Value = engine.run(&TWINS)?;
    for name in engine.keys(&family)? {
        let member: Value = engine.get(&family, &name)?;
        engine.set(&name, member)?;
    }
    Ok((engine, family))
}

fn host_engine(journal: &SharedJournal, collection: Collection) -> Engine {
    let (mut engine, journal) = (reporting_engine(journal), journal.clone());
    family::register(&mut engine);
    engine.function("button", move || Button::new(&journal.open().census));
    engine.vm().set_stress(match collection {
        Collection::AsUsual => Stress::Off,
        Collection::AlwaysUnderWay => Stress::Stepwise,
        Collection::AtEveryChance => Stress::Always,
    });
    engine
}
