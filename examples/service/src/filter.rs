//! The workers that run the filter. Each thread has an engine of its own, and all share one compiled script.

use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use anyhow::{Result, anyhow};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use phiscript::{Engine, Limits, Plugin, Script, Serde};
use tokio::sync::{mpsc, oneshot};

/// What the script sees of a request.
#[derive(phiscript::Host)]
struct Request {
    pub method: String,
    pub path: String,
    headers: HeaderMap,
}

#[phiscript::methods]
impl Request {
    /// The value of a header, or `null`.
    pub fn header(&self, name: &str) -> Option<String> {
        Some(self.headers.get(name)?.to_str().ok()?.to_owned())
    }
}

/// What the script gives to turn a request away.
#[derive(serde::Deserialize)]
struct Refusal {
    status: u16,
    reason: String,
}

/// The answer to send in place of the service's, if any.
type Verdict = Result<Option<(StatusCode, String)>>;

/// The way to the workers. They end when its last clone is dropped.
#[derive(Clone)]
pub struct Filter(mpsc::Sender<(Request, oneshot::Sender<Verdict>)>);

impl Filter {
    pub fn start(script: &Script, workers: usize) -> Result<Filter> {
        let (sender, jobs) = mpsc::channel(256);
        let (filter, jobs) = (Filter(sender), Arc::new(Mutex::new(jobs)));
        for _ in 0..workers {
            // It is made here and then moved, so that a bad script stops the service before it listens.
            let (mut worker, jobs) = (Worker::new(script)?, jobs.clone());
            let next_job = move || jobs.lock().unwrap().blocking_recv();
            thread::spawn(move || {
                while let Some((request, reply)) = next_job() {
                    // The client may have gone.
                    let _ = reply.send(worker.judge(&request));
                }
            });
        }
        Ok(filter)
    }

    pub async fn judge(&self, head: &Parts) -> Verdict {
        let (method, path) = (head.method.to_string(), head.uri.path().to_owned());
        let (request, (reply, verdict)) =
            (Request { method, path, headers: head.headers.clone() }, oneshot::channel());
        self.0.send((request, reply)).await.map_err(|_| anyhow!("no worker is left"))?;
        verdict.await?
    }
}

struct Worker {
    engine: Engine,
    plugin: Plugin,
}

impl Worker {
    fn new(script: &Script) -> Result<Worker> {
        let mut engine = Engine::new();
        engine.set_limits(Limits::untrusted().fuel(1_000_000).timeout(Duration::from_secs(1)));
        let plugin = engine.plugin().on_print(|line| eprintln!("filter: {line}")).run(script)?;
        Ok(Worker { engine, plugin })
    }

    fn judge(&mut self, request: &Request) -> Verdict {
        // The request is only lent: the script can neither change it nor keep it.
        let Serde::<Option<Refusal>>(refusal) = self.engine.call(&self.plugin, "filter", (request,))?;
        refusal.map(|refusal| Ok((StatusCode::from_u16(refusal.status)?, refusal.reason))).transpose()
    }
}
