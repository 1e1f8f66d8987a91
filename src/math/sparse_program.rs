//! A linear program with several objectives, described a column at a time so that it is never held whole.
//!
//! ```text
//! minimize    y_k = cost_k · x + offset_k     for each objective k
//! subject to  A x = b,   lower ≤ x ≤ upper
//! ```

use std::fmt;

use smallvec::SmallVec;

pub(crate) trait SparseProgram {
    /// The constant term of each objective.
    fn offsets(&self) -> Vec<f64>;

    /// `b`, an entry for each equation.
    fn right_sides(&self) -> Box<dyn Iterator<Item = f64> + '_>;

    fn equation_name(&self, equation: usize) -> Name;

    /// The same columns in the same order at every call.
    fn columns(&self) -> Box<dyn Iterator<Item = Column> + '_>;
}

pub(crate) struct Column {
    pub name: Name,
    /// The lower bound is finite.
    pub bounds: (f64, f64),
    /// One for each objective.
    pub costs: SmallVec<[f64; 4]>,
    /// The nonzero entries of `A`, each with its equation.
    pub entries: SmallVec<[(usize, f64); 3]>,
}

/// A word, perhaps a group, and an index. The numbers are shown from 1, as in `x7` or `node2_7`.
#[derive(Clone, Copy)]
pub(crate) struct Name(pub &'static str, pub Option<usize>, pub usize);

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self(word, group, index), mut digits) = (*self, itoa::Buffer::new());
        f.write_str(word)?;
        if let Some(group) = group {
            f.write_str(digits.format(group + 1))?;
            f.write_str("_")?;
        }
        f.write_str(digits.format(index + 1))
    }
}
