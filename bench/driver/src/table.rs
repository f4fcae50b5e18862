//! Tables and figures, as aligned text or Markdown.

use bench_protocol::Metric;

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

/// Three significant digits.
pub fn number(value: f64) -> String {
    let decimals = [99.95, 9.995, 0.9995].iter().filter(|&&bound| value < bound).count();
    format!("{value:.decimals$}")
}

/// Seconds or bytes, in a unit that suits them.
pub fn quantity(value: f64, metric: Metric) -> String {
    let (unit, name) = match metric {
        Metric::Time if value < 1e-3 => (1e-6, "µs"),
        Metric::Time if value < 1.0 => (1e-3, "ms"),
        Metric::Time => (1.0, "s"),
        Metric::Memory if value < 1_048_576.0 => (1024.0, "KiB"),
        Metric::Memory => (1_048_576.0, "MiB"),
    };
    format!("{} {name}", number(value / unit))
}
