//! `cargo run -p service [FILTER.phi]` serves on a free port of the loopback address, and says which.

mod directory;
mod filter;

use std::fs;
use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode, request::Parts};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::{Router, routing::get, routing::post};
use filter::Filter;
use phiscript::Script;
use tokio::net::TcpListener;

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<()> {
    let script = match std::env::args().nth(1) {
        Some(path) => Script::compile(&path, &fs::read_to_string(&path)?)?,
        None => Script::compile("filter.phi", include_str!("../filter.phi"))?,
    };
    let filter = Arc::new(Filter::new(&script, directory::mock().await?)?);
    let app = Router::new()
        .route("/", get(welcome))
        .route("/admin", get(async || "the controls"))
        .route("/orders", post(async |order: Bytes| order))
        .layer(middleware::from_fn_with_state(filter, guard));

    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, app).await?)
}

/// Trusts `x-team`, which the filter has set.
async fn welcome(headers: HeaderMap) -> String {
    format!("welcome, {}", headers.get("x-team").and_then(|team| team.to_str().ok()).unwrap_or("stranger"))
}

async fn guard(State(filter): State<Arc<Filter>>, mut head: Parts, body: Bytes, next: Next) -> Response {
    match filter.judge(&mut head, &body).await {
        Ok(None) => next.run(Request::from_parts(head, body.into())).await,
        Ok(Some(refusal)) => refusal.into_response(),
        // A filter that fails lets nothing through.
        Err(error) => {
            eprintln!("the filter has failed: {error:?}");
            StatusCode::INTERNAL_SERVER_ERROR.into_response()
        }
    }
}
