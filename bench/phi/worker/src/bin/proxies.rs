//! What a call through a trait costs against a kept `Callback`, and what a second thread gains with a pool.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use phiscript::{Callback, Engine, Error, Limits, Pool, Script, Value};
use worker_phi::{paired, verdict};

const CALLS: i64 = 500_000;
/// Enough for the system to have spread new threads over its cores.
const POOLED_CALLS: i64 = 4_000_000;
const MOST_COST: f64 = 1.2;
const LEAST_GAIN: f64 = 1.7;

#[phiscript::interface]
trait Pricing {
    fn price(&self, net: i64) -> Result<i64, Error>;
}

const FILE: &str = "pub fn price(net) = net + 1";
const OBJECT: &str = "{ fn price(net) = net + 1 }";

fn limits() -> Limits {
    Limits::default().fuel(1_000_000).memory(64 << 20)
}

fn load(source: &str) -> Result<(Engine, Value)> {
    let mut engine = Engine::new();
    engine.set_limits(limits());
    let object = engine.load_source("pricing.phi", source)?;
    Ok((engine, object))
}

#[inline(never)]
fn time(calls: i64, mut price: impl FnMut(i64) -> Result<i64, Error>) -> Result<Duration> {
    let started = Instant::now();
    ensure!((0..calls).try_fold(0, |net, _| price(net))? == calls, "a wrong result");
    Ok(started.elapsed())
}

fn main() -> Result<()> {
    // The callback has an engine of its own, since one that has a proxy takes turns for all its calls.
    let (mut plain, file) = load(FILE)?;
    let callback: Callback<fn(i64) -> i64> = plain.get(&file, "price")?;
    for (title, source) in [("a file's function", FILE), ("an object's method", OBJECT)] {
        let (mut engine, object) = load(source)?;
        let proxy = engine.implement::<dyn Pricing>(&object)?;
        let cost = paired(|is_proxy| match is_proxy {
            true => time(CALLS, |net| proxy.price(net)),
            false => time(CALLS, |net| callback.call(&mut plain, (net,))),
        })?;
        println!("a proxy of {title} / a kept Callback: {cost}, {}", verdict(cost.median <= MOST_COST));
    }

    let pool = Pool::new(2, &Script::compile("pricing.phi", FILE)?, |engine| {
        engine.set_limits(limits());
        Ok(engine.plugin())
    })?;
    let pricing = pool.implement::<dyn Pricing>()?;
    let gain = paired(|is_alone| {
        let (threads, started) = (if is_alone { 1 } else { 2 }, Instant::now());
        thread::scope(|scope| {
            let work = || time(POOLED_CALLS / threads, |net| pricing.price(net));
            let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
            workers.into_iter().try_for_each(|worker| worker.join().expect("no call panics").map(drop))
        })?;
        Ok(started.elapsed())
    })?;
    println!("a pool's throughput on two threads / on one: {gain}, {}", verdict(gain.median >= LEAST_GAIN));
    Ok(())
}
