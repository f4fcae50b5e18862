//! What `phi eval` can write.

use std::path::Path;

use phiscript::tools::{Approximation, Format, Kind, Style, ToolContext};
use phiscript::{Error, ErrorKind, Value};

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
    /// `None` exports the whole value.
    pub approximation: Option<Approximation>,
}

impl Rendering {
    /// The whole contents of a file.
    pub fn render(self, tools: &mut ToolContext<'_>, value: &Value) -> Result<String, Error> {
        let style = match self.target {
            Target::Json if self.compact => Style::CompactJson,
            Target::Json => Style::Json,
            Target::Yaml => Style::Yaml,
            Target::YamlStream => Style::YamlStream,
            Target::Toml => Style::Toml,
            Target::Text => return as_text(tools, value),
        };
        let text = tools.export(value, style, self.approximation)?;
        Ok(if self.target == Target::Json { text + "\n" } else { text })
    }
}

fn as_text(tools: &mut ToolContext<'_>, value: &Value) -> Result<String, Error> {
    let plain = tools.plain(value)?;
    if let Kind::String(text) = tools.kind(&plain)? {
        return Ok(text);
    }
    let message = format!("only a String can be written as text, not {}", tools.type_name(value)?);
    Err(Error::new(ErrorKind::Data, message))
}
