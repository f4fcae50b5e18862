//! Starts the program, and sends it requests.

mod client;

use std::io::{BufRead, BufReader};
use std::net::SocketAddr;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::{fs, thread};

use tempfile::TempDir;

/// The program, on a copy of its plugins.
struct Service {
    process: Child,
    address: SocketAddr,
    log: Receiver<String>,
    folder: TempDir,
}

impl Service {
    fn start() -> Service {
        let folder = TempDir::new().unwrap();
        for file in Path::new(env!("CARGO_MANIFEST_DIR")).join("plugins").read_dir().unwrap().flatten() {
            fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
        }
        fs::create_dir(folder.path().join("drafts")).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_service"));
        let mut process =
            command.arg(folder.path()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (errors, (sender, log)) = (BufReader::new(process.stderr.take().unwrap()), mpsc::channel());
        thread::spawn(move || errors.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        let Some(Ok(url)) = BufReader::new(process.stdout.take().unwrap()).lines().next() else {
            panic!("it has not started: {:?}, {:?}", process.wait(), Vec::from_iter(log));
        };
        let service = Service { process, address: url["http://".len()..].parse().unwrap(), log, folder };
        service.wait_for("the plugins are loaded");
        service
    }

    fn ask(&self, request: &str, token: &str, body: &str) -> String {
        client::ask(self.address, request, token, body)
    }

    /// Replaces a plugin in one step, so that the program never sees half of it.
    fn edit(&self, name: &str, text: &str) {
        let draft = self.folder.path().join("drafts").join(name);
        fs::write(&draft, text).unwrap();
        fs::rename(draft, self.folder.path().join(name)).unwrap();
    }

    fn wait_for(&self, message: &str) {
        while !self.log.recv_timeout(client::PATIENCE).expect(message).starts_with(message) {}
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

#[test]
fn the_default_and_both_plugins_have_their_say() {
    let service = Service::start();
    assert_eq!(service.ask("GET /", "", ""), r#"200 {"team": "guest"}"#);
    assert_eq!(service.ask("GET /", "bob", ""), r#"200 {"team": "sales"}"#);
    assert_eq!(service.ask("GET /admin", "eve", ""), "401 unknown token");
    assert_eq!(service.ask("GET /admin", "bob", ""), "403 only for the ops team");
    assert_eq!(service.ask("GET /admin", "ada", ""), "200 the controls");
    // A plugin refuses this before the directory can.
    assert!(service.ask("POST /orders", "eve", "{}").starts_with("422"));
}

#[test]
fn a_plugin_reads_the_body_and_the_route_still_gets_it() {
    let service = Service::start();
    let order = |body| service.ask("POST /orders", "bob", body);
    assert_eq!(order(r#"{"count": 3}"#), r#"200 {"count": 3}"#);
    for body in [r#"{"count": 11}"#, r#"{"count": "3"}"#, "{}", "three", ""] {
        assert_eq!(order(body), "422 an order needs a `count` from 1 to 10", "{body}");
    }
}

#[test]
fn a_broken_edit_changes_nothing_and_a_good_one_is_served() {
    let service = Service::start();
    service.edit("access.phi", "pub fn decorate(");
    service.wait_for("the old plugins go on");
    assert_eq!(service.ask("GET /admin", "bob", ""), "403 only for the ops team");

    service.edit("access.phi", "pub fn decorate(inner) = inner");
    service.wait_for("the plugins are loaded");
    assert_eq!(service.ask("GET /admin", "bob", ""), "200 the controls");
}

#[test]
fn a_plugin_that_fails_lets_nothing_through_and_the_service_goes_on() {
    let service = Service::start();
    let plugin = r#"pub fn handle(request) = match request.token {
        "spin" => { while true {} }
        "odd" => Refusal(7, "")
        "throw" => { throw "no" }
        "vague" => false
        _ => Refusal(418, "tea")
    }"#;
    service.edit("main.phi", plugin);
    service.wait_for("the plugins are loaded");
    for token in ["spin", "odd", "throw", "vague"] {
        assert_eq!(service.ask("GET /", token, ""), "500 ", "{token}");
        assert_eq!(service.ask("GET /", "", ""), "418 tea");
    }
}
