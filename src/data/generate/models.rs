//! The families shaped like the models that planners bring. They use no function whose last bit varies by platform.

use super::families::lattice;
use super::random::Random;
use super::sketch::Sketch;
use crate::data::network::Network;
use crate::error::Error;

const OPEN: f64 = f64::INFINITY;

fn distance(from: [f64; 2], to: [f64; 2]) -> f64 {
    ((from[0] - to[0]) * (from[0] - to[0]) + (from[1] - to[1]) * (from[1] - to[1])).sqrt()
}

/// Sites on a square map of side 1000, one somewhere in each cell of a grid.
struct Sites {
    side: usize,
    places: Vec<[f64; 2]>,
}

impl Sites {
    fn new(count: usize, random: &mut Random) -> Self {
        let side = ((count as f64).sqrt().round() as usize).max(1);
        let place = |site: usize| {
            [site % side, site / side].map(|cell| (1000.0 * cell as f64 + random.between(0, 999)) / side as f64)
        };
        Self { side, places: (0..side * side).map(place).collect() }
    }

    /// Up to `count` of the sites nearest to a place, each with its distance.
    fn nearest(&self, place: [f64; 2], count: usize) -> Vec<(usize, f64)> {
        let [columns, rows] = place.map(|at| {
            let cell = (at * self.side as f64 / 1000.0) as usize;
            cell.saturating_sub(2)..(cell + 3).min(self.side)
        });
        let sites = rows.flat_map(|row| columns.clone().map(move |column| row * self.side + column));
        let mut near: Vec<_> = sites.map(|site| (site, distance(place, self.places[site]))).collect();
        near.sort_by(|a, b| a.1.total_cmp(&b.1));
        near.truncate(count);
        near
    }
}

impl Sketch {
    /// Node 0 supplies everything: the plants up to their weekly output, and any shop at a prohibitive cost.
    pub fn periods(mut self, arcs: usize) -> Result<Network, Error> {
        const WEEKS: usize = 52;
        let count = (arcs / (WEEKS * 6)).max(4);
        let [plants, stores] = [20, 5].map(|share| Sites::new(count / share, &mut self.random));
        let (first_store, first_shop) = (plants.places.len(), plants.places.len() + stores.places.len());
        let shops: Vec<[f64; 2]> = (0..7 * count / 10).map(|_| [0; 2].map(|_| self.random.between(0, 999))).collect();
        let mut lanes = Vec::new();
        for (store, &place) in (first_store..).zip(&stores.places) {
            lanes.extend(plants.nearest(place, 4).into_iter().map(|(plant, length)| (plant, store, length)));
        }
        for (shop, &place) in (first_shop..).zip(&shops) {
            lanes.extend(
                stores.nearest(place, 6).into_iter().map(|(store, length)| (first_store + store, shop, length)),
            );
        }
        let sites = first_shop + shops.len();
        let usual: Vec<f64> = shops.iter().map(|_| self.random.between(5, 49)).collect();
        let output = (1.15 * usual.iter().sum::<f64>() / first_store as f64).ceil();
        self.supply = vec![0.0; 1 + WEEKS * sites];
        // A lane or a site has the same figures in every week.
        let seed = self.random.below(1 << 31) as u64;
        let lasting = |item: usize, k: usize, low, high| {
            Random(seed ^ ((item as u64) << 40 | (k as u64) << 32)).between(low, high)
        };
        for week in 0..WEEKS {
            let (node, season) = (|site: usize| 1 + week * sites + site, 1.6 - 1.2 * week.abs_diff(28) as f64 / 28.0);
            for (lane, &(from, to, length)) in (sites..).zip(&lanes) {
                self.arc_by_objective(node(from), node(to), OPEN, |_, k| {
                    (1.0 + length * lasting(lane, k, 60, 160) / 100.0).round()
                });
            }
            for plant in 0..first_store {
                self.arc_by_objective(0, node(plant), output, |_, k| lasting(plant, k, 20, 79));
            }
            for store in (first_store..first_shop).filter(|_| week + 1 < WEEKS) {
                self.arc_by_objective(node(store), node(store) + sites, lasting(store, 255, 100, 899), |_, k| {
                    lasting(store, k, 1, 5)
                });
            }
            for (shop, usual) in (first_shop..).zip(&usual) {
                let demand = (usual * season * self.random.between(70, 130) / 100.0).round();
                self.ship(0, node(shop), demand);
                self.arc(0, node(shop), OPEN, |_| 100_000.0);
            }
        }
        self.finish()
    }

