//! Where the term comes from.

use std::path::PathBuf;
use std::str::FromStr;
use std::{fs, io};

use anyhow::{Context, anyhow};
use phiscript_calculus::ParseError;

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub struct Input {
    /// The file to read, or `-` for standard input
    file: Option<PathBuf>,
    /// The text itself
    #[arg(short = 'e', value_name = "TERM", allow_hyphen_values = true)]
    text: Option<String>,
}

impl Input {
    /// The name to show in messages, and the content.
    pub fn read(&self) -> anyhow::Result<(String, Vec<u8>)> {
        let Some(file) = &self.file else {
            return Ok(("<term>".into(), self.text.clone().unwrap_or_default().into_bytes()));
        };
        if file.as_os_str() == "-" {
            let mut bytes = Vec::new();
            io::Read::read_to_end(&mut io::stdin(), &mut bytes).context("cannot read standard input")?;
            return Ok(("<stdin>".into(), bytes));
        }
        let name = file.display().to_string();
        let bytes = fs::read(file).with_context(|| format!("cannot read {name}"))?;
        Ok((name, bytes))
    }

    /// A φ-term or a λ-term.
    pub fn parse<T: FromStr<Err = ParseError>>(&self) -> anyhow::Result<T> {
        let (name, bytes) = self.read()?;
        let text = String::from_utf8(bytes).with_context(|| format!("{name} is not UTF-8"))?;
        parse(&name, &text)
    }
}

/// A φ-term or a λ-term, from the text that messages call `name`.
pub fn parse<T: FromStr<Err = ParseError>>(name: &str, text: &str) -> anyhow::Result<T> {
    text.parse().map_err(|error: ParseError| match error.limit {
        Some(limit) => anyhow!(limit).context(format!("{name}:{}:{}", error.line, error.column)),
        None => anyhow!("{name}:{error}"),
    })
}
