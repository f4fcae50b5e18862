//! Runs one workload on Phi, with fuel and a memory cap switched on.

use std::any::Any;

use anyhow::Result;
use bench_protocol::{Worker, natives};
use phiscript::{Engine, Limits, Value};

#[derive(phiscript::Host)]
struct Player {
    pub hp: i64,
}

#[phiscript::methods]
impl Player {
    pub fn hurt(&mut self, damage: i64) {
        self.hp -= damage;
    }
}

#[derive(phiscript::Host)]
struct Job {
    pub id: i64,
    priority: i64,
}

#[phiscript::methods]
impl Job {
    pub fn before(&self, other: &Job) -> bool {
        self.priority < other.priority
    }
}

#[derive(phiscript::Host, PartialEq, PartialOrd)]
#[phi(ord)]
struct Label {
    text: Box<str>,
}

#[phiscript::methods]
impl Label {
    pub fn checksum(&self) -> i64 {
        natives::label_checksum(&self.text)
    }
}

/// The limits are counted against, but no workload reaches them.
fn limited_engine() -> Engine {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().fuel(1 << 40).memory(1 << 30));
    engine
}

struct Phi {
    engine: Engine,
    run: Value,
}

impl Worker for Phi {
    const EXTENSION: &str = "phi";

    fn load(source: &str) -> Result<Self> {
        let mut engine = limited_engine();
        engine.register::<Player>();
        engine.register::<Job>();
        engine.register::<Label>();
        engine.function("plus", |a: i64, b: i64| a + b);
        engine.function("new_player", |hp: i64| Player { hp });
        engine.function("new_job", |id: i64| Job { id, priority: natives::job_priority(id) });
        engine.function("new_label", |text: &str| Label { text: text.into() });
        engine.function("random_below", natives::random_below);
        engine.function("resident_mib", natives::resident_mib);
        engine.function("tick", natives::tick);
        let plugin = engine.load_source("workload.phi", source)?;
        let run = engine.get::<Value>(&plugin, "run")?;
        Ok(Phi { engine, run })
    }

    fn call(&mut self, n: i64) -> Result<i64> {
        Ok(self.engine.invoke(&self.run, (n,))?)
    }

    fn export(&mut self, n: i64) -> Result<String> {
        let value: Value = self.engine.invoke(&self.run, (n,))?;
        Ok(self.engine.to_json(&value)?)
    }

    fn check(&mut self, source: &str) -> Result<i64> {
        let findings = self.engine.check("workload.phi", source)?;
        Ok(findings.iter().filter(|finding| finding.severity() == phiscript::check::Severity::Error).count()
            as i64)
    }

    fn start() -> Result<(Box<dyn Any>, i64)> {
        let mut engine = limited_engine();
        let two: i64 = engine.eval("1 + 1")?;
        Ok((Box::new(engine), two))
    }
}

fn main() -> Result<()> {
    bench_protocol::serve::<Phi>()
}
