//! Reading inside granted folders.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use phiscript_runtime::{Args, Error, ErrorKind, Gc, Outcome, Stop, Str, Value, Vm, fail};

use super::{CALL_FUEL, Grants, MOST_BYTES, refused, sorted_list};
use crate::table::excerpt;
use crate::text::buffer::PIECE_BYTES;

/// A granted folder.
#[derive(Clone)]
pub(super) struct Folder {
    /// Its path as the host wrote it, made absolute. It may lead through symbolic links.
    spelt: PathBuf,
    /// Its path with every link resolved. A script may use either.
    real: PathBuf,
}

impl Folder {
    pub(super) fn new(path: &Path) -> io::Result<Folder> {
        let real = fs::canonicalize(path)?;
        if !real.is_dir() {
            return Err(io::ErrorKind::NotADirectory.into());
        }
        // `tidy` drops `link/..`, but the system goes to the parent of the link's target. So keep the host's
        // spelling only if it still names this folder.
        let spelt = tidy(path).ok().filter(|spelt| fs::canonicalize(spelt).is_ok_and(|found| found == real));
        Ok(Folder { spelt: spelt.unwrap_or_else(|| real.clone()), real })
    }
}

/// The absolute path with no `.` or `..`, by its spelling alone.
fn tidy(path: &Path) -> io::Result<PathBuf> {
    let mut tidy = PathBuf::new();
    for part in std::path::absolute(Path::new(".").join(path))?.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => drop(tidy.pop()),
            _ => tidy.push(part),
        }
    }
    Ok(tidy)
}

fn unreadable(path: &Str, error: io::Error) -> Stop {
    let message = format!("cannot read {}: {error}", excerpt(path.as_str()));
    Error::new(ErrorKind::Io, message).caused_by(Box::new(error)).into()
}

/// The script's path, and where it really leads or why it leads nowhere. It asks the disk only about names
/// inside granted folders, one step at a time, so no error tells what lies outside.
fn resolve(vm: &mut Vm, args: &Args<'_>) -> Outcome<(Gc<Str>, io::Result<PathBuf>)> {
    let path = args.str(vm, 0)?;
    vm.spend(CALL_FUEL)?;
    if path.as_str().len() > MOST_BYTES {
        fail!(Argument, "a path may have at most {MOST_BYTES} bytes");
    }
    let outside = || refused(&excerpt(path.as_str()), "--allow-read DIR, for a path that stays inside DIR");
    let (folders, wanted) =
        (vm.state::<Grants>().folders.clone(), tidy(Path::new(path.as_str())).map_err(|_| outside())?);
    let starts = folders
        .iter()
        .flat_map(|folder| [&folder.real, &folder.spelt].map(|top| (folder, wanted.strip_prefix(top))));
    let starts = starts.filter_map(|(folder, rest)| Some((folder.real.clone(), rest.ok()?)));
    let (mut at, rest) = starts.min_by_key(|(_, rest)| rest.as_os_str().len()).ok_or_else(outside)?;
    for part in rest {
        at.push(part);
        vm.spend(CALL_FUEL * at.components().count())?;
        let is_link = at.is_symlink();
        at = match fs::canonicalize(&at) {
            Ok(real) if folders.iter().any(|folder| real.starts_with(&folder.real)) => real,
            Err(error) if !is_link => return Ok((path, Err(error))),
            _ => return Err(outside()),
        };
    }
    Ok((path, Ok(at)))
}

pub(super) fn is(vm: &mut Vm, args: &Args<'_>, test: fn(&Path) -> bool) -> Outcome {
    match resolve(vm, args)? {
        (_, Ok(real)) => Ok(test(&real).into()),
        (_, Err(error)) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
            Ok(false.into())
        }
        (path, Err(error)) => Err(unreadable(&path, error)),
    }
}

/// The script's path and the file's bytes. `room` is how much memory the caller will need for each byte, so
/// that a file whose result cannot fit under the cap is refused before it is read.
fn contents(vm: &mut Vm, args: &Args<'_>, room: usize) -> Outcome<(Gc<Str>, Vec<u8>)> {
    let (path, real) = resolve(vm, args)?;
    let (real, about) = real
        .and_then(|real| fs::metadata(&real).map(|about| (real, about)))
        .map_err(|error| unreadable(&path, error))?;
    // Opening a pipe or a device could wait for ever.
    if !about.is_file() {
        fail!(Io, "cannot read {}: it is not a regular file", excerpt(path.as_str()));
    }
    let expected = usize::try_from(about.len()).unwrap_or(usize::MAX);
    vm.require_room(expected.saturating_mul(room))?;
    let (mut file, mut bytes) = (File::open(real).map_err(|error| unreadable(&path, error))?, Vec::new());
    bytes.try_reserve_exact(expected).map_err(|_| vm.out_of_memory())?;
    loop {
        let read = file
            .by_ref()
            .take(PIECE_BYTES as u64)
            .read_to_end(&mut bytes)
            .map_err(|error| unreadable(&path, error))?;
        vm.spend(CALL_FUEL + read / 2)?;
        // The file may be growing.
        vm.require_room(bytes.capacity().saturating_mul(room))?;
        if read < PIECE_BYTES {
            return Ok((path, bytes));
        }
    }
}

pub(super) fn read(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    // Decoding UTF-16 may give half as many bytes again, and that text is then copied into the heap.
    let (path, bytes) = contents(vm, args, 3)?;
    let decoded = phiscript_syntax::decode(&bytes);
    drop(bytes);
    match decoded {
        Ok(text) => vm.string(&text),
        Err(error) => fail!(Data, "cannot read {} as text: {error}", excerpt(path.as_str())),
    }
}

pub(super) fn read_bytes(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    // Each byte is held once as itself, and once as an item of the list.
    let (_, bytes) = contents(vm, args, 1 + size_of::<Value>())?;
    crate::text::encode::list_of(vm, &bytes)
}

pub(super) fn list(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let (path, real) = resolve(vm, args)?;
    let (mut names, mut held) = (BTreeSet::new(), 0);
    for entry in real.and_then(fs::read_dir).map_err(|error| unreadable(&path, error))? {
        let Ok(name) = entry.map_err(|error| unreadable(&path, error))?.file_name().into_string() else {
            fail!(Data, "cannot list {}: a name in it is not Unicode", excerpt(path.as_str()));
        };
        held += 2 * name.len() + 96;
        vm.spend(CALL_FUEL / 4)?;
        vm.require_room(held)?;
        names.insert(name);
    }
    sorted_list(vm, names)
}
