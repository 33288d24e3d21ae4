//! Orders in which a long, narrow graph can be passed through with few vertices open at a time.
//!
//! A vertex is *open* once a neighbour has been passed, and until it is passed itself. The layers of a breadth-first
//! search keep that set small, the more so if the search starts from the whole last layer of another.

use crate::Graph;

/// Each search starts from where the last one ended.
const SEARCHES: usize = 4;

/// Orders of all vertices, made of layers of at most `widest`.
pub(crate) fn narrow_orders(graph: &Graph, widest: usize) -> Vec<Vec<usize>> {
    // A hub would put everything into one layer. It stays open to the end instead.
    let is_hub: Vec<bool> = (0..graph.order()).map(|vertex| graph.degree(vertex) > widest).collect();
    let hubs: Vec<usize> = (0..graph.order()).filter(|&vertex| is_hub[vertex]).collect();
    let mut orders = Vec::new();
    let mut sources = Vec::new();
    for search in (0..SEARCHES).filter(|_| hubs.len() <= widest) {
        let mut layers = layers(graph, sources, is_hub.clone());
        sources = layers.last().cloned().unwrap_or_default();
        if search == 0 {
            // From the middle of the graph, the last layer may lie at both ends.
            sources.truncate(1);
        }
        if layers.iter().all(|layer| layer.len() <= widest) {
            layers.push(hubs.clone());
            orders.push(order_within(graph, layers));
        }
    }
    orders
}

/// The vertices that are not yet seen, by their distance from the sources. Other components follow.
fn layers(graph: &Graph, mut layer: Vec<usize>, mut is_seen: Vec<bool>) -> Vec<Vec<usize>> {
    let mut layers = Vec::new();
    let mut others = 0..graph.order();
    layer.iter().for_each(|&vertex| is_seen[vertex] = true);
    loop {
        if layer.is_empty() {
            let Some(vertex) = others.find(|&vertex| !is_seen[vertex]) else { return layers };
            is_seen[vertex] = true;
            layer.push(vertex);
        }
        let neighbours = layer.iter().flat_map(|&vertex| graph.links(vertex)).map(|link| link.0);
        let next = neighbours.filter(|&neighbour| !std::mem::replace(&mut is_seen[neighbour], true)).collect();
        layers.push(std::mem::replace(&mut layer, next));
    }
}

/// Within each layer, the vertex that opens the fewest others goes first.
fn order_within(graph: &Graph, layers: Vec<Vec<usize>>) -> Vec<usize> {
    let mut order = Vec::with_capacity(graph.order());
    let mut is_reached = vec![false; graph.order()];
    let with_neighbours = |vertex: usize| graph.links(vertex).map(|link| link.0).chain([vertex]);
    for mut layer in layers {
        loop {
            let opened = |&position: &usize| with_neighbours(layer[position]).filter(|&at| !is_reached[at]).count();
            let Some(position) = (0..layer.len()).min_by_key(opened) else { break };
            let vertex = layer.remove(position);
            with_neighbours(vertex).for_each(|at| is_reached[at] = true);
            order.push(vertex);
        }
    }
    order
}
