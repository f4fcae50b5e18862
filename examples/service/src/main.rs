//! `cargo run -p service [FILTER.phi]` serves on a free port of the loopback address, and says which.

mod filter;

use std::fs;

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::{Router, routing::get};
use filter::Filter;
use phiscript::Script;
use tokio::net::TcpListener;

const WORKERS: usize = 4;

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<()> {
    let script = match std::env::args().nth(1) {
        Some(path) => Script::compile(&path, &fs::read_to_string(&path)?)?,
        None => Script::compile("filter.phi", include_str!("../filter.phi"))?,
    };
    let app = Router::new()
        .route("/", get(async || "welcome"))
        .route("/admin", get(async || "the controls"))
        .layer(middleware::from_fn_with_state(Filter::start(&script, WORKERS)?, guard));

    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, app).await?)
}

async fn guard(State(filter): State<Filter>, request: Request, next: Next) -> Response {
    let (head, body) = request.into_parts();
    match filter.judge(&head).await {
        Ok(None) => next.run(Request::from_parts(head, body)).await,
        Ok(Some(refusal)) => refusal.into_response(),
        // A filter that fails lets nothing through.
        Err(error) => {
            eprintln!("the filter has failed: {error:?}");
            StatusCode::INTERNAL_SERVER_ERROR.into_response()
        }
    }
}
