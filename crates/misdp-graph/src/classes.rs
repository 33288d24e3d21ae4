//! Which vertices have equal or opposite signs: a union-find structure on literals.

use crate::{Literal, Sign};

#[derive(Debug, Clone)]
pub struct Classes {
    /// A literal that equals each vertex. A leader is its own.
    parents: Vec<Literal>,
}

impl Classes {
    /// Each vertex alone.
    pub fn new(order: usize) -> Self {
        Self { parents: (0..order).map(|vertex| Literal::new(vertex, false)).collect() }
    }

    /// The same value in terms of its class's leader.
    pub fn leader(&mut self, mut literal: Literal) -> Literal {
        loop {
            let parent = self.parents[literal.vertex()];
            if parent.vertex() == literal.vertex() {
                return literal;
            }
            let grandparent = self.parents[parent.vertex()].negated_if(parent.is_negated());
            self.parents[literal.vertex()] = grandparent;
            literal = grandparent.negated_if(literal.is_negated());
        }
    }

    /// Makes two literals equal, under the leader of the second. If they are in one class already, nothing changes, and
    /// the result is `false`.
    pub fn join(&mut self, [follower, leader]: [Literal; 2]) -> bool {
        let (follower, leader) = (self.leader(follower), self.leader(leader));
        if follower.vertex() == leader.vertex() {
            return false;
        }
        self.parents[follower.vertex()] = leader.negated_if(follower.is_negated());
        true
    }

    /// The signs for which every leader is 1.
    pub(crate) fn signs(&mut self) -> Vec<Sign> {
        let order = self.parents.len();
        let sign = |vertex| if self.leader(Literal::new(vertex, false)).is_negated() { -1 } else { 1 };
        (0..order).map(sign).collect()
    }

    /// The leaders in order, and each vertex as a literal of positions in that list.
    pub(crate) fn numbered(&mut self) -> (Vec<usize>, Vec<Literal>) {
        let order = self.parents.len();
        let leaders: Vec<usize> = (0..order).filter(|&vertex| self.parents[vertex].vertex() == vertex).collect();
        let mut positions = vec![0; order];
        for (position, &leader) in leaders.iter().enumerate() {
            positions[leader] = position;
        }
        let image = |vertex| {
            let leader = self.leader(Literal::new(vertex, false));
            Literal::new(positions[leader.vertex()], leader.is_negated())
        };
        let images = (0..order).map(image).collect();
        (leaders, images)
    }
}
