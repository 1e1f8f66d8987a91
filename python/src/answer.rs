//! The result of any kind of run.

use flowfront::{
    ArcList, Dominance, Front, Infeasibility, Outcome, PayoffTable, Routing, Solution, Verification, decompose, report,
};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::convert::{Bytes, floats, from_json, packed, to_json};
use crate::memory::Output;
use crate::network::Network;

/// Something with its product and its origin.
type Owned<T> = (Option<String>, Option<String>, T);
type ArcFlows = Vec<(usize, f64)>;
type Path = (usize, usize, f64, Vec<usize>);

pub enum Kind {
    Solution(Box<Outcome>),
    Front(Box<Outcome<Front>>),
    Payoff(Outcome<PayoffTable>),
    Verification(Verification),
}

#[pyclass(frozen, module = "flowfront._native")]
pub struct Answer(pub Kind);

impl Answer {
    fn solution(&self) -> PyResult<&Solution> {
        if let Kind::Solution(outcome) = &self.0 { outcome.result() } else { None }.ok_or_else(|| lacks("solution"))
    }

    fn routing(&self) -> PyResult<&[Routing]> {
        match &self.0 {
            Kind::Verification(Verification { dominance: Dominance::Dominated { better, .. }, .. }) => {
                Ok(&better.routing)
            }
            _ => Ok(&self.solution()?.routing),
        }
    }

    fn front(&self) -> PyResult<&Front> {
        if let Kind::Front(outcome) = &self.0 { outcome.result() } else { None }.ok_or_else(|| lacks("front"))
    }
}

/// The implicit arcs that an outcome's answer or evidence numbers.
fn implicit_arcs<T>(outcome: &Outcome<T>, of_answer: fn(&T) -> Option<&ArcList>) -> Option<&ArcList> {
    match outcome {
        Outcome::Infeasible(Infeasibility::Cut(cut) | Infeasibility::Unbalanced(cut)) => Some(&cut.implicit_arcs),
        Outcome::Unbounded(cycle) => Some(&cycle.implicit_arcs),
        _ => outcome.result().and_then(of_answer),
    }
}

pub fn lacks(what: &str) -> PyErr {
    PyTypeError::new_err(format!("this result has no {what}"))
}

#[pymethods]
impl Answer {
    #[staticmethod]
    fn from_json(py: Python<'_>, kind: &str, text: &str) -> PyResult<Self> {
        py.detach(|| match kind {
            "Solution" => from_json(text).map(Kind::Solution),
            "Front" => from_json(text).map(Kind::Front),
            "PayoffTable" => from_json(text).map(Kind::Payoff),
            "Verification" => from_json(text).map(Kind::Verification),
            _ => Err(PyValueError::new_err(format!("{kind} is no kind of result"))),
        })
        .map(Self)
    }

    /// Unless `full`, without the lists that have an entry for each arc or node.
    fn to_json(&self, py: Python<'_>, full: bool) -> PyResult<String> {
        py.detach(|| match &self.0 {
            Kind::Solution(outcome) if full => to_json(outcome),
            Kind::Solution(outcome) => to_json(&Outcome::as_ref(outcome).map(Solution::summary)),
            Kind::Front(outcome) if full => to_json(outcome),
            Kind::Front(outcome) => to_json(&Outcome::as_ref(outcome).map(Front::summary)),
            Kind::Payoff(outcome) => to_json(outcome),
            Kind::Verification(checked) if full => to_json(checked),
            Kind::Verification(checked) => to_json(&checked.summary()),
        })
    }

    /// The network holding the implicit arcs that this result uses, if there are any.
    fn holding(&self, network: &Network) -> PyResult<Option<Network>> {
        let arcs = match &self.0 {
            Kind::Solution(outcome) => implicit_arcs(outcome, |solution| Some(&solution.implicit_arcs)),
            Kind::Front(outcome) => implicit_arcs(outcome, Front::implicit_arcs),
            Kind::Payoff(outcome) => implicit_arcs(outcome, |_| None),
            Kind::Verification(Verification { dominance: Dominance::Dominated { better, .. }, .. }) => {
                Some(&better.implicit_arcs)
            }
            Kind::Verification(_) => None,
        };
        arcs.map_or(Ok(None), |arcs| network.holding(arcs))
    }

    fn text(&self, network: &Network) -> String {
        match &self.0 {
            Kind::Solution(outcome) => report::solution_text(&network.0, outcome),
            Kind::Front(outcome) => report::front_text(&network.0, outcome),
            Kind::Payoff(outcome) => report::payoff_text(&network.0, outcome),
            Kind::Verification(checked) => report::verification_text(&network.0, checked),
        }
    }

    fn flows<'py>(&self, py: Python<'py>) -> PyResult<Bytes<'py>> {
        match &self.0 {
            Kind::Verification(Verification { dominance: Dominance::Dominated { better, .. }, .. }) => {
                floats(py, &better.flows)
            }
            _ => floats(py, &self.solution()?.flows),
        }
    }

    fn potentials<'py>(&self, py: Python<'py>) -> PyResult<Bytes<'py>> {
        floats(py, &self.solution()?.potentials)
    }

    /// JSON, an object a node. Empty without node rules.
    fn nodes(&self) -> PyResult<String> {
        to_json(&self.solution()?.nodes)
    }

    /// The product, the origin, the arcs and their flows, for each product or origin.
    fn product_flows(&self, network: &Network) -> PyResult<Vec<Owned<ArcFlows>>> {
        network.require_room(4)?;
        let own = self.routing()?.iter().map(Routing::flows);
        Ok(own.map(|own| (own.product, own.origin, own.flows)).collect())
    }

    /// Likewise, each route's ends, flow and arcs. A single flow is split into routes.
    fn routes(&self, network: &Network) -> PyResult<Vec<Owned<Vec<Path>>>> {
        network.require_room(4)?;
        let single =
            network.0.products().is_empty().then(|| self.solution().map(|own| decompose(&network.0, &own.flows)));
        let single = single.transpose()?;
        let routes = |own: &Routing| own.routes().map(|route| (route.from, route.to, route.flow, route.arcs)).collect();
        Ok(self
            .routing()?
            .iter()
            .chain(&single)
            .map(|own| (own.product.clone(), own.origin.clone(), routes(own)))
            .collect())
    }

    fn reduced_costs<'py>(&self, py: Python<'py>, network: &Network) -> PyResult<Bytes<'py>> {
        let solution = self.solution()?;
        packed(py, network.0.arc_count(), |arc| solution.reduced_cost(&network.0, arc).to_ne_bytes())
    }

    fn flow_between<'py>(
        &self,
        py: Python<'py>,
        network: &Network,
        start: usize,
        end: usize,
        share: f64,
    ) -> PyResult<Bytes<'py>> {
        let front = self.front()?;
        network.require_room(1)?;
        floats(py, &py.detach(|| front.flow_between(start, end, share)).ok_or_else(|| lacks("such flow"))?)
    }

    fn changes(&self, py: Python<'_>, network: &Network, start: usize, end: usize) -> PyResult<(Vec<usize>, Vec<f64>)> {
        let front = self.front()?;
        network.require_room(2)?;
        Ok(py.detach(|| front.changes(start, end)).ok_or_else(|| lacks("such flow"))?.into_iter().unzip())
    }

    fn front_csv(&self) -> PyResult<Vec<u8>> {
        let mut csv = Output::default();
        self.front()?.write_csv(&mut csv)?;
        Ok(csv.0)
    }
}
