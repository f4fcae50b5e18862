//! What a command evaluates: a script or a data file.

use std::path::Path;

use phiscript::tools::{Format, ToolContext};
use phiscript::{Error, Value};
use phiscript_syntax::Source;

use crate::files;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Language {
    Phi,
    Json,
    Yaml,
    Toml,
}

pub struct Input {
    pub source: Source,
    /// `None` for a script.
    pub format: Option<Format>,
}

impl Input {
    /// A file, or standard input for `-`. Without `language`, the extension says what it is written in.
    pub fn file(path: &Path, language: Option<Language>) -> anyhow::Result<Input> {
        Ok(Input::new(files::source(path)?, language))
    }

    pub fn new(source: Source, language: Option<Language>) -> Input {
        let format = match language {
            None => Format::of(source.name()),
            Some(Language::Phi) => None,
            Some(Language::Json) => Some(Format::Json),
            Some(Language::Yaml) => Some(Format::Yaml),
            Some(Language::Toml) => Some(Format::Toml),
        };
        Input { source, format }
    }

    pub fn evaluate(self, tools: &mut ToolContext<'_>) -> Result<Value, Error> {
        tools.evaluate(self.source, self.format)
    }
}
