//! Simulated annealing of sixteen sign vectors at once, one in each lane of the processor's vectors.
//!
//! A sweep sums every vertex's field afresh and has no branch, so sixteen replicas cost about as much as one or two
//! would with updated gains.

use rand::Rng;

use crate::{Graph, Random, Sign};

pub(crate) const REPLICAS: usize = 16;
/// The length of the table of random thresholds, which stays in the fastest cache.
const THRESHOLDS: usize = 1 << 12;
/// Knuth's linear congruential generator, which picks places in that table.
const MULTIPLIER: u64 = 6_364_136_223_846_793_005;

/// One vertex's sign in each replica.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f32; REPLICAS]);

pub(crate) struct Replicas {
    /// Where each vertex's links end.
    ends: Vec<usize>,
    /// Neighbour and weight, in units of a typical field.
    links: Vec<(u32, f32)>,
    signs: Vec<Lanes>,
    /// Halves of exponentially distributed numbers.
    thresholds: Vec<f32>,
}

impl Replicas {
    pub(crate) fn new(graph: &Graph, random: &mut Random) -> Self {
        let unit = typical_field(graph);
        let (mut ends, mut links) = (Vec::new(), Vec::new());
        for vertex in 0..graph.order() {
            links.extend(graph.neighbours(vertex).map(|(other, weight)| (other as u32, (weight as f64 / unit) as f32)));
            ends.push(links.len());
        }
        let thresholds = (0..THRESHOLDS + REPLICAS).map(|_| -0.5 * (1.0 - random.random::<f32>()).ln()).collect();
        Self { ends, links, signs: vec![Lanes([1.0; REPLICAS]); graph.order()], thresholds }
    }

    pub(crate) fn scatter(&mut self, random: &mut Random) {
        for lanes in &mut self.signs {
            let bits: u32 = random.random();
            lanes.0 = std::array::from_fn(|lane| if bits >> lane & 1 == 1 { -1.0 } else { 1.0 });
        }
    }

    pub(crate) fn set_all(&mut self, signs: &[Sign]) {
        for (lanes, &sign) in self.signs.iter_mut().zip(signs) {
            lanes.0.fill(sign.into());
        }
    }

    pub(crate) fn replica(&self, lane: usize) -> Vec<Sign> {
        self.signs.iter().map(|lanes| lanes.0[lane] as Sign).collect()
    }

    /// Offers every vertex a flip by Metropolis's rule. The temperature is in units of a typical field.
    pub(crate) fn sweep(&mut self, temperature: f32, random: &mut Random) {
        pulp::Arch::new().dispatch(Sweep { replicas: self, temperature, seed: random.random() });
    }

    #[inline(always)]
    fn sweep_lanes(&mut self, temperature: f32, mut state: u64) {
        let mut start = 0;
        for (vertex, &end) in self.ends.iter().enumerate() {
            let field = field(&self.links[start..end], &self.signs);
            start = end;
            state = state.wrapping_mul(MULTIPLIER).wrapping_add(1);
            let place = (state >> (u64::BITS - THRESHOLDS.ilog2())) as usize;
            let thresholds = &self.thresholds[place..place + REPLICAS];
            let mut signs = self.signs[vertex].0;
            for lane in 0..REPLICAS {
                // A flip changes the cost by minus twice the sign times the field.
                let margin = signs[lane] * field[lane] + temperature * thresholds[lane];
                signs[lane] = if margin > 0.0 { -signs[lane] } else { signs[lane] };
            }
            self.signs[vertex].0 = signs;
        }
    }
}

/// A sweep, compiled for each instruction set. A closure would not be inlined, and so get only the oldest.
struct Sweep<'a> {
    replicas: &'a mut Replicas,
    temperature: f32,
    seed: u64,
}

impl pulp::WithSimd for Sweep<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        self.replicas.sweep_lanes(self.temperature, self.seed);
    }
}

/// The weighted sum of the neighbours' signs. Two partial sums hide the latency of an addition.
#[inline(always)]
fn field(links: &[(u32, f32)], signs: &[Lanes]) -> [f32; REPLICAS] {
    let (mut even, mut odd) = ([0.0; REPLICAS], [0.0; REPLICAS]);
    let (pairs, rest) = links.as_chunks::<2>();
    for &[first, second] in pairs {
        add_link(&mut even, first, signs);
        add_link(&mut odd, second, signs);
    }
    for &last in rest {
        add_link(&mut even, last, signs);
    }
    for lane in 0..REPLICAS {
        even[lane] += odd[lane];
    }
    even
}

#[inline(always)]
fn add_link(sum: &mut [f32; REPLICAS], (neighbour, weight): (u32, f32), signs: &[Lanes]) {
    let signs = &signs[neighbour as usize].0;
    for lane in 0..REPLICAS {
        sum[lane] += weight * signs[lane];
    }
}

/// The mean, over the vertices, of the field's standard deviation under random signs. A spin glass freezes near it.
fn typical_field(graph: &Graph) -> f64 {
    let deviation = |vertex| graph.neighbours(vertex).map(|(_, weight)| (weight as f64).powi(2)).sum::<f64>().sqrt();
    let connected = (0..graph.order()).filter(|&vertex| graph.degree(vertex) > 0);
    let total: f64 = connected.clone().map(deviation).sum();
    total.max(1.0) / connected.count().max(1) as f64
}
