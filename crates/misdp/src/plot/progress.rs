//! The incumbent and the bound over time, and below them the gap on a logarithmic scale, if there was one.

use super::svg::{Anchor, Area, FAINT, INK, MUTED, Point, Svg, class_colour};
use crate::show::significant;

/// The name and the class colour of the two curves.
const SERIES: [(&str, usize); 2] = [("incumbent", 0), ("bound", 5)];
/// Values from this first share of the time do not set the scale: a trivial first bound would flatten the rest.
const WARM_UP: f64 = 0.05;
/// Nor do those before a step that shrinks the range of the values by more than this factor.
const LEAP: f64 = 4.0;
/// The shares of the height at which the values end and the gap begins.
const VALUES_END: f64 = 0.66;
const GAP_START: f64 = 0.75;
/// A smaller gap, in percent, is drawn as closed.
const LEAST_GAP: f64 = 1e-5;
const MOST_TICKS: u32 = 7;
/// A curve leaves out steps of fewer pixels.
const LEAST_STEP: f64 = 0.3;

/// The search at one time.
#[derive(Clone, Copy)]
pub(super) struct State {
    pub(super) seconds: f64,
    /// The incumbent and the bound.
    pub(super) values: [Option<f64>; 2],
    pub(super) gap: Option<f64>,
}

/// A frame with the time from left to right.
struct Chart {
    area: Area,
    seconds: f64,
    low: f64,
    high: f64,
}

/// The last of `states` is the result.
pub(super) fn draw(svg: &mut Svg, area: Area, states: &[State]) {
    let seconds = states.iter().map(|state| state.seconds).fold(1e-6, f64::max);
    let Some((low, high)) = scale(states, seconds) else {
        svg.rectangle(area, "none", MUTED);
        return svg.text(area.at(0.5, 0.5), 13.0, Anchor::Middle, MUTED, "No incumbent and no finite bound");
    };
    let exponent = |state: &State| Some([state.seconds, (100.0 * state.gap?).log10()]);
    let gaps: Vec<Point> = states.iter().filter_map(exponent).filter(|point| point[1] < f64::INFINITY).collect();
    let open = range(gaps.iter().map(|point| point[1]).filter(|&exponent| exponent >= LEAST_GAP.log10()));
    let values_end = if open.is_some() { VALUES_END } else { 1.0 };
    draw_values(svg, &Chart { area: area.band(0.0, values_end), seconds, low, high }, states);
    if let Some(open) = open {
        draw_gap(svg, area.band(GAP_START, 1.0), seconds, &gaps, open);
    }

    let (unit, per_second) = if seconds < 1.0 { ("milliseconds", 1e3) } else { ("seconds", 1.0) };
    for time in ticks(0.0, seconds * per_second) {
        let [x, y] = area.at(time / per_second / seconds, 1.0);
        svg.line([[x, y], [x, y + 5.0]], MUTED, 1.0, 1.0);
        svg.text([x, y + 20.0], 12.0, Anchor::Middle, INK, &significant(time, 6));
    }
    let [x, y] = area.at(0.5, 1.0);
    svg.text([x, y + 42.0], 12.0, Anchor::Middle, MUTED, unit);
}

fn draw_values(svg: &mut Svg, chart: &Chart, states: &[State]) {
    chart.draw_frame(svg, ticks(chart.low, chart.high).map(|value| (value, significant(value, 9))));
    for (series, (name, class)) in SERIES.into_iter().enumerate() {
        let colour = class_colour(class);
        let points: Vec<Point> =
            states.iter().filter_map(|state| Some([state.seconds, state.values[series]?])).collect();
        if let Some(last) = chart.draw_steps(svg, &points, &colour) {
            svg.dot(last, 5.5 - 2.0 * series as f64, &colour, "none", name);
        }
        let label = match points.first() {
            Some(&[_, first]) if !chart.shows(first) => format!("{name}, from {}", significant(first, 5)),
            _ => name.into(),
        };
        let [x, top] = chart.area.at(0.53 * series as f64, 0.0);
        svg.line([[x, top - 14.0], [x + 22.0, top - 14.0]], &colour, 2.0, 1.0);
        svg.text([x + 28.0, top - 10.0], 12.0, Anchor::Start, INK, &label);
    }
}

/// `points` hold the decimal logarithms of the gap in percent, and `(least, most)` is their range while it is open.
fn draw_gap(svg: &mut Svg, area: Area, seconds: f64, points: &[Point], (least, most): (f64, f64)) {
    let (least, most) = (least.floor() as i32, most.floor() as i32 + 1);
    // The room below the last tick is for a gap that has closed.
    let chart = Chart { area, seconds, low: f64::from(least) - 0.15 * f64::from(most - least), high: most.into() };
    let stride = (most - least).unsigned_abs().div_ceil(MOST_TICKS / 2 + 1) as usize;
    let tick = |exponent: i32| (exponent.into(), significant(10f64.powi(exponent), 1) + "%");
    chart.draw_frame(svg, (least..=most).step_by(stride).map(tick));
    svg.text([area.left, area.top - 10.0], 12.0, Anchor::Start, INK, "gap");
    let points: Vec<Point> = points.iter().map(|&[time, exponent]| [time, exponent.max(chart.low)]).collect();
    if let Some(last) = chart.draw_steps(svg, &points, INK) {
        svg.dot(last, 3.5, INK, "none", "gap");
    }
}

