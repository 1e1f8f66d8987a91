//! Finding a network's nodes by the names that other files and options use.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::data::network::Network;
use crate::data::network::names::quote;

/// Names compared when looking for a likely misspelling, which keeps the message instant.
const SUGGESTION_POOL: usize = 100_000;

/// Text without the differences that cannot be seen: padding, the kind of space or line end, and
/// whether an accent is a character of its own.
pub fn clean(text: &str) -> Cow<'_, str> {
    let invisible = |letter: char| matches!(letter, '\0' | '\u{1a}' | '\u{200b}' | '\u{feff}');
    let text = text.trim_matches(|letter: char| letter.is_whitespace() || invisible(letter));
    if text.bytes().all(|byte| byte.is_ascii() && byte != b'\r') {
        return text.into();
    }
    let text = text.replace("\r\n", "\n");
    let plain = |letter| match letter {
        '\u{a0}' | '\u{2007}' | '\u{2009}' | '\u{202f}' => ' ',
        '\r' => '\n',
        other => other,
    };
    text.chars().map(plain).nfc().collect::<String>().into()
}

pub(super) struct NodeIndex<'a> {
    network: &'a Network,
    /// Empty when the nodes are numbered. Of names that clean alike, the first is kept.
    named: FxHashMap<Cow<'a, str>, u32>,
}

impl<'a> NodeIndex<'a> {
    pub fn new(network: &'a Network) -> Self {
        let named = network.names.iter().enumerate().rev().map(|(node, name)| (clean(name), node as u32));
        Self { network, named: named.collect() }
    }

    /// Lets a table call a named node by another name.
    pub fn add_alias(&mut self, name: &'a str, node: usize) {
        self.named.insert(name.into(), node as u32);
    }

    /// The node with this name, which has been cleaned.
    pub fn get(&self, name: &str) -> Option<usize> {
        if !self.named.is_empty() {
            return self.named.get(name).map(|&node| node as usize);
        }
        let number = name.parse().ok().filter(|_| !name.starts_with(['0', '+']))?;
        self.by_number(number)
    }

    /// The node that a numbered format calls `number`.
    pub fn by_number(&self, number: u64) -> Option<usize> {
        if self.named.is_empty() {
            (1..=self.network.node_count() as u64).contains(&number).then(|| number as usize - 1)
        } else {
            self.get(&number.to_string())
        }
    }

    /// The message for a name that is no node's.
    pub fn unknown(&self, name: &str) -> String {
        let cause = format!("the network has no node {}", quote(name));
        if self.named.is_empty() {
            return format!("{cause}; its nodes are 1 to {}", self.network.node_count());
        }
        nearest(name, self.network.names.iter())
            .into_iter()
            .fold(cause, |cause, known| format!("{cause}; is it {}?", quote(known)))
    }
}

/// The known name that this one is most likely a misspelling of, if any.
pub(super) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let short = |text: &str| text.chars().take(40).collect::<String>().to_lowercase();
    let (wanted, pool) = (short(name), known.into_iter().take(SUGGESTION_POOL));
    let (distance, known) =
        pool.map(|known| (strsim::osa_distance(&wanted, &short(known)), known)).min_by_key(|pair| pair.0)?;
    (3 * distance <= wanted.chars().count()).then_some(known)
}
