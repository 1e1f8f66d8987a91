//! Mathematics that knows no file, no setting and no objective's meaning.

pub(crate) mod graph;
pub(crate) mod linalg;
pub(crate) mod lp;
pub(crate) mod packed;
pub(crate) mod sparse_program;
pub(crate) mod tolerance;
