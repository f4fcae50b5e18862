//! What holds for the command as a whole.

use crate::folder::Folder;

fn phi(args: &[&str]) -> (i32, String, String) {
    Folder::with(&[]).phi(args, b"")
}

fn subcommands() -> Vec<String> {
    let help = phi(&["--help"]).1;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next()).filter(|name| *name != "help");
    let names: Vec<_> = names.map(str::to_owned).collect();
    assert!(names.iter().any(|name| name == "fmt"), "{help}");
    names
}

#[test]
fn every_help_has_examples() {
    assert!(phi(&["--help"]).1.contains("Examples:\n  phi "));
    for name in subcommands() {
        let (status, help, errors) = phi(&[&name, "--help"]);
        assert_eq!((status, errors.as_str()), (0, ""));
        let examples = help.split_once("Examples:\n").map_or("", |(_, examples)| examples);
        assert!(examples.contains(&format!("phi {name}")), "`phi {name} --help` has no example");
    }
}

#[test]
fn version_is_the_packages() {
    assert_eq!(phi(&["--version"]), (0, format!("phi {}\n", env!("CARGO_PKG_VERSION")), String::new()));
}

#[test]
fn wrong_usage_is_status_2_on_standard_error() {
    let names = subcommands();
    let unknown_options = names.iter().map(|name| vec![name.as_str(), "--no-such-option"]);
    for args in unknown_options.chain([vec![], vec!["frmt"], vec!["completions", "cmd"]]) {
        let (status, output, errors) = phi(&args);
        assert_eq!((status, output.as_str()), (2, ""), "{args:?}");
        assert!(errors.contains("--help") && !errors.contains('\x1b'), "{errors}");
    }
}

#[test]
fn completions_know_every_subcommand() {
    let names = subcommands();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let (status, script, _) = phi(&["completions", shell]);
        assert_eq!(status, 0);
        assert!(names.iter().all(|name| script.contains(name)), "{shell}");
    }
}

#[test]
fn colour_needs_a_terminal_and_yields_to_no_color() {
    let is_coloured = |variables: &[&str]| {
        let folder = Folder::with(&[]);
        let mut command = folder.command(env!("CARGO_BIN_EXE_phi"));
        command.arg("--help").envs(variables.iter().map(|name| (name, "1")));
        command.output().unwrap().stdout.contains(&0x1b)
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::with(&[]);
    let mut command = folder.command(env!("CARGO_BIN_EXE_phi"));
    let output = command.args(["completions", "bash"]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
