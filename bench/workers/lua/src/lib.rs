//! Runs one workload on whichever Lua the crate's feature selects.

use std::any::Any;

use anyhow::{Result, anyhow};
use bench_protocol::{Worker, natives};
use mlua::{Function, Lua, UserData, UserDataFields, UserDataMethods, UserDataRef};

struct Player {
    hp: i64,
}

impl UserData for Player {
    fn add_fields<F: UserDataFields<Self>>(fields: &mut F) {
        fields.add_field_method_get("hp", |_, player| Ok(player.hp));
        fields.add_field_method_set("hp", |_, player, hp| {
            player.hp = hp;
            Ok(())
        });
    }

    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_method_mut("hurt", |_, player, damage: i64| {
            player.hp -= damage;
            Ok(())
        });
    }
}

struct Job {
    id: i64,
    priority: i64,
}

impl UserData for Job {
    fn add_fields<F: UserDataFields<Self>>(fields: &mut F) {
        fields.add_field_method_get("id", |_, job| Ok(job.id));
    }

    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_method("before", |_, job, other: UserDataRef<Job>| Ok(job.priority < other.priority));
    }
}

fn add_natives(lua: &Lua) -> mlua::Result<()> {
    let globals = lua.globals();
    globals.set("plus", lua.create_function(|_, (a, b): (i64, i64)| Ok(a + b))?)?;
    globals.set("new_player", lua.create_function(|_, hp| Ok(Player { hp }))?)?;
    let new_job = lua.create_function(|_, id| Ok(Job { id, priority: natives::job_priority(id) }))?;
    globals.set("new_job", new_job)?;
    globals.set("resident_mib", lua.create_function(|_, ()| Ok(natives::resident_mib()))?)?;
    let tick = lua.create_function(|_, ()| {
        natives::tick();
        Ok(())
    })?;
    globals.set("tick", tick)
}

/// Without its `send` feature, which would slow it, mlua's error cannot go into an `anyhow::Error`.
fn failure(error: mlua::Error) -> anyhow::Error {
    anyhow!("{error}")
}

struct Script {
    run: Function,
    _lua: Lua,
}

impl Worker for Script {
    const EXTENSION: &str = "lua";

    fn load(source: &str) -> Result<Self> {
        let lua = Lua::new();
        add_natives(&lua).map_err(failure)?;
        #[cfg(feature = "luau")]
        {
            // Luau takes its fast paths for built-in functions only in a sandbox.
            lua.sandbox(true).map_err(failure)?;
            lua.set_compiler(mlua::chunk::Compiler::new().set_optimization_level(2));
        }
        let run = lua.load(source).set_name("workload").eval().map_err(failure)?;
        Ok(Script { run, _lua: lua })
    }

    fn call(&mut self, n: i64) -> Result<i64> {
        self.run.call(n).map_err(failure)
    }

    fn start() -> Result<(Box<dyn Any>, i64)> {
        let lua = Lua::new();
        let two = lua.load("return 1 + 1").call(()).map_err(failure)?;
        Ok((Box::new(lua), two))
    }
}

/// The `main` of each Lua's worker.
pub fn main() -> Result<()> {
    bench_protocol::serve::<Script>()
}
