//! Building a network from a petgraph graph.

use petgraph::visit::{EdgeRef, GraphProp, IntoEdgeReferences, IntoNodeReferences, NodeIndexable, NodeRef};

use super::{Network, validity};
use crate::error::Error;

impl Network {
    /// A network with the nodes and edges of any petgraph graph, in the order it lists them.
    ///
    /// `node` turns a node's weight into its name and supply, and `arc` turns an edge's weight into
    /// its lower bound, upper bound and costs. An undirected edge becomes two arcs, one each way.
    ///
    /// ```
    /// let mut graph = petgraph::Graph::new();
    /// let (plant, shop) = (graph.add_node(("Plant", 4.0)), graph.add_node(("Shop", -4.0)));
    /// graph.add_edge(plant, shop, [2.0, 9.0]);
    /// let network = flowfront::Network::from_petgraph(
    ///     &graph,
    ///     ["cost", "time"],
    ///     |&(name, supply)| (name, supply),
    ///     |&costs| (0.0, f64::INFINITY, costs),
    /// )?;
    /// assert_eq!(network.node_name(1), "Shop");
    /// # Ok::<(), flowfront::Error>(())
    /// ```
    pub fn from_petgraph<G, Name, Costs>(
        graph: G,
        objectives: impl IntoIterator<Item = impl Into<String>>,
        mut node: impl FnMut(&G::NodeWeight) -> (Name, f64),
        mut arc: impl FnMut(&G::EdgeWeight) -> (f64, f64, Costs),
    ) -> Result<Self, Error>
    where
        G: IntoNodeReferences + IntoEdgeReferences + NodeIndexable + GraphProp,
        Name: Into<String>,
        Costs: AsRef<[f64]>,
    {
        let mut builder = Self::builder(objectives);
        // A stable graph's indices have gaps where nodes were removed.
        let mut position = vec![0; graph.node_bound()];
        let mut names: Vec<String> = Vec::new();
        for reference in graph.node_references() {
            let (name, supply) = node(reference.weight());
            let name = name.into();
            builder.node(&name, supply);
            position[graph.to_index(reference.id())] = names.len();
            names.push(name);
        }
        validity::distinct(&names, "node name").map_err(Error::Network)?;
        for edge in graph.edge_references() {
            let [from, to] = [edge.source(), edge.target()].map(|end| &names[position[graph.to_index(end)]]);
            let (lower, upper, costs) = arc(edge.weight());
            builder.arc(from, to, lower, upper, costs.as_ref());
            if !graph.is_directed() {
                if lower != 0.0 {
                    return Err(Error::Network(format!("edge {from} to {to}: a lower bound needs a direction")));
                }
                builder.arc(to, from, lower, upper, costs.as_ref());
            }
        }
        builder.build()
    }
}
