//! The edges that wait for a node's elimination, a cache line at a time.
//!
//! Lines are reused, last freed first. Few nodes have edges waiting at once, so the lines stay in cache.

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
    /// The node's previous line, or the next free one; 0 for none.
    next: u32,
}

pub struct Fill {
    /// Each node's newest line. Line 0 stands for none, and looks full.
    newest: Vec<u32>,
    lines: Vec<Line>,
    free: u32,
}

impl Fill {
    pub fn new(nodes: usize) -> Self {
        // Room that is never touched takes no memory, and spares the copy that growing would make.
        let mut lines = Vec::with_capacity(nodes + 1);
        lines.push(Line { len: SLOTS as u32, ..Line::default() });
        Self { newest: vec![0; nodes], lines, free: 0 }
    }

    pub fn nodes(&self) -> usize {
        self.newest.len()
    }

    #[inline]
    pub fn add(&mut self, node: u32, edge: Edge) {
        let newest = &mut self.newest[node as usize];
        if self.lines[*newest as usize].len as usize == SLOTS {
            if self.free == 0 {
                self.free = self.lines.len() as u32;
                self.lines.push(Line::default());
            }
            let line = &mut self.lines[self.free as usize];
            (line.len, line.next, *newest, self.free) = (0, *newest, self.free, line.next);
        }
        let line = &mut self.lines[*newest as usize];
        line.edges[line.len as usize] = edge;
        line.len += 1;
    }

    /// Hands over a node's edges and forgets them.
    #[inline]
    pub fn drain(&mut self, node: usize, mut take: impl FnMut(Edge)) {
        let mut index = std::mem::take(&mut self.newest[node]);
        while index != 0 {
            let line = &mut self.lines[index as usize];
            line.edges[..line.len as usize].iter().copied().for_each(&mut take);
            (index, line.next, self.free) = (line.next, self.free, index);
        }
    }
}
