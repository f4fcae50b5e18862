//! Finding scripts, and replacing files safely.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use phiscript_syntax::{Source, decode};

/// `path` itself, or if it is a folder the `.phi` files under it, in order of name.
///
/// Hidden entries, `target`, `node_modules` and symbolic links inside a folder are passed over.
pub fn scripts(path: &Path) -> anyhow::Result<Vec<PathBuf>> {
    if is_stdin(path) || !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let (mut found, mut folders) = (Vec::new(), vec![path.to_owned()]);
    while let Some(folder) = folders.pop() {
        let unreadable = || format!("cannot read {}", folder.display());
        for entry in fs::read_dir(&folder).with_context(unreadable)? {
            let entry = entry.with_context(unreadable)?;
            let (name, kind) = (entry.file_name(), entry.file_type().with_context(unreadable)?);
            if name.as_encoded_bytes().starts_with(b".") || name == "target" || name == "node_modules" {
                continue;
            }
            let path = entry.path();
            if kind.is_dir() {
                folders.push(path);
            } else if kind.is_file() && path.extension().is_some_and(|extension| extension == "phi") {
                found.push(path.strip_prefix(".").unwrap_or(&path).to_owned());
            }
        }
    }
    found.sort();
    Ok(found)
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// The text of a script, or of standard input for `-`.
pub fn source(path: &Path) -> anyhow::Result<Source> {
    let name = if is_stdin(path) { "<stdin>".to_owned() } else { path.display().to_string() };
    let bytes = read(path).with_context(|| format!("cannot read {name}"))?;
    let text = decode(&bytes).map_err(|error| anyhow!("{name}:{error}"))?;
    Ok(Source::new(name, text))
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let input: Box<dyn Read> =
        if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(fs::File::open(path)?) };
    let mut bytes = Vec::new();
    // An endless input must not fill memory. Read just enough that an oversized file, even in UTF-16, still
    // exceeds the parser's limit and gets its error.
    input.take(2 * phiscript_syntax::MAX_SOURCE_BYTES as u64 + 4).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Replaces the file at `path` atomically: even after a crash it holds all of the old or all of the new.
///
/// A symbolic link is followed, and an existing file keeps its permissions.
pub fn replace(path: &Path, contents: &[u8]) -> anyhow::Result<()> {
    try_replace(path, contents).with_context(|| format!("cannot write {}", path.display()))
}

fn try_replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let (target, permissions) = match fs::metadata(path) {
        // A device or a pipe has no old contents to protect, and must not be replaced by a file.
        Ok(old) if !old.is_file() => return fs::write(path, contents),
        Ok(old) if old.permissions().readonly() => {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        Ok(old) => (fs::canonicalize(path)?, Some(old.permissions())),
        Err(error) if error.kind() == io::ErrorKind::NotFound => (std::path::absolute(path)?, None),
        Err(error) => return Err(error),
    };
    let folder = target.parent().ok_or(io::ErrorKind::IsADirectory)?;
    // `tempfile` would create a file that only its owner can read. `create_new` gives the usual permissions.
    let mut new = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(permissions) = permissions {
        new.as_file().set_permissions(permissions)?;
    }
    new.write_all(contents)?;
    new.as_file().sync_all()?;
    new.persist(target)?;
    Ok(())
}
