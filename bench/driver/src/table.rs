//! Tables and figures, as aligned text or Markdown.

use bench_protocol::Metric;

use crate::statistics::Estimate;

/// The first row is the header. The first column is set to the left, the others to the right.
pub struct Table(Vec<Vec<String>>);

impl Table {
    pub fn new(title: &str, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut table = Table(Vec::new());
        table.row(title, columns.into_iter().map(Into::into));
        table
    }

    /// Adds a row, unless all its cells are blank.
    pub fn row(&mut self, label: &str, cells: impl IntoIterator<Item = String>) {
        let row: Vec<String> = std::iter::once(label.into()).chain(cells).collect();
        if self.0.is_empty() || row[1..].iter().any(|cell| !cell.is_empty()) {
            self.0.push(row);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.len() == 1
    }

    pub fn render(&self, markdown: bool) -> String {
        let width = |column: usize| self.0.iter().map(|row| row[column].chars().count()).fold(2, usize::max);
        let widths: Vec<usize> = (0..self.0[0].len()).map(width).collect();
        let rule = |(column, &width): (usize, &usize)| {
            "-".repeat(width - 1) + if markdown && column > 0 { ":" } else { "-" }
        };
        let mut rows = self.0.clone();
        rows.insert(1, widths.iter().enumerate().map(rule).collect());
        let line = |row: &Vec<String>| {
            let pad = |(column, &width): (usize, &usize)| match column {
                0 => format!("{:<width$}", row[column]),
                _ => format!("{:>width$}", row[column]),
            };
            let cells: Vec<String> = widths.iter().enumerate().map(pad).collect();
            if markdown {
                format!("| {} |\n", cells.join(" | "))
            } else {
                format!("{}\n", cells.join("   ").trim_end())
            }
        };
        rows.iter().map(line).collect()
    }
}

/// Rounds to so many significant digits.
fn significant(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    let first_place = if rounded.is_normal() { rounded.abs().log10().floor() } else { 0.0 };
    format!("{rounded:.*}", (digits as f64 - 1.0 - first_place).max(0.0) as usize)
}

/// Two significant digits: a third would not hold from one run to the next.
pub fn number(value: f64) -> String {
    significant(value, 2)
}

pub fn ratio(estimate: Estimate) -> String {
    number(estimate.median) + &plus_or_minus(estimate)
}

/// Seconds or bytes, in a unit that suits them. Only a figure whose spread shows as 0% gets a third digit.
pub fn quantity(estimate: Estimate, metric: Metric) -> String {
    let value = estimate.median;
    let (unit, name) = match metric {
        Metric::Time if value < 1e-3 => (1e-6, "µs"),
        Metric::Time if value < 1.0 => (1e-3, "ms"),
        Metric::Time => (1.0, "s"),
        Metric::Memory if value < 1_048_576.0 => (1024.0, "KiB"),
        Metric::Memory => (1_048_576.0, "MiB"),
    };
    let digits = if estimate.spread.is_some_and(|spread| spread < 0.005) { 3 } else { 2 };
    format!("{} {name}{}", significant(value / unit, digits), plus_or_minus(estimate))
}

fn plus_or_minus(estimate: Estimate) -> String {
    estimate.spread.map(|spread| format!(" ±{:.0}%", spread * 100.0)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_has_two_significant_digits() {
        let shown = [0.0, 0.04567, 0.1, 0.604, 0.996, 9.96, 66.4, 1234.0].map(number);
        assert_eq!(shown, ["0.0", "0.046", "0.10", "0.60", "1.0", "10", "66", "1200"]);
    }

    #[test]
    fn only_a_steady_quantity_has_three() {
        let shown = |spread| quantity(Estimate { median: 0.04567, spread }, Metric::Time);
        assert_eq!([None, Some(0.03), Some(0.001)].map(shown), ["46 ms", "46 ms ±3%", "45.7 ms ±0%"]);
    }
}
