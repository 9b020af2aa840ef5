//! Markdown tables with a row for each benchmark and a column for each Scheme.

use crate::measure::Sample;
use crate::scheme::Scheme;
use crate::suite::Row;

/// Picks the figure that a table shows.
pub type Metric = fn(Sample) -> Option<f64>;

pub const MILLISECONDS: Metric = |sample| Some(sample.seconds * 1e3);
pub const MEGABYTES: Metric = |sample| Some(sample.megabytes);
pub const PRINTED: Metric = |sample| sample.printed;

/// A row's name and its figures.
pub type Line = (String, Vec<Option<f64>>);

/// Prints each Scheme's times for `subject`, and then Eva's time over each peer's.
pub fn times(subject: &str, schemes: &[Scheme], rows: &[Row]) {
    figures(
        &format!("{subject}: time (ms)"),
        schemes,
        rows,
        MILLISECONDS,
    );
    let title = format!("{subject}: Eva's time over each peer's");
    ratios(&title, schemes, rows, MILLISECONDS);
}

/// Prints each Scheme's figures.
pub fn figures(title: &str, schemes: &[Scheme], rows: &[Row], metric: Metric) {
    let line = |row: &Row| (row.name.clone(), pick(row, metric));
    let lines: Vec<_> = rows.iter().map(line).collect();
    print(title, &names(schemes), &lines);
}

/// Prints Eva's figures divided by each peer's, and the geometric mean of those that exist.
pub fn ratios(title: &str, schemes: &[Scheme], rows: &[Row], metric: Metric) {
    let peers = names(&schemes[1..]);
    let line = |row: &Row| {
        let figures = pick(row, metric);
        let ratios = figures[1..].iter().map(|&peer| ratio(figures[0], peer));
        (row.name.clone(), ratios.collect())
    };
    let lines = with_geometric_means(rows.iter().map(line).collect());
    print(title, &peers, &lines);
}

/// Adds a line with the mean of each column, if there are several lines.
pub fn with_geometric_means(mut lines: Vec<Line>) -> Vec<Line> {
    if let [(_, first), _, ..] = &lines[..] {
        let mean = |column: usize| geometric_mean(lines.iter().filter_map(|line| line.1[column]));
        let means = (0..first.len()).map(mean).collect();
        lines.push(("**geometric mean** of those that ran".to_owned(), means));
    }
    lines
}

/// Prints a table, unless it would be empty.
pub fn print(title: &str, columns: &[&str], lines: &[Line]) {
    if columns.is_empty() || lines.is_empty() {
        return;
    }
    println!("\n### {title}\n");
    println!("| Benchmark | {} |", columns.join(" | "));
    println!("|---|{}", "--:|".repeat(columns.len()));
    for (name, figures) in lines {
        let cells: Vec<_> = figures.iter().copied().map(cell).collect();
        println!("| {name} | {} |", cells.join(" | "));
    }
}

pub fn names(schemes: &[Scheme]) -> Vec<&'static str> {
    schemes.iter().map(|scheme| scheme.kind.name()).collect()
}

pub fn pick(row: &Row, metric: Metric) -> Vec<Option<f64>> {
    row.samples
        .iter()
        .map(|sample| sample.and_then(metric))
        .collect()
}

pub fn ratio(numerator: Option<f64>, denominator: Option<f64>) -> Option<f64> {
    Some(numerator? / denominator?)
}

fn geometric_mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<_> = values.map(f64::ln).collect();
    let sum: f64 = logarithms.iter().sum();
    (!logarithms.is_empty()).then(|| (sum / logarithms.len() as f64).exp())
}

fn cell(figure: Option<f64>) -> String {
    let Some(figure) = figure else {
        return "cannot run".to_owned();
    };
    let decimals = match figure.abs() {
        0.0 | 100.0.. => 0,
        10.0.. => 1,
        0.1.. => 2,
        _ => 3,
    };
    format!("{figure:.decimals$}")
}
