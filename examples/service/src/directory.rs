//! The client of another service, which knows whose token is whose, and a mock of that service.

use anyhow::{Result, bail};
use axum::body::{Body, to_bytes};
use axum::http::{Request, StatusCode};
use axum::{Router, routing::post};
use hyper_util::client::legacy::{Client, connect::HttpConnector};
use hyper_util::rt::TokioExecutor;
use tokio::net::TcpListener;

#[derive(phiscript::Host, Clone)]
pub struct Directory {
    client: Client<HttpConnector, Body>,
    url: String,
}

#[phiscript::methods]
impl Directory {
    /// The team that a token belongs to, or `null`. Other requests are served while a script waits for this.
    pub async fn team_of(&self, token: String) -> Result<Option<String>> {
        let response = self.client.request(Request::post(&self.url).body(token.into())?).await?;
        match response.status() {
            StatusCode::OK => {
                Ok(Some(String::from_utf8(to_bytes(Body::new(response.into_body()), 1024).await?.into())?))
            }
            StatusCode::NOT_FOUND => Ok(None),
            status => bail!("the directory answers {status}"),
        }
    }
}

/// Starts a stand-in for the directory on the loopback address, and gives a client of it.
pub async fn mock() -> Result<Directory> {
    let team_of = async |token: String| match token.as_str() {
        "ada" => Ok("ops"),
        "bob" => Ok("sales"),
        _ => Err(StatusCode::NOT_FOUND),
    };
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let url = format!("http://{}/team", listener.local_addr()?);
    tokio::spawn(axum::serve(listener, Router::new().route("/team", post(team_of))).into_future());
    Ok(Directory { client: Client::builder(TokioExecutor::new()).build_http(), url })
}
