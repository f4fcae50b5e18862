//! Runs one workload on Rhai, with its default features and a compiled script.

use std::any::Any;

use anyhow::{Result, anyhow};
use bench_protocol::{Worker, natives};
use rhai::{AST, CallFnOptions, Engine, Scope};

#[derive(Clone)]
struct Player {
    hp: i64,
}

#[derive(Clone)]
struct Job {
    id: i64,
    priority: i64,
}

struct Rhai {
    engine: Engine,
    script: AST,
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
            .register_fn("before", |job: &mut Job, other: Job| job.priority < other.priority);
        let script = engine.compile(source)?;
        Ok(Rhai { engine, script, scope: Scope::new() })
    }

    fn call(&mut self, n: i64) -> Result<i64> {
        let options = CallFnOptions::new().eval_ast(false);
        let result = self.engine.call_fn_with_options(options, &mut self.scope, &self.script, "run", (n,));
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