impl Chart {
    fn shows(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// A value beyond the scale lies on the frame.
    fn place(&self, [seconds, value]: Point) -> Point {
        self.area.at(seconds / self.seconds, ((self.high - value) / (self.high - self.low)).clamp(0.0, 1.0))
    }

    fn draw_frame(&self, svg: &mut Svg, ticks: impl Iterator<Item = (f64, String)>) {
        for (value, label) in ticks {
            let [x, y] = self.place([0.0, value]);
            svg.line([[x, y], self.place([self.seconds, value])], FAINT, 1.0, 1.0);
            svg.text([x - 8.0, y + 4.0], 12.0, Anchor::End, INK, &label);
        }
        svg.rectangle(self.area, "none", MUTED);
    }

    /// Draws a staircase from where it enters the scale, and returns its end.
    fn draw_steps(&self, svg: &mut Svg, points: &[Point], colour: &str) -> Option<Point> {
        let entry = points.iter().position(|point| self.shows(point[1]))?;
        let [_, before] = points[entry.saturating_sub(1)];
        let start = self.place([points[entry][0], before]);
        let mut level = start[1];
        let mut corners = vec![start];
        for [x, y] in points[entry..].iter().map(|&point| self.place(point)) {
            if (y - level).abs() >= LEAST_STEP {
                corners.extend([[x, level], [x, y]]);
                level = y;
            }
        }
        let end = [self.area.left + self.area.width, level];
        corners.push(end);
        svg.line(corners, colour, 2.0, 1.0);
        Some(end)
    }
}

/// The range of the chart of values. It holds the later half of each curve, and what else does not dwarf that.
fn scale(states: &[State], seconds: f64) -> Option<(f64, f64)> {
    let warm = states.iter().rposition(|state| state.seconds <= WARM_UP * seconds).unwrap_or(0);
    let curves = [0, 1].map(|series| {
        let mut values: Vec<f64> = states[warm..].iter().filter_map(|state| state.values[series]).collect();
        values.dedup();
        values
    });
    let halves = curves.each_ref().map(|values| values.split_at(values.len() / 2));
    let core = range(halves.iter().flat_map(|(_, late)| late.iter().copied()))?;
    let [incumbents, bounds] = halves.map(|(early, _)| widened(core, early));
    let (low, high) = (incumbents.0.min(bounds.0), incumbents.1.max(bounds.1));
    let size = low.abs().max(high.abs());
    let padding = if is_a_point((low, high)) { 0.02 * size + f64::from(size == 0.0) } else { 0.08 * (high - low) };
    Some((low - padding, high + padding))
}

/// Takes in ever earlier values, up to the first leap.
fn widened((mut low, mut high): (f64, f64), early: &[f64]) -> (f64, f64) {
    for &value in early.iter().rev() {
        if high.max(value) - low.min(value) > LEAP * (high - low) && !is_a_point((low, high)) {
            break;
        }
        (low, high) = (low.min(value), high.max(value));
    }
    (low, high)
}

fn is_a_point((low, high): (f64, f64)) -> bool {
    high - low <= 1e-6 * low.abs().max(high.abs())
}

fn range(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
}

/// Round numbers between two values: multiples of 1, 2 or 5 times a power of ten.
fn ticks(low: f64, high: f64) -> impl Iterator<Item = f64> {
    let least = (high - low) / f64::from(MOST_TICKS);
    let power = 10f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * power);
    let step = steps.into_iter().find(|&step| step >= least).unwrap_or(10.0 * power);
    let first = (low / step).ceil();
    (0..=MOST_TICKS).map(move |index| (first + f64::from(index)) * step).filter(move |&tick| tick <= high)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The scale for an incumbent and a bound at each second.
    fn scale_of(values: &[[f64; 2]]) -> (f64, f64) {
        let state = |(pair, time): (&[f64; 2], u32)| State { seconds: time.into(), values: pair.map(Some), gap: None };
        scale(&values.iter().zip(1..).map(state).collect::<Vec<_>>(), values.len() as f64).unwrap()
    }

    #[test]
    fn poor_first_values_do_not_flatten_the_chart_however_long_they_last() {
        let (low, high) = scale_of(&[[0.0, 5e3], [0.0, 5e3], [0.0, 1010.0], [985.0, 1000.0], [990.0, 995.0]]);
        assert!((980.0..985.0).contains(&low) && (1010.0..1015.0).contains(&high), "{low} to {high}");
    }

    #[test]
    fn a_steady_search_is_shown_whole() {
        let (low, high) = scale_of(&[[10.0, 50.0], [20.0, 45.0], [25.0, 35.0], [30.0, 30.0]]);
        assert!(low < 10.0 && high > 50.0, "{low} to {high}");
    }
}
