//! What `phi eval` can write.

use std::path::Path;

use phiscript_runtime::{Mode, Outcome, Value, Vm, fail};
use phiscript_stdlib::formats::{self, Format, Style};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Target {
    Json,
    Yaml,
    /// A list, as one YAML document for each item
    YamlStream,
    Toml,
    /// A string, as it is
    Text,
}

impl Target {
    /// What a file of this name holds.
    pub fn of(path: &Path) -> Option<Target> {
        match Format::of(path) {
            Some(Format::Json) => Some(Target::Json),
            Some(Format::Yaml) => Some(Target::Yaml),
            Some(Format::Toml) => Some(Target::Toml),
            None => path.extension()?.eq_ignore_ascii_case("txt").then_some(Target::Text),
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Target::Json => ".json",
            Target::Yaml | Target::YamlStream => ".yaml",
            Target::Toml => ".toml",
            Target::Text => "",
        }
    }
}

#[derive(Clone, Copy)]
pub struct Rendering {
    pub target: Target,
    pub compact: bool,
    pub mode: Mode,
}

impl Rendering {
    /// The whole contents of a file. The value is pinned.
    pub fn render(self, vm: &mut Vm, value: Value) -> Outcome<String> {
        let style = match self.target {
            Target::Json if self.compact => Style::CompactJson,
            Target::Json => Style::Json,
            Target::Yaml => Style::Yaml,
            Target::YamlStream => Style::YamlStream,
            Target::Toml => Style::Toml,
            Target::Text => match vm.complete(|vm| vm.plain(value))?.as_str() {
                Some(text) => return Ok(text.as_str().to_owned()),
                None => fail!(Data, "only a String can be written as text, not {}", value.type_name()),
            },
        };
        let text = vm.complete(|vm| formats::write(vm, value, style, self.mode))?;
        Ok(if self.target == Target::Json { text + "\n" } else { text })
    }
}
