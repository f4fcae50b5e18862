//! `--allow-read`, `--allow-env` and `--allow-clock`.

use crate::folder::Folder;

/// What `phi run OPTIONS main.phi` prints for `expression`, or its error.
fn run(options: &[&str], expression: &str) -> Result<String, String> {
    let script = format!("print({expression})");
    let folder = Folder::with(&[("main.phi", script.as_bytes()), ("a/x", b"in a"), ("b/x", b"in b")]);
    match folder.phi(&[&["run"], options, &["main.phi"]].concat(), b"") {
        (0, output, _) => Ok(output.trim_end().to_owned()),
        (_, _, errors) => Err(errors),
    }
}

#[test]
fn a_refusal_names_the_option_that_grants() {
    let calls = [
        (r#"system.read("a/x")"#, &["--allow-read", "a"][..], "in a"),
        (r#"system.env("CARGO_PKG_NAME")"#, &["--allow-env"], "phi-cli"),
        ("system.now() > 0", &["--allow-clock"], "true"),
    ];
    for (call, options, output) in calls {
        assert!(run(&[], call).unwrap_err().contains(options[0]), "{call}");
        assert_eq!(run(options, call).unwrap(), output);
    }
}

#[test]
fn each_folder_needs_its_own_grant() {
    let both = r#"system.read("a/x"), system.read("a/../b/x")"#;
    assert!(run(&["--allow-read", "a"], both).unwrap_err().contains("not allowed"));
    assert_eq!(run(&["--allow-read", "a", "--allow-read", "./b/"], both).unwrap(), "in a in b");
    assert!(run(&["--allow-read", "c"], "1").unwrap_err().contains("cannot allow reading c"));
}

#[test]
fn a_list_of_variables_grants_no_others() {
    let names = run(&["--allow-env=CARGO_PKG_NAME,CARGO_PKG_VERSION"], "system.env_names()");
    assert_eq!(names.unwrap(), r#"["CARGO_PKG_NAME", "CARGO_PKG_VERSION"]"#);
    // As from `--allow-env=$NAMES` with nothing in it.
    assert!(run(&["--allow-env="], r#"system.env("CARGO_PKG_NAME")"#).is_err());
}
