//! `--multi`: one file for each attribute, and none outside the folder.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use phiscript::tools::{Kind, ToolContext};
use phiscript::{Error, ErrorKind, Value};
use phiscript_syntax::quote;

use super::target::{Rendering, Target};
use crate::files;

/// Each file's path and contents.
pub fn render(
    tools: &mut ToolContext<'_>,
    value: &Value,
    rendering: Rendering,
    folder: &Path,
) -> Result<Vec<(PathBuf, String)>, Error> {
    let plain = tools.plain(value)?;
    if tools.kind(&plain)? != Kind::Object {
        let found = tools.type_name(value)?;
        let message = format!("--multi needs an object, with one attribute for each file, not {found}");
        return Err(Error::new(ErrorKind::Data, message));
    }
    let (mut documents, mut bytes, mut taken) = (Vec::new(), 0, Taken::default());
    let names = tools.context().keys(value)?;
    for name in names {
        let place = tools.defined_at(value, &name)?;
        let part: Value = tools.context().get(value, &name).map_err(|error| error.at(place.clone()))?;
        if tools.kind(&part)? == Kind::Function {
            continue;
        }
        let (file, target) = file_for(&name, rendering.target);
        if let Some(fault) = fault_of(&name).or_else(|| taken.claim(&file)) {
            return Err(
                Error::new(ErrorKind::Data, format!("cannot write {}: {fault}", quote(&name))).at(place)
            );
        }
        let text = Rendering { target, ..rendering }.render(tools, &part);
        let text = text.map_err(|error| error.reworded(|message| format!("{message} (for {file})")))?;
        bytes += text.len();
        tools.require_room(bytes)?;
        documents.push((folder.join(file), text));
    }
    Ok(documents)
}

/// A name with a known extension says its own format. Any other gets the extension of `asked`.
fn file_for(name: &str, asked: Target) -> (String, Target) {
    match Target::of(Path::new(name)) {
        None => (format!("{name}{}", asked.extension()), asked),
        Some(Target::Yaml) if asked == Target::YamlStream => (name.to_owned(), asked),
        Some(_) if asked == Target::Text => (name.to_owned(), asked),
        Some(named) => (name.to_owned(), named),
    }
}

/// Why `name` cannot name a file. The rules are the same on every system, so
/// that a script that works on one works on all.
fn fault_of(name: &str) -> Option<&'static str> {
    if name.split('/').any(|part| part.trim_end_matches(['.', ' ']).is_empty()) {
        Some("the name of a file must be a relative path that stays inside the folder, with no `.` or `..`")
    } else if name.contains(|c: char| c.is_control() || c == '\\' || c == ':') {
        Some("the name of a file cannot hold `\\`, `:` or a control character")
    } else if name.split('/').any(|part| part.len() > 250) {
        Some("the name is too long for a file")
    } else {
        None
    }
}

/// The paths that attributes have claimed so far. They are in lower case, since many file systems ignore case.
#[derive(Default)]
struct Taken {
    files: BTreeSet<String>,
    folders: BTreeSet<String>,
}

impl Taken {
    fn claim(&mut self, file: &str) -> Option<&'static str> {
        let file = file.to_lowercase();
        let folders: Vec<_> = file.match_indices('/').map(|(end, _)| file[..end].to_owned()).collect();
        let clashes =
            self.folders.contains(&file) || folders.iter().any(|folder| self.files.contains(folder));
        self.folders.extend(folders);
        (!self.files.insert(file) || clashes).then_some("another attribute has taken that path")
    }
}

/// Fails if writing `path` could leave `folder`, or hit something that is no file. Whatever exists on the way
/// must be a real folder, and `path` itself a real file: no symbolic links.
pub fn check_way(folder: &Path, path: &Path) -> anyhow::Result<()> {
    for step in path.ancestors().take_while(|step| *step != folder) {
        let Ok(found) = fs::symlink_metadata(step) else { continue };
        let fault = match () {
            () if found.is_symlink() => "is a symbolic link, which could lead out of the folder",
            () if step == path && !found.is_file() => "is not a file",
            () if step != path && !found.is_dir() => "is not a folder",
            () => continue,
        };
        bail!("cannot write {}: {} {fault}", path.display(), step.display());
    }
    Ok(())
}

/// A file that is up to date is left alone, so that build tools see no new modification time.
pub fn write(path: &Path, text: &str) -> anyhow::Result<()> {
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
    }
    files::replace(path, text.as_bytes())
}
