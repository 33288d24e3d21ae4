//! One SVG with the solution on the left and the search's progress on the right.

mod adjacency;
mod edges;
mod graph;
mod layout;
mod matrix;
mod progress;
mod svg;

use self::progress::State;
use self::svg::{Anchor, Area, INK, MUTED, Svg};
use crate::Model;
use crate::problems::Picture;
use crate::report::Report;
use crate::show::{percent, rounded};
use crate::solver::Progress;
use crate::task::Task;

const SIZE: [f64; 2] = [1120.0, 700.0];
const SOLUTION: Area = Area { left: 30.0, top: 110.0, width: 540.0, height: 540.0 };
const PROGRESS: Area = Area { left: 690.0, top: 130.0, width: 400.0, height: 480.0 };
const CAPTION_HEIGHT: f64 = 92.0;

impl Task {
    /// Draws the solution and the search as SVG. `name` goes into the title, and `history` comes from
    /// [`Log::history`](crate::Log::history).
    pub fn plot(&self, name: &str, report: &Report, history: &[Progress]) -> String {
        self.plot_with_names(name, report, history, None)
    }

    /// The same, with a name for each vertex, city or item in place of the instance's own.
    pub(crate) fn plot_with_names(
        &self,
        name: &str,
        report: &Report,
        history: &[Progress],
        names: Option<&[String]>,
    ) -> String {
        let title = match self.instance() {
            None => name.to_owned(),
            Some(instance) => format!("{}: {name}", instance.name()),
        };
        let mut svg = Svg::new(SIZE, &title);
        svg.text([SOLUTION.left, 36.0], 20.0, Anchor::Start, INK, &svg::shortened(&title, 90));
        svg.text([SOLUTION.left, 60.0], 14.0, Anchor::Start, INK, &summary(report));

        let caption = draw_solution(&mut svg, self, report, names).unwrap_or_else(|| "No solution to draw".into());
        svg.text([SOLUTION.left, CAPTION_HEIGHT], 13.0, Anchor::Start, MUTED, &caption);
        svg.text([PROGRESS.left, CAPTION_HEIGHT], 13.0, Anchor::Start, MUTED, "The search over time");
        progress::draw(&mut svg, PROGRESS, &states(history, report));
        svg.finish()
    }
}

fn states(history: &[Progress], report: &Report) -> Vec<State> {
    let state = |progress: &Progress| State {
        seconds: progress.elapsed.as_secs_f64(),
        values: [progress.objective, progress.bound],
        gap: progress.gap(),
    };
    let seconds = report.outcome().elapsed().as_secs_f64();
    let last = State { seconds, values: [report.objective, report.bound], gap: report.gap() };
    history.iter().map(state).chain([last]).collect()
}

fn summary(report: &Report) -> String {
    let nodes = report.outcome().nodes();
    let parts = [
        Some(report.status.to_string()),
        report.objective.map(|objective| format!("objective {}", rounded(objective))),
        report.bound.map(|bound| format!("bound {}", rounded(bound))),
        report.gap().map(|gap| format!("gap {}", percent(gap))),
        Some(format!("{} node{}", nodes, if nodes == 1 { "" } else { "s" })),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// Returns the caption.
fn draw_solution(svg: &mut Svg, task: &Task, report: &Report, names: Option<&[String]>) -> Option<String> {
    let outcome = report.outcome();
    let Some(instance) = task.instance() else { return Some(draw_point(svg, task.model(), outcome.solution()?)) };
    let named =
        |labels: Vec<String>| names.filter(|names| names.len() == labels.len()).map_or(labels, <[String]>::to_vec);
    Some(match instance.picture(report.answer()?.solution()).ok()? {
        Picture::Graph { labels, edges, classes } => {
            graph::draw_classes(svg, SOLUTION, &named(labels), &edges, &classes)
        }
        Picture::Tour { labels, coordinates, order } => {
            graph::draw_tour(svg, SOLUTION, &named(labels), coordinates, &order)
        }
        Picture::Classes { labels, classes } => matrix::draw_blocks(svg, SOLUTION, &named(labels), &classes),
        Picture::Matrix { chosen, .. } if instance.name() == "qap" => {
            let places = chosen.indexed_iter().filter(|(_, is_chosen)| **is_chosen).map(|((_, place), _)| place);
            let facilities = named(matrix::numbered(chosen.nrows()));
            matrix::draw_assignment(svg, SOLUTION, &facilities, &places.collect::<Vec<_>>())
        }
        Picture::Matrix { entries, chosen } => {
            let is_chosen = |row: usize, column: usize| chosen[(row, column)];
            matrix::draw_entries(svg, SOLUTION, entries.dim(), &|row, column| entries[(row, column)], &is_chosen);
            "The solution as a matrix; the entries that it chose are outlined".into()
        }
        _ => draw_point(svg, task.model(), outcome.solution()?),
    })
}

/// The model's largest block at the point or, if it has none, the point itself.
fn draw_point(svg: &mut Svg, model: &Model, point: &[f64]) -> String {
    let largest = model.lmis().iter().enumerate().rev().max_by_key(|(_, block)| block.order());
    let Some((index, block)) = largest.filter(|(_, block)| block.order() > 1) else {
        let columns = point.len().isqrt().max(10).min(point.len().max(1));
        let value = |row: usize, column: usize| point.get(row * columns + column).copied().unwrap_or(f64::NAN);
        matrix::draw_entries(svg, SOLUTION, (point.len().div_ceil(columns), columns), &value, &|_, _| false);
        return "The variables' values, row by row".into();
    };
    let entries = block.value(point);
    let order = matrix::grouping_order(block.order(), &|row, column| entries[(row, column)]);
    let value = |row: usize, column: usize| entries[(order[row], order[column])];
    matrix::draw_entries(svg, SOLUTION, entries.dim(), &value, &|_, _| false);
    let remark = if order.is_sorted() { "" } else { ", reordered to bring equal rows together" };
    format!("Block {index}, of order {}, at the solution{remark}", block.order())
}
