//! A block of arcs as bytes.
//!
//! Its numbers are a count of lower bounds, and then the columns of tails, heads, lower bounds, capacities and each
//! objective. Its labels are the count of distinct ones, a column of their lengths, a column of which one each arc has, and
//! their text.

use rustc_hash::FxHashMap;

use super::column::{pack_integers, pack_reals, take_word, unpack_integers, unpack_reals};
use crate::data::network::ArcList;
use crate::data::network::implicit::Columns;

pub(super) fn pack_numbers(arcs: &Columns<'_>, bytes: &mut Vec<u8>) {
    let lower = &arcs.lower[..arcs.lower.iter().rposition(|&lower| lower != 0.0).map_or(0, |last| last + 1)];
    bytes.extend((lower.len() as u32).to_le_bytes());
    pack_integers(arcs.tail, bytes);
    pack_integers(arcs.head, bytes);
    pack_reals(lower, bytes);
    pack_reals(arcs.upper, bytes);
    let (width, mut column) = (arcs.cost.len() / arcs.tail.len(), Vec::new());
    for k in 0..width {
        column.clear();
        column.extend(arcs.cost.chunks_exact(width).map(|costs| costs[k]));
        pack_reals(&column, bytes);
    }
}

/// Adds `count` arcs to a list.
pub(super) fn unpack_numbers(mut bytes: &[u8], count: usize, objectives: usize, arcs: &mut ArcList) {
    fn grown(values: &mut Vec<f64>, first: usize, more: usize) -> &mut [f64] {
        values.resize(first + more, 0.0);
        &mut values[first..]
    }
    let (bytes, first) = (&mut bytes, arcs.len());
    let lowers = take_word(bytes) as usize;
    unpack_integers(bytes, count, &mut arcs.tail);
    unpack_integers(bytes, count, &mut arcs.head);
    unpack_reals(bytes, if lowers == 0 { &mut [] } else { grown(&mut arcs.lower, first, lowers) }, 1, 0);
    unpack_reals(bytes, grown(&mut arcs.upper, first, count), 1, 0);
    let costs = grown(&mut arcs.cost, first * objectives, count * objectives);
    (0..objectives).for_each(|k| unpack_reals(bytes, costs, objectives, k));
}

/// Takes a label for each arc, empty for none.
pub(super) fn pack_labels<'a>(labels: impl Iterator<Item = &'a str>, bytes: &mut Vec<u8>) {
    let (mut index, mut lengths, mut text) = (FxHashMap::default(), Vec::new(), String::new());
    let number = |label: &'a str| {
        *index.entry(label).or_insert_with(|| {
            text.push_str(label);
            lengths.push(label.len() as u32);
            lengths.len() as u32 - 1
        })
    };
    let numbers: Vec<u32> = labels.map(number).collect();
    bytes.extend((lengths.len() as u32).to_le_bytes());
    pack_integers(&lengths, bytes);
    pack_integers(&numbers, bytes);
    bytes.extend(text.as_bytes());
}

/// Labels the last `count` arcs of a list.
pub(super) fn unpack_labels(mut bytes: &[u8], count: usize, arcs: &mut ArcList) {
    let (distinct, mut lengths, mut numbers) = (take_word(&mut bytes) as usize, Vec::new(), Vec::new());
    unpack_integers(&mut bytes, distinct, &mut lengths);
    unpack_integers(&mut bytes, count, &mut numbers);
    let mut text = str::from_utf8(bytes).expect("the labels were text");
    let take = |length: u32| {
        let label;
        (label, text) = text.split_at(length as usize);
        label
    };
    let labels: Vec<&str> = lengths.into_iter().map(take).collect();
    for (arc, number) in (arcs.len() - count..).zip(numbers) {
        arcs.labels.set_last(arc, labels[number as usize]);
    }
}
