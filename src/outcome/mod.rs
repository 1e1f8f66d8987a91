//! What a run ends with, and its evidence.
