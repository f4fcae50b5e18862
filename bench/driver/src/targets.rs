//! The targets, each judged from a run's results.

use bench_protocol::Group;
use bench_protocol::Metric::{Memory, Time};

use crate::engine::Engine::{Jrsonnet, Lua54, Luau, LuauNative, Phi, Rhai};
use crate::results::{Results, names};
use crate::statistics::{geometric_mean, worst};

pub const PLUGIN_LIKE: &[Group] = &[Group::Plugin, Group::Unseen];

/// Linear growth gives 10 and quadratic 100. The margin is for caches and for buffers that double.
const MOST_GROWTH: f64 = 20.0;

pub struct Target {
    pub title: String,
    pub most: f64,
    /// The figures that it is judged on; `None` for one that was filtered out or failed.
    figures: Vec<Option<f64>>,
    combine: fn(&[f64]) -> f64,
}

impl Target {
    /// The result over what was measured.
    pub fn value(&self) -> Option<f64> {
        let known: Vec<f64> = self.figures.iter().copied().flatten().collect();
        (!known.is_empty()).then(|| (self.combine)(&known))
    }

    pub fn verdict(&self) -> String {
        let verdict = if self.value().is_some_and(|value| value <= self.most) { "met" } else { "missed" };
        match (self.figures.iter().flatten().count(), self.figures.len()) {
            (0, _) => "not measured".into(),
            (known, all) if known == all => verdict.into(),
            (known, all) => format!("incomplete ({verdict} on {known} of {all})"),
        }
    }
}

pub fn judge(results: &Results) -> Vec<Target> {
    let mut targets = Vec::new();
    let mut add = |title: &str, most, combine, figures| {
        targets.push(Target { title: title.into(), most, figures, combine });
    };
    let times = |groups, peer| results.time_ratios(groups, peer);
    let ratio = |name, peer, metric| Some(results.ratio(name, peer, metric)?.median);
    let one = |name, peer, metric| vec![ratio(name, peer, metric)];
    let growth = |metric| names(&[Group::Growth], metric).map(|name| results.growth(name, metric)).collect();

    add("plugin-like programs, geometric mean / Lua 5.4", 0.6, geometric_mean, times(PLUGIN_LIKE, Lua54));
    add("plugin-like programs, the worst / Lua 5.4", 1.0, worst, times(PLUGIN_LIKE, Lua54));
    add("script-only, the worst / Lua 5.4", 1.0, worst, times(&[Group::Script], Lua54));
    for name in names(&[Group::Boundary], Time) {
        let (title, most, peers): (_, _, &[_]) = match name {
            "operator_sort" => ("Luau with native code", 0.4, &[LuauNative]),
            "script_calls" => ("Lua 5.4", 0.35, &[Lua54]),
            _ => ("the faster of Lua 5.4 and Luau", 0.5, &[Lua54, Luau]),
        };
        let ratios = peers.iter().map(|&peer| ratio(name, peer, Time)).collect();
        add(&format!("{name} / {title}"), most, worst, ratios);
    }
    let everything = times(&[Group::Script, Group::Boundary, Group::Engine], Rhai);
    add("everything, geometric mean / Rhai", 0.15, geometric_mean, everything);
    add("configuration, time / jrsonnet", 0.5, worst, one("config", Jrsonnet, Time));
    add("configuration, peak memory / jrsonnet", 0.5, worst, one("config", Jrsonnet, Memory));
    add("a new engine, time / Lua 5.4", 1.0, worst, one("startup", Lua54, Time));
    let kib = results.median("engine_size", Phi, Memory).map(|bytes| bytes / 1024.0);
    add("a new engine, KiB", 32.0, worst, vec![kib]);
    add("binary trees, peak memory / Lua 5.4", 1.0, worst, one("trees", Lua54, Memory));
    add("longest pause with 100 MiB live / Lua 5.4", 1.0, worst, one("pause", Lua54, Time));
    add("ten times the input, the worst growth in time", MOST_GROWTH, worst, growth(Time));
    add("ten times the input, the worst growth in memory", MOST_GROWTH, worst, growth(Memory));
    targets
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Engine;
    use crate::results::Series;

    fn judged(title: &str, times: &[(&str, Engine, f64)]) -> (Option<f64>, String) {
        let series = times.iter().map(|&(name, engine, time)| Series::of_times(name, engine, &[time]));
        let targets = judge(&Results(series.collect()));
        let target = targets.iter().find(|target| target.title.starts_with(title)).unwrap();
        (target.value(), target.verdict())
    }

    #[test]
    fn the_boundary_is_judged_against_the_faster_lua() {
        let with_luau = |time| {
            judged(
                "host_sort",
                &[("host_sort", Phi, 1.0), ("host_sort", Lua54, 4.0), ("host_sort", Luau, time)],
            )
        };
        assert_eq!(with_luau(1.0), (Some(1.0), "missed".into()));
        assert_eq!(with_luau(8.0), (Some(0.25), "met".into()));
    }

    #[test]
    fn a_part_of_the_workloads_cannot_meet_a_target() {
        let times = [("rules", Phi, 1.0), ("rules", Lua54, 8.0), ("paths", Phi, 2.0), ("paths", Lua54, 1.0)];
        let (mean, verdict) = judged("plugin-like programs, geometric", &times);
        assert!((mean.unwrap() - 0.5).abs() < 1e-9);
        assert!(verdict.starts_with("incomplete (met on 2 of"), "{verdict}");
        assert_eq!(judged("plugin-like programs, the worst", &times).0, Some(2.0));
        assert_eq!(judged("everything", &times), (None, "not measured".into()));
    }
}
