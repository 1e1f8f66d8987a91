//! A network to and from arrays.

use std::borrow::Cow;

use flowfront::{ArcList, NodeRule, Product, io, system};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

use crate::convert::{Bytes, from_json, packed, raised, to_json};
use crate::memory::{Output, require};

#[pyclass(frozen, module = "flowfront._native")]
pub struct Network(pub flowfront::Network);

/// Numbers become text here, since Python takes several times as long over it.
#[derive(FromPyObject)]
enum Names {
    Numbers(PyBuffer<i64>),
    Text(Vec<String>),
}

impl Network {
    /// Fails unless there is room for so many networks of this size.
    pub fn require_room(&self, copies: u64) -> PyResult<()> {
        require(copies * system::bytes(&self.0))
    }

    /// A copy, with room left for the parts that are to be replaced.
    pub fn copy(&self) -> PyResult<flowfront::Network> {
        self.require_room(2).map(|()| self.0.clone())
    }

    /// A copy that holds these of its implicit arcs, unless there are none.
    pub fn holding(&self, arcs: &ArcList) -> PyResult<Option<Self>> {
        let holding = || self.0.holding(arcs).map(|network| Self(network.into_owned())).map_err(raised);
        (!arcs.is_empty()).then(|| self.require_more_arcs(arcs.len() as u64).and_then(|()| holding())).transpose()
    }

    /// Fails unless there is room for a copy with so many more arcs, and for the list that they are gathered in.
    pub fn require_more_arcs(&self, arcs: u64) -> PyResult<()> {
        let per_arc = 3 * (16 + 8 * self.0.objectives().len() as u64);
        require(arcs.saturating_mul(per_arc).saturating_add(2 * system::bytes(&self.0)))
    }
}

#[pymethods]
impl Network {
    /// Copies each array once. A position with a NaN is none.
    #[new]
    #[expect(clippy::too_many_arguments, reason = "a network has this many parts")]
    fn new(
        py: Python<'_>,
        objectives: Vec<String>,
        supply: PyBuffer<f64>,
        tail: PyBuffer<u32>,
        head: PyBuffer<u32>,
        costs: PyBuffer<f64>,
        lower: Option<PyBuffer<f64>>,
        capacity: PyBuffer<f64>,
        names: Names,
        labels: Option<Vec<String>>,
        positions: Option<PyBuffer<f64>>,
    ) -> PyResult<Self> {
        let (supply, tail, head, costs) = (supply.to_vec(py)?, tail.to_vec(py)?, head.to_vec(py)?, costs.to_vec(py)?);
        let lower = lower.map(|lower| lower.to_vec(py)).transpose()?.unwrap_or_default();
        let capacity = capacity.to_vec(py)?;
        let positions = positions.map(|positions| positions.to_vec(py)).transpose()?;
        let names = match names {
            Names::Numbers(numbers) => numbers.to_vec(py)?.iter().map(i64::to_string).collect(),
            Names::Text(names) => names,
        };
        py.detach(|| {
            let mut network = flowfront::Network::from_arrays(objectives, supply, tail, head, costs)?
                .with_bounds(lower, capacity)?
                .with_names(names)?;
            if let Some(labels) = labels {
                network = network.with_arc_labels(&labels)?;
            }
            if let Some(positions) = positions {
                let known = |&[x, y]: &[f64; 2]| (!x.is_nan() && !y.is_nan()).then_some([x, y]);
                network = network.with_coordinates(positions.as_chunks().0.iter().map(known).collect())?;
            }
            Ok(Self(network))
        })
        .map_err(raised)
    }

    #[staticmethod]
    fn from_json(py: Python<'_>, text: &str) -> PyResult<Self> {
        py.detach(|| from_json(text).map(Self))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        self.require_room(2)?;
        py.detach(|| to_json(&self.0))
    }

    fn with_supplies(&self, py: Python<'_>, supply: PyBuffer<f64>) -> PyResult<Self> {
        self.copy()?.with_supplies(supply.to_vec(py)?).map(Self).map_err(raised)
    }

    fn with_bounds(&self, py: Python<'_>, lower: PyBuffer<f64>, capacity: PyBuffer<f64>) -> PyResult<Self> {
        self.copy()?.with_bounds(lower.to_vec(py)?, capacity.to_vec(py)?).map(Self).map_err(raised)
    }

    fn select_objectives(&self, names: Vec<String>) -> PyResult<Self> {
        self.copy()?.select_objectives(names).map(Self).map_err(raised)
    }

    /// `rules` is JSON: pairs of a node's index and its rule.
    fn with_rules(&self, rules: &str) -> PyResult<Self> {
        self.copy()?.with_node_rules(from_json::<Vec<(usize, NodeRule)>>(rules)?).map(Self).map_err(raised)
    }

    /// `products` is a JSON list.
    fn with_products(&self, py: Python<'_>, products: &str, zones: Vec<usize>) -> PyResult<Self> {
        py.detach(|| {
            let products: Vec<Product> = from_json(products)?;
            let zones = zones.into_iter().chain(self.0.zones().iter().copied());
            self.copy()?.with_products(products).and_then(|network| network.with_zones(zones)).map(Self).map_err(raised)
        })
    }

    /// A copy in which these nodes ship and receive none of any product.
    fn without_products_at(&self, nodes: Vec<usize>) -> PyResult<Self> {
        let (network, mut products) = (self.copy()?, self.0.products().to_vec());
        products.iter_mut().for_each(|product| flowfront::system::close(product, &nodes));
        network.with_products(products).map(Self).map_err(raised)
    }

