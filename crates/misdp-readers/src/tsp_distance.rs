//! TSPLIB's rules for the distance between two points. Each rounds to an integer in its own way.

pub(crate) type Point = [f64; 3];

#[derive(Clone, Copy)]
pub(crate) struct Rule {
    pub(crate) name: &'static str,
    pub(crate) dimensions: usize,
    pub(crate) distance: fn(Point, Point) -> f64,
}

pub(crate) const RULES: [Rule; 11] = [
    Rule { name: "EUC_2D", dimensions: 2, distance: euclidean },
    Rule { name: "EUC_3D", dimensions: 3, distance: euclidean },
    Rule { name: "MAN_2D", dimensions: 2, distance: manhattan },
    Rule { name: "MAN_3D", dimensions: 3, distance: manhattan },
    Rule { name: "MAX_2D", dimensions: 2, distance: maximum },
    Rule { name: "MAX_3D", dimensions: 3, distance: maximum },
    Rule { name: "CEIL_2D", dimensions: 2, distance: |a, b| squared(a, b).sqrt().ceil() },
    Rule { name: "ATT", dimensions: 2, distance: |a, b| (squared(a, b) / 10.0).sqrt().ceil() },
    Rule { name: "GEO", dimensions: 2, distance: geographical },
    Rule { name: "XRAY1", dimensions: 3, distance: |a, b| diffractometer(a, b, [1.0; 3]) },
    Rule { name: "XRAY2", dimensions: 3, distance: |a, b| diffractometer(a, b, [1.25, 1.5, 1.15]) },
];

/// Halves round up.
fn nearest(distance: f64) -> f64 {
    (distance + 0.5).floor()
}

fn gaps(a: Point, b: Point) -> Point {
    std::array::from_fn(|axis| (a[axis] - b[axis]).abs())
}

fn squared(a: Point, b: Point) -> f64 {
    gaps(a, b).iter().map(|gap| gap * gap).sum()
}

fn euclidean(a: Point, b: Point) -> f64 {
    nearest(squared(a, b).sqrt())
}

fn manhattan(a: Point, b: Point) -> f64 {
    nearest(gaps(a, b).iter().sum())
}

fn maximum(a: Point, b: Point) -> f64 {
    nearest(gaps(a, b).into_iter().fold(0.0, f64::max))
}

/// Kilometres between two places given as latitude and longitude, each written `degrees.minutes`.
fn geographical(a: Point, b: Point) -> f64 {
    #[expect(clippy::approx_constant, reason = "the published optima depend on this value")]
    const PI: f64 = 3.141592;
    const RADIUS: f64 = 6378.388;
    let radians = |angle: f64| PI * (angle.trunc() + 5.0 * angle.fract() / 3.0) / 180.0;
    let (a, b) = (a.map(radians), b.map(radians));
    let (longitudes, latitudes, sum) = ((a[1] - b[1]).cos(), (a[0] - b[0]).cos(), (a[0] + b[0]).cos());
    let cosine = 0.5 * ((1.0 + longitudes) * latitudes - (1.0 - longitudes) * sum);
    (RADIUS * cosine.clamp(-1.0, 1.0).acos() + 1.0).trunc()
}

/// Hundredths of the time that the slowest of three motors needs; the first turns full circle.
fn diffractometer(a: Point, b: Point, speeds: Point) -> f64 {
    let mut turns = gaps(a, b);
    turns[0] = turns[0].min((turns[0] - 360.0).abs());
    nearest(100.0 * turns.iter().zip(speeds).map(|(turn, speed)| turn / speed).fold(0.0, f64::max))
}
