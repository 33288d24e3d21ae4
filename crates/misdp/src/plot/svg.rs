//! The few SVG elements that the pictures need. All text is escaped here.

use std::fmt::{Arguments, Write};

pub(super) const INK: &str = "#222222";
pub(super) const MUTED: &str = "#666666";
pub(super) const FAINT: &str = "#dddddd";
pub(super) const WHITE: &str = "#ffffff";

/// Starts with Okabe and Ito's colours, which readers with colour blindness can tell apart.
const PALETTE: [&str; 8] = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#b8ab00", "#7b52ab"];

pub(super) type Point = [f64; 2];

#[derive(Clone, Copy)]
pub(super) struct Area {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

impl Area {
    pub(super) fn inset(self, margin: f64) -> Self {
        let (width, height) = (self.width - 2.0 * margin, self.height - 2.0 * margin);
        Self { left: self.left + margin, top: self.top + margin, width, height }
    }

    /// What is left beside a margin at the left and at the top.
    pub(super) fn without_corner(self, margin: f64) -> Self {
        Self {
            left: self.left + margin,
            top: self.top + margin,
            width: self.width - margin,
            height: self.height - margin,
        }
    }

    /// The part between two fractions of the height.
    pub(super) fn band(self, from: f64, to: f64) -> Self {
        Self { top: self.top + from * self.height, height: (to - from) * self.height, ..self }
    }

    /// The point at these fractions of the width and the height, from the top left.
    pub(super) fn at(self, across: f64, down: f64) -> Point {
        [self.left + across * self.width, self.top + down * self.height]
    }
}

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

pub(super) struct Svg(String);

impl Svg {
    pub(super) fn new([width, height]: Point, title: &str) -> Self {
        let mut svg = Self(String::new());
        svg.push(format_args!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" stroke-linejoin=\"round\">\n<title>{}</title>",
            escaped(title)
        ));
        svg.rectangle(Area { left: 0.0, top: 0.0, width, height }, WHITE, "none");
        svg
    }

    pub(super) fn finish(self) -> String {
        self.0 + "</svg>\n"
    }

    pub(super) fn text(&mut self, [x, y]: Point, size: f64, anchor: Anchor, colour: &str, text: &str) {
        let anchor = ["start", "middle", "end"][anchor as usize];
        self.push(format_args!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size:.1}\" text-anchor=\"{anchor}\" fill=\"{colour}\">{}</text>",
            escaped(text)
        ));
    }

    /// Text that runs from `start` in the direction `degrees` clockwise from the right, and is never upside down.
    pub(super) fn ray_of_text(&mut self, [x, y]: Point, degrees: f64, size: f64, text: &str) {
        let is_leftward = degrees.to_radians().cos() < -1e-9;
        let (turn, anchor) = if is_leftward { (degrees + 180.0, Anchor::End) } else { (degrees, Anchor::Start) };
        self.push(format_args!("<g transform=\"translate({x:.1} {y:.1}) rotate({turn:.1})\">"));
        self.text([0.0, 0.35 * size], size, anchor, INK, text);
        self.push(format_args!("</g>"));
    }

    pub(super) fn rectangle(&mut self, Area { left, top, width, height }: Area, fill: &str, stroke: &str) {
        // Cells must meet without seams, but a thin outline would vanish if it were snapped to pixels.
        let rendering = if stroke == "none" { "crispEdges" } else { "auto" };
        self.push(format_args!(
            "<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"{fill}\" \
             stroke=\"{stroke}\" shape-rendering=\"{rendering}\"/>"
        ));
    }

    /// A dot whose name shows when the pointer rests on it.
    pub(super) fn dot(&mut self, [x, y]: Point, radius: f64, fill: &str, stroke: &str, name: &str) {
        self.push(format_args!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"{fill}\" stroke=\"{stroke}\">\
             <title>{}</title></circle>",
            escaped(name)
        ));
    }

    pub(super) fn line(&mut self, points: impl IntoIterator<Item = Point>, colour: &str, width: f64, opacity: f64) {
        let points: Vec<String> = points.into_iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
        self.push(format_args!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.1}\" \
             stroke-opacity=\"{opacity:.2}\"/>",
            points.join(" ")
        ));
    }

    /// The lines that `draw` adds are dashed.
    pub(super) fn dashed(&mut self, draw: impl FnOnce(&mut Self)) {
        self.push(format_args!("<g stroke-dasharray=\"4 3\">"));
        draw(self);
        self.push(format_args!("</g>"));
    }

    /// Fills cells of a square grid with `order` rows, in a few bytes for each. They are rows and columns, sorted.
    pub(super) fn cells(&mut self, grid: Area, order: usize, cells: &[[usize; 2]], colour: &str, opacity: f64) {
        let runs = cells.chunk_by(|&[row, column], &next| next == [row, column + 1]);
        let path: String = runs.map(|run| format!("M{} {}.5h{}", run[0][1], run[0][0], run.len())).collect();
        self.push(format_args!(
            "<path transform=\"translate({:.1} {:.1}) scale({:.4})\" stroke=\"{colour}\" \
             stroke-opacity=\"{opacity:.2}\" shape-rendering=\"crispEdges\" d=\"{path}\"/>",
            grid.left,
            grid.top,
            grid.width / order as f64
        ));
    }

    fn push(&mut self, element: Arguments<'_>) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.0, "{element}");
    }
}

pub(super) fn class_colour(class: usize) -> String {
    // Beyond the palette, steps of the golden angle keep consecutive hues apart.
    PALETTE.get(class).map_or_else(|| format!("hsl({}, 55%, 50%)", class * 137 % 360), |&colour| colour.into())
}

pub(super) fn shortened(text: &str, characters: usize) -> String {
    if text.chars().nth(characters).is_none() {
        text.into()
    } else {
        text.chars().take(characters - 1).chain(['…']).collect()
    }
}

fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            // XML cannot hold these at all.
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => escaped.push(' '),
            other => escaped.push(other),
        }
    }
    escaped
}
