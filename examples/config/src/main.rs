//! Typed configuration: a Phi file becomes Rust structs, or an error with its file and line.
//!
//! `cargo run -p config` reads `settings/production.phi`; give it a path to read another file.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::ExitCode;

use serde::Deserialize;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Config {
    listen: SocketAddr,
    workers: u16,
    database: Database,
    log: Log,
    tls: Option<Tls>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Database {
    url: String,
    pool: u32,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "to", rename_all = "snake_case")]
enum Log {
    Terminal,
    File { path: PathBuf, keep_days: u8 },
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Tls {
    certificate: PathBuf,
}

fn main() -> ExitCode {
    let default = || concat!(env!("CARGO_MANIFEST_DIR"), "/settings/production.phi").into();
    match phiscript::from_file(std::env::args_os().nth(1).unwrap_or_else(default)) {
        Ok(config) => {
            describe(&config);
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {}", error.report());
            ExitCode::FAILURE
        }
    }
}

fn describe(Config { listen, workers, database, log, tls }: &Config) {
    println!("{workers} workers listen on {listen}");
    println!("up to {} connections to {}", database.pool, database.url);
    match log {
        Log::Terminal => println!("the log goes to the terminal"),
        Log::File { path, keep_days } => println!("the log stays in {} for {keep_days} days", path.display()),
    }
    if let Some(Tls { certificate }) = tls {
        println!("TLS with {}", certificate.display());
    }
}
