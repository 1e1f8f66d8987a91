//! Strongly connected components by Tarjan's method, without recursion.

use std::ops::Range;

use super::{NONE, STEPS_PER_CHECK};
use crate::control::{Control, StopReason};

/// Numbers the components so that every edge between two of them leads to the lower number.
///
/// `edges(node)` lists a node's edges, and `target(node, edge)` is where one leads, if it is usable.
pub fn strong_components(
    nodes: usize,
    edges: impl Fn(usize) -> Range<usize>,
    target: impl Fn(usize, usize) -> Option<u32>,
    control: &Control,
) -> Result<Vec<u32>, StopReason> {
    const UNSEEN: u32 = 0;
    // While a node is open this is its place in `open`, from 1. Afterwards it is NONE − component,
    // which is larger than any place, so finished nodes never lower a link.
    let mut mark = vec![UNSEEN; nodes];
    let mut open: Vec<u32> = Vec::new();
    let mut path: Vec<(u32, u32, u32)> = Vec::new();
    let (mut finished, mut visits) = (NONE, 0usize);
    for root in 0..nodes {
        let mut entering = (mark[root] == UNSEEN).then_some(root as u32);
        loop {
            if let Some(node) = entering.take() {
                open.push(node);
                mark[node as usize] = open.len() as u32;
                path.push((node, edges(node as usize).start as u32, open.len() as u32));
                visits += 1;
                if visits % STEPS_PER_CHECK == 0 {
                    control.check()?;
                }
            }
            let Some((node, next, link)) = path.last_mut() else { break };
            for edge in *next as usize..edges(*node as usize).end {
                let Some(to) = target(*node as usize, edge) else { continue };
                if mark[to as usize] == UNSEEN {
                    (*next, entering) = (edge as u32 + 1, Some(to));
                    break;
                }
                *link = mark[to as usize].min(*link);
            }
            if entering.is_some() {
                continue;
            }
            let (node, link) = (*node, *link);
            path.pop();
            if link == mark[node as usize] {
                open.drain(link as usize - 1..).for_each(|member| mark[member as usize] = finished);
                finished -= 1;
            } else if let Some((_, _, parent_link)) = path.last_mut() {
                *parent_link = link.min(*parent_link);
            }
        }
    }
    mark.iter_mut().for_each(|mark| *mark = NONE - *mark);
    Ok(mark)
}
