//! What sums up several figures.

/// The middle of repeated measurements, and their noise.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Estimate {
    pub median: f64,
    /// Half the interquartile range, as a fraction of the median. One measurement has none.
    pub spread: Option<f64>,
}

impl Estimate {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        let last = values.len().checked_sub(1)?;
        let [low, median, high] = [0.25, 0.5, 0.75].map(|fraction| {
            let position = last as f64 * fraction;
            let (below, above) = (values[position.floor() as usize], values[position.ceil() as usize]);
            below + (above - below) * position.fract()
        });
        Some(Estimate { median, spread: (last > 0).then_some((high - low) / 2.0 / median) })
    }
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

pub fn worst(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_moves_neither_median_nor_spread() {
        let estimate = Estimate::of([900.0, 9.0, 10.0, 8.0, 11.0]);
        assert_eq!(estimate, Some(Estimate { median: 10.0, spread: Some(0.1) }));
    }

    #[test]
    fn an_even_count_has_its_median_between_two_samples() {
        assert_eq!(Estimate::of([2.0, 1.0]).unwrap().median, 1.5);
    }
}
