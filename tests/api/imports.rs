//! What `import` can and cannot reach.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::{fs, io};

use phiscript::{Engine, Error, ErrorKind, Imports, Limits};
use tempfile::TempDir;

pub fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn printed(imports: Imports, run: impl FnOnce(&mut Engine) -> Result<(), Error>) -> Result<String, Error> {
    let (mut engine, lines) = crate::scripts::engine();
    engine.set_imports(imports)?;
    run(&mut engine)?;
    Ok(lines.lock().unwrap().join(" "))
}

fn import(imports: &Imports, path: &str) -> Result<String, Error> {
    printed(imports.clone(), |engine| {
        engine.load_source("main.phi", &format!("print(import {path:?})")).map(drop)
    })
}

fn load(imports: Imports, path: &Path) -> Result<String, Error> {
    printed(imports, |engine| engine.load(path).map(drop))
}

#[test]
fn a_new_engine_imports_nothing() {
    let error = Engine::new().load_source("main.phi", r#"import "Cargo.toml""#).err().unwrap();
    assert!(error.message().contains("allows no imports"), "{error}");
    assert!(import(&Imports::none(), "Cargo.toml").unwrap_err().message().contains("allows no imports"));
}

#[test]
fn paths_are_relative_to_the_importing_file() {
    let files =
        [("lib/a.phi", r#"(import "b.phi") + (import "../b.phi")"#), ("lib/b.phi", "1"), ("b.phi", "20")];
    let on_disk = folder(&files);
    let resolver = Imports::resolver(move |name| {
        files
            .iter()
            .find(|file| file.0 == name)
            .map(|file| file.1.into())
            .ok_or(io::ErrorKind::NotFound.into())
    });
    for imports in [Imports::folder(&on_disk).unwrap(), Imports::memory(files), resolver] {
        assert_eq!(import(&imports, "./lib//a.phi").unwrap(), "21");
        let missing = import(&imports, "lib/c.phi").unwrap_err();
        assert_eq!((missing.kind(), missing.location().unwrap().file()), (ErrorKind::Io, "main.phi"));
        assert!(missing.message().contains("lib/c.phi"), "{missing}");
    }
}

#[test]
fn a_resolver_sees_each_file_once_and_only_tidy_paths() {
    let asked = Arc::new(Mutex::new(Vec::new()));
    let names = asked.clone();
    let imports = Imports::resolver(move |name| {
        names.lock().unwrap().push(name.to_owned());
        Ok("text".into())
    });
    let twice = r#"print(import "a/../b/./c.txt", import "b/c.txt")"#;
    assert_eq!(
        printed(imports.clone(), |e| e.load_source("main.phi", twice).map(drop)).unwrap(),
        "text text"
    );
    for path in ["../c.txt", "a/../../c.txt", "/c.txt", r"..\c.txt", "C:c.txt", "", ".", "a\0"] {
        let script = format!("import \"{}\"", path.replace('\\', r"\\").replace('\0', r"\u0000"));
        let error = printed(imports.clone(), |e| e.load_source("main.phi", &script).map(drop)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Access, "{path}: {error}");
    }
    assert_eq!(*asked.lock().unwrap(), ["b/c.txt"]);
}

#[test]
fn a_folder_cannot_be_left_by_dots_or_an_absolute_path() {
    let top = folder(&[
        ("open/in.txt", "in"),
        ("open/sub/up.phi", r#"import "../../out.txt""#),
        ("out.txt", "out"),
    ]);
    let imports = Imports::folder(top.path().join("open")).unwrap();
    assert_eq!(import(&imports, "sub/../in.txt").unwrap(), "in");
    let absolute = top.path().join("out.txt");
    for path in
        ["../out.txt", "../absent.txt", "../open/in.txt", "sub/up.phi", "sub", absolute.to_str().unwrap()]
    {
        assert_eq!(import(&imports, path).unwrap_err().kind(), ErrorKind::Access, "{path}");
    }
}

#[test]
fn a_script_beside_the_folder_imports_from_its_top() {
    let top = folder(&[
        ("open/a.txt", "in"),
        ("open2/a.txt", "out"),
        ("open2/main.phi", r#"print(import "a.txt")"#),
    ]);
    let imports = Imports::folder(top.path().join("open")).unwrap();
    assert_eq!(load(imports, &top.path().join("open2/main.phi")).unwrap(), "in");
}

#[test]
fn a_folder_must_be_one() {
    let top = folder(&[("file", "")]);
    for name in ["file", "absent"] {
        assert!(Imports::folder(top.path().join(name)).unwrap_err().message().contains(name));
    }
}

#[cfg(unix)]
#[test]
fn a_folder_cannot_be_left_by_a_link() {
    let top = folder(&[("open/in.txt", "in"), ("open2/out.txt", "out")]);
    let links =
        [("near.txt", "in.txt"), ("far.txt", "../open2/out.txt"), ("gone.txt", "../absent"), ("up", "..")];
    for (link, target) in links {
        std::os::unix::fs::symlink(target, top.path().join("open").join(link)).unwrap();
    }
    let imports = Imports::folder(top.path().join("open")).unwrap();
    assert_eq!(import(&imports, "near.txt").unwrap(), "in");
    for path in ["far.txt", "gone.txt", "up/open2/out.txt", "up/absent.txt", "up/open/in.txt"] {
        let error = import(&imports, path).unwrap_err();
        assert!(error.message().ends_with("outside the files that this script may import"), "{error}");
    }
}

#[test]
fn reading_respects_the_memory_cap() {
    let large = " ".repeat(2 << 20);
    let files = [("large.txt", &*large), ("large.phi", &*large), ("small.txt", &large[..100_000])];
    let top = folder(&files);
    for imports in [Imports::folder(&top).unwrap(), Imports::memory(files)] {
        let mut engine = Engine::new();
        engine.set_limits(Limits::default().memory(1 << 20));
        engine.set_imports(imports).unwrap();
        for name in ["large.txt", "large.phi"] {
            let error = engine.load_source("main.phi", &format!("try {{ import {name:?} }} catch e {{ 0 }}"));
            assert_eq!(error.err().unwrap().kind(), ErrorKind::Memory);
        }
        assert_eq!(engine.load(top.path().join("large.phi")).err().unwrap().kind(), ErrorKind::Memory);
        engine.load_source("main.phi", r#"import "small.txt""#).unwrap();
    }
}

#[test]
fn a_huge_file_is_refused_and_not_cut_short() {
    let top = folder(&[]);
    fs::File::create(top.path().join("huge.txt")).unwrap().set_len(200 << 20).unwrap();
    assert_eq!(import(&Imports::folder(&top).unwrap(), "huge.txt").unwrap_err().kind(), ErrorKind::Size);
}

const MAIN: &str = r#"
    print("main")
    pub let answer = 42
    pub fn go() = print((import "lib/back.phi").answer)
"#;
const BACK: &str = r#"import "../lib/../main.phi""#;

#[test]
fn the_entry_file_runs_once_however_it_is_spelt() {
    let files = [("main.phi", MAIN), ("lib/back.phi", BACK), ("other.phi", r#"(import "main.phi").go()"#)];
    let top = folder(&files);
    for imports in [Imports::folder(&top).unwrap(), Imports::anywhere()] {
        let lines = printed(imports, |engine| {
            engine.load(top.path().join("lib/.././main.phi"))?;
            engine.load(top.path().join("other.phi")).map(drop)
        });
        assert_eq!(lines.unwrap(), "main 42");
    }
    let lines = printed(Imports::memory(files), |engine| {
        engine.load_source("./main.phi", MAIN)?;
        engine.load_source("other.phi", files[2].1).map(drop)
    });
    assert_eq!(lines.unwrap(), "main 42");
}

#[test]
fn needing_the_entry_file_while_it_runs_is_a_cycle() {
    let top = folder(&[("main.phi", "print(1)\nimport \"lib/back.phi\""), ("lib/back.phi", BACK)]);
    let lines = printed(Imports::folder(&top).unwrap(), |engine| {
        let error = engine.load(top.path().join("main.phi")).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Cycle);
        assert_eq!(error.message().matches("main.phi").count(), 2, "{error}");
        Ok(())
    });
    assert_eq!(lines.unwrap(), "1");
}

#[test]
fn loading_a_file_again_runs_it_again_and_keeps_one_copy() {
    let top = folder(&[("main.phi", r#"pub let text = import "a.txt""#), ("a.txt", "a")]);
    let (mut engine, _) = crate::scripts::engine();
    engine.set_limits(Limits::default().memory(200_000));
    for _ in 0..2000 {
        engine.load(top.path().join("main.phi")).unwrap();
    }
    fs::write(top.path().join("main.phi"), "throw 1").unwrap();
    assert_eq!(engine.load(top.path().join("main.phi")).err().unwrap().kind(), ErrorKind::Thrown);
}

#[test]
fn new_imports_forget_the_old_files() {
    let script = r#"print(import "a.txt")"#;
    let lines = printed(Imports::memory([("a.txt", "old")]), |engine| {
        engine.load_source("main.phi", script)?;
        engine.set_imports(Imports::memory([("./a.txt", "new")]))?;
        engine.load_source("main.phi", script)?;
        engine.set_imports(Imports::none())?;
        assert!(engine.load_source("main.phi", script).is_err());
        Ok(())
    });
    assert_eq!(lines.unwrap(), "old new");
}
