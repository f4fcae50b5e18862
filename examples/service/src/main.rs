//! `cargo run -p service [FOLDER]` serves on a free port of the loopback address, and says which. Edit the
//! plugins in `plugins/`, or in FOLDER, while it runs.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use std::{env, fs, thread};

use axum::extract::DefaultBodyLimit;
use axum::{Extension, Router, body::Bytes, middleware, routing::get, routing::post};
use phiscript::{Limits, Pool};
use service::{Directory, Labels, Middleware};
use tokio::net::TcpListener;

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let home = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folder = env::args_os().nth(1).map_or(home.join("plugins"), PathBuf::from);
    let engines = thread::available_parallelism()?.get();
    let pool =
        service::load(folder.clone(), Arc::new(Directory(home.join("teams.txt"))), engines, |engine| {
            engine.set_limits(Limits::untrusted().fuel(1_000_000).timeout(Duration::from_secs(10)));
        })?;
    let plugins: Box<dyn Middleware> = pool.implement::<dyn Middleware>()?;

    let app = Router::new()
        .route("/", get(async |labels: Extension<Labels>| format!("{:?}", labels.0)))
        .route("/admin", get(async || "the controls"))
        .route("/orders", post(async |order: Bytes| order))
        .layer(middleware::from_fn_with_state(plugins.into(), service::guard))
        .layer(DefaultBodyLimit::max(64 << 10));
    // A reload blocks, so it gets a thread of its own.
    thread::spawn(move || reload_on_change(&pool, &folder));

    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, app).await?)
}

fn reload_on_change(pool: &Pool, folder: &Path) {
    let mut seen = Vec::new();
    loop {
        let files = fs::read_dir(folder).into_iter().flatten().flatten();
        let texts: Vec<_> = files.map(|file| fs::read(file.path()).ok()).collect();
        if texts != seen {
            seen = texts;
            match service::entry().and_then(|entry| pool.reload(&entry)) {
                Ok(()) => eprintln!("the plugins are loaded"),
                Err(error) => eprintln!("the old plugins go on: {}", error.report()),
            }
        }
        thread::sleep(Duration::from_millis(100));
    }
}
