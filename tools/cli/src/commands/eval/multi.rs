//! `--multi`: one file for each attribute, and none outside the folder.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use phiscript_runtime::{Error, ErrorKind, Outcome, Value, Vm, fail};
use phiscript_syntax::quote;

use super::target::{Rendering, Target};
use crate::files;

/// Each file's path and contents. The value is pinned.
pub fn render(
    vm: &mut Vm,
    value: Value,
    rendering: Rendering,
    folder: &Path,
) -> Outcome<Vec<(PathBuf, String)>> {
    if !vm.complete(|vm| vm.plain(value))?.is_object() {
        fail!(Data, "--multi needs an object, with one attribute for each file, not {}", value.type_name());
    }
    let names = vm.complete(|vm| vm.keys(value))?;
    let (pin, mut documents, mut bytes) = (vm.pin(names)? + 1, Vec::new(), 0);
    let mut taken = Taken::default();
    for name in names.as_list().iter().flat_map(|names| names.iter()).filter_map(Value::as_str) {
        let place = vm.complete(|vm| vm.defined_at(value, name))?;
        let part = vm.complete(|vm| vm.get(value, name));
        let part = part.map_err(|stop| stop.map_error(|error| error.at(place.clone())))?;
        if part.is_function() {
            continue;
        }
        vm.unpin_to(pin);
        vm.pin(part)?;
        let (file, target) = file_for(name.as_str(), rendering.target);
        if let Some(fault) = fault_of(name.as_str()).or_else(|| taken.claim(&file)) {
            let error =
                Error::new(ErrorKind::Data, format!("cannot write {}: {fault}", quote(name.as_str())));
            return Err(error.at(place).into());
        }
        let text = Rendering { target, ..rendering }.render(vm, part);
        let text = text.map_err(|stop| {
            stop.map_error(|error| error.reworded(|message| format!("{message} (for {file})")))
        })?;
        bytes += text.len();
        vm.require_room(bytes)?;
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

/// The rules are the same on every system, so that a script that works on one works on all.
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

/// The paths so far, in lower case since many file systems ignore it.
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

/// Fails unless all that lies between `folder` and `path` is a real folder, and `path` a real file, or absent.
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

/// A file that is up to date keeps its time, so that build tools do nothing for it.
pub fn write(path: &Path, text: &str) -> anyhow::Result<()> {
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
    }
    files::replace(path, text.as_bytes())
}
