//! The incumbent and the bound over time.

use super::svg::{Anchor, Area, FAINT, INK, MUTED, Point, Svg, class_colour};
use crate::show::significant;

const SERIES: [(&str, usize); 2] = [("incumbent", 0), ("bound", 5)];
/// Values from this first share of the time do not set the scale: a trivial first bound would flatten the rest.
const WARM_UP: f64 = 0.05;

/// `states` holds the seconds, and the incumbent and the bound at that time. The last one is the result.
pub(super) fn draw(svg: &mut Svg, area: Area, states: &[(f64, [Option<f64>; 2])]) {
    let end = states.iter().map(|state| state.0).fold(1e-6, f64::max);
    let warm = states.iter().rposition(|state| state.0 <= WARM_UP * end).unwrap_or(0);
    let values = || states[warm..].iter().flat_map(|state| state.1).flatten();
    svg.rectangle(area, "none", MUTED);
    let Some((low, high)) = values().reduce(f64::min).zip(values().reduce(f64::max)) else {
        return svg.text(area.at(0.5, 0.5), 13.0, Anchor::Middle, MUTED, "No incumbent and no finite bound");
    };
    let size = low.abs().max(high.abs());
    let padding = if high - low > 1e-6 * size { 0.08 * (high - low) } else { 0.02 * size + f64::from(size == 0.0) };
    let (low, high) = (low - padding, high + padding);
    let place = |seconds: f64, value: f64| area.at(seconds / end, ((high - value) / (high - low)).clamp(0.0, 1.0));

    for value in ticks(low, high) {
        let [x, y] = place(0.0, value);
        svg.line([[x, y], place(end, value)], FAINT, 1.0, 1.0);
        svg.text([x - 8.0, y + 4.0], 12.0, Anchor::End, INK, &significant(value, 9));
    }
    let (unit, per_second) = if end < 1.0 { ("milliseconds", 1e3) } else { ("seconds", 1.0) };
    for time in ticks(0.0, end * per_second) {
        let [x, y] = place(time / per_second, low);
        svg.line([[x, y], [x, y + 5.0]], MUTED, 1.0, 1.0);
        svg.text([x, y + 20.0], 12.0, Anchor::Middle, INK, &significant(time, 6));
    }
    let [x, y] = area.at(0.5, 1.0);
    svg.text([x, y + 42.0], 12.0, Anchor::Middle, MUTED, unit);

    for (series, (name, class)) in SERIES.into_iter().enumerate() {
        let colour = class_colour(class);
        let mut corners: Vec<Point> = Vec::new();
        for [x, y] in states.iter().filter_map(|(seconds, values)| Some(place(*seconds, values[series]?))) {
            match corners.last() {
                None => corners.push([x, y]),
                Some(&[_, level]) if (y - level).abs() >= 0.3 => corners.extend([[x, level], [x, y]]),
                Some(_) => {}
            }
        }
        if let Some(&[_, level]) = corners.last() {
            let last = [area.left + area.width, level];
            svg.line(corners.into_iter().chain([last]), &colour, 2.0, 1.0);
            svg.dot(last, 5.5 - 2.0 * series as f64, &colour, "none", name);
        }
        let [x, y] = [area.left + 120.0 * series as f64, area.top - 14.0];
        svg.line([[x, y], [x + 22.0, y]], &colour, 2.0, 1.0);
        svg.text([x + 28.0, y + 4.0], 12.0, Anchor::Start, INK, name);
    }
}

/// Round numbers between two values: multiples of 1, 2 or 5 times a power of ten.
fn ticks(low: f64, high: f64) -> impl Iterator<Item = f64> {
    let least = (high - low) / 7.0;
    let power = 10f64.powf(least.log10().floor());
    let step =
        [1.0, 2.0, 5.0].map(|factor| factor * power).into_iter().find(|&step| step >= least).unwrap_or(10.0 * power);
    (0..8).map(move |index| ((low / step).ceil() + f64::from(index)) * step).filter(move |&tick| tick <= high)
}
