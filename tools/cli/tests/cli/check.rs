//! `phi check`

use serde_json::{Value, json};

use crate::folder::Folder;

const LIB: (&str, &[u8]) = ("lib/service.phi", b"pub let Service = { name?, port? = 80 }\n");
const APP: (&str, &[u8]) =
    ("app.phi", b"let { Service } = import \"lib/service.phi\"\nprint(Service(\"a\").prot)\n");

#[test]
fn shows_the_use_and_the_definition() {
    let expected = "\
error[missing-attribute]: `Service` has no attribute `prot`: did you mean `port`?
 --> app.phi:2:20
  |
2 | print(Service(\"a\").prot)
  |                    ^^^^
  |
 ::: lib/service.phi:1:28
  |
1 | pub let Service = { name?, port? = 80 }
  |                            ---- defined here

1 error
";
    assert_eq!(Folder::with(&[LIB, APP]).phi(&["check"], b""), (1, String::new(), expected.into()));
}

#[test]
fn only_errors_and_unproven_places_fail() {
    let status = |args: &[&str], script: &str| {
        Folder::with(&[]).phi(&[&["check", "-"], args].concat(), script.as_bytes()).0
    };
    assert_eq!(status(&[], "let unused = 1"), 0);
    assert_eq!(status(&["--strict"], "let unused = 1"), 0);
    assert_eq!(status(&[], "json.parse(\"{}\").a"), 0);
    assert_eq!(status(&["--strict"], "json.parse(\"{}\").a"), 1);
    assert_eq!(status(&[], "let = 1"), 1);
}

#[test]
fn json_has_findings_and_types() {
    let args = ["check", "--format", "json", "--types", "app.phi", "absent.phi"];
    let (status, output, errors) = Folder::with(&[LIB, APP]).phi(&args, b"");
    assert_eq!((status, errors.as_str()), (1, ""));
    let report: Value = serde_json::from_str(&output).unwrap();
    assert_eq!((&report["errors"], &report["findings"][0]["code"]), (&json!(2), &json!("unreadable")));
    let finding = &report["findings"][1];
    assert_eq!(
        finding["place"],
        json!({ "file": "app.phi", "line": 2, "column": 20, "end_line": 2, "end_column": 24 })
    );
    assert_eq!(finding["definition"]["line"], 1);
    assert_eq!(
        report["types"],
        json!([{ "file": "app.phi", "name": "Service", "type": "{ name?, port?: Int }" }])
    );
}

#[test]
fn a_fault_in_an_import_is_reported_once() {
    let folder = Folder::with(&[("a.phi", b"import \"b.phi\""), ("b.phi", b"1.oops")]);
    assert!(folder.phi(&["check", "a.phi", "./b.phi"], b"").2.ends_with("\n1 error\n"));
}

#[test]
fn reads_a_hosts_api() {
    let folder = Folder::with(&[
        ("host.api", b"phi-api 1\nlet region: String"),
        ("bad.api", b"phi-api 1\nlet region"),
    ]);
    let check = |args: &[&str]| folder.phi(&[&["check", "-"], args].concat(), b"print(region.len())");
    assert!(check(&[]).2.contains("unknown name `region`"));
    assert_eq!(check(&["--api", "host.api"]), (0, String::new(), String::new()));
    assert_eq!(
        check(&["--api", "bad.api"]),
        (1, String::new(), "error: bad.api:2:11: expected `:`\n".into())
    );
}

#[test]
fn a_scripts_text_stays_text() {
    let script = "let o = { \"\\u001b[2J\": 1 } // \x1b[31m é\r\no[\"\\u001b[2K\"] // \x1b[31m\n";
    let (status, output, errors) = Folder::with(&[]).phi(&["check", "--types", "-"], script.as_bytes());
    assert!(
        status == 1 && errors.contains("[2K") && !format!("{output}{errors}").contains('\x1b'),
        "{errors}"
    );
}

#[test]
fn the_workloads_that_need_a_host_pass_against_its_api() {
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_phi"))
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../bench"))
        .args(["check", "--api", "phi/host.api", "workloads"])
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
}

#[test]
fn marks_line_up_under_tabs_and_wide_characters() {
    let errors = Folder::with(&[]).phi(&["check", "-"], "\tprint(\"日本e\u{301}\".nope)".as_bytes()).2;
    assert!(
        errors.contains(&format!("\n1 |     print(\"日本e\u{301}\".nope)\n  | {}^^^^\n", " ".repeat(18))),
        "{errors}"
    );
}

#[cfg(unix)]
#[test]
fn a_files_name_stays_text() {
    let folder = Folder::with(&[("a\x1b[2J.phi", b"let = 1"), ("b\x1b[2J.phi", b"1+1")]);
    for args in [&["check"][..], &["fmt", "--check"]] {
        let (_, output, errors) = folder.phi(args, b"");
        assert!(errors.contains("a\u{fffd}[2J.phi:1:") && !(output + &errors).contains('\x1b'), "{errors}");
    }
}
