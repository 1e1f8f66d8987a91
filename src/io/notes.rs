//! What a reader has to tell the user.

use rustc_hash::FxHashSet;

#[derive(Default)]
pub(super) struct Notes {
    /// What was decided, and is very likely what the user meant.
    pub remarks: Vec<String>,
    /// What the input says that is left out, or that may mean something else.
    pub warnings: Vec<String>,
    /// The names that start with `#` in the tables so far. A row that starts with one is no comment.
    pub hashed_names: FxHashSet<String>,
    /// Whether supplies or demands were stored as `float32`, and so balance only to its precision.
    pub has_single_amounts: bool,
    /// While a rate card's lanes are still to come, the nodes' costs that can only be judged beside theirs: each column's
    /// objective, its largest cost, and the warning if that is too large.
    pub costs_before_lanes: Option<Vec<(usize, f64, String)>>,
    /// The titles of the tables that were read.
    read: Vec<String>,
    /// The title of each sheet that was seen, and whether leaving it out may change the problem.
    sheets: Vec<(String, bool)>,
}

impl Notes {
    pub fn push(&mut self, remark: String) {
        self.remarks.push(remark);
    }

    pub fn extend(&mut self, remarks: impl IntoIterator<Item = String>) {
        self.remarks.extend(remarks);
    }

    pub fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    pub fn saw_sheet(&mut self, title: String, matters: bool) {
        if self.sheets.iter().all(|(seen, _)| *seen != title) {
            self.sheets.push((title, matters));
        }
    }

    pub fn read_table(&mut self, title: String) {
        self.read.push(title);
    }

    pub fn has_read(&self, title: &str) -> bool {
        self.read.iter().any(|read| read == title)
    }

    /// Names the sheets that were seen and never read.
    pub fn account_for_sheets(&mut self) {
        for (title, matters) in std::mem::take(&mut self.sheets) {
            match (self.has_read(&title), matters) {
                (true, _) => {}
                (false, true) => self.warn(format!("{title} has numbers, and is not read.")),
                (false, false) => self.push(format!("{title} is not read.")),
            }
        }
    }
}
