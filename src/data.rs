//! Values as data: JSON text, and Rust types through serde.

use phiscript_runtime::{Mode, Outcome, Vm};
use std::path::Path;

use phiscript_stdlib::formats::{self, Format, Style};
use phiscript_syntax::Source;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Engine, Error, FromPhi, Imports, IntoPhi, Serde, Value, import};

/// Runs `source` in a new engine, which allows no imports, and reads a serde type from its value.
///
/// ```
/// #[derive(serde::Deserialize)]
/// struct Config {
///     url: String,
/// }
///
/// let config: Config = phiscript::from_str(r#"{ port: 80, url = "http://a:\(port)" }"#)?;
/// assert_eq!(config.url, "http://a:80");
/// # Ok::<(), phiscript::Error>(())
/// ```
pub fn from_str<T: DeserializeOwned>(source: &str) -> Result<T, Error> {
    Engine::new().eval(source).map(|Serde(value)| value)
}

/// Runs the file at `path` in a new engine, and reads a serde type from its value. It may import the files
/// in its own folder and below. A JSON, YAML or TOML file is read as data.
///
/// To set limits, globals or other imports, use [`Engine::load`] and [`Engine::from_value`].
pub fn from_file<T: DeserializeOwned>(path: impl AsRef<Path>) -> Result<T, Error> {
    let (path, mut engine) = (path.as_ref(), Engine::new());
    let text = engine.vm.enter(|vm| import::read_file(path, &mut |bytes| vm.require_room(bytes)))?;
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    engine.set_imports(Imports::folder(folder)?)?;
    engine.vm.enter(|vm| {
        let value = evaluate(vm, Source::new(path.display().to_string(), text), Format::of(path))?;
        Serde::from_phi(vm, value).map(|Serde(value)| value)
    })
}

impl Engine {
    /// Copies a serde type into the engine, as objects, lists and scalars. See [`Serde`].
    pub fn to_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<Value, Error> {
        self.vm.enter(|vm| Serde(value).into_phi(vm).map(|value| Value::new(vm, value)))
    }

    /// Exports `value` to a serde type. What does not fit is reported with its path and the line that
    /// defined it.
    pub fn from_value<T: DeserializeOwned>(&mut self, value: &Value) -> Result<T, Error> {
        self.vm.enter(|vm| {
            let value = value.open(vm)?;
            Serde::from_phi(vm, value).map(|Serde(value)| value)
        })
    }

    /// Exports `value` as compact JSON, running the formulas and assertions that it comes to.
    ///
    /// ```
    /// let mut engine = phiscript::Engine::new();
    /// let value = engine.load_source("app.phi", "{ port: 80, next = port + 1, hidden secret: 1 }")?;
    /// assert_eq!(engine.to_json(&value)?, r#"{"port":80,"next":81}"#);
    /// # Ok::<(), phiscript::Error>(())
    /// ```
    pub fn to_json(&mut self, value: &Value) -> Result<String, Error> {
        self.export(value, Style::CompactJson)
    }

    /// Exports `value` as one YAML document, which readers of YAML 1.1 and 1.2 read alike.
    #[cfg(feature = "yaml")]
    pub fn to_yaml(&mut self, value: &Value) -> Result<String, Error> {
        self.export(value, Style::Yaml)
    }

    /// Exports an object as TOML.
    #[cfg(feature = "toml")]
    pub fn to_toml(&mut self, value: &Value) -> Result<String, Error> {
        self.export(value, Style::Toml)
    }

    fn export(&mut self, value: &Value, style: Style) -> Result<String, Error> {
        self.vm.enter(|vm| {
            let value = value.open(vm)?;
            vm.complete(|vm| formats::write(vm, value, style, Mode::Export))
        })
    }
}

/// The value of a data file in `format`, or with `None` of a script.
pub(crate) fn evaluate(vm: &mut Vm, source: Source, format: Option<Format>) -> Outcome {
    if let Some(format) = format {
        return formats::read(vm, format, source);
    }
    if source.text().trim().is_empty() {
        phiscript_runtime::fail!(Data, "{}: the file is empty", source.name());
    }
    let (program, realm) = (vm.compile(source, false)?, vm.main_realm()?);
    vm.run_entry(program, realm)
}
