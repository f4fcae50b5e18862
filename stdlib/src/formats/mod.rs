//! JSON, YAML and TOML: reading them into values, and exporting values to them.

mod builder;
mod json;
mod output;
#[cfg(feature = "toml")]
mod toml;
#[cfg(feature = "yaml")]
mod yaml;

use std::path::Path;
use std::sync::Arc;

use builder::Builder;
use phiscript_runtime::{Args, Error, ErrorKind, Library, Mode, Outcome, Value, Vm, Walk, fail};
use phiscript_syntax::{MAX_SOURCE_BYTES, Source};

pub(crate) static LIBRARY: Library = Library {
    globals: &[],
    modules: &[
        json::MODULE,
        #[cfg(feature = "yaml")]
        yaml::MODULE,
        #[cfg(feature = "toml")]
        toml::MODULE,
    ],
    types: &[],
};

/// A language of data files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// JSON.
    Json,
    /// YAML 1.2, with the merge keys and octal numbers of 1.1.
    Yaml,
    /// TOML 1.1.
    Toml,
}

impl Format {
    /// The format that a file's extension stands for, in either case.
    pub fn of(file: impl AsRef<Path>) -> Option<Format> {
        match file.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "json" => Some(Format::Json),
            "yaml" | "yml" => Some(Format::Yaml),
            "toml" => Some(Format::Toml),
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Format::Json => "JSON",
            Format::Yaml => "YAML",
            Format::Toml => "TOML",
        }
    }
}

/// How to write a value out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// JSON on one line, with no spaces.
    CompactJson,
    /// Indented JSON, with no final line break.
    Json,
    /// One YAML document.
    Yaml,
    /// A list, as one YAML document for each item.
    YamlStream,
    /// TOML.
    Toml,
}

/// The value of a data file. Its objects remember where their attributes were written.
/// A YAML stream of several documents is a list.
pub fn read(vm: &mut Vm, format: Format, source: Source) -> Outcome {
    let (name, text) = (source.name(), source.text());
    if text.trim_ascii().is_empty() {
        fail!(Data, "{name}: the file is empty");
    }
    if text.len() > MAX_SOURCE_BYTES {
        fail!(Size, "{name}: the file is too large: the limit is {} MiB", MAX_SOURCE_BYTES >> 20);
    }
    let source = Arc::new(source);
    let builder = Builder::for_file(vm, format, &source)?;
    match format {
        Format::Json => json::read(vm, builder),
        #[cfg(feature = "yaml")]
        Format::Yaml => yaml::read(vm, builder, yaml::Documents::OneOrList),
        #[cfg(feature = "toml")]
        Format::Toml => toml::read(vm, builder),
        #[allow(unreachable_patterns)]
        _ => Err(left_out(format).into()),
    }
}

/// Exports `value` as text. If formulas have to run, this stops, and gives the text when it is called again:
/// see [`Vm::drive`].
pub fn write(vm: &mut Vm, value: Value, style: Style, mode: Mode) -> Outcome<String> {
    let values = &[value];
    let written = match style {
        Style::CompactJson => vm.drive(Walk::new(values, mode, json::Writer::compact())),
        Style::Json => vm.drive(Walk::new(values, mode, json::Writer::indented())),
        #[cfg(feature = "yaml")]
        Style::Yaml | Style::YamlStream => {
            vm.drive(Walk::new(values, mode, yaml::Writer::new(style == Style::YamlStream)))
        }
        #[cfg(feature = "toml")]
        Style::Toml => vm.drive(Walk::new(values, mode, toml::Writer::default())),
        #[allow(unreachable_patterns)]
        _ => Err(left_out(if style == Style::Toml { Format::Toml } else { Format::Yaml }).into()),
    }?;
    output::take(vm, written)
}

fn left_out(format: Format) -> Error {
    let (name, feature) = (format.name(), format.name().to_lowercase());
    Error::new(ErrorKind::Data, format!("{name} needs the `{feature}` feature of the phiscript crate"))
}

/// The first argument of a native, exported as a string.
fn encode(vm: &mut Vm, args: &Args<'_>, style: Style) -> Outcome {
    let mut text = write(vm, args.get(0), style, Mode::Export)?;
    text.shrink_to_fit();
    vm.require_room(2 * text.len())?;
    vm.string(&text)
}

/// The first argument of a native, parsed.
fn parse(
    vm: &mut Vm,
    args: &Args<'_>,
    format: Format,
    read: impl FnOnce(&mut Vm, Builder<'_>) -> Outcome,
) -> Outcome {
    let text = args.str(vm, 0)?;
    read(vm, Builder::for_text(format, text.as_str()))
}
