//! Clients keep asking while the plugins are reloaded every 100 ms, with good, broken and runaway versions.
//!
//! To lengthen the load and see its figures:
//! `SERVICE_LOAD_SECONDS=30 cargo test -p service --test load -- --nocapture --test-threads 1`

mod client;

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, RwLock};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::Result;
use axum::{Extension, Router, middleware, routing::get};
use phiscript::{Context, ErrorKind, Limits, Pool, Script};
use service::{Directory, Labels, Middleware, Refusal, Request};
use tokio::{net::TcpListener, runtime::Runtime};

const CLIENTS: usize = 8;
const ENGINES: usize = 2;
const MEMORY_CAP: usize = 8 << 20;
const ALLOWED_GROWTH: usize = 128 << 10;
const RELOAD_PERIOD: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Good,
    BadSyntax,
    LacksMethod,
    LoopsAtTopLevel,
    Spins,
    /// Takes large pieces, which are garbage once it has failed.
    Hogs,
    /// Fills its engine to the brim, and keeps what it has taken.
    Hoards,
}

impl Kind {
    /// The error with which a reload fails.
    fn refusal(self) -> Option<ErrorKind> {
        match self {
            Kind::BadSyntax => Some(ErrorKind::Syntax),
            Kind::LacksMethod => Some(ErrorKind::Missing),
            Kind::LoopsAtTopLevel => Some(ErrorKind::Fuel),
            Kind::Good | Kind::Spins | Kind::Hogs | Kind::Hoards => None,
        }
    }

