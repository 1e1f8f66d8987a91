//! A front's points as CSV.

use std::io::{self, Write};

use super::cell::safe_cell;
use super::{Decimal, buffered};
use crate::solve::front::public::Front;

impl Front {
    /// Writes a row per point: its number from 1, its values and its weights, and with two objectives
    /// its weight interval and the rate to the next point. Whole flows have `supported` in place of those, where it is known.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let mut header = self.objectives().to_vec();
        if !self.is_whole() {
            header.extend(self.objectives().iter().map(|name| format!("weight_{name}")));
            if self.objectives().len() == 2 {
                header.extend(["least_weight", "greatest_weight", "rate_to_next"].map(String::from));
            }
        } else if !self.supported().is_empty() {
            header.push("supported".into());
        }
        buffered(out, |out| {
            write!(out, "point")?;
            header.iter().try_for_each(|name| write!(out, ",{}", safe_cell(name)))?;
            writeln!(out)?;
            for (point, values) in self.points().iter().enumerate() {
                write!(out, "{}", point + 1)?;
                let weights = self.weights().get(point).into_iter().flatten();
                values.iter().chain(weights).try_for_each(|&number| write!(out, ",{}", Decimal(number)))?;
                if let Some(&[least, greatest]) = self.weight_intervals().get(point) {
                    write!(out, ",{},{},", Decimal(least), Decimal(greatest))?;
                    self.rates().get(point).into_iter().try_for_each(|&rate| write!(out, "{}", Decimal(rate)))?;
                }
                self.supported().get(point).into_iter().try_for_each(|supported| write!(out, ",{supported}"))?;
                writeln!(out)?;
            }
            Ok(())
        })
    }
}
