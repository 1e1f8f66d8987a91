//! Network simplex: crossover and parametric pivots.
