//! Runs one workload on whichever Lua the crate's feature selects.

use std::any::Any;

use anyhow::{Result, anyhow};
use bench_protocol::{Worker, natives};
use mlua::{
    BorrowedStr, Function, Lua, MetaMethod, UserData, UserDataFields, UserDataMethods, UserDataRef,
    UserDataRegistry,
};

struct Player {
    hp: i64,
}

impl UserData for Player {
    fn register(registry: &mut UserDataRegistry<Self>) {
        use_namecall(registry);
        registry.add_field_method_get("hp", |_, player| Ok(player.hp));
        registry.add_field_method_set("hp", |_, player, hp| {
            player.hp = hp;
            Ok(())
        });
        registry.add_method_mut("hurt", |_, player, damage: i64| {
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
    fn register(registry: &mut UserDataRegistry<Self>) {
        use_namecall(registry);
        registry.add_field_method_get("id", |_, job| Ok(job.id));
        registry.add_method("before", |_, job, other: UserDataRef<Job>| Ok(job.priority < other.priority));
    }
}

struct Label {
    text: Box<str>,
}

impl UserData for Label {
    fn register(registry: &mut UserDataRegistry<Self>) {
        use_namecall(registry);
        registry.add_method("checksum", |_, label, ()| Ok(natives::label_checksum(&label.text)));
        registry.add_meta_method(MetaMethod::Lt, |_, label, other: UserDataRef<Label>| {
            Ok(label.text < other.text)
        });
    }
}

/// Lets Luau call a method without first looking it up as a field.
fn use_namecall<T>(_registry: &mut UserDataRegistry<T>) {
    #[cfg(feature = "luau")]
    _registry.enable_namecall();
}

fn add_natives(lua: &Lua) -> mlua::Result<()> {
    let globals = lua.globals();
    globals.set("plus", lua.create_function(|_, (a, b): (i64, i64)| Ok(a + b))?)?;
    globals.set("new_player", lua.create_function(|_, hp| Ok(Player { hp }))?)?;
    let new_job = lua.create_function(|_, id| Ok(Job { id, priority: natives::job_priority(id) }))?;
    globals.set("new_job", new_job)?;
    let new_label = lua.create_function(|_, text: BorrowedStr| Ok(Label { text: (*text).into() }))?;
    globals.set("new_label", new_label)?;
    globals.set("random_below", lua.create_function(|_, bound| Ok(natives::random_below(bound)))?)?;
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
            // The types that the compiler infers guide the native code.
            let type_info = cfg!(feature = "luau-native").into();
            lua.set_compiler(
                mlua::chunk::Compiler::new().set_optimization_level(2).set_type_info_level(type_info),
            );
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
