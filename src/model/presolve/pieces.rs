//! What each reduced arc stands for.

use crate::data::network::Network;

/// One direction in which an arc can leave its anchor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece(pub u32);

impl Piece {
    pub fn new(arc: usize, backward: bool) -> Self {
        Self((arc as u32) << 1 | u32::from(backward))
    }

    pub fn arc(self) -> usize {
        (self.0 >> 1) as usize
    }

    fn is_backward(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn sign(self) -> f64 {
        if self.is_backward() { -1.0 } else { 1.0 }
    }

    pub fn ends(self, network: &Network) -> (usize, usize) {
        let (tail, head) = network.ends(self.arc());
        if self.is_backward() { (head, tail) } else { (tail, head) }
    }

    /// The bound that the arc reaches when this piece is full.
    pub fn far_bound(self, (lower, upper): (f64, f64)) -> f64 {
        if self.is_backward() { lower } else { upper }
    }
}

pub(super) enum Pieces {
    Listed(Vec<Piece>),
    /// The network's arcs in their order and direction, but for some. Each of those is known by how many are kept before it.
    AllBut(Vec<u32>),
}

impl Pieces {
    /// The least room for a list in the order of its arcs, of which the network has so many.
    pub fn in_order(list: Vec<Piece>, arcs: usize) -> Self {
        if 2 * list.len() < arcs || list.iter().any(|piece| piece.is_backward()) {
            return Self::Listed(list);
        }
        let mut kept_before = Vec::with_capacity(arcs - list.len());
        for (kept, arc) in list.iter().map(|piece| piece.arc()).chain([arcs]).enumerate() {
            kept_before.resize(arc - kept, kept as u32);
        }
        Self::AllBut(kept_before)
    }

    #[inline]
    pub fn at(&self, reduced: usize) -> Piece {
        match self {
            Self::Listed(list) => list[reduced],
            Self::AllBut(gaps) => Piece::new(reduced + gaps.partition_point(|&kept| kept as usize <= reduced), false),
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Listed(list) => size_of_val(&list[..]),
            Self::AllBut(gaps) => size_of_val(&gaps[..]),
        }
    }
}
