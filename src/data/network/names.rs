//! Matching the names that people type against those of objectives, columns and sheets.

/// The most names that one message lists.
const LISTED: usize = 12;
/// The most characters of users' text that a message repeats.
const QUOTED: usize = 60;

/// A name's words in lower case: `FreeFlow_time (min)` gives free, flow, time, min.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut previous = ' ';
    for letter in name.chars() {
        if letter.is_alphanumeric() {
            match words.last_mut() {
                Some(word) if previous.is_alphanumeric() && !(previous.is_lowercase() && letter.is_uppercase()) => {
                    word.extend(letter.to_lowercase());
                }
                _ => words.push(letter.to_lowercase().collect()),
            }
        }
        previous = letter;
    }
    words
}

/// A name without case, spaces and punctuation.
pub(crate) fn key(name: &str) -> String {
    words(name).concat()
}

/// A name up to its unit in brackets.
pub(crate) fn without_unit(name: &str) -> &str {
    name.split(['(', '[', '（']).next().filter(|stem| !stem.trim().is_empty()).unwrap_or(name)
}

/// The position of the one name that `wanted` means: as written, or else ignoring case and
/// punctuation, or else ignoring a unit too. The error lists the choices.
pub(crate) fn find(names: &[impl AsRef<str>], wanted: &str, what: &str) -> Result<usize, String> {
    let wanted_key = key(wanted);
    let tests: [&dyn Fn(&str) -> bool; 3] =
        [&|name| name == wanted.trim(), &|name| !wanted_key.is_empty() && key(name) == wanted_key, &|name| {
            !wanted_key.is_empty() && key(without_unit(name)) == wanted_key
        }];
    for test in tests {
        let matches: Vec<usize> = (0..names.len()).filter(|&at| test(names[at].as_ref())).collect();
        match matches[..] {
            [] => {}
            [only] => return Ok(only),
            _ => {
                let choices = list(matches.iter().map(|&at| &names[at]));
                return Err(format!("{} could be more than one {what}: {choices}", quote(wanted)));
            }
        }
    }
    let choices = list(names.iter().filter(|name| !name.as_ref().is_empty()));
    Err(format!("there is no {what} {}; the {what}s are {choices}", quote(wanted)))
}

/// Users' text for a message: in quotes, short, and with control characters spelled out.
pub(crate) fn quote(text: &str) -> String {
    let mut shown = String::from('"');
    for letter in text.chars().take(QUOTED) {
        if letter.is_control() {
            shown.extend(letter.escape_default());
        } else {
            shown.push(letter);
        }
    }
    shown + if text.chars().nth(QUOTED).is_some() { "...\"" } else { "\"" }
}

/// The first few names, quoted, and how many more there are.
pub(crate) fn list(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names = names.into_iter();
    let shown = names.by_ref().take(LISTED).map(|name| quote(name.as_ref())).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// `cost1`, `cost2`, ...: the names of objectives that have none of their own.
pub(crate) fn numbered_objectives(count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("cost{number}")).collect()
}
