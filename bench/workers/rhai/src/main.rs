//! Runs one workload on Rhai, compiled to the bytecode of its Grain machine.

use std::any::Any;
use std::rc::Rc;

use anyhow::{Result, anyhow};
use bench_protocol::{Worker, natives};
use rhai::grain::{Compiler, Program, Vm};
use rhai::{CallFnOptions, Engine, FuncRegistration, OptimizationLevel, Scope};

#[derive(Clone)]
struct Player {
    hp: i64,
}

#[derive(Clone)]
struct Job {
    id: i64,
    priority: i64,
}

/// Rhai clones a value at each read, so the text is shared.
#[derive(Clone)]
struct Label {
    text: Rc<str>,
}

struct Rhai {
    machine: Vm<'static>,
    program: Program<'static>,
    scope: Scope<'static>,
}

impl Worker for Rhai {
    const EXTENSION: &str = "rhai";

    fn load(source: &str) -> Result<Self> {
        let mut engine = Engine::new();
        engine
            .register_fn("plus", |a: i64, b: i64| a + b)
            .register_fn("new_player", |hp: i64| Player { hp })
            .register_get("hp", |player: &mut Player| player.hp)
            .register_set("hp", |player: &mut Player, hp: i64| player.hp = hp)
            .register_fn("hurt", |player: &mut Player, damage: i64| player.hp -= damage)
            .register_fn("new_job", |id: i64| Job { id, priority: natives::job_priority(id) })
            .register_get("id", |job: &mut Job| job.id)
            .register_fn("before", |job: &mut Job, other: Job| job.priority < other.priority)
            .register_fn("new_label", |text: &str| Label { text: text.into() })
            .register_fn("checksum", |label: &mut Label| natives::label_checksum(&label.text))
            .register_fn("<", |label: &mut Label, other: Label| label.text < other.text);
        // Full optimisation would otherwise replace a call that has constant arguments by one result.
        FuncRegistration::new("random_below")
            .with_volatility(true)
            .register_into_engine(&mut engine, natives::random_below);
        engine.set_optimization_level(OptimizationLevel::Full);
        let program = Compiler::new().compile(&engine.compile(source)?);
        // The machine borrows its engine, and keeps its caches from call to call.
        let machine = Vm::new(Box::leak(Box::new(engine)));
        Ok(Rhai { machine, program, scope: Scope::new() })
    }

    fn call(&mut self, n: i64) -> Result<i64> {
        let options = CallFnOptions::new().eval_ast(false);
        let result = self.machine.call_fn_with_options(options, &mut self.scope, &self.program, "run", (n,));
        result.map_err(|error| anyhow!("{error}"))
    }

    fn start() -> Result<(Box<dyn Any>, i64)> {
        let engine = Engine::new();
        let two = engine.eval("1 + 1").map_err(|error| anyhow!("{error}"))?;
        Ok((Box::new(engine), two))
    }
}

fn main() -> Result<()> {
    bench_protocol::serve::<Rhai>()
}
