//! An axum middleware that is a trait. [`Directory`] implements it in Rust, and plugins decorate that.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use axum::body::Bytes;
use axum::extract::State;
use axum::http::{StatusCode, request::Parts};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use phiscript::{Engine, Host, Imports, Pool, Script};

/// Decides which requests reach the routes.
#[phiscript::interface]
pub trait Middleware: Send + Sync {
    /// Gives nothing to let the request through.
    async fn handle(&self, request: &mut Request) -> Result<Option<Refusal>>;
}

/// A copy of a request's parts, which is lent to the middleware. Only changes to `labels` reach the routes.
#[derive(Host)]
pub struct Request {
    /// `GET`, `POST` and so on.
    pub method: String,
    /// Without the query.
    pub path: String,
    /// The header `x-token`.
    pub token: Option<String>,
    /// The whole body.
    pub body: phiscript::Bytes,
    /// Empty at first.
    pub labels: Labels,
}

/// What the middleware has found out about a request. Routes get it as an `Extension`.
pub type Labels = BTreeMap<String, String>;

/// The answer to a request that is turned away.
#[derive(Host, Clone)]
#[phi(constructor)]
pub struct Refusal {
    /// An HTTP status.
    pub status: u16,
    /// The answer's body.
    pub reason: String,
}

/// The default: labels a request with its token's `team`, from a file with a token and a team on each line.
pub struct Directory(pub PathBuf);

#[phiscript::interface]
impl Middleware for Directory {
    async fn handle(&self, request: &mut Request) -> Result<Option<Refusal>> {
        // The engine of the script that has called this serves other requests meanwhile.
        let teams = tokio::fs::read_to_string(&self.0).await?;
        let team_of = |token| teams.lines().find_map(|line| line.strip_prefix(token)?.strip_prefix(' '));
        let Some(team) = request.token.as_deref().map_or(Some("guest"), team_of) else {
            return Ok(Some(Refusal { status: 401, reason: "unknown token".into() }));
        };
        request.labels.insert("team".into(), team.into());
        Ok(None)
    }
}

/// Runs the `main.phi` of a folder on a pool of engines, with `base` for it to decorate.
pub fn load(
    folder: PathBuf,
    base: Arc<dyn Middleware>,
    engines: usize,
    set_up: fn(&mut Engine),
) -> Result<Pool> {
    Ok(Pool::new(engines, &entry()?, move |engine| {
        set_up(engine);
        engine.register::<Refusal>();
        Ok(engine.plugin().imports(Imports::folder(&folder)?).set("base", base.clone()))
    })?)
}

/// The script to reload the pool with: each reload reads the imports afresh.
pub fn entry() -> Result<Script, phiscript::Error> {
    Script::compile("<plugins>", r#"import "main.phi""#)
}

/// Puts a [`Middleware`] in front of the routes, by way of `axum::middleware::from_fn_with_state`.
pub async fn guard(
    State(middleware): State<Arc<dyn Middleware>>,
    mut head: Parts,
    body: Bytes,
    next: Next,
) -> Result<Response, StatusCode> {
    let mut request = Request {
        method: head.method.to_string(),
        path: head.uri.path().into(),
        token: head.headers.get("x-token").map(|token| String::from_utf8_lossy(token.as_bytes()).into()),
        body: body.to_vec().into(),
        labels: Labels::new(),
    };
    // A middleware that fails lets nothing through.
    if let Some(Refusal { status, reason }) = middleware.handle(&mut request).await.map_err(failure)? {
        return Ok((StatusCode::from_u16(status).map_err(failure)?, reason).into_response());
    }
    head.extensions.insert(request.labels);
    Ok(next.run(axum::extract::Request::from_parts(head, body.into())).await)
}

fn failure(error: impl std::fmt::Display) -> StatusCode {
    eprintln!("the middleware has failed: {error:#}");
    StatusCode::INTERNAL_SERVER_ERROR
}