    /// A copy whose amounts balance, with a note, if they did so only to the relative precision `epsilon`.
    fn balanced(&self, py: Python<'_>, epsilon: f64) -> PyResult<Option<(Self, String)>> {
        let mut network = self.copy()?;
        Ok(py.detach(|| io::frames::balance_rounded(&mut network, epsilon)).map(|note| (Self(network), note)))
    }

    /// Each product's name, with which of `arcs`, `costs` and `rules` it has.
    fn product_parts(&self) -> Vec<(&str, Vec<&str>)> {
        let parts = |own: &Product| {
            let counts = [("arcs", own.arcs.len()), ("costs", own.costs.len()), ("rules", own.rules.len())];
            counts.into_iter().filter(|part| part.1 > 0).map(|part| part.0).collect()
        };
        self.0.products().iter().map(|product| (product.name.as_str(), parts(product))).collect()
    }

    fn product_names(&self) -> Vec<&str> {
        self.0.products().iter().map(|product| product.name.as_str()).collect()
    }

    fn rules(&self) -> PyResult<String> {
        to_json(&self.0.node_rules().collect::<Vec<_>>())
    }

    fn with_warnings(&self, warnings: Vec<String>) -> PyResult<Self> {
        Ok(Self(self.copy()?.with_warnings(warnings)))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    /// JSON, an object a node. There must be one flow an arc.
    fn node_flows(&self, py: Python<'_>, flows: PyBuffer<f64>) -> PyResult<String> {
        self.require_room(4)?;
        to_json(&flowfront::node_flows(&self.0, &flows.to_vec(py)?))
    }

    /// The nodes and the implicit arcs that it holds, the latter as JSON. It must have no other arcs.
    fn detached(&self) -> PyResult<(Self, String)> {
        self.require_room(2)?;
        let (own, all) = (&self.0, 0..self.node_count());
        let supply = all.clone().map(|node| own.supply(node)).collect();
        let nodes = flowfront::Network::from_arrays(own.objectives(), supply, vec![], vec![], vec![])
            .and_then(|nodes| nodes.with_names(all.clone().map(|node| own.node_name(node).into()).collect()))
            .and_then(|nodes| nodes.with_coordinates(all.map(|node| own.coordinates(node)).collect()))
            .and_then(|nodes| nodes.with_node_rules(own.node_rules().map(|(node, rule)| (node, rule.clone()))));
        Ok((Self(nodes.map_err(raised)?), to_json(&system::held_implicit_arcs(own))?))
    }

    /// Takes back the arcs of `detached`.
    fn holding_again(&self, arcs: &str) -> PyResult<Option<Self>> {
        self.holding(&from_json(arcs)?)
    }

    fn equals(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    fn node_count(&self) -> usize {
        self.0.node_count()
    }

    fn arc_count(&self) -> usize {
        self.0.arc_count()
    }

    fn implicit_arc_count(&self) -> u64 {
        self.0.implicit_arc_count()
    }

    fn objectives(&self) -> Vec<String> {
        self.0.objectives().to_vec()
    }

    fn names(&self) -> PyResult<Vec<Cow<'_, str>>> {
        require(128 * self.node_count() as u64)?;
        Ok((0..self.node_count()).map(|node| self.0.node_name(node)).collect())
    }

    /// `None` if no arc has one.
    fn labels(&self) -> PyResult<Option<Vec<Option<&str>>>> {
        let labels = (0..self.arc_count()).map(|arc| self.0.arc_label(arc));
        let listed = || require(96 * self.arc_count() as u64).map(|()| labels.clone().collect());
        labels.clone().any(|label| label.is_some()).then(listed).transpose()
    }

    fn supply<'py>(&self, py: Python<'py>) -> PyResult<Bytes<'py>> {
        packed(py, self.node_count(), |node| self.0.supply(node).to_ne_bytes())
    }

    /// Nodes × 2.
    fn positions<'py>(&self, py: Python<'py>) -> PyResult<Bytes<'py>> {
        let coordinate = |at: usize| self.0.coordinates(at / 2).map_or(f64::NAN, |position| position[at % 2]);
        packed(py, 2 * self.node_count(), |at| coordinate(at).to_ne_bytes())
    }

    /// Arcs × 2, as `u32`.
    fn ends<'py>(&self, py: Python<'py>) -> PyResult<Bytes<'py>> {
        packed(py, 2 * self.arc_count(), |at| (<[usize; 2]>::from(self.0.ends(at / 2))[at % 2] as u32).to_ne_bytes())
    }

    /// Arcs × 2.
    fn bounds<'py>(&self, py: Python<'py>) -> PyResult<Bytes<'py>> {
        packed(py, 2 * self.arc_count(), |at| <[f64; 2]>::from(self.0.bounds(at / 2))[at % 2].to_ne_bytes())
    }

    /// Arcs × objectives.
    fn costs<'py>(&self, py: Python<'py>) -> PyResult<Bytes<'py>> {
        let width = self.0.objectives().len();
        packed(py, width * self.arc_count(), |at| self.0.cost(at / width, at % width).to_ne_bytes())
    }

    fn flows_csv(&self, py: Python<'_>, flows: PyBuffer<f64>) -> PyResult<Vec<u8>> {
        self.require_room(1)?;
        let (flows, mut csv) = (flows.to_vec(py)?, Output::default());
        py.detach(|| io::write_flows(&self.0, &flows, &mut csv))?;
        Ok(csv.0)
    }
}
