//! A k-d tree of places, and the search for those within reach of a cost.
//!
//! Each cell has two bounds on its places' potentials: the least, and a plane below them all. Optimal potentials rise
//! about as fast as distance does, so the least alone is off by the cell's width. The plane, with the tangent of the
//! distance, is off only by their curvature.

use std::ops::Range;

use super::rate::Distance;

/// The most places in a leaf.
const LEAF: usize = 32;

pub(super) struct Tree {
    /// In rising order. A node's place in this list is its *rank*.
    pub nodes: Vec<u32>,
    /// The ranks in the tree's order, in which each halving of a range halves a cell, down to single places.
    pub order: Vec<u32>,
    dimension: usize,
    /// Coordinate by coordinate, in the tree's order.
    coordinates: Vec<f64>,
    /// The least and the greatest of each coordinate in each cell. Cell 1 is the root, and cell i is halved into 2i and
    /// 2i + 1.
    boxes: Vec<[f64; 2]>,
}

/// A potential for each place of a tree, and each cell's bounds on them.
pub(super) struct Heights {
    of_places: Vec<f64>,
    /// For each cell: the least, then the plane's height at the cell's centre, then its slopes.
    of_cells: Vec<f64>,
}

/// Asks for the places whose `rate × distance + potential` is within a cutoff.
#[derive(Clone, Copy)]
pub(super) struct Reach<'a> {
    pub distance: Distance,
    pub from: &'a [f64],
    pub rate: f64,
    /// Places that are further away are not wanted.
    pub most_distance: f64,
}

pub(super) fn halves(range: &Range<usize>) -> [Range<usize>; 2] {
    let middle = range.start + range.len() / 2;
    [range.start..middle, middle..range.end]
}

impl Tree {
    /// `places` has the coordinates of each node in turn.
    pub fn new(nodes: Vec<u32>, places: &[f64], dimension: usize) -> Self {
        let cells = 2 * nodes.len().div_ceil(LEAF).next_power_of_two();
        let (order, boxes) = ((0..nodes.len() as u32).collect(), vec![[0.0; 2]; cells * dimension]);
        let mut tree = Self { nodes, order, dimension, coordinates: Vec::new(), boxes };
        tree.split(places, Some(1), 0..tree.len());
        let column = |axis: usize| tree.order.iter().map(move |&rank| places[rank as usize * dimension + axis]);
        tree.coordinates = (0..dimension).flat_map(column).collect();
        tree
    }

