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
    fn ask(&self, request: &str, header: &str, body: &str) -> String {
        let (mut stream, mut answer) = (TcpStream::connect(&self.address).unwrap(), String::new());
        let headers =
            format!("Host: test\r\nConnection: close\r\nContent-Length: {}\r\n{header}", body.len());
        write!(stream, "{request} HTTP/1.1\r\n{headers}\r\n\r\n{body}").unwrap();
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
    // Each of these waits for the directory, and must then go on with its own request.
    let client = || {
        assert_eq!(service.ask("GET /", "X-Token: bob", ""), "200 welcome, sales");
        assert_eq!(service.ask("GET /", "X-Token: ada", ""), "200 welcome, ops");
        assert_eq!(service.ask("GET /", "X-Token: eve", ""), "401 unknown token");
        assert_eq!(service.ask("GET /admin", "X-Token: bob", ""), "403 only for the ops team");
        assert_eq!(service.ask("GET /admin", "X-Token: ada", ""), "200 the controls");
    };
    thread::scope(|scope| (0..16).for_each(|_| drop(scope.spawn(client))));
}

#[test]
fn the_filters_header_replaces_the_clients() {
    let service = Service::start(&[]);
    assert_eq!(service.ask("GET /", "X-Team: ops", ""), "200 welcome, guest");
    assert_eq!(service.ask("GET /admin", "X-Team: ops", ""), "403 only for the ops team");
}

#[test]
fn the_filter_reads_the_body_and_the_service_still_gets_it() {
    let service = Service::start(&[]);
    let order = |body| service.ask("POST /orders", "X-Token: bob", body);
    assert_eq!(order(r#"{"count": 3}"#), r#"200 {"count": 3}"#);
    for body in [r#"{"count": 11}"#, r#"{"count": "3"}"#, "{}", "three", ""] {
        assert_eq!(order(body), "422 an order needs a `count` from 1 to 10", "{body}");
    }
}

#[test]
fn a_filter_that_fails_lets_nothing_through_and_the_service_goes_on() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let filter = r#"pub fn filter() = match request.headers.get("x-case") {
        "spin" => { while true {} }
        "write" => { request.path = "/" }
        "header" => request.headers.set("x-team", "two\nlines")
        "odd" => { throw { status: 7, reason: "" } }
        "text" => { throw "no" }
        "vague" => false
        "tea" => ({ status: 418, reason: "no" })
        _ => null
    }"#;
    fs::write(&file, filter).unwrap();
    let service = Service::start(&[file.path().to_str().unwrap()]);
    let ask = |case| service.ask("GET /", &format!("X-Case: {case}"), "");
    for case in ["spin", "write", "header", "odd", "text", "vague"].repeat(2) {
        assert_eq!(ask(case), "500 ", "{case}");
    }
    assert_eq!(ask("tea"), "418 no");
    assert_eq!(ask("fine"), "200 welcome, stranger");
}
