//! The manual's commands run, and print what it says they print.

use crate::support::Desk;

/// The text of each fenced block, with its language.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

fn words(line: &str) -> String {
    line.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Runs each `flowfront` command. A `text` block quotes lines of what the command before it printed.
fn follow(page: &str) {
    let desk = Desk::new();
    let mut printed = None;
    for (language, block) in blocks(page) {
        if language == "sh" {
            for command in block.replace("\\\n", " ").lines().filter(|line| line.starts_with("flowfront ")) {
                let said = desk.shell(0, command);
                printed = Some((said.err + &said.out).lines().map(words).collect::<Vec<_>>());
            }
        } else if language == "text" {
            let printed = printed.as_ref().expect("a command comes before its output");
            for line in block.lines().map(words).filter(|line| !line.is_empty() && line != "...") {
                assert!(printed.contains(&line), "`{line}` is not in:\n{}", printed.join("\n"));
            }
        }
    }
    assert!(printed.is_some(), "the page has no command");
}

#[test]
fn the_readme_runs() {
    follow(&include_str!("../../README.md").replace("cargo run --release --", "flowfront"));
}

#[test]
fn the_tutorial_runs() {
    follow(include_str!("../../docs/tutorial.md"));
}

#[test]
fn the_page_on_products_runs() {
    follow(include_str!("../../docs/products.md"));
}

#[test]
fn the_page_on_whole_flows_runs() {
    follow(include_str!("../../docs/whole.md"));
}

#[test]
fn the_reference_names_every_flag() {
    let (desk, page) = (Desk::new(), include_str!("../../docs/command-line.md"));
    for command in ["solve", "front", "payoff", "verify", "compare", "export", "generate", "config"] {
        let help = desk.run(0, &format!("{command} -h")).out;
        for flag in help.split(|c: char| c != '-' && !c.is_alphanumeric()).filter(|word| word.starts_with("--")) {
            assert!(page.contains(&format!("`{flag}")), "{flag} of {command} is not in the manual");
        }
    }
}
