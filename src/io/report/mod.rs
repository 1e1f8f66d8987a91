//! Results for people: plain text for a terminal, and one self-contained HTML page to decide from.

mod command;
mod node_rows;
mod page;
mod text;
mod words;

#[doc(hidden)]
pub use command::shell_word;
pub use page::{Page, front_page, solution_page};
pub use text::{batch_text, front_text, payoff_text, solution_text, stages_text, verification_text};
