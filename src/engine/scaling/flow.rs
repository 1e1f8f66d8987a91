//! A flow as the list of the arcs that carry any, which are few where cost scaling is used.

#[derive(Default)]
pub(super) struct Flow {
    /// In order.
    arcs: Vec<u32>,
    amounts: Vec<f64>,
}

impl Flow {
    /// Sets the flow of an arc that follows all those set so far.
    #[inline]
    pub fn push(&mut self, arc: usize, amount: f64) {
        if amount != 0.0 {
            self.arcs.push(arc as u32);
            self.amounts.push(amount);
        }
    }

    /// The flow on each of so many arcs.
    pub fn iter(&self, arcs: usize) -> impl Iterator<Item = f64> {
        let mut next = 0;
        (0..arcs as u32).map(move |arc| {
            let carries = self.arcs.get(next) == Some(&arc);
            next += usize::from(carries);
            if carries { self.amounts[next - 1] } else { 0.0 }
        })
    }
}
