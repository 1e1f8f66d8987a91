//! The routes and flows of one product, or of the trips from one origin.

use serde::{Deserialize, Deserializer, Serialize, de};

/// How one product, or the trips from one origin, cross the network.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Routing {
    /// The product's name, if it has one.
    pub product: Option<String>,
    /// The origin's name, for trips.
    pub origin: Option<String>,
    #[serde(flatten, deserialize_with = "Tree::checked")]
    pub(crate) tree: Tree,
}

/// Routes that begin alike share their first steps.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tree {
    /// Each step's parent and arc. Steps count from 1, and the parent of a first step is 0.
    pub steps: Vec<[u32; 2]>,
    /// Each route's first node, last node, last step and flow.
    pub routes: Vec<(u32, u32, u32, f64)>,
}

/// A path and the flow on it. Nodes and arcs are numbered from 0 in input order.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Route {
    /// The node that ships it.
    pub from: usize,
    /// The node that receives it.
    pub to: usize,
    /// The amount.
    pub flow: f64,
    /// In the order of travel. Empty where a node serves its own demand.
    pub arcs: Vec<usize>,
}

/// The flow of one product, or of the trips from one origin, on the arcs that it uses.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProductFlows {
    /// The product's name, if it has one.
    pub product: Option<String>,
    /// The origin's name, for trips.
    pub origin: Option<String>,
    /// Arcs, each with its flow.
    pub flows: Vec<(usize, f64)>,
}

/// What one product adds up to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProductTotal {
    /// Its name, which is empty for a plain trip table.
    pub product: String,
    /// The amount that arrives.
    pub delivered: f64,
    /// The demand that is not met.
    pub unmet: f64,
    /// What it adds to each objective.
    pub values: Vec<f64>,
    /// The number of its routes.
    pub routes: usize,
}

impl ProductFlows {
    /// The flows of a product, of an origin, or of one product's trips from an origin.
    pub fn new(product: Option<String>, origin: Option<String>, flows: Vec<(usize, f64)>) -> Self {
        Self { product, origin, flows }
    }
}

impl Routing {
    /// The routes in use.
    pub fn routes(&self) -> impl ExactSizeIterator<Item = Route> {
        self.tree.routes.iter().map(|&(from, to, last, flow)| {
            let step = |number: u32| self.tree.steps.get((number as usize).checked_sub(1)?);
            let mut arcs: Vec<usize> =
                std::iter::successors(step(last), |own| step(own[0])).map(|own| own[1] as usize).collect();
            arcs.reverse();
            Route { from: from as usize, to: to as usize, flow, arcs }
        })
    }

    /// The sum of the routes on each arc that they use, in the order of the arcs.
    pub fn flows(&self) -> ProductFlows {
        let mut flows = self.tree.step_flows();
        flows.sort_by_key(|flow| flow.0);
        let summed = flows.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|flow| flow.1).sum()));
        ProductFlows::new(self.product.clone(), self.origin.clone(), summed.collect())
    }
}

impl Tree {
    /// Each step's arc and flow.
    pub fn step_flows(&self) -> Vec<(usize, f64)> {
        let mut flows = vec![0.0; self.steps.len() + 1];
        self.routes.iter().for_each(|&(.., last, flow)| flows[last as usize] += flow);
        for (place, &[parent, _]) in self.steps.iter().enumerate().rev() {
            flows[parent as usize] += flows[place + 1];
        }
        self.steps.iter().zip(&flows[1..]).map(|(step, &flow)| (step[1] as usize, flow)).collect()
    }

    fn checked<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let tree = Self::deserialize(deserializer)?;
        let is_sound = tree.steps.iter().zip(0..).all(|(step, earlier)| step[0] <= earlier)
            && tree.routes.iter().all(|route| route.2 as usize <= tree.steps.len());
        if is_sound { Ok(tree) } else { Err(de::Error::custom("the steps of these routes do not fit together")) }
    }
}
