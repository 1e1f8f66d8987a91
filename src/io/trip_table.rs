//! What a file of trips lists, whatever its format.

/// Origins, destinations and amounts.
type Trips = Vec<(usize, usize, f64)>;

#[derive(Default)]
pub(super) struct TripTable {
    /// Each product's name, which may be empty, with its trips between different nodes.
    pub products: Vec<(String, Trips)>,
    /// The sum of all trips, those within a zone included.
    pub total: f64,
    /// Whether the file names zones, which the node table has given nodes.
    pub is_by_zone: bool,
}

/// A sum without its round-off, for a message.
pub(super) fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}
