//! `phi explain` and `phi graph`

use crate::folder::Folder;

#[test]
fn data_files_have_lines_too() {
    let folder = Folder::with(&[
        ("base.yaml", b"db:\n  host: a\n  port: 1\n"),
        ("more.json", b"{\n\n\n\"port\": 2}"),
        ("app.phi", b"(import \"base.yaml\").db with (import \"more.json\") with { next = self.port + 1 }"),
    ]);
    let explained = |args: &[&str]| folder.phi(&[&["explain"], args].concat(), b"").1;
    assert_eq!(
        explained(&["app.phi", "port"]),
        "port = 2\n  defined    more.json:4  \"port\"  → 2\n  overrides  base.yaml:3  port  → 1\n"
    );
    assert!(explained(&["app.phi", "next"]).ends_with("reads    more.json:4  self.port = 2\n"));
    assert!(explained(&["base.yaml", "db.host"]).contains("base.yaml:2"));
}

#[test]
fn what_fails_is_explained_with_status_1() {
    let (status, out, errors) =
        Folder::with(&[]).phi(&["explain", "-", "a"], b"print(7); { n: 0, a = 1 / n }");
    assert_eq!(status, 1);
    assert!(out.starts_with("a fails: division by zero\n") && out.ends_with("n = 0\n"), "{out}");
    assert!(errors.starts_with("7\nerror: <stdin>:1:"), "{errors}");
}

#[test]
fn the_name_of_a_graphs_file_tells_its_format() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.phi(&["graph", "-", "-o", "a.SVG"], b"[[]]").0, 0);
    assert!(folder.read("a.SVG").starts_with(b"<svg "));
    assert_eq!(folder.phi(&["graph", "-", "-o", "a.SVG"], b"1 / 0").0, 1);
    assert!(folder.read("a.SVG").starts_with(b"<svg "));
}
