//! Runs the program as a user would.

use std::fs;
use std::process::Command;

const LOCK: &str = r#"
version = 4

[[package]]
name = "app"
version = "0.1.0"
dependencies = ["log 0.10.0", "web"]

[[package]]
name = "log"
version = "0.10.0"
source = "registry+index"

[[package]]
name = "log"
version = "0.9.0"
source = "registry+index"

[[package]]
name = "rustc-serialize"
version = "0.3.25"
source = "registry+index"

[[package]]
name = "web"
version = "1.0.0"
source = "git+web.git#abc"
dependencies = ["app", "log 0.9.0 (registry+index)", "rustc-serialize"]
"#;

/// The exit status and all the output, for a lock file and settings with these texts.
fn audit(files: &[Option<&str>]) -> (i32, String) {
    let (folder, mut command) = (tempfile::tempdir().unwrap(), Command::new(env!("CARGO_BIN_EXE_audit")));
    for (text, name) in files.iter().zip(["Cargo.lock", "mine.phi"]) {
        text.iter().for_each(|text| fs::write(folder.path().join(name), text).unwrap());
        command.arg(name);
    }
    let output = command.current_dir(&folder).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn the_projects_own_lock_file_passes() {
    let (status, output) = audit(&[]);
    assert!(status == 0 && output.contains(", denied: 0, "), "{output}");
}

#[test]
fn each_rule_reports_the_path() {
    let expected = "\
warning: log 0.9.0: version 0.10.0 is used too
    app → web → log
denied: rustc-serialize 0.3.25: banned: deprecated in favour of serde
    app → web → rustc-serialize
denied: web 1.0.0: comes from git+web.git#abc
    app → web
packages: 5, denied: 2, warnings: 1
";
    assert_eq!(audit(&[Some(LOCK)]), (1, expected.into()));
}

#[test]
fn settings_override_the_defaults() {
    let summary = |settings| {
        let (status, output) = audit(&[Some(LOCK), Some(settings)]);
        (status, output.lines().last().unwrap().to_owned())
    };
    assert_eq!(summary("{ strict: true }"), (1, "packages: 5, denied: 3, warnings: 0".into()));
    assert_eq!(
        summary(r#"{ banned: {}, duplicates: "Allow" }"#),
        (0, "packages: 5, denied: 0, warnings: 1".into())
    );
    assert_eq!(
        summary(r#"{ exempt += ["rustc-serialize"] }"#),
        (0, "packages: 5, denied: 0, warnings: 2".into())
    );
}

#[test]
fn bad_files_get_clear_errors() {
    let fails = |files: &[Option<&str>], expected: &str| {
        let (status, output) = audit(files);
        assert!(status == 2 && output.contains(expected), "{status}: {output}");
    };
    fails(&[None], "audit: cannot read Cargo.lock: ");
    fails(&[Some("")], "missing field `package`");
    fails(&[Some(&LOCK[..40])], "Cargo.lock is not a valid lock file: TOML parse error at line 6");
    fails(
        &[Some(&LOCK.replace(r#", "web"]"#, r#", "w\u001b"]"#))],
        "app depends on `w\u{fffd}`, which is not listed",
    );
    fails(&[Some(LOCK), None], "cannot read mine.phi");
    fails(&[Some(LOCK), Some("{ strict: }")], "mine.phi:1:");
    fails(&[Some(LOCK), Some("{ stirct: true }")], "there is no setting `stirct`");
    fails(
        &[Some(LOCK), Some(r#"{ duplicates: "warn" }"#)],
        "`warn` is no Level: expected one of `Allow`, `Warn`, `Deny`",
    );
}
