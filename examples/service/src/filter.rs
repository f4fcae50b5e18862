//! Runs the filter. All requests share one engine, and each holds it only while its script computes.

use std::future::poll_fn;
use std::sync::Mutex;
use std::time::Duration;

use anyhow::Result;
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, StatusCode};
use phiscript::{Bytes, Engine, External, FromPhi, Host, Limits, Plugin, Script, TypeBuilder};

use crate::directory::Directory;

const FUEL_PER_SLICE: u64 = 10_000;

/// What the script sees of a request.
#[derive(Host)]
struct Request<'a> {
    pub method: &'a str,
    pub path: &'a str,
    #[phi(external)]
    pub headers: &'a mut HeaderMap,
    pub body: &'a Bytes,
}

/// What the script throws or returns to turn a request away.
#[derive(FromPhi)]
struct Refusal {
    status: u16,
    reason: String,
}

type Headers = External<HeaderMap>;

pub struct Filter {
    engine: Mutex<Engine>,
    plugin: Plugin,
}

impl Filter {
    pub fn new(script: &Script, directory: Directory) -> Result<Filter> {
        let mut engine = Engine::new();
        engine.set_limits(Limits::untrusted().fuel(1_000_000).timeout(Duration::from_secs(1)));
        engine.register_type(
            TypeBuilder::<Headers>::new("Headers")
                .method("get", |headers: &Headers, name: &str| {
                    headers.get(name)?.to_str().ok().map(str::to_owned)
                })
                .method("set", |headers: &mut Headers, name: &str, value: &str| -> Result<()> {
                    headers.insert(HeaderName::try_from(name)?, value.parse()?);
                    Ok(())
                }),
        );
        engine.declare_lent::<Request>("request");
        let plugin = engine
            .plugin()
            .set("directory", directory)
            .on_print(|line| eprintln!("filter: {line}"))
            .run(script)?;
        Ok(Filter { engine: Mutex::new(engine), plugin })
    }

    /// The answer to send in place of the service's, if any. The script may change the headers.
    pub async fn judge(&self, head: &mut Parts, body: &[u8]) -> Result<Option<(StatusCode, String)>> {
        let Parts { method, uri, headers, .. } = head;
        let body = &body.to_vec().into();
        let mut request = Request { method: method.as_str(), path: uri.path(), headers, body };
        let engine = || self.engine.lock().unwrap();
        let mut run = engine().start::<Option<Refusal>>(&self.plugin, "filter", ())?;
        // Each slice is lent its own request, so scripts that wait at the same time never mix them up.
        let ended = poll_fn(|task| {
            engine()
                .lend_as("request", &mut request, |engine| engine.poll_run(&mut run, FUEL_PER_SLICE, task))
        });
        let refusal = ended.await.or_else(|error| engine().thrown(&error)?.map(Some).ok_or(error))?;
        refusal.map(|refusal| Ok((StatusCode::from_u16(refusal.status)?, refusal.reason))).transpose()
    }
}
