//! A network in the making.

use super::random::Random;
use crate::data::network::{Network, names, validity};
use crate::error::Error;

pub(super) struct Sketch {
    pub random: Random,
    pub objectives: usize,
    pub supply: Vec<f64>,
    ends: [Vec<u32>; 2],
    upper: Vec<f64>,
    costs: Vec<f64>,
}

impl Sketch {
    pub fn new(objectives: usize, seed: u64) -> Result<Self, Error> {
        if !(1..=validity::MAX_OBJECTIVES).contains(&objectives) {
            return Err(Error::setting("objectives", format!("must be from 1 to {}", validity::MAX_OBJECTIVES)));
        }
        let (supply, ends, upper, costs) = Default::default();
        Ok(Self { random: Random(seed), objectives, supply, ends, upper, costs })
    }

    pub fn ship(&mut self, from: usize, to: usize, amount: f64) {
        self.supply[from] += amount;
        self.supply[to] -= amount;
    }

    pub fn arc(&mut self, tail: usize, head: usize, upper: f64, cost: impl Fn(&mut Random) -> f64) {
        self.arc_by_objective(tail, head, upper, |random, _| cost(random));
    }

    pub fn arc_by_objective(&mut self, tail: usize, head: usize, upper: f64, cost: impl Fn(&mut Random, usize) -> f64) {
        self.ends[0].push(tail as u32);
        self.ends[1].push(head as u32);
        self.upper.push(upper);
        self.costs.extend((0..self.objectives).map(|k| cost(&mut self.random, k)));
    }

    pub fn finish(self) -> Result<Network, Error> {
        let objectives = names::numbered_objectives(self.objectives);
        Network::assemble(objectives, self.supply, self.ends, [Vec::new(), self.upper], self.costs)
    }
}
