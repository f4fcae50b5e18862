//! A client that never tries again, so that a lost request fails its test.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

/// Only there to make a failure of what would hang.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// The answer's status and body. An empty token is not sent.
pub fn ask(address: SocketAddr, request: &str, token: &str, body: &str) -> String {
    let token = if token.is_empty() { String::new() } else { format!("X-Token: {token}\r\n") };
    let headers = format!("Host: test\r\nConnection: close\r\nContent-Length: {}\r\n{token}", body.len());
    let (mut stream, mut answer) = (TcpStream::connect(address).unwrap(), String::new());
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream.write_all(format!("{request} HTTP/1.1\r\n{headers}\r\n{body}").as_bytes()).unwrap();
    stream.read_to_string(&mut answer).expect("the request is lost");
    let (head, body) = answer.split_once("\r\n\r\n").expect("the request is lost");
    format!("{} {body}", head.split(' ').nth(1).unwrap())
}
