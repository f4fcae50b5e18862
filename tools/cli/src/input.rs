//! What a command evaluates: a script or a data file.

use std::path::Path;

use phiscript_runtime::{Outcome, Vm};
use phiscript_stdlib::formats::Format;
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
    /// A file, or standard input for `-`. Unless `language` is given, the extension tells it.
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

    /// Its value, pinned.
    pub fn evaluate(self, vm: &mut Vm) -> Outcome {
        let value = phiscript::evaluate(vm, self.source, self.format)?;
        vm.pin(value).map(|_| value)
    }
}
