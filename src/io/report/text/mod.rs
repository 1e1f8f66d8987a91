//! Summaries in plain text.

mod front;
mod layout;
mod solution;
mod stages;
mod trade_offs;
mod verification;

pub use front::{front_text, payoff_text};
pub use solution::{batch_text, solution_text};
pub use stages::stages_text;
pub use verification::verification_text;
