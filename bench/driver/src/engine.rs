//! The engines that are compared.

use bench_protocol::Group;
use clap::ValueEnum;

#[derive(Clone, Copy, PartialEq, Debug, ValueEnum)]
pub enum Engine {
    #[value(hide = true)]
    Phi,
    Lua54,
    Luau,
    LuauNative,
    Luajit,
    Rhai,
    Jrsonnet,
}

impl Engine {
    pub fn title(self) -> &'static str {
        match self {
            Engine::Phi => "Phi",
            Engine::Lua54 => "Lua 5.4",
            Engine::Luau => "Luau",
            Engine::LuauNative => "Luau native",
            Engine::Luajit => "LuaJIT",
            Engine::Rhai => "Rhai",
            Engine::Jrsonnet => "jrsonnet",
        }
    }

    /// Its name on the command line and in its worker's name.
    pub fn id(self) -> String {
        self.to_possible_value().expect("no engine is skipped").get_name().into()
    }

    pub fn is_lua(self) -> bool {
        matches!(self, Engine::Lua54 | Engine::Luau | Engine::LuauNative | Engine::Luajit)
    }

    pub fn runs(self, group: Group) -> bool {
        let is_peer = match group {
            Group::Script | Group::Boundary | Group::Engine => self != Engine::Jrsonnet,
            Group::Configuration => self == Engine::Jrsonnet,
            Group::Plugin | Group::Unseen | Group::Collector => self.is_lua(),
            Group::Growth => false,
        };
        is_peer || self == Engine::Phi
    }
}
