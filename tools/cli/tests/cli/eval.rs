//! `phi eval` and `phi convert`.

use std::io::Read;

use crate::folder::Folder;

const APP: &[u8] = br#"{
  env: "dev"
  db = { hosts: [{ name: "a" }], pool = if outer.env == "dev" { 1 } else { 8 } }
  labels: { "app.io/name": "web" }
  summary = "\(db.hosts[0].name) \(db.pool)"
}"#;

#[track_caller]
fn output(folder: &Folder, args: &[&str]) -> String {
    let (status, out, errors) = folder.phi(args, b"");
    assert_eq!((status, errors.as_str()), (0, ""), "{args:?}");
    out
}

#[track_caller]
fn error(folder: &Folder, args: &[&str], status: i32) -> String {
    let (actual, out, errors) = folder.phi(args, b"");
    assert_eq!((actual, out.as_str()), (status, ""), "{args:?}: {errors}");
    errors
}

#[test]
fn only_the_value_goes_to_standard_output() {
    let result = Folder::with(&[]).phi(&["eval", "-"], b"print(\"note\"); [1]");
    assert_eq!(result, (0, "[\n  1\n]\n".to_owned(), "note\n".to_owned()));
    assert_eq!(
        Folder::with(&[]).phi(&["eval", "-", "--from", "yaml", "--to", "toml"], b"a: no").1,
        "a = \"no\"\n"
    );
}

