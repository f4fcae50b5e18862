//! The middleware's default, and a mock of the service that it asks.

use anyhow::{Result, bail};
use axum::body::{Body, to_bytes};
use axum::http::{self, StatusCode};
use axum::{Router, routing::post};
use hyper_util::client::legacy::{Client, connect::HttpConnector};
use hyper_util::rt::TokioExecutor;
use tokio::net::TcpListener;

use crate::{Middleware, Refusal, Request};

/// Asks another service whose token a request bears, and labels the request with their `team`.
pub struct Directory {
    client: Client<HttpConnector, Body>,
    url: String,
}

#[phiscript::interface]
impl Middleware for Directory {
    async fn handle(&self, request: &mut Request) -> Result<Option<Refusal>> {
        let question =
            http::Request::post(&self.url).body(request.token.clone().unwrap_or_default().into())?;
        // The engine of the script that has called this serves other requests meanwhile.
        let answer = self.client.request(question).await?;
        let team = match answer.status() {
            StatusCode::OK => to_bytes(Body::new(answer.into_body()), 1024).await?,
            StatusCode::NOT_FOUND => {
                return Ok(Some(Refusal { status: 401, reason: "unknown token".into() }));
            }
            status => bail!("the directory answers {status}"),
        };
        request.labels.insert("team".into(), String::from_utf8(team.into())?);
        Ok(None)
    }
}

impl Directory {
    /// Starts a stand-in for the service on the loopback address, and gives a client of it.
    pub async fn mock() -> Result<Directory> {
        let team_of = async |token: String| match token.as_str() {
            "" => Ok("guest"),
            "ada" => Ok("ops"),
            "bob" => Ok("sales"),
            _ => Err(StatusCode::NOT_FOUND),
        };
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let url = format!("http://{}/team", listener.local_addr()?);
        tokio::spawn(axum::serve(listener, Router::new().route("/team", post(team_of))).into_future());
        Ok(Directory { client: Client::builder(TokioExecutor::new()).build_http(), url })
    }
}
