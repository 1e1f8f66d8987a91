//! Seeded networks for tests and benchmarks.
