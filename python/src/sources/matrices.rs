//! Cost matrices, read in place.

use flowfront::{ArcList, ArcSource, Error};

use super::{Cells, Pairs};

/// What a matrix of capacities may have for none, as in a file.
const NO_CAPACITY: f64 = -1.0;

/// The first nodes are the sources, and the rest the sinks.
pub struct Matrices {
    /// Each with its name, and a cost that stands for no arc or else NaN. All have one shape.
    pub costs: Vec<(String, Cells, f64)>,
    pub capacity: Cells,
    /// The matrix of each of the network's objectives. The others still say which arcs there are.
    pub objectives: Vec<usize>,
    /// Whether the rows are the sinks, so that a matrix in Fortran's order is read as it lies.
    pub is_turned: bool,
}

impl Matrices {
    fn pairs(&self) -> Pairs {
        let [lines, length] = self.capacity.shape();
        Pairs { lines, length }
    }

    /// Checks a cell that is not a cost in every matrix.
    #[cold]
    fn expect_no_arc(&self, cells: impl Iterator<Item = f64> + Clone, [source, sink]: [usize; 2]) -> Result<(), Error> {
        let named = || cells.clone().zip(&self.costs).map(|(cell, (name, ..))| (cell, name));
        let is_empty = |cell: f64| cell.is_nan() || cell == f64::INFINITY;
        let cause = match named().find(|own| !is_empty(own.0)) {
            None => return Ok(()),
            Some(_) if cells.clone().zip(&self.costs).any(|(cell, (.., no_arc))| cell == *no_arc) => return Ok(()),
            Some((_, filled)) => match named().find(|own| !own.0.is_finite()) {
                Some((cell, name)) if is_empty(cell) => format!("it has a value in {filled:?}, and none in {name:?}"),
                _ => "the cost is -inf, not a finite number".into(),
            },
        };
        Err(Error::Network(format!("the cell at row {source} and column {sink}: {cause}")))
    }
}

impl ArcSource for Matrices {
    fn blocks(&self) -> usize {
        self.pairs().blocks()
    }

    fn read(&self, block: usize, arcs: &mut ArcList) -> Result<(), Error> {
        let sources = self.capacity.shape()[usize::from(self.is_turned)];
        let (mut rows, mut capacities) = (vec![Vec::new(); self.costs.len()], Vec::new());
        let mut costs = vec![0.0; self.objectives.len()];
        for (row, columns) in self.pairs().runs(block) {
            self.costs.iter().zip(&mut rows).for_each(|((_, cells, _), own)| cells.read(row, columns.clone(), own));
            self.capacity.read(row, columns.clone(), &mut capacities);
            for (at, (column, &capacity)) in columns.zip(&capacities).enumerate() {
                let [source, sink] = if self.is_turned { [column, row] } else { [row, column] };
                let cells = rows.iter().map(|own| own[at]);
                if !cells.clone().zip(&self.costs).all(|(cell, (.., no_arc))| cell.is_finite() && cell != *no_arc) {
                    self.expect_no_arc(cells, [source, sink])?;
                    continue;
                }
                let upper = if capacity.is_nan() || capacity == NO_CAPACITY { f64::INFINITY } else { capacity };
                if upper < 0.0 {
                    let cause = format!("the cell at row {source} and column {sink}: the capacity {upper} is negative");
                    return Err(Error::Network(cause));
                }
                costs.iter_mut().zip(&self.objectives).for_each(|(cost, &matrix)| *cost = rows[matrix][at]);
                arcs.push(source, sources + sink, 0.0, upper, &costs);
            }
        }
        Ok(())
    }
}
