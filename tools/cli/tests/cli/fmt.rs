//! `phi fmt`

use std::fs;

use crate::folder::Folder;

const UNTIDY: &[u8] = b"// a\nlet a=1";
const TIDY: &str = "// a\nlet a = 1\n";

impl Folder {
    fn fmt(&self, args: &[&str], input: &[u8]) -> (i32, String, String) {
        self.phi(&[&["fmt"], args].concat(), input)
    }
}

#[test]
fn formats_the_scripts_under_a_folder() {
    let (scripts, others) = (["a.phi", "lib/b.phi"], ["c.txt", ".git/d.phi", "target/e.phi"]);
    let folder = Folder::with(&scripts.iter().chain(&others).map(|&name| (name, UNTIDY)).collect::<Vec<_>>());
    assert_eq!(folder.fmt(&[], b""), (0, String::new(), String::new()));
    assert!(scripts.iter().all(|name| folder.read(name) == TIDY.as_bytes()));
    assert!(others.iter().all(|name| folder.read(name) == UNTIDY));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 5, "a temporary file is left");
}

#[test]
fn check_lists_and_changes_nothing() {
    let folder = Folder::with(&[("a.phi", UNTIDY), ("b.phi", TIDY.as_bytes())]);
    assert_eq!(folder.fmt(&["--check"], b""), (1, "a.phi:2: not formatted\n".into(), String::new()));
    assert_eq!(folder.read("a.phi"), UNTIDY);
    assert_eq!(folder.fmt(&["--check", "b.phi"], b"").0, 0);
}

#[test]
fn formats_standard_input() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.fmt(&["-"], UNTIDY).1, TIDY);
    assert_eq!(folder.fmt(&["-"], TIDY.as_bytes()).1, TIDY);
    assert_eq!(folder.fmt(&["-"], b"\xff\xfea\0+\0b\0").1, "a + b\n");
    assert_eq!(folder.fmt(&["--check", "-"], UNTIDY).0, 1);
    let refusal = "error: <stdin>:1:5: expected a name, found `=`\n";
    assert_eq!(folder.fmt(&["-"], b"let = 1"), (1, String::new(), refusal.into()));
}

#[test]
fn bad_files_are_left_and_do_not_stop_the_rest() {
    let folder = Folder::with(&[("a.phi", b"let  a=("), ("b.phi", b"1+\"\xe9\""), ("c.phi", UNTIDY)]);
    let (status, _, errors) = folder.fmt(&["missing.phi", "."], b"");
    assert_eq!(status, 1);
    for part in ["cannot read missing.phi", "a.phi:1:9: expected", "b.phi:1:4: invalid UTF-8"] {
        assert!(errors.contains(part), "{errors}");
    }
    assert_eq!(folder.read("a.phi"), b"let  a=(");
    assert_eq!(folder.read("b.phi"), b"1+\"\xe9\"");
    assert_eq!(folder.read("c.phi"), TIDY.as_bytes());
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_respected() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("real.phi", UNTIDY), ("locked.phi", UNTIDY)]);
    let path = |name| folder.path().join(name);
    symlink("real.phi", path("link.phi")).unwrap();
    fs::set_permissions(path("real.phi"), PermissionsExt::from_mode(0o750)).unwrap();
    fs::set_permissions(path("locked.phi"), PermissionsExt::from_mode(0o444)).unwrap();
    let mut opened_before = fs::File::open(path("real.phi")).unwrap();

    assert!(folder.fmt(&["link.phi", "locked.phi"], b"").2.contains("locked.phi: the file is read-only"));
    assert_eq!(folder.read("locked.phi"), UNTIDY);
    assert!(path("link.phi").is_symlink());
    assert_eq!(folder.read("real.phi"), TIDY.as_bytes());
    assert_eq!(fs::metadata(path("real.phi")).unwrap().permissions().mode() & 0o777, 0o750);
    let old = std::io::read_to_string(&mut opened_before).unwrap();
    assert_eq!(old.as_bytes(), UNTIDY, "the file was written in place");
}

/// Scripts under a `tests` folder may be laid out oddly on purpose, or be wrong, but none may be refused.
#[test]
fn the_projects_scripts_are_formatted() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap();
    let folder = Folder::with(&[]);
    let mut command = folder.command(env!("CARGO_BIN_EXE_phi"));
    let output = command.args(["fmt", "--check"]).current_dir(root).output().unwrap();
    let report = String::from_utf8([output.stdout, output.stderr].concat()).unwrap().replace('\\', "/");
    let faults = report.lines().filter(|line| !line.contains("tests/") || line.contains("is left as it is"));
    assert_eq!(faults.collect::<Vec<_>>(), [""; 0], "run `phi fmt` on these");
}

#[test]
fn a_closed_pipe_does_not_hide_an_earlier_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::with(&[("a.phi", UNTIDY)]);
    let mut command = folder.command(env!("CARGO_BIN_EXE_phi"));
    command.args(["fmt", "missing.phi", "-"]).stdin(fs::File::open(folder.path().join("a.phi")).unwrap());
    assert_eq!(command.stdout(writer).output().unwrap().status.code(), Some(1));
}