    /// The limit that stops a request for `/runaway`, and the code that runs into it.
    fn runaway(self) -> Option<(ErrorKind, &'static str)> {
        match self {
            Kind::Spins => Some((ErrorKind::Fuel, "while true {}")),
            Kind::Hogs => {
                Some((ErrorKind::Memory, r#"let all = []; while true { all.push("x".repeat(3_000_000)) }"#))
            }
            Kind::Hoards => Some((ErrorKind::Memory, r#"while true { ballast.push("x".repeat(1000)) }"#)),
            _ => None,
        }
    }
}

/// Stamps its version before and after `super`. The ballast and the scratch text make it show if old code or
/// old requests are never freed.
fn plugin(name: &str, version: usize, runaway: &str) -> String {
    format!(
        r#"let ballast = ["x".repeat(100_000)]
        pub fn decorate(inner) = {{
          @: inner
          fn handle(request) {{
            request.labels["stamps"] = (request.labels.get("stamps") ?? "") + "{name}{version} "
            let refusal = super.handle(request)
            request.labels["scratch"] = ballast[0][0..2_000]
            if request.path == "/runaway" {{ {runaway} }}
            request.labels["stamps"] += "/{name}{version} "
            refusal
          }}
        }}"#
    )
}

/// Only the outer plugin is ever at fault, so a reload that took the inner one alone would show as a mix.
fn write_plugins(folder: &Path, version: usize, kind: Kind) {
    let outer = match kind {
        Kind::BadSyntax => "pub fn decorate(".into(),
        Kind::LacksMethod => "pub fn decorate(inner) = { fn handel(request) = null }".into(),
        Kind::LoopsAtTopLevel => plugin("outer", version, "") + "\nwhile true {}",
        _ => plugin("outer", version, kind.runaway().map_or("", |(_, code)| code)),
    };
    fs::write(folder.join("main.phi"), include_str!("../plugins/main.phi")).unwrap();
    fs::write(folder.join("access.phi"), plugin("inner", version, "")).unwrap();
    fs::write(folder.join("orders.phi"), outer).unwrap();
}

/// Keeps requests waiting inside the plugins, where reloads and runaways find them. It also bounds their rate.
struct Slow(Directory);

#[phiscript::interface]
impl Middleware for Slow {
    async fn handle(&self, request: &mut Request) -> Result<Option<Refusal>> {
        tokio::time::sleep(Duration::from_millis(5)).await;
        self.0.handle(request).await
    }
}

/// Tells the client why a script has failed, and how far it had come.
struct Candid(Box<dyn Middleware>);

#[phiscript::interface]
impl Middleware for Candid {
    async fn handle(&self, request: &mut Request) -> Result<Option<Refusal>> {
        self.0.handle(request).await.or_else(|error| {
            let kind = error.downcast::<phiscript::Error>()?.kind();
            let stamps = request.labels.get("stamps").map_or("", String::as_str);
            Ok(Some(Refusal { status: 500, reason: format!("{stamps}{kind:?}") }))
        })
    }
}

async fn serve(folder: &Path) -> Result<(Pool, SocketAddr)> {
    let directory = Directory(Path::new(env!("CARGO_MANIFEST_DIR")).join("teams.txt"));
    let pool = service::load(folder.into(), Arc::new(Slow(directory)), ENGINES, |engine| {
        engine.set_limits(Limits::default().fuel(2_000_000).memory(MEMORY_CAP));
        engine.function("collect_garbage", |cx: &mut Context| cx.collect_garbage());
    })?;
    let plugins: Arc<dyn Middleware> = Arc::new(Candid(pool.implement::<dyn Middleware>()?));
    let app = Router::new()
        .fallback(get(async |labels: Extension<Labels>| format!("{}{}", labels["stamps"], labels["team"])))
        .layer(middleware::from_fn_with_state(plugins, service::guard));
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let address = listener.local_addr()?;
    tokio::spawn(axum::serve(listener, app).into_future());
    Ok((pool, address))
}

struct Load {
    address: SocketAddr,
    /// The kind of each version.
    kinds: Vec<Kind>,
    /// The latest version whose reload has succeeded.
    live: AtomicUsize,
    /// The latest version whose reload has begun.
    begun: AtomicUsize,
    /// Each request holds this for reading, so a writer finds the pool idle.
    gate: RwLock<()>,
}

impl Load {
    fn right_answer(&self, version: usize, path: &str, team: &str) -> String {
        let stamps = format!("outer{version} inner{version} /inner{version}");
        match self.kinds[version].runaway() {
            Some((limit, _)) if path == "/runaway" => format!("500 {stamps} {limit:?}"),
            _ => format!("200 {stamps} /outer{version} {team}"),
        }
    }

    /// Requires the answer of one sound version that was live while the request was under way, and names the outcome.
    fn ask(&self, path: &str, (token, team): (&str, &str)) -> &'static str {
        let _under_way = self.gate.read().unwrap();
        let oldest = self.live.load(SeqCst);
        let answer = client::ask(self.address, &format!("GET {path}"), token, "");
        let version = (oldest..=self.begun.load(SeqCst))
            .filter(|&version| self.kinds[version].refusal().is_none())
            .find(|&version| answer == self.right_answer(version, path, team))
            .unwrap_or_else(|| panic!("{path} for {team}, sent at version {oldest}, got `{answer}`"));
        match self.kinds[version] {
            Kind::Spins if path == "/runaway" => "stopped by fuel",
            Kind::Hogs | Kind::Hoards if path == "/runaway" => "stopped by memory",
            _ if version < self.live.load(SeqCst) => "served across a reload",
            _ => "served",
        }
    }

    /// Garbage and requests under way move `memory_used` by megabytes, so this measures without either.
    fn measure(&self, pool: &Pool) -> Memory {
        let _idle = self.gate.write().unwrap();
        // Only a reload runs on every engine.
        let collecting = Script::compile("<measure>", "collect_garbage()\nimport \"main.phi\"").unwrap();
        pool.reload(&collecting).unwrap();
        Memory { pool: pool.memory_used().unwrap(), resident: resident_bytes() }
    }

    /// Gives the memory in use at the start of each cycle but the first, which warms the engines up.
    fn reload_all(&self, pool: &Pool, folder: &Path, cycle: usize) -> Vec<Memory> {
        let mut samples = Vec::new();
        for (version, &kind) in self.kinds.iter().enumerate().skip(1) {
            let next = Instant::now() + RELOAD_PERIOD;
            write_plugins(folder, version, kind);
            self.begun.store(version, SeqCst);
            let reloaded = pool.reload(&service::entry().unwrap());
            assert_eq!(
                reloaded.as_ref().err().map(|error| error.kind()),
                kind.refusal(),
                "{kind:?}: {reloaded:?}"
            );
            if reloaded.is_ok() {
                self.live.store(version, SeqCst);
            }
            if version % cycle == 0 {
                samples.push(self.measure(pool));
            }
            // However slow the clients are, each version gets to run away.
            self.ask("/runaway", USERS[0]);
            thread::sleep(next.saturating_duration_since(Instant::now()));
        }
        samples
    }
}

const USERS: [(&str, &str); 3] = [("ada", "ops"), ("bob", "sales"), ("", "guest")];

struct Memory {
    pool: usize,
    resident: Option<usize>,
}

/// Known only on Linux, and shared with the tests that run at the same time, so it is shown but not checked.
fn resident_bytes() -> Option<usize> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.strip_suffix("kB"))?;
    Some(kib.trim().parse::<usize>().ok()? << 10)
}

/// Goes through `cycle`, which begins with a good version, again and again under load, and checks every answer and the memory.
fn run(cycle: &[Kind]) {
    let seconds = env::var("SERVICE_LOAD_SECONDS").map_or(4, |seconds| seconds.parse().unwrap());
    let reloads = (Duration::from_secs(seconds.max(4)).as_millis() / RELOAD_PERIOD.as_millis()) as usize;
    let kinds: Vec<Kind> = cycle.iter().copied().cycle().take(1 + reloads).collect();
    let (folder, runtime) = (tempfile::tempdir().unwrap(), Runtime::new().unwrap());
    write_plugins(folder.path(), 0, kinds[0]);
    let (pool, address) = runtime.block_on(serve(folder.path())).unwrap();
    let load = &Load { address, kinds, live: 0.into(), begun: 0.into(), gate: RwLock::new(()) };

    let mut outcomes = BTreeMap::<&str, usize>::new();
    let samples = thread::scope(|scope| {
        let reloader = Arc::new(scope.spawn(|| load.reload_all(&pool, folder.path(), cycle.len())));
        let start_client = |client: usize| {
            let reloader = reloader.clone();
            let turns = (client..).take(reloads * 100).take_while(move |_| !reloader.is_finished());
            let ask = |turn| {
                load.ask(if turn % CLIENTS == 0 { "/runaway" } else { "/" }, USERS[turn % USERS.len()])
            };
            scope.spawn(move || Vec::from_iter(turns.map(ask)))
        };
        let clients: Vec<_> = (0..CLIENTS).map(start_client).collect();
        for outcome in clients.into_iter().flat_map(|client| client.join().unwrap()) {
            *outcomes.entry(outcome).or_default() += 1;
        }
        Arc::into_inner(reloader).unwrap().join().unwrap()
    });

    let refused = load.kinds.iter().filter(|kind| kind.refusal().is_some()).count();
    println!("{} requests: {outcomes:?}", outcomes.values().sum::<usize>());
    println!("{reloads} reloads, {refused} of them refused");
    assert!(outcomes.contains_key("served across a reload"), "no request has met a reload");

    let (early, late) = (&samples[0], samples.last().unwrap());
    println!("bytes in the pool: {} early, {} late", early.pool, late.pool);
    println!("resident bytes: {:?} early, {:?} late", early.resident, late.resident);
    assert!(late.pool < early.pool + ALLOWED_GROWTH, "the pool's memory grows");
}

#[test]
fn every_request_is_answered_by_one_version() {
    use Kind::*;
    run(&[Good, BadSyntax, Spins, LacksMethod, Good, LoopsAtTopLevel, Hogs]);
}

/// A hog gets its engine replaced, which would hide a leak.
#[test]
fn memory_stays_level_on_engines_that_are_never_replaced() {
    use Kind::*;
    run(&[Good, BadSyntax, Spins, LacksMethod, Good, LoopsAtTopLevel]);
}

#[test]
fn innocent_requests_survive_on_a_full_engine() {
    run(&[Kind::Good, Kind::Hoards]);
}
