//! The inverse of a basis, without the rows that have slack.
//!
//! A row whose logical variable is basic constrains nothing, and nearly all capacities are such rows. So only the *kernel*
//! is inverted: the tight rows against the basic columns. It grows by a row before that row's logical variable leaves the
//! basis, and shrinks once one has entered.

use multiversion::multiversion;

use crate::math::linalg::inverse::{Singular, invert};
use crate::math::tolerance::add_or_cancel;

/// A column's rows and entries.
pub(super) type Entries = Vec<(u32, f64)>;

#[derive(Default)]
pub(super) struct Kernel {
    /// The variable at each position, and the row at each place.
    pub basics: Vec<usize>,
    pub rows: Vec<usize>,
    /// Each row's place, if it is tight.
    pub places: Vec<Option<usize>>,
    /// By position, and then by place.
    inverse: Vec<Vec<f64>>,
    /// The entries that it has handled.
    pub work: usize,
}

/// `target += factor × source`, in which what cancels is exactly 0, so that the inverse stays sparse.
#[multiversion(targets("x86_64+avx2"))]
fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    for (entry, term) in target.iter_mut().zip(source) {
        *entry = add_or_cancel(*entry, factor * term);
    }
}

impl Kernel {
    pub fn order(&self) -> usize {
        self.rows.len()
    }

    /// Leaves no row tight.
    pub fn clear(&mut self) {
        *self = Self { places: vec![None; self.places.len()], work: self.work, ..Self::default() };
    }

    /// The multiples of the basic columns that match these entries on the tight rows.
    pub fn solve(&mut self, entries: &[(u32, f64)]) -> Vec<f64> {
        let tight: Vec<_> =
            entries.iter().filter_map(|&(row, entry)| Some((self.places[row as usize]?, entry))).collect();
        self.work += self.order() * tight.len();
        let product =
            |row: &Vec<f64>| tight.iter().fold(0.0, |sum, &(place, own)| add_or_cancel(sum, row[place] * own));
        self.inverse.iter().map(product).collect()
    }

    /// The multiples of the tight rows, by place, that give the basic columns these values, by position.
    pub fn solve_transposed(&mut self, values: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut multiples = vec![0.0; self.order()];
        for (row, value) in self.inverse.iter().zip(values).filter(|(_, value)| *value != 0.0) {
            add_multiple(&mut multiples, value, row);
            self.work += row.len();
        }
        multiples
    }

    pub fn inverse_row(&self, position: usize) -> &[f64] {
        &self.inverse[position]
    }

    /// Takes in a row with these entries in the basic columns, and its logical variable, whose entry is −1.
    pub fn grow(&mut self, row: usize, logical: usize, entries: impl Iterator<Item = f64>) {
        let mut last = self.solve_transposed(entries);
        last.push(-1.0);
        self.inverse.iter_mut().for_each(|own| own.push(0.0));
        self.inverse.push(last);
        self.places[row] = Some(self.order());
        self.rows.push(row);
        self.basics.push(logical);
    }

    /// Lets go of a row whose logical variable is at this position.
    pub fn shrink(&mut self, row: usize, position: usize) {
        let place = self.places[row].take().expect("the row is tight");
        _ = (self.inverse.swap_remove(position), self.basics.swap_remove(position), self.rows.swap_remove(place));
        self.inverse.iter_mut().for_each(|own| _ = own.swap_remove(place));
        self.rows.get(place).into_iter().for_each(|&moved| self.places[moved] = Some(place));
    }

    /// Puts a variable at a position. `column` is its own [solved](Self::solve).
    pub fn exchange(&mut self, position: usize, variable: usize, column: &[f64]) {
        let mut pivot_row = std::mem::take(&mut self.inverse[position]);
        pivot_row.iter_mut().for_each(|entry| *entry /= column[position]);
        for (row, &multiple) in self.inverse.iter_mut().zip(column).filter(|(_, multiple)| **multiple != 0.0) {
            add_multiple(row, -multiple, &pivot_row);
            self.work += row.len();
        }
        (self.inverse[position], self.basics[position]) = (pivot_row, variable);
    }

    /// Inverts afresh, from each basic variable's entries.
    pub fn refactor<'e>(&mut self, entries: impl Fn(usize) -> &'e Entries) -> Result<(), Singular> {
        let order = self.order();
        self.basics.sort_by_key(|&variable| entries(variable).len());
        self.inverse.clear();
        let (mut matrix, mut inverse) = (vec![0.0; order * order], vec![0.0; order * order]);
        for (position, &variable) in self.basics.iter().enumerate() {
            for &(row, entry) in entries(variable) {
                self.places[row as usize].into_iter().for_each(|place| matrix[place * order + position] = entry);
            }
        }
        invert(order, &mut matrix, &mut inverse)?;
        drop(matrix);
        self.inverse.extend(inverse.chunks(order.max(1)).map(<[f64]>::to_vec));
        Ok(())
    }
}
