//! Feasibility, unboundedness, fixed arcs, and the way back.
