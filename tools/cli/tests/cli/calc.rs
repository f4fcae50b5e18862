//! How `phi calc` fails. The manual's examples show what each verb prints.

use crate::folder::Folder;

/// The status, the output and the errors.
fn phi(args: &[&str]) -> (i32, String, String) {
    Folder::with(&[]).phi(args, b"")
}

#[test]
fn the_step_limit_gives_status_3_and_keeps_what_was_printed() {
    let growing = "[a -> a.a].a";
    for verb in ["whnf", "nf", "steps", "tap", "graph"] {
        let (status, output, errors) = phi(&["calc", verb, "--max-steps", "5", "-e", growing]);
        assert_eq!((status, &*errors), (3, "error: step limit reached: no result after 5 steps\n"), "{verb}");
        assert_eq!(output.is_empty(), verb.ends_with("nf"), "{verb}");
    }
}

#[test]
fn a_term_that_is_too_deep_gives_status_3() {
    let (status, _, errors) = phi(&["calc", "nf", "-e", &"(".repeat(20_000)]);
    assert_eq!(status, 3);
    assert!(errors.contains("depth limit reached"), "{errors}");
}

#[test]
fn bad_input_gives_status_1_and_its_place() {
    for (args, message) in [
        (&["nf", "-e", "[a -> b]"][..], "<term>:1:7: no enclosing object has `b`"),
        (&["substitute", "--with", "[", "-e", "^0"], "--with:1:2: expected"),
        (&["core", "-e", "1 + [2]"], "<term>:1:5: a list is outside the kernel"),
        (&["tap", "-e", "1"], "the TAP machine runs pure terms"),
        (&["lambda", "--app-phi", "-e", "[]"], "no rule for `--app-phi`"),
    ] {
        let (status, output, errors) = phi(&[&["calc"], args].concat());
        assert_eq!((status, &*output), (1, ""), "{args:?}");
        assert!(errors.contains(message), "{errors}");
    }
}

#[test]
fn the_reference_machine_reports_faults_limits_and_what_it_cannot_run() {
    for (script, status, output, error) in [
        ("print(1)\n{ a? }.a", 1, "1\n", "2:7: `a` is void"),
        ("print(1); print([1])", 1, "", "1:17: a list is outside the kernel"),
        ("while true {}", 3, "", "1:1: step limit reached"),
    ] {
        let run = Folder::with(&[]).phi(&["run", "--reference", "--fuel", "100", "-"], script.as_bytes());
        assert_eq!((run.0, &*run.1), (status, output), "{script}");
        assert!(run.2.contains(error), "{}", run.2);
    }
}
