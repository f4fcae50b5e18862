//! Turns a run's results into tables.

use bench_protocol::{Clock, Group, Metric, WORKLOADS, Workload};
use clap::ValueEnum;

use crate::engine::Engine;
use crate::results::{GROWTH, Results, Series};
use crate::statistics::geometric_mean;
use crate::table::{Table, number, quantity, ratio};
use crate::targets;

const MEANS: [(&str, &[Group]); 4] = [
    ("plugin and unseen", targets::PLUGIN_LIKE),
    ("plugin", &[Group::Plugin]),
    ("unseen", &[Group::Unseen]),
    ("script", &[Group::Script]),
];

/// A sentence on how and where the figures were taken.
pub fn method(rounds: usize, clock: Clock) -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    let model = model.map_or(std::env::consts::ARCH, |(_, name)| name.trim());
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let statistic = match rounds {
        1 => "One round".into(),
        _ => format!(
            "Medians of {rounds} interleaved rounds and of the ratios within each, ± half the interquartile range"
        ),
    };
    format!("{statistic}; {clock} clock; {model}, {cores} cores.")
}

pub fn tables(results: &Results) -> [Table; 5] {
    let ran = |engine: &Engine| results.0.iter().any(|it| it.engine == *engine);
    let engines: Vec<Engine> = Engine::value_variants().iter().copied().filter(ran).collect();
    let peers = || engines.iter().copied().filter(|&engine| engine != Engine::Phi);

    let mut medians = Table::new("workload", engines.iter().map(|engine| engine.title()));
    let mut ratios = Table::new("Phi's ratio to", peers().map(Engine::title));
    let mut growth = Table::new("growth", ["n", "at n", &format!("at {GROWTH} n"), "ratio"]);
    for workload in WORKLOADS {
        for &metric in workload.metrics {
            let (name, label) = (workload.name, label(workload, metric));
            let cell = |engine, scale| cell(results.series(name, engine, scale), metric);
            if workload.group != Group::Growth {
                medians.row(&label, engines.iter().map(|&engine| cell(engine, 1)));
                let against = |peer| results.ratio(name, peer, metric).map(ratio).unwrap_or_default();
                ratios.row(&label, peers().map(against));
            } else if results.series(name, Engine::Phi, 1).is_some() {
                let ratio = optional(results.growth(name, metric));
                let size = workload.size.to_string();
                growth.row(&label, [size, cell(Engine::Phi, 1), cell(Engine::Phi, GROWTH), ratio]);
            }
        }
    }

    let mut means = Table::new("geometric mean of the ratios to", peers().map(Engine::title));
    for (label, groups) in MEANS {
        means.row(label, peers().map(|peer| optional(mean(results.time_ratios(groups, peer)))));
    }

    let mut verdicts = Table::new("target", ["at most", "measured", "verdict"]);
    if ran(&Engine::Phi) {
        for target in targets::judge(results) {
            verdicts
                .row(&target.title, [target.most.to_string(), optional(target.value()), target.verdict()]);
        }
    }
    [medians, ratios, means, growth, verdicts]
}

/// A part of a group has no mean, since it would pass for that of the whole.
fn mean(ratios: Vec<Option<f64>>) -> Option<f64> {
    let ratios: Vec<f64> = ratios.into_iter().collect::<Option<_>>()?;
    (!ratios.is_empty()).then(|| geometric_mean(&ratios))
}

fn label(workload: &Workload, metric: Metric) -> String {
    let is_second_row = metric != workload.metrics[0];
    format!("{}{}", workload.name, if is_second_row { ", peak memory" } else { "" })
}

fn optional(value: Option<f64>) -> String {
    value.map(number).unwrap_or_default()
}

fn cell(series: Option<&Series>, metric: Metric) -> String {
    let Some(series) = series else { return String::new() };
    series.estimate(metric).map_or("failed".into(), |estimate| quantity(estimate, metric))
}
