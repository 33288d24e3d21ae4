//! From a point of a relaxation, or from nothing, to solutions.

use rand::Rng;
use rand::seq::SliceRandom;

use crate::assignment::Grid;
use crate::groups::Groups;
use crate::problem::{Packing, Problem};
use crate::separate::Fractional;
use crate::tabu::{Landscape, Steps, search};
use misdp_tree::Random;

#[derive(Debug)]
pub(crate) enum Heuristic {
    Exchanges(Grid),
    Moves(Landscape),
}

impl Heuristic {
    pub(crate) fn new(problem: &Problem) -> Self {
        Grid::find(problem)
            .map_or_else(|| Self::Moves(Landscape::new(problem, Groups::new(problem, &problem.root))), Self::Exchanges)
    }

    /// Rounds the guide and searches from there, for a number of moves that grows with the size, as the cost of a
    /// relaxation does.
    pub(crate) fn run(
        &self,
        problem: &Problem,
        guide: Option<(&Groups, &Fractional)>,
        effort: f64,
        stop: &dyn Fn() -> bool,
        random: &mut Random,
    ) -> Option<Packing> {
        let steps =
            |count: usize| Steps { count: (effort * (count * count.min(500)) as f64 / 25.0).ceil() as usize, stop };
        match self {
            Self::Exchanges(grid) => {
                let presence =
                    |point: usize| guide.and_then(|(groups, y)| groups.of_point[point].map(|group| y.at(group, group)));
                Some(grid.search(problem, |point| presence(point).unwrap_or(0.0), steps(problem.points), random))
            }
            Self::Moves(land) => {
                let (leaders, root) = (&land.groups.leaders, &problem.root);
                let mut slots = guide.map_or(root.most_classes(), |(_, y)| (y.classes - 0.3).ceil() as usize);
                slots = slots.clamp(root.fewest_classes(), root.most_classes());
                let mut start: Vec<Option<usize>> = match guide {
                    Some((groups, y)) => {
                        let classes = round(groups, y, slots, random);
                        leaders.iter().map(|&leader| classes[groups.of_point[leader]?]).collect()
                    }
                    None => vec![Some(slots); leaders.len()],
                };
                let (steps, mut best) = (steps(leaders.len()), None);
                // Single moves rarely empty a class, so the search is repeated with one class fewer while that pays.
                while let Some(packing) = search(problem, land, &start, slots, steps, random)
                    && best.as_ref().is_none_or(|best| problem.cost_of(&packing) < problem.cost_of(best))
                {
                    let used = packing.class_count();
                    start = by_falling_size(leaders.iter().map(|&leader| packing.0[leader]).collect(), slots);
                    best = Some(packing);
                    if problem.class_cost == 0.0 || used <= root.fewest_classes() {
                        break;
                    }
                    slots = used - 1;
                }
                best
            }
        }
    }
}

/// Renumbers the classes so that the largest is first.
fn by_falling_size(classes: Vec<Option<u32>>, slots: usize) -> Vec<Option<usize>> {
    let mut order: Vec<u32> = (0..slots as u32).collect();
    order.sort_by_cached_key(|&class| classes.iter().filter(|&&other| other != Some(class)).count());
    classes.iter().map(|&class| order.iter().position(|&other| Some(other) == class)).collect()
}

/// Takes the groups in random order after the clique, and puts each into the class that it is nearest to on average.
fn round(groups: &Groups, y: &Fractional, slots: usize, random: &mut Random) -> Vec<Option<usize>> {
    let mut members: Vec<Vec<usize>> = groups.clique.iter().map(|&group| vec![group]).collect();
    let mut order: Vec<usize> = (0..groups.len()).filter(|group| !groups.clique.contains(group)).collect();
    order.shuffle(random);
    for group in order {
        if y.at(group, group) < random.random_range(0.2..0.8) {
            continue;
        }
        let nearness =
            |class: &Vec<usize>| class.iter().map(|&other| y.at(group, other)).sum::<f64>() / class.len() as f64;
        match members.iter().map(nearness).enumerate().max_by(|left, right| left.1.total_cmp(&right.1)) {
            Some((class, nearness)) if members.len() >= slots || nearness > 0.4 * y.at(group, group) => {
                members[class].push(group)
            }
            _ => members.push(vec![group]),
        }
    }
    let mut classes = vec![None; groups.len()];
    members
        .iter()
        .enumerate()
        .for_each(|(class, members)| members.iter().for_each(|&group| classes[group] = Some(class)));
    classes
}
