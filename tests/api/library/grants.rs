//! Files, the environment and the clock.

use std::fs;

use phiscript::{Engine, ErrorKind, Limits};
use tempfile::TempDir;

use super::shown;

/// A folder that holds `open/a.txt`, `open/sub/b.txt`, `open-too/c.txt` and `secret.txt`, and an engine that
/// may read `open`.
struct Site(TempDir, Engine);

impl Site {
    fn new() -> Site {
        let (top, mut engine) = (TempDir::new().unwrap(), Engine::new());
        for name in ["open/a.txt", "open/sub/b.txt", "open-too/c.txt", "secret.txt"] {
            fs::create_dir_all(top.path().join(name).parent().unwrap()).unwrap();
            fs::write(top.path().join(name), name).unwrap();
        }
        engine.allow_read(top.path().join("open")).unwrap();
        Site(top, engine)
    }

    fn call(&mut self, function: &str, path: &str) -> Result<String, ErrorKind> {
        let call = format!("system.{function}({:?})", self.0.path().join(path));
        shown(&mut self.1, &call).map_err(|error| error.kind())
    }

    fn assert_refuses(&mut self, paths: &[&str]) {
        for function in ["read", "read_bytes", "list", "is_file", "is_dir"] {
            for path in paths {
                assert_eq!(self.call(function, path), Err(ErrorKind::Access), "{function} {path}");
            }
        }
    }
}

#[test]
fn a_new_engine_has_no_system() {
    assert_eq!(shown(&mut Engine::new(), "system").unwrap_err().kind(), ErrorKind::Name);
}

#[test]
fn one_grant_gives_no_other() {
    let calls = [r#"system.is_dir("src")"#, r#"system.env("CARGO_PKG_NAME")"#, "system.now()"];
    let grants: [fn(&mut Engine); 3] =
        [|it| it.allow_read("src").unwrap(), Engine::allow_all_env, Engine::allow_clock];
    for (granted, grant) in grants.into_iter().enumerate() {
        let mut engine = Engine::new();
        grant(&mut engine);
        let others = [(1, "system.env_names()"), (2, "system.elapsed()")];
        for (needed, call) in calls.into_iter().enumerate().chain(others) {
            let refusal = shown(&mut engine, call).err().map(|error| error.kind());
            assert_eq!(refusal, (needed != granted).then_some(ErrorKind::Access), "{call}");
        }
    }
}

#[test]
fn only_the_named_variables_can_be_read() {
    let mut engine = Engine::new();
    engine.allow_env(["CARGO_PKG_NAME", "NOT_SET_ANYWHERE"]);
    let all = r#"[system.env("CARGO_PKG_NAME"), system.env("NOT_SET_ANYWHERE"), system.env_names()]"#;
    assert_eq!(shown(&mut engine, all).unwrap(), r#"["phiscript", null, ["CARGO_PKG_NAME"]]"#);
    assert_eq!(
        shown(&mut engine, r#"system.env("CARGO_PKG_VERSION")"#).unwrap_err().kind(),
        ErrorKind::Access
    );
}

#[test]
fn a_granted_folder_can_be_read() {
    let mut site = Site::new();
    assert_eq!(site.call("read", "open/sub/../a.txt").unwrap(), "open/a.txt");
    assert_eq!(site.call("list", "open").unwrap(), r#"["a.txt", "sub"]"#);
    assert_eq!(site.call("is_file", "open/a.txt/under").unwrap(), "false");
    assert_eq!(site.call("read", "open/none"), Err(ErrorKind::Io));
    assert_eq!(site.call("read", "open/sub"), Err(ErrorKind::Io));
}

#[test]
fn no_path_leaves_it_or_tells_what_is_outside() {
    let paths =
        ["secret.txt", "none", "", "open/..", "open/../secret.txt", "open/sub/../../none", "open-too/c.txt"];
    Site::new().assert_refuses(&paths);
}

#[cfg(unix)]
#[test]
fn no_link_leaves_it() {
    let mut site = Site::new();
    let secret = site.0.path().join("secret.txt");
    let outward =
        [("file", "../secret.txt"), ("whole", secret.to_str().unwrap()), ("up", ".."), ("broken", "../none")];
    for (name, target) in outward.into_iter().chain([("chain", "file"), ("loop", "loop"), ("inner", "sub")]) {
        std::os::unix::fs::symlink(target, site.0.path().join("open").join(name)).unwrap();
    }
    site.assert_refuses(&["open/file", "open/whole", "open/chain", "open/broken", "open/loop"]);
    site.assert_refuses(&["open/up", "open/up/secret.txt", "open/up/none", "open/up/open/a.txt"]);
    assert_eq!(site.call("read", "open/inner/b.txt").unwrap(), "open/sub/b.txt");
}

#[cfg(unix)]
#[test]
fn a_folder_granted_through_a_link_is_read_by_either_name() {
    let mut site = Site::new();
    std::os::unix::fs::symlink("open-too", site.0.path().join("alias")).unwrap();
    site.1.allow_read(site.0.path().join("alias")).unwrap();
    for path in ["alias/c.txt", "open-too/c.txt"] {
        assert_eq!(site.call("read", path).unwrap(), "open-too/c.txt");
    }
}

#[test]
fn only_a_folder_can_be_granted() {
    let Site(top, mut engine) = Site::new();
    for path in ["none", "secret.txt"] {
        assert_eq!(engine.allow_read(top.path().join(path)).unwrap_err().kind(), ErrorKind::Io);
    }
}

#[test]
fn text_is_decoded_as_it_was_saved() {
    let mut site = Site::new();
    let saved: [(&[u8], _); 3] = [
        (b"\xef\xbb\xbf\xc3\xa9", Ok("é".into())),
        (b"\xff\xfe\xe9\0", Ok("é".into())),
        (b"\xe9", Err(ErrorKind::Data)),
    ];
    for (bytes, text) in saved {
        fs::write(site.0.path().join("open/saved"), bytes).unwrap();
        assert_eq!(site.call("read", "open/saved"), text);
    }
}

#[test]
fn a_file_must_fit_under_the_cap() {
    let mut site = Site::new();
    site.1.set_limits(Limits::default().memory(1 << 20));
    for (size, outcome) in [(100_000, Ok(100_000)), (2_000_000, Err(ErrorKind::Memory))] {
        fs::write(site.0.path().join("open/large"), "x".repeat(size)).unwrap();
        assert_eq!(site.call("read", "open/large").map(|text| text.len()), outcome);
    }
}
