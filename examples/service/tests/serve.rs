//! Starts the service, and sends it requests.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::{fs, thread};

struct Service {
    process: Child,
    address: String,
}

impl Service {
    fn start(args: &[&str]) -> Service {
        let mut command = Command::new(env!("CARGO_BIN_EXE_service"));
        let process = command.args(args).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let (mut service, mut line) = (Service { process, address: String::new() }, String::new());
        BufReader::new(service.process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        service.address = line.trim().strip_prefix("http://").expect("it has not started").to_owned();
        service
    }

    /// The status and the body.
    fn ask(&self, request: &str, team: &str) -> String {
        let (mut stream, mut answer) = (TcpStream::connect(&self.address).unwrap(), String::new());
        write!(stream, "{request} HTTP/1.1\r\nHost: test\r\nX-Team: {team}\r\nConnection: close\r\n\r\n")
            .unwrap();
        stream.read_to_string(&mut answer).unwrap();
        format!("{} {}", answer.split(' ').nth(1).unwrap(), answer.split_once("\r\n\r\n").unwrap().1)
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

#[test]
fn the_filter_decides_for_many_clients_at_once() {
    let service = Service::start(&[]);
    let client = || {
        assert_eq!(service.ask("GET /", "sales"), "200 welcome");
        assert_eq!(service.ask("GET /admin", "sales"), "403 only for the ops team");
        assert_eq!(service.ask("GET /admin", "ops"), "200 the controls");
        assert_eq!(service.ask("DELETE /", "ops"), "405 this service is read-only");
    };
    thread::scope(|scope| (0..16).for_each(|_| drop(scope.spawn(client))));
}

#[test]
fn a_filter_that_fails_lets_nothing_through_and_the_service_goes_on() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let filter = r#"pub fn filter(request) = match request.header("x-team") {
        "spin" => { while true {} }
        "write" => { request.path = "/" }
        "odd" => ({ status: 7, reason: "" })
        "tea" => ({ status: 418, reason: "no" })
        "vague" => false
        _ => null
    }"#;
    fs::write(&file, filter).unwrap();
    let service = Service::start(&[file.path().to_str().unwrap()]);
    for team in ["spin", "write", "odd", "vague"].repeat(2) {
        assert_eq!(service.ask("GET /", team), "500 ", "{team}");
    }
    assert_eq!(service.ask("GET /", "tea"), "418 no");
    assert_eq!(service.ask("GET /", "ops"), "200 welcome");
}