    /// A circulation from node 0 through makers and buyers, who pay in the first objective.
    pub fn profit(mut self, arcs: usize) -> Result<Network, Error> {
        let makers = (arcs / 18).max(2);
        self.supply = vec![0.0; 1 + 2 * makers];
        for maker in 1..=makers {
            let [made, sold] = [0; 2].map(|_| self.random.between(10, 199));
            self.arc(0, maker, made, |random| random.between(1, 99));
            for _ in 0..16 {
                let buyer = 1 + makers + self.random.below(makers);
                self.arc(maker, buyer, OPEN, |random| random.between(1, 99));
            }
            self.arc_by_objective(makers + maker, 0, sold, |random, k| {
                if k == 0 { -random.between(50, 299) } else { random.between(1, 99) }
            });
        }
        self.finish()
    }

    pub fn corridor(mut self, arcs: usize) -> Result<Network, Error> {
        const WIDTH: usize = 16;
        let length = (arcs / (3 * WIDTH - 2)).max(2);
        self.supply = vec![0.0; WIDTH * length];
        for (tail, head) in lattice(length, WIDTH) {
            let (through, ends) =
                if head == tail + 1 { (0.0, &[(tail, head), (head, tail)][..]) } else { (200.0, &[(tail, head)][..]) };
            self.ship(tail, head, through);
            for &(tail, head) in ends {
                let capacity = through + self.random.between(1, 1000);
                self.arc(tail, head, capacity, |random| random.between(1, 10_000));
            }
        }
        self.finish()
    }

    /// Each objective sees the sinks at places of its own.
    pub fn dense(mut self, arcs: usize) -> Result<Network, Error> {
        let side = ((arcs as f64).sqrt().round() as usize).max(2);
        let places: Vec<[f64; 2]> =
            (0..side * (1 + self.objectives)).map(|_| [0; 2].map(|_| self.random.between(0, 10_000) / 100.0)).collect();
        self.supply = vec![0.0; 2 * side];
        for (source, partner) in self.random.order(side).into_iter().enumerate() {
            let mass = self.random.between(1, 99);
            self.ship(source, side + partner, mass);
            for sink in 0..side {
                self.arc_by_objective(source, side + sink, OPEN, |_, k| {
                    let length = distance(places[source], places[(1 + k) * side + sink]);
                    (length * length).round()
                });
            }
        }
        self.finish()
    }

    /// Each node is linked both ways to three earlier ones, chosen in proportion to the links that they have.
    pub fn hubs(mut self, arcs: usize) -> Result<Network, Error> {
        let nodes = 1 + (arcs / 6).max(1);
        self.supply = vec![0.0; nodes];
        let mut ends = vec![0];
        for node in 1..nodes {
            for other in [0; 3].map(|_| ends[self.random.below(ends.len())] as usize) {
                ends.extend([node as u32, other as u32]);
                for (tail, head) in [(node, other), (other, node)] {
                    let capacity = self.random.spread(13);
                    let flow = if self.random.below(10) < 3 { self.random.between(0, capacity) } else { 0.0 };
                    self.ship(tail, head, flow);
                    self.arc(tail, head, capacity as f64, |random| random.spread(17) as f64);
                }
            }
        }
        self.finish()
    }

    /// The last objective opposes the first.
    pub fn matching(mut self, arcs: usize) -> Result<Network, Error> {
        let (side, last) = ((arcs / 10).max(2), self.objectives - 1);
        self.supply = vec![0.0; 2 * side];
        for (person, sure) in self.random.order(side).into_iter().enumerate() {
            self.ship(person, side + sure, 1.0);
            for choice in 0..10 {
                let (task, first) =
                    (if choice == 0 { sure } else { self.random.below(side) }, self.random.between(0, 19));
                self.arc_by_objective(person, side + task, 1.0, |random, k| match k {
                    0 => first,
                    _ if k == last => 19.0 - first + random.between(0, 5),
                    _ => random.between(0, 19),
                });
            }
        }
        self.finish()
    }

    /// Trips start evenly over 1200 minutes. Each has a node that frees a vehicle and one that needs one, and the last
    /// node is the depot.
    pub fn schedule(mut self, arcs: usize) -> Result<Network, Error> {
        let trips = (10 * arcs / 113).max(2);
        let minutes = |count: usize| (1200.0 * count as f64 / trips as f64).round();
        self.supply = vec![0.0; 2 * trips + 1];
        for trip in 0..trips {
            self.ship(trip, trips + trip, 1.0);
            self.arc(2 * trips, trips + trip, OPEN, |_| 1e6);
            self.arc(trip, 2 * trips, OPEN, |random| random.between(0, 59));
            let free = trip + 1 + (self.random.between(20, 90) * trips as f64 / 1200.0) as usize;
            for wait in [0; 10].map(|_| self.random.below((trips / 20).max(2))) {
                if free + wait < trips {
                    self.arc_by_objective(trip, trips + free + wait, OPEN, |random, k| {
                        random.between(0, 59) + f64::from(k == 0) * minutes(wait)
                    });
                }
            }
        }
        self.finish()
    }
}