#[test]
fn formulas_follow_an_override() {
    let folder = Folder::with(&[("app.phi", APP)]);
    let sets = ["env=prod", "db.hosts[0].name=b=c", r#"labels["app.io/name"]=[1, "\\(2)"]"#];
    let args = ["eval", "app.phi", "--compact", "--set", sets[0], "--set", sets[1], "--set", sets[2]];
    assert_eq!(
        output(&folder, &args).trim_end(),
        r#"{"env":"prod","db":{"hosts":[{"name":"b=c"}],"pool":8},"labels":{"app.io/name":[1,"\\(2)"]},"summary":"b=c 8"}"#
    );
    let warning = folder.phi(&["eval", "app.phi", "--set", "db.pol=2"], b"").2;
    assert_eq!(warning, "warning: --set db.pol adds an attribute; did you mean \"pool\"?\n");
    assert!(error(&folder, &["eval", "app.phi", "--set", "bd.pool=2"], 1).contains("--set bd.pool"));
    assert!(error(&folder, &["eval", "app.phi", "--set", "env=[1"], 1).contains("invalid JSON"));
    assert_eq!(
        error(&folder, &["eval", "app.phi", "--set", "db.hosts[1].name=b"], 1),
        "error: --set db.hosts[1].name: index 1 is out of range: the length is 1\n"
    );
    for wrong in ["env", "=1", "a..b=1", "a[x]=1"] {
        assert!(error(&folder, &["eval", "app.phi", "--set", wrong], 2).contains("write PATH=VALUE"));
    }
}

#[test]
fn an_override_fills_a_void_and_mends_an_assertion() {
    let args = ["eval", "--compact", "-e", "{ a?, b: 0, assert(b > 0) }", "--set", "a=null", "--set", "b=1"];
    assert_eq!(output(&Folder::with(&[]), &args), "{\"a\":null,\"b\":1}\n");
}

#[test]
fn an_output_file_is_replaced_whole_or_not_at_all() {
    let folder = Folder::with(&[("out.yaml", b"old")]);
    error(&folder, &["eval", "-e", "{ a: 1, b = 1 / 0 }", "-o", "out.yaml"], 1);
    error(&folder, &["eval", "-e", "{ a = do { while true {} } }", "--fuel", "9999", "-o", "out.yaml"], 3);
    let check = ["eval", "-e", "{ a: 1 }", "-o", "out.yaml", "--check"];
    assert_eq!(error(&folder, &check, 1), "error: out.yaml is out of date\n");
    assert_eq!(folder.read("out.yaml"), b"old");
    output(&folder, &check[..5]);
    assert_eq!(folder.read("out.yaml"), b"a: 1\n");
    output(&folder, &check);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    error(&folder, &["eval", "-e", "1", "--check"], 2);
}

#[test]
fn multi_writes_a_file_for_each_attribute() {
    let folder = Folder::with(&[]);
    let source = r#"{ a: [1], "b/c.toml": { d: 2 }, "é.txt": "text", hidden e: 3, f: x => x }"#;
    let check = ["eval", "-e", source, "--to", "yaml", "--multi", "out", "--check"];
    assert_eq!(error(&folder, &check, 1).matches("is missing").count(), 3);
    output(&folder, &check[..7]);
    assert_eq!(
        ["out/a.yaml", "out/b/c.toml", "out/é.txt"].map(|name| folder.read(name)),
        [&b"- 1\n"[..], b"d = 2\n", b"text"]
    );
    output(&folder, &check);
}

#[test]
fn multi_writes_nothing_if_a_name_is_bad() {
    let folder = Folder::with(&[]);
    let absolute = folder.path().join("escaped").display().to_string();
    for name in
        ["../escaped", "x/../../escaped", &absolute, "..\\escaped", "", ".", "x\n", "A.json", "a.json/b"]
    {
        let source = format!("{{ a: 1, {name:?}: 2 }}");
        assert!(error(&folder, &["eval", "-e", &source, "--multi", "out"], 1).contains("cannot write"));
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}

#[test]
#[cfg(unix)]
fn multi_follows_no_symbolic_link() {
    let folder = Folder::with(&[("out/keep", b""), ("elsewhere/a.json", b"old")]);
    std::os::unix::fs::symlink("../elsewhere", folder.path().join("out/folder")).unwrap();
    std::os::unix::fs::symlink("../elsewhere/a.json", folder.path().join("out/file.json")).unwrap();
    for source in [r#"{ "folder/a": 1 }"#, "{ file: 1 }"] {
        assert!(error(&folder, &["eval", "-e", source, "--multi", "out"], 1).contains("symbolic link"));
    }
    assert_eq!(folder.read("elsewhere/a.json"), b"old");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::with(&[]);
    let mut child =
        folder.command(env!("CARGO_BIN_EXE_phi")).args(["eval", "-e", "0..100000"]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
}

#[test]
fn an_approximation_shows_what_can_be_known() {
    let source = "fn from(n) = { n, rest = from(n + 1) }
        { s: from(1), fails = 1 / 0, loops = do { while true {} }, void?, nan: math.nan, last = 2 }";
    let approximate = |depth, to| {
        output(
            &Folder::with(&[]),
            &["eval", "-e", source, "--compact", "--approx-fuel", "99999", "--approx", depth, "--to", to],
        )
    };
    let others = r#""fails":"⊥","loops":"⊥","void":"⊥","nan":"⊥","last":2}"#;
    assert_eq!(approximate("0", "json"), "\"⊥\"\n");
    assert_eq!(approximate("1", "json"), format!("{{\"s\":\"⊥\",{others}\n"));
    assert_eq!(
        approximate("3", "json"),
        format!("{{\"s\":{{\"n\":1,\"rest\":{{\"n\":2,\"rest\":\"⊥\"}}}},{others}\n")
    );
    assert!(approximate("2", "yaml").starts_with("s:\n  \"n\": 1\n  rest: \"⊥\"\nfails: \"⊥\"\n"));
    assert!(approximate("2", "toml").starts_with("s.n = 1\ns.rest = \"⊥\"\nfails = \"⊥\"\n"));
}

#[test]
fn an_import_is_found_from_its_file_whatever_the_working_folder() {
    let folder = Folder::with(&[
        ("app/main.phi", br#"import "lib/a.phi""#),
        ("app/lib/a.phi", br#"{ lazy = import "../b.json" }"#),
        ("app/b.json", b"1"),
        ("b.json", b"2"),
    ]);
    for (place, file) in [(".", "app/main.phi"), ("app", "main.phi"), ("app/lib", "../main.phi")] {
        let mut phi = folder.command(env!("CARGO_BIN_EXE_phi"));
        let ended =
            phi.current_dir(folder.path().join(place)).args(["eval", "--compact", file]).output().unwrap();
        assert_eq!(ended.stdout, b"{\"lazy\":1}\n");
    }
}

#[test]
fn files_as_people_save_them_give_the_clean_files_value() {
    let samples = [
        ("phi", "{\n\t\"é\": \"\"\"\n\t\ta\n\n\t\tb\n\t\t\"\"\"\n}\n"),
        ("json", "{\n\t\"é\": \"a\\n\\nb\"\n}\n"),
        ("yaml", "é:\t|-\n  a\n\n  b\n"),
        ("toml", "\"é\"\t= \"\"\"\na\n\nb\"\"\"\n"),
    ];
    for (extension, text) in samples {
        let (folder, name) = (Folder::with(&[]), format!("données 1.{}", extension.to_uppercase()));
        let utf16 =
            |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
        let saved = [format!("\u{feff}{text}"), text.replace('\n', "\r\n"), text.trim_end().to_owned()];
        for bytes in saved
            .map(String::into_bytes)
            .into_iter()
            .chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)])
        {
            folder.write(&name, &bytes);
            assert_eq!(output(&folder, &["eval", "--compact", &name]), "{\"é\":\"a\\n\\nb\"}\n", "{name}");
            assert_eq!(
                output(&folder, &["eval", "--compact", "-e", &format!("(import {name:?}).é")]),
                "\"a\\n\\nb\"\n"
            );
        }
        folder.write(&name, &text.chars().map(|c| c as u8).collect::<Vec<_>>());
        assert!(error(&folder, &["eval", &name], 1).contains("legacy code page"));
        folder.write(&name, b"");
        assert!(error(&folder, &["eval", &name], 1).contains("the file is empty"));
    }
}

#[test]
fn convert_writes_formatted_source_with_the_comments() {
    let yaml = "# The app\nname: web # short\n\nscript: |\n  a \\(b)\n  # not a comment\n# Ports\nports:\n- port: 80\n- [1, .inf]\nφ: C:\\x\n";
    let expected = r#"{
  // The app
  name: "web" // short

  script: """
    a \\(b)
    # not a comment

    """
  // Ports
  ports: [
    {
      port: 80
    },
    [1, math.inf],
  ]
  "φ": r"C:\x"
}
"#;
    assert_eq!(output(&Folder::with(&[("a.yaml", yaml.as_bytes())]), &["convert", "a.yaml"]), expected);
}

#[test]
fn converted_source_has_the_same_value() {
    let yaml = r#"{with: 1, else: {catch: [], get: {}, hidden: -1, "@": "", self: -9223372036854775808, math: [.nan, -.inf]},
        assert: "\"\n\\\"", _: "a\n\tb\"\n\n", "": " a\n b", let: "a\r\nb \u202e", fn: "\"\"\"\n\n\\", var: "\n\na\nb"}"#;
    let folder = Folder::with(&[
        ("a.yaml", yaml.as_bytes()),
        ("deep.json", ["[".repeat(999), "]".repeat(999)].concat().as_bytes()),
    ]);
    output(&folder, &["convert", "a.yaml", "-o", "a.phi"]);
    assert_eq!(
        output(&folder, &["eval", "a.phi", "--to", "yaml"]),
        output(&folder, &["eval", "a.yaml", "--to", "yaml"])
    );
    assert!(error(&folder, &["convert", "deep.json"], 3).contains("import it instead"));
    assert!(error(&folder, &["convert", "a.phi"], 2).contains("--from"));
}

