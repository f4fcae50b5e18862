//! The engines that are compared.

use bench_protocol::Group;

#[derive(Clone, Copy, PartialEq, Debug, clap::ValueEnum)]
pub enum Engine {
    #[value(hide = true)]
    Phi,
    Lua54,
    Luau,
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
            Engine::Luajit => "LuaJIT",
            Engine::Rhai => "Rhai",
            Engine::Jrsonnet => "jrsonnet",
        }
    }

    /// Its name on the command line and in its worker's name.
    pub fn id(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn is_lua(self) -> bool {
        matches!(self, Engine::Lua54 | Engine::Luau | Engine::Luajit)
    }

    pub fn runs(self, group: Group) -> bool {
        let is_peer = match group {
            Group::Script | Group::Boundary | Group::Engine => self != Engine::Jrsonnet,
            Group::Configuration => self == Engine::Jrsonnet,
            Group::Collector => self.is_lua(),
            Group::Growth => false,
        };
        is_peer || self == Engine::Phi
    }
}
