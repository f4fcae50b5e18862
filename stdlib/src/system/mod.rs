//! The module `system`: what a host may grant of files, the environment and the clock.

mod files;

use std::collections::BTreeSet;
use std::io;
use std::path::Path;
use std::time::{Instant, SystemTime};

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Definition, ErrorKind, Library, Module, Outcome, Stop, Value, Vm, fail};

use crate::table::{definitions, excerpt};
use crate::text::{push_text, text_or_null};

/// Bare WebAssembly has no clock and no environment, and `std` panics when it is asked for either.
const HAS_SYSTEM: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// What the host has granted.
#[derive(Default)]
pub struct Grants {
    folders: Vec<files::Folder>,
    variables: BTreeSet<String>,
    every_variable: bool,
    /// When the clock was granted.
    clock: Option<Instant>,
}

impl Grants {
    /// The machine's grants. From now on its scripts can name `system`, which refuses what is not granted.
    pub fn of(vm: &mut Vm) -> &mut Grants {
        vm.install(&LIBRARY);
        vm.state()
    }

    /// Grants reading in a folder and below it.
    pub fn read(&mut self, folder: &Path) -> io::Result<()> {
        files::Folder::new(folder).map(|folder| self.folders.push(folder))
    }

    /// Grants reading these environment variables.
    pub fn variables(&mut self, names: impl IntoIterator<Item = String>) {
        self.variables.extend(names);
    }

    /// Grants reading the whole environment.
    pub fn every_variable(&mut self) {
        self.every_variable = true;
    }

    /// Grants reading the clock.
    pub fn clock(&mut self) {
        if HAS_SYSTEM {
            self.clock.get_or_insert_with(Instant::now);
        }
    }

    fn covers_variable(&self, name: &str) -> bool {
        self.every_variable || self.variables.contains(name)
    }
}

const DOC: &str = "Files, the environment and the clock. A new engine has no such module, and each function fails \
unless the host has granted what it reads. Grants hold for every script of an engine.

| to read | the command | Rust |
|---|---|---|
| a folder and all below it | `--allow-read DIR` | `engine.allow_read(dir)?` |
| some environment variables | `--allow-env=A,B` | `engine.allow_env([\"A\", \"B\"])` |
| all of them | `--allow-env` | `engine.allow_all_env()` |
| the clock | `--allow-clock` | `engine.allow_clock()` |

A path is absolute or relative to the working folder. No `..` or symbolic link leads out of the granted folders, \
and an error says nothing of what lies outside. Links are checked just before each read, so grant no folder that \
a stranger can change while a script runs. Nothing can be written.";

static LIBRARY: Library =
    Library { globals: &[], modules: &[Module { name: "system", doc: DOC, members: MEMBERS }], types: &[] };

static MEMBERS: &[Definition] = definitions! { Static;
    /// The text of a file in UTF-8, or in UTF-16 with a byte-order mark.
    /// ```phi
    /// print(system.read("Cargo.toml").lines()[0]) // expect: [package]
    /// ```
    read "(path: String) -> String" = Native(files::read);

    /// The bytes of a file.
    /// ```phi
    /// print(system.read_bytes("Cargo.toml").take(2)) // expect: [91, 112]
    /// ```
    read_bytes "(path: String) -> List<Int>" = Native(files::read_bytes);

    /// The names in a folder, sorted.
    /// ```phi
    /// print("lib.rs" in system.list("src")) // expect: true
    /// ```
    list "(path: String) -> List<String>" = Native(files::list);

    /// Whether there is a regular file.
    /// ```phi
    /// print(system.is_file("src/lib.rs"), system.is_file("src/none.rs")) // expect: true false
    /// ```
    is_file "(path: String) -> Bool" = Native(|vm, args| files::is(vm, args, Path::is_file));

    /// Whether there is a folder.
    /// ```phi
    /// print(system.is_dir("src")) // expect: true
    /// ```
    is_dir "(path: String) -> Bool" = Native(|vm, args| files::is(vm, args, Path::is_dir));

    /// An environment variable, or `null` if it is not set.
    /// ```phi
    /// print(system.env("DEPLOY_STAGE_OF_APP") ?? "dev") // expect: dev
    /// ```
    env "(name: String) -> String?" = Native(env);

    /// The names of the granted environment variables that are set, sorted.
    /// ```phi
    /// print("CARGO_PKG_NAME" in system.env_names()) // expect: true
    /// ```
    env_names "() -> List<String>" = Native(env_names);

    /// The seconds since the start of 1970 in UTC, as `datetime` takes them.
    /// ```phi
    /// print(system.now() > 1700000000) // expect: true
    /// ```
    now "() -> Float" = Native(|vm, _| {
        clock(vm)?;
        let since = SystemTime::UNIX_EPOCH.elapsed();
        Ok(since.map_or_else(|early| -early.duration().as_secs_f64(), |since| since.as_secs_f64()).into())
    });

    /// The seconds since the clock was granted. It never goes back, so it suits measuring.
    /// ```phi
    /// let start = system.elapsed()
    /// print(system.elapsed() >= start) // expect: true
    /// ```
    elapsed "() -> Float" = Native(|vm, _| Ok(clock(vm)?.elapsed().as_secs_f64().into()));
};

/// What a call into the operating system costs.
const CALL_FUEL: usize = 1000;
/// The longest path, or name of a variable.
const MOST_BYTES: usize = 4096;

fn refused(what: &str, flag: &str) -> Stop {
    Stop::error(
        ErrorKind::Access,
        format!("reading {what} is not allowed; the `phi` command grants it with {flag}"),
    )
}

fn clock(vm: &mut Vm) -> Outcome<Instant> {
    vm.spend(10)?;
    if !HAS_SYSTEM {
        fail!(Io, "this platform has no clock");
    }
    vm.state::<Grants>().clock.ok_or_else(|| refused("the clock", "--allow-clock"))
}

fn env(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    let name = args.str(vm, 0)?;
    let name = name.as_str();
    vm.spend(CALL_FUEL)?;
    if name.is_empty() || name.len() > MOST_BYTES || name.contains(['=', '\0']) {
        fail!(Argument, "{} cannot be the name of an environment variable", excerpt(name));
    }
    if !vm.state::<Grants>().covers_variable(name) {
        return Err(refused(&format!("the environment variable {}", excerpt(name)), "--allow-env"));
    }
    match std::env::var_os(name).map(|value| value.into_string()).transpose() {
        Ok(value) => text_or_null(vm, value.as_deref()),
        Err(_) => fail!(Data, "the environment variable {} is not Unicode", excerpt(name)),
    }
}

fn env_names(vm: &mut Vm, _: &Args<'_>) -> Outcome {
    vm.spend(10 * CALL_FUEL)?;
    let grants = vm.state::<Grants>();
    if !grants.every_variable && grants.variables.is_empty() {
        return Err(refused("the environment", "--allow-env"));
    }
    let variables = HAS_SYSTEM.then(std::env::vars_os).into_iter().flatten();
    let names = variables.filter_map(|(name, _)| name.into_string().ok());
    let names = names.filter(|name| grants.covers_variable(name)).collect();
    sorted_list(vm, names)
}

fn sorted_list(vm: &mut Vm, names: BTreeSet<String>) -> Outcome {
    let list = vm.new_list(&[])?;
    names.iter().try_for_each(|name| push_text(vm, list, name))?;
    Ok(Value::from(list))
}
