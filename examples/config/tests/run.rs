//! Runs the example on each of its files.

use std::process::Command;

fn run(args: &[&str]) -> (bool, String) {
    let ended = Command::new(env!("CARGO_BIN_EXE_config")).args(args).output().unwrap();
    (ended.status.success(), String::from_utf8([ended.stdout, ended.stderr].concat()).unwrap())
}

#[test]
fn formulas_follow_the_overrides() {
    let expected = "\
16 workers listen on 0.0.0.0:443
up to 64 connections to postgres://db.internal/shop
the log stays in /var/log/shop.log for 30 days
TLS with /etc/shop/tls.pem
";
    assert_eq!(run(&[]), (true, expected.to_owned()));
    assert!(run(&["settings/defaults.phi"]).1.ends_with("localhost/shop\nthe log goes to the terminal\n"));
}

#[test]
fn a_mistake_is_shown_at_its_line() {
    let (succeeded, said) = run(&["settings/mistaken.phi"]);
    assert!(!succeeded);
    assert!(said.contains("mistaken.phi:3:14: `log.keep_days`: expected u8, found 365"), "{said}");
}
