//! Neighbour lists of an undirected graph.

/// Each node's distinct neighbours, itself left out.
pub struct Adjacency {
    start: Vec<u32>,
    neighbours: Vec<u32>,
}

impl Adjacency {
    pub fn new(nodes: usize, a: &[u32], b: &[u32]) -> Self {
        let mut start = vec![0u32; nodes + 1];
        a.iter().chain(b).for_each(|&node| start[node as usize] += 1);
        (0..nodes).for_each(|node| start[node + 1] += start[node]);
        let mut neighbours = vec![0; 2 * a.len()];
        for (&a, &b) in a.iter().zip(b) {
            for (node, neighbour) in [(a, b), (b, a)] {
                start[node as usize] -= 1;
                neighbours[start[node as usize] as usize] = neighbour;
            }
        }
        let (mut seen_from, mut kept) = (vec![u32::MAX; nodes], 0);
        for node in 0..nodes {
            seen_from[node] = node as u32;
            for index in std::mem::replace(&mut start[node], kept)..start[node + 1] {
                let neighbour = neighbours[index as usize];
                neighbours[kept as usize] = neighbour;
                kept += u32::from(std::mem::replace(&mut seen_from[neighbour as usize], node as u32) != node as u32);
            }
        }
        start[nodes] = kept;
        neighbours.truncate(kept as usize);
        Self { start, neighbours }
    }

    pub fn is_empty(&self) -> bool {
        self.neighbours.is_empty()
    }

    pub fn around(&self, node: usize) -> &[u32] {
        &self.neighbours[self.start[node] as usize..self.start[node + 1] as usize]
    }
}
