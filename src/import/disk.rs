//! Files on the disk.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use phiscript_runtime::{Outcome, fail};
use phiscript_syntax::{MAX_SOURCE_BYTES, decode};

use super::{Files, Room, follow, outside, refused, unreadable};
use crate::{Error, ErrorKind};

pub(super) enum Disk {
    Anywhere,
    /// Only this folder and below. Its path is canonical.
    Within(PathBuf),
}

impl Disk {
    pub(super) fn within(folder: &Path) -> Result<Disk, Error> {
        let found = fs::canonicalize(folder).and_then(|found| {
            if found.is_dir() { Ok(found) } else { Err(io::ErrorKind::NotADirectory.into()) }
        });
        found.map(Disk::Within).map_err(|error| unreadable(&folder.display().to_string(), error))
    }

    fn holds(&self, real: &Path) -> bool {
        match self {
            Disk::Anywhere => true,
            Disk::Within(top) => real.starts_with(top),
        }
    }
}

impl Files for Disk {
    fn locate(&self, importer: &str, path: &str) -> Result<String, Error> {
        let (folder, real) =
            (folder_of(importer), |at| fs::canonicalize(at).map_err(|e| unreadable(path, e)));
        let Disk::Within(top) = self else { return Ok(name_of(&real(folder.join(path))?)) };
        let from =
            folder.strip_prefix(top).ok().and_then(|inner| inner.iter().map(|part| part.to_str()).collect());
        let mut at = top.clone();
        // Resolve one part at a time, and stop at a link that leads out. Resolving the whole path would let a
        // script tell from the error whether a file exists behind such a link.
        for part in follow(from.unwrap_or_default(), path)? {
            at.push(part);
            let is_link = at.is_symlink();
            at = match real(at) {
                Ok(found) if self.holds(&found) => found,
                Err(error) if !is_link => return Err(error),
                _ => return Err(outside(path)),
            };
        }
        // Opening a pipe or a device could wait for ever.
        if at.is_file() { Ok(name_of(&at)) } else { Err(refused(path, "it is not a regular file")) }
    }

    fn identify(&self, name: &str) -> Option<String> {
        fs::canonicalize(name).ok().filter(|real| self.holds(real)).map(|real| name_of(&real))
    }

    fn read(&self, name: &str, room: Room<'_>) -> Outcome<String> {
        // `locate` has checked this name, but a plugin reads its files again later to notice changes. By then
        // one may have been replaced by a link that leads out.
        let real = fs::canonicalize(name).map_err(|error| unreadable(name, error))?;
        if matches!(self, Disk::Within(_)) && !(self.holds(&real) && real.is_file()) {
            return Err(outside(name).into());
        }
        read_file(Path::new(name), room)
    }
}

/// The real folder of a script, which need not be on the disk itself.
fn folder_of(script: &str) -> PathBuf {
    let written = Path::new(".").join(script);
    let real = fs::canonicalize(&written).ok().filter(|real| real.is_file()).unwrap_or(written);
    let folder = real.parent().unwrap_or(Path::new("."));
    fs::canonicalize(folder).unwrap_or_else(|_| folder.to_owned())
}

/// The name that errors show for a file: relative to the current folder if it lies below it.
fn name_of(real: &Path) -> String {
    let here = std::env::current_dir().and_then(fs::canonicalize).unwrap_or_default();
    real.strip_prefix(here).unwrap_or(real).display().to_string()
}

/// Reads in growing pieces, since a pipe has no length and a file's may change.
pub(crate) fn read_file(path: &Path, room: Room<'_>) -> Outcome<String> {
    let (name, mut bytes) = (path.display().to_string(), Vec::new());
    let mut file = File::open(path).map_err(|error| unreadable(&name, error))?;
    let mut piece = file.metadata().map_or(0, |about| about.len()).saturating_add(1);
    // UTF-16 may shrink to half when it is decoded.
    let most = 2 * MAX_SOURCE_BYTES as u64 + 4;
    loop {
        let total = piece.saturating_add(bytes.len() as u64);
        if total > most {
            fail!(Size, "cannot read {name}: it is larger than {} MiB", MAX_SOURCE_BYTES >> 20);
        }
        // Room for the bytes and for the decoded text, which from UTF-16 may be half as large again.
        room(total as usize * 5 / 2)?;
        bytes.reserve_exact(piece as usize);
        let read =
            file.by_ref().take(piece).read_to_end(&mut bytes).map_err(|error| unreadable(&name, error))?;
        if (read as u64) < piece {
            break;
        }
        piece = total.max(4096);
    }
    Ok(decode(&bytes).map_err(|error| Error::new(ErrorKind::Syntax, format!("{name}:{error}")))?)
}
