//! The edges that wait for a node's elimination, a cache line at a time.

/// Edges that fit in a cache line beside the count and the link.
const SLOTS: usize = 7;

/// An edge from a known node to a later one.
#[derive(Clone, Copy, Default)]
pub struct Edge {
    pub to: u32,
    pub weight: f32,
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Line {
    edges: [Edge; SLOTS],
    len: u32,
    /// The full line before this one; 0 for none.
    older: u32,
}

/// A line for each node, followed by the full lines that were moved out of the way.
pub struct Fill {
    lines: Vec<Line>,
    free: Vec<u32>,
}

impl Fill {
    pub fn new(nodes: usize) -> Self {
        Self { lines: vec![Line::default(); nodes], free: Vec::new() }
    }

    #[inline]
    pub fn add(&mut self, node: u32, edge: Edge) {
        if self.lines[node as usize].len as usize == SLOTS {
            self.make_room(node as usize);
        }
        let line = &mut self.lines[node as usize];
        line.edges[line.len as usize] = edge;
        line.len += 1;
    }

    #[cold]
    fn make_room(&mut self, node: usize) {
        let older = self.free.pop().unwrap_or_else(|| {
            self.lines.push(Line::default());
            self.lines.len() as u32 - 1
        });
        self.lines[older as usize] = self.lines[node];
        (self.lines[node].len, self.lines[node].older) = (0, older);
    }

    /// Hands over a node's edges and forgets them.
    #[inline]
    pub fn drain(&mut self, node: usize, mut take: impl FnMut(Edge)) {
        let mut line = &self.lines[node];
        loop {
            line.edges[..line.len as usize].iter().copied().for_each(&mut take);
            if line.older == 0 {
                break;
            }
            self.free.push(line.older);
            line = &self.lines[line.older as usize];
        }
        (self.lines[node].len, self.lines[node].older) = (0, 0);
    }
}
