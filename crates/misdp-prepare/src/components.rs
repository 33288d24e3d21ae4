//! Connected components, by union and find.

pub(crate) struct Components {
    parents: Vec<usize>,
}

impl Components {
    pub(crate) fn new(count: usize) -> Self {
        Self { parents: (0..count).collect() }
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    pub(crate) fn connect(&mut self, members: impl IntoIterator<Item = usize>) {
        let mut members = members.into_iter();
        let Some(first) = members.next() else { return };
        for member in members {
            let roots = [self.root(first), self.root(member)];
            self.parents[roots[0].max(roots[1])] = roots[0].min(roots[1]);
        }
    }

    /// The members of each component in increasing order, and each member's component and position in it. `None` if
    /// all are connected.
    pub(crate) fn split(mut self) -> Option<Split> {
        let count = self.parents.len();
        if (0..count).all(|member| self.root(member) == 0) {
            return None;
        }
        let mut split = Split { members: Vec::new(), places: Vec::with_capacity(count) };
        for member in 0..count {
            let root = self.root(member);
            if root == member {
                split.members.push(Vec::new());
            }
            let component = if root == member { split.members.len() - 1 } else { split.places[root].component };
            split.places.push(Place { component, position: split.members[component].len() });
            split.members[component].push(member);
        }
        Some(split)
    }
}

pub(crate) struct Split {
    pub(crate) members: Vec<Vec<usize>>,
    pub(crate) places: Vec<Place>,
}

#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) component: usize,
    pub(crate) position: usize,
}