    fn split(&mut self, places: &[f64], cell: Option<usize>, range: Range<usize>) {
        let dimension = self.dimension;
        let at = |rank: u32, axis: usize| places[rank as usize * dimension + axis];
        let mut widest = (0.0, 0);
        for axis in 0..dimension {
            let all = self.order[range.clone()].iter().map(|&rank| at(rank, axis));
            let extent = all.fold([f64::MAX, f64::MIN], |[least, most], own| [least.min(own), most.max(own)]);
            widest = if extent[1] - extent[0] > widest.0 { (extent[1] - extent[0], axis) } else { widest };
            cell.into_iter().for_each(|cell| self.boxes[cell * dimension + axis] = extent);
        }
        if range.len() > 2 {
            let by_axis = |&a: &u32, &b: &u32| at(a, widest.1).total_cmp(&at(b, widest.1)).then(a.cmp(&b));
            self.order[range.clone()].select_nth_unstable_by(range.len() / 2, by_axis);
            for (side, half) in halves(&range).into_iter().enumerate() {
                self.split(places, cell.filter(|_| range.len() > LEAF).map(|cell| 2 * cell + side), half);
            }
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        8 * (self.len() + self.coordinates.len() + 2 * self.boxes.len())
    }

    /// The node at a position in the tree's order.
    pub fn node(&self, position: usize) -> u32 {
        self.nodes[self.order[position] as usize]
    }

    pub fn place(&self, position: usize) -> impl Iterator<Item = f64> {
        self.coordinates.iter().skip(position).step_by(self.len()).copied()
    }

    fn column(&self, axis: usize, range: &Range<usize>) -> &[f64] {
        &self.coordinates[axis * self.len()..][range.clone()]
    }

    #[inline(always)]
    fn extents(&self, cell: usize) -> &[[f64; 2]] {
        &self.boxes[cell * self.dimension..][..self.dimension]
    }

    /// The least and the greatest spread between a place and a cell.
    #[inline(always)]
    fn spreads(&self, distance: Distance, from: &[f64], cell: usize) -> [f64; 2] {
        self.extents(cell).iter().zip(from).fold([0.0; 2], |[least, most], (&[low, high], &own)| {
            let (near, far) = ((low - own).max(own - high).max(0.0), (own - low).max(high - own));
            [least + distance.term(near), most + distance.term(far)]
        })
    }

    /// No two places of the two trees are further apart.
    pub fn furthest(&self, other: &Self, distance: Distance) -> f64 {
        let pairs = self.extents(1).iter().zip(other.extents(1));
        distance.of(pairs.map(|(own, other)| distance.term((own[1] - other[0]).max(other[1] - own[0]))).sum())
    }

    #[inline(always)]
    fn leaf_spreads(&self, distance: Distance, from: &[f64], range: &Range<usize>) -> [f64; LEAF] {
        let mut spreads = [0.0; LEAF];
        for (axis, &own) in from.iter().enumerate() {
            let column = self.column(axis, range);
            spreads.iter_mut().zip(column).for_each(|(spread, other)| *spread += distance.term(own - other));
        }
        spreads
    }

    /// The number of places whose distance from one passes a test, which a range of distances does.
    pub fn count(&self, distance: Distance, from: &[f64], compare: &dyn Fn(f64) -> std::cmp::Ordering) -> usize {
        let (mut count, mut cells) = (0, vec![(1, 0..self.len())]);
        while let Some((cell, range)) = cells.pop() {
            let [near, far] = self.spreads(distance, from, cell).map(|spread| compare(distance.of(spread)));
            if near == far {
                count += if near.is_eq() { range.len() } else { 0 };
            } else if range.len() > LEAF {
                cells.extend((2 * cell..).zip(halves(&range)));
            } else {
                let spreads = &self.leaf_spreads(distance, from, &range)[..range.len()];
                count += spreads.iter().filter(|&&spread| compare(distance.of(spread)).is_eq()).count();
            }
        }
        count
    }

    /// A potential of ∞ leaves a place out.
    pub fn heights(&self, potential: impl Fn(u32) -> f64) -> Heights {
        let of_places = (0..self.len()).map(|position| potential(self.node(position))).collect();
        let of_cells = vec![0.0; self.boxes.len() / self.dimension * (2 + self.dimension)];
        let (mut heights, mut cells) = (Heights { of_places, of_cells }, vec![(1, 0..self.len())]);
        let mut above = Vec::new();
        while let Some((cell, range)) = cells.pop() {
            let own = &heights.of_places[range.clone()];
            let bounds = &mut heights.of_cells[cell * (2 + self.dimension)..][..2 + self.dimension];
            let least =
                |all: &[f64]| all.iter().fold(f64::INFINITY, |least, &own| if own < least { own } else { least });
            bounds[0] = least(own);
            if bounds[0] == f64::INFINITY {
                continue;
            }
            above.clear();
            above.extend_from_slice(own);
            for (axis, &[low, high]) in self.extents(cell).iter().enumerate() {
                let (centre, column) = (0.5 * (low + high), self.column(axis, &range));
                let slope = fitted_slope(column, centre, &above, bounds[0]);
                above.iter_mut().zip(column).for_each(|(above, own)| *above -= slope * (own - centre));
                bounds[2 + axis] = slope;
            }
            bounds[1] = least(&above);
            if range.len() > LEAF {
                cells.extend((2 * cell..).zip(halves(&range)));
            }
        }
        heights
    }

    /// Calls `found` with the position and the spread of each place within reach, and perhaps of others. It gives the
    /// cutoff from there on.
    pub fn search(&self, heights: &Heights, reach: &Reach<'_>, cutoff: f64, found: &mut dyn FnMut(usize, f64) -> f64) {
        // Each distance gets loops of its own.
        let with = |distance| Reach { distance, ..*reach };
        match reach.distance {
            Distance::GreatCircle => self.search_with(heights, &with(Distance::GreatCircle), cutoff, found),
            Distance::Straight => self.search_with(heights, &with(Distance::Straight), cutoff, found),
            Distance::Squared => self.search_with(heights, &with(Distance::Squared), cutoff, found),
            Distance::Manhattan => self.search_with(heights, &with(Distance::Manhattan), cutoff, found),
        }
    }

    #[inline(always)]
    fn search_with(
        &self,
        heights: &Heights,
        reach: &Reach<'_>,
        mut cutoff: f64,
        found: &mut dyn FnMut(usize, f64) -> f64,
    ) {
        let (Reach { distance, from, rate, .. }, mut cells) = (*reach, smallvec::SmallVec::<[_; 32]>::new());
        cells.push((self.bound(heights, reach, 1), 1, 0..self.len()));
        while let Some((bound, cell, range)) = cells.pop() {
            if bound > cutoff || bound == f64::INFINITY {
                continue;
            } else if range.len() > LEAF {
                let [low, high] = halves(&range);
                let low = (self.bound(heights, reach, 2 * cell), 2 * cell, low);
                let high = (self.bound(heights, reach, 2 * cell + 1), 2 * cell + 1, high);
                let [later, sooner] = if low.0 < high.0 { [high, low] } else { [low, high] };
                cells.push(later);
                cells.push(sooner);
                continue;
            }
            let (spreads, mut costs) = (self.leaf_spreads(distance, from, &range), [0.0; LEAF]);
            let all = costs.iter_mut().zip(&spreads).zip(&heights.of_places[range.clone()]);
            match rate >= 0.0 {
                true => all.for_each(|((cost, &spread), height)| *cost = rate * distance.at_least(spread) + height),
                false => all.for_each(|((cost, &spread), height)| *cost = rate * distance.of(spread) + height),
            }
            for ((position, cost), spread) in range.zip(costs).zip(spreads) {
                if cost <= cutoff && cost < f64::INFINITY {
                    cutoff = found(position, spread);
                }
            }
        }
    }

    /// What no place of a cell costs less than.
    #[inline(always)]
    fn bound(&self, heights: &Heights, reach: &Reach<'_>, cell: usize) -> f64 {
        let Reach { distance, from, rate, most_distance } = *reach;
        let bounds = &heights.of_cells[cell * (2 + self.dimension)..][..2 + self.dimension];
        let [near, far] = self.spreads(distance, from, cell);
        let nearest = distance.at_least(near);
        if nearest > most_distance || bounds[0] == f64::INFINITY {
            return f64::INFINITY;
        } else if rate < 0.0 {
            return rate * distance.of(far) + bounds[0];
        }
        let extents = self.extents(cell).iter().zip(from);
        let spread = extents.clone().map(|([low, high], own)| distance.term(0.5 * (low + high) - own)).sum();
        let steepness = rate * distance.slope(spread);
        let fall = extents.zip(&bounds[2..]).map(|(([low, high], own), slope)| {
            let centre = 0.5 * (low + high);
            let difference = centre - own;
            let direction = if distance == Distance::Manhattan { difference.signum() } else { difference };
            (steepness * direction + slope).abs() * (high - centre).max(centre - low)
        });
        (rate * nearest + bounds[0]).max(rate * distance.at_least(spread) + bounds[1] - fall.sum::<f64>())
    }
}

/// The least-squares slope of the finite `heights`. They are taken from `base`, and the coordinates from `centre`.
fn fitted_slope(coordinates: &[f64], centre: f64, heights: &[f64], base: f64) -> f64 {
    /// The share of the coordinates' squares that their variance must be, to be more than round-off.
    const MIN_VARIANCE: f64 = 1e-6;
    let [mut count, mut x, mut y, mut xx, mut xy] = [0.0; 5];
    for (own, height) in coordinates.iter().zip(heights).filter(|(_, height)| **height < f64::INFINITY) {
        let (own, height) = (own - centre, height - base);
        (count, x, y, xx, xy) = (count + 1.0, x + own, y + height, xx + own * own, xy + own * height);
    }
    let variance = xx - x * x / count;
    if variance > MIN_VARIANCE * xx { (xy - x * y / count) / variance } else { 0.0 }
}
