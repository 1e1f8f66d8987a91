//! A network to and from arrays.

use std::borrow::Cow;

use flowfront::{NodeRule, Product, io};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

use crate::convert::{Bytes, from_json, packed, raised, read_options, to_json};

#[pyclass(frozen, module = "flowfront._native")]
pub struct Network(pub flowfront::Network);

/// Numbers become text here, since Python takes several times as long over it.
#[derive(FromPyObject)]
enum Names {
    Numbers(PyBuffer<i64>),
    Text(Vec<String>),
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
        py.detach(|| to_json(&self.0))
    }

    fn with_supplies(&self, py: Python<'_>, supply: PyBuffer<f64>) -> PyResult<Self> {
        self.0.clone().with_supplies(supply.to_vec(py)?).map(Self).map_err(raised)
    }

    fn with_bounds(&self, py: Python<'_>, lower: PyBuffer<f64>, capacity: PyBuffer<f64>) -> PyResult<Self> {
        self.0.clone().with_bounds(lower.to_vec(py)?, capacity.to_vec(py)?).map(Self).map_err(raised)
    }

    fn select_objectives(&self, names: Vec<String>) -> PyResult<Self> {
        self.0.clone().select_objectives(names).map(Self).map_err(raised)
    }

    /// `rules` is JSON: pairs of a node's index and its rule.
    fn with_rules(&self, rules: &str) -> PyResult<Self> {
        self.0.clone().with_node_rules(from_json::<Vec<(usize, NodeRule)>>(rules)?).map(Self).map_err(raised)
    }

    /// `products` is a JSON list.
    fn with_products(&self, py: Python<'_>, products: &str, zones: Vec<usize>) -> PyResult<Self> {
        py.detach(|| {
            let products: Vec<Product> = from_json(products)?;
            let zones = zones.into_iter().chain(self.0.zones().iter().copied());
            self.0
                .clone()
                .with_products(products)
                .and_then(|network| network.with_zones(zones))
                .map(Self)
                .map_err(raised)
        })
    }

    fn product_names(&self) -> Vec<&str> {
        self.0.products().iter().map(|product| product.name.as_str()).collect()
    }

    fn rules(&self) -> PyResult<String> {
        to_json(&self.0.node_rules().collect::<Vec<_>>())
    }

    fn with_warnings(&self, warnings: Vec<String>) -> Self {
        Self(self.0.clone().with_warnings(warnings))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    /// JSON, an object a node. There must be one flow an arc.
    fn node_flows(&self, py: Python<'_>, flows: PyBuffer<f64>) -> PyResult<String> {
        to_json(&flowfront::node_flows(&self.0, &flows.to_vec(py)?))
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

    fn objectives(&self) -> Vec<String> {
        self.0.objectives().to_vec()
    }

    fn names(&self) -> Vec<Cow<'_, str>> {
        (0..self.node_count()).map(|node| self.0.node_name(node)).collect()
    }

    /// `None` if no arc has one.
    fn labels(&self) -> Option<Vec<Option<&str>>> {
        let labels = (0..self.arc_count()).map(|arc| self.0.arc_label(arc));
        labels.clone().any(|label| label.is_some()).then(|| labels.collect())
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
        let (flows, mut csv) = (flows.to_vec(py)?, Vec::new());
        py.detach(|| io::write_flows(&self.0, &flows, &mut csv))?;
        Ok(csv)
    }
}

/// The role of each column in a sample of a table, as the file readers would have it.
#[pyfunction]
pub fn column_roles(csv: &str, of_nodes: bool, options: &str) -> PyResult<Vec<(&'static str, usize)>> {
    io::column_roles(csv, of_nodes, &read_options(options)?).map_err(raised)
}

/// The network of two tables in CSV, and the notes on it.
#[pyfunction]
pub fn read_tables(py: Python<'_>, arcs: &str, nodes: Option<&str>, options: &str) -> PyResult<(Network, Vec<String>)> {
    let options = read_options(options)?;
    let loaded = py.detach(|| io::read_tables(arcs, nodes, &options)).map_err(raised)?;
    Ok((Network(loaded.network), loaded.notes))
}