#[test]
fn the_deploy_example_is_rendered_and_guards_production() {
    let (folder, example) =
        (Folder::with(&[]), concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/deploy"));
    let [main, shop, rendered] = ["main.phi", "shop.phi", "rendered"].map(|name| format!("{example}/{name}"));
    output(&folder, &["eval", &main, "--to", "yaml-stream", "--multi", &rendered, "--check"]);
    let production = ["eval", &shop, "--set", "env=prod", "--set", "replicas=2", "--set", "version=v2"];
    assert!(error(&folder, &production[..6], 1).contains("production needs a fixed version"));
    assert!(output(&folder, &production).contains("shop/api:v2"));
}

#[test]
fn the_fuel_covers_loading_overriding_and_exporting_together() {
    let folder = Folder::with(&[]);
    let status = |script: &str, fuel: u64, more: &[&str]| {
        let script = format!("fn work() {{ var n = 0; while n < 5000 {{ n += 1 }}; {{ n }} }}\n{script}");
        folder.phi(&[&["eval", "-e", &script, "--fuel", &fuel.to_string()], more].concat(), b"").0
    };
    // Enough for `work` once, and so not for three times.
    let fuel = (10..30).map(|power| 1 << power).find(|fuel| status("work()", *fuel, &[]) == 0).unwrap();
    let thrice = "work(); { a = work(), b = work() }";
    assert_eq!(status(thrice, fuel, &["--set", "a.n=1"]), 3);
    assert_eq!(status(thrice, 8 * fuel, &["--set", "a.n=1"]), 0);
}

#[test]
fn set_and_explain_take_the_same_paths() {
    let folder = Folder::with(&[("a.phi", b"{ l: [0, { \"a.b\": 1 }] }")]);
    for path in [".l[0x1].\"a.b\"", "l[+1][r\"a.b\"]", "l[01][\"a\\u{2e}b\"]"] {
        let (_, out, errors) = folder.phi(&["explain", "a.phi", path, "--set", &format!("{path}=7")], b"");
        assert!(out.starts_with(&format!("{path} = 7\n")) && errors.is_empty(), "{out}{errors}");
    }
    assert!(error(&folder, &["eval", "a.phi", "--set", "l[4294967296]=1"], 1).contains("out of range"));
    let (_, out, _) = folder.phi(&["eval", "-e", "{ @: { a: 1 } }", "--compact", "--set", "@=2"], b"");
    assert_eq!(out, "{\"a\":1,\"@\":2}\n");
}
