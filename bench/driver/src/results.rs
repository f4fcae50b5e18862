//! The samples of a whole run, and their ratios.

use bench_protocol::{Group, Metric, Sample, WORKLOADS, Workload};

use crate::engine::Engine;
use crate::statistics::Estimate;

/// How many times larger a growth workload's second input is.
pub const GROWTH: i64 = 10;

/// The runs of one workload on one engine, at a multiple of its size.
pub struct Series {
    pub workload: &'static Workload,
    pub engine: Engine,
    pub scale: i64,
    pub samples: Vec<Sample>,
    pub failed: bool,
}

impl Series {
    pub fn new(workload: &'static Workload, engine: Engine, scale: i64) -> Self {
        Series { workload, engine, scale, samples: Vec::new(), failed: false }
    }

    /// One figure for each round. A series with one bad run has no figures at all.
    fn figures(&self, metric: Metric) -> impl Iterator<Item = f64> {
        self.samples.iter().filter(|_| !self.failed).map(move |sample| match metric {
            Metric::Time => sample.seconds,
            Metric::Memory => sample.bytes as f64,
        })
    }

    pub fn estimate(&self, metric: Metric) -> Option<Estimate> {
        Estimate::of(self.figures(metric))
    }

    /// Divides round by round, so that a slow spell of the machine falls on both sides of a ratio.
    fn over(&self, other: &Series, metric: Metric) -> Option<Estimate> {
        Estimate::of(self.figures(metric).zip(other.figures(metric)).map(|(own, other)| own / other))
    }
}

pub struct Results(pub Vec<Series>);

impl Results {
    pub fn series(&self, name: &str, engine: Engine, scale: i64) -> Option<&Series> {
        self.0.iter().find(|it| (it.workload.name, it.engine, it.scale) == (name, engine, scale))
    }

    pub fn any_failed(&self) -> bool {
        self.0.iter().any(|series| series.failed)
    }

    pub fn median(&self, name: &str, engine: Engine, metric: Metric) -> Option<f64> {
        Some(self.series(name, engine, 1)?.estimate(metric)?.median)
    }

    /// Phi's figure over the peer's.
    pub fn ratio(&self, name: &str, peer: Engine, metric: Metric) -> Option<Estimate> {
        self.series(name, Engine::Phi, 1)?.over(self.series(name, peer, 1)?, metric)
    }

    /// The ratio of times for each timed workload of these groups; `None` for one that was filtered out or failed.
    pub fn time_ratios(&self, groups: &[Group], peer: Engine) -> Vec<Option<f64>> {
        names(groups, Metric::Time).map(|name| Some(self.ratio(name, peer, Metric::Time)?.median)).collect()
    }

    /// Phi's figure on the larger input over that on the smaller.
    pub fn growth(&self, name: &str, metric: Metric) -> Option<f64> {
        let larger = self.series(name, Engine::Phi, GROWTH)?;
        Some(larger.over(self.series(name, Engine::Phi, 1)?, metric)?.median)
    }
}

/// The workloads of these groups that show this figure.
pub fn names(groups: &[Group], metric: Metric) -> impl Iterator<Item = &'static str> {
    let counts = move |it: &&Workload| groups.contains(&it.group) && it.metrics.contains(&metric);
    WORKLOADS.iter().filter(counts).map(|workload| workload.name)
}

#[cfg(test)]
impl Series {
    pub fn of_times(name: &str, engine: Engine, times: &[f64]) -> Self {
        let workload = WORKLOADS.iter().find(|workload| workload.name == name).unwrap();
        let sample = |&seconds| Sample { seconds, bytes: 1, answer: 0, checked: true };
        Series { samples: times.iter().map(sample).collect(), ..Series::new(workload, engine, 1) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_pairs_the_runs_of_each_round() {
        // The machine slows down between the two runs of the second round.
        let phi = Series::of_times("fib", Engine::Phi, &[1.0, 1.0, 3.0]);
        let lua = Series::of_times("fib", Engine::Lua54, &[2.0, 6.0, 6.0]);
        let ratio = Results(vec![phi, lua]).ratio("fib", Engine::Lua54, Metric::Time);
        assert_eq!(ratio.unwrap().median, 0.5);
    }

    #[test]
    fn one_failed_run_voids_the_rest() {
        let series = Series { failed: true, ..Series::of_times("fib", Engine::Phi, &[1.0]) };
        assert_eq!(series.estimate(Metric::Time), None);
    }
}
