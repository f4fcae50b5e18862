//! The samples of a whole run, and their statistics.

use bench_protocol::{Metric, Sample, Workload};

use crate::engine::Engine;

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

    /// A series with one bad run has no figures at all.
    fn quantile(&self, metric: Metric, fraction: f64) -> Option<f64> {
        let value = |sample: &Sample| match metric {
            Metric::Time => sample.seconds,
            Metric::Memory => sample.bytes as f64,
        };
        let mut values: Vec<f64> = self.samples.iter().map(value).collect();
        values.sort_by(f64::total_cmp);
        let position = values.len().checked_sub(1).filter(|_| !self.failed)? as f64 * fraction;
        let (below, above) = (values[position.floor() as usize], values[position.ceil() as usize]);
        Some(below + (above - below) * position.fract())
    }

    pub fn median(&self, metric: Metric) -> Option<f64> {
        self.quantile(metric, 0.5)
    }

    /// Half the interquartile range, as a fraction of the median.
    pub fn spread(&self, metric: Metric) -> Option<f64> {
        let range = self.quantile(metric, 0.75)? - self.quantile(metric, 0.25)?;
        (self.samples.len() > 1).then_some(range / 2.0 / self.median(metric)?)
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
        self.series(name, engine, 1)?.median(metric)
    }

    /// Phi's median over the peer's.
    pub fn ratio(&self, name: &str, peer: Engine, metric: Metric) -> Option<f64> {
        Some(self.median(name, Engine::Phi, metric)? / self.median(name, peer, metric)?)
    }

    /// Phi's median on the larger input over that on the smaller.
    pub fn growth(&self, name: &str, metric: Metric) -> Option<f64> {
        let larger = self.series(name, Engine::Phi, GROWTH)?.median(metric)?;
        Some(larger / self.median(name, Engine::Phi, metric)?)
    }
}

#[cfg(test)]
impl Series {
    pub fn of_times(name: &str, engine: Engine, times: &[f64]) -> Self {
        let workload = bench_protocol::WORKLOADS.iter().find(|workload| workload.name == name).unwrap();
        let sample = |&seconds| Sample { seconds, bytes: 1, answer: 0, checked: true };
        Series { samples: times.iter().map(sample).collect(), ..Series::new(workload, engine, 1) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_moves_neither_median_nor_spread() {
        let series = Series::of_times("fib", Engine::Phi, &[900.0, 9.0, 10.0, 8.0, 11.0]);
        assert_eq!(series.median(Metric::Time), Some(10.0));
        assert_eq!(series.spread(Metric::Time), Some(0.1));
    }

    #[test]
    fn an_even_count_has_its_median_between_two_samples() {
        assert_eq!(Series::of_times("fib", Engine::Phi, &[2.0, 1.0]).median(Metric::Time), Some(1.5));
    }

    #[test]
    fn one_failed_run_voids_the_rest() {
        let series = Series { failed: true, ..Series::of_times("fib", Engine::Phi, &[1.0]) };
        assert_eq!(series.median(Metric::Time), None);
    }
}
