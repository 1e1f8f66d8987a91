//! What each reduced arc stands for.

use crate::data::network::Network;
use crate::math::packed::Gaps;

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
    /// The network's arcs in their order and direction, but for some.
    AllBut(Gaps),
}

impl Pieces {
    /// The arcs that a list in their order leaves out, if they are few of the network's `arcs` and none is reversed.
    pub fn gaps(list: &[Piece], arcs: usize) -> Option<Gaps> {
        /// Each gap slows the reading of the arcs around it.
        const MIN_ARCS_PER_GAP: usize = 8;
        let is_plain = list.iter().all(|piece| !piece.is_backward()) && MIN_ARCS_PER_GAP * (arcs - list.len()) <= arcs;
        is_plain.then(|| Gaps::between(list.iter().map(|piece| piece.arc()), arcs))
    }

    #[inline]
    pub fn at(&self, reduced: usize) -> Piece {
        match self {
            Self::Listed(list) => list[reduced],
            Self::AllBut(gaps) => Piece::new(gaps.locate(reduced).0, false),
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Listed(list) => size_of_val(&list[..]),
            Self::AllBut(gaps) => gaps.bytes(),
        }
    }
}
