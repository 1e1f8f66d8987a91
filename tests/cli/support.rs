//! A scratch folder with small networks, and the binary run inside it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_flowfront");
pub const FREIGHT: &str = "examples/freight/arcs.csv --nodes examples/freight/nodes.csv";

/// Ten units over two parallel arcs. The front is the line from (10, 30) to (30, 10).
const PAIR: &str = "p min 2 2\nn 1 10\nn 2 -10\na 1 2 0 10 1 3\na 1 2 0 10 3 1\n";
/// Ten units for an arc that carries seven.
const NARROW: &str = "p min 2 1\nn 1 10\nn 2 -10\na 1 2 0 7 1 1\n";
/// A cycle that earns in the second objective.
const LOOP: &str = "p min 2 2\na 1 2 0 inf 1 -2\na 2 1 0 inf 1 1\n";

pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        for (name, text) in [("pair.min", PAIR), ("narrow.min", NARROW), ("loop.min", LOOP)] {
            desk.write(name, text);
        }
        for folder in ["examples/freight", "examples/bottler", "examples/grocer", "examples/dairy", "config"] {
            fs::create_dir_all(desk.path(folder)).unwrap();
            for file in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap().flatten() {
                // Someone may have run the study in place.
                if !["plan.csv", "report.html"].map(Into::into).contains(&file.file_name()) {
                    fs::copy(file.path(), desk.path(folder).join(file.file_name())).unwrap();
                }
            }
        }
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A numeric column of a CSV file without quotes.
    pub fn column(&self, name: &str, header: &str) -> Vec<f64> {
        let text = self.read(name);
        let column = text.lines().next().unwrap().split(',').position(|cell| cell == header).unwrap();
        text.lines().skip(1).map(|row| row.split(',').nth(column).unwrap().parse().unwrap()).collect()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).env_remove("RUST_LOG");
        command
    }

    /// Runs the binary, which must end with `code`.
    #[track_caller]
    pub fn run(&self, code: i32, arguments: &str) -> Said {
        Said::expecting(code, self.command(arguments).output().unwrap())
    }

    #[track_caller]
    pub fn json(&self, code: i32, arguments: &str) -> Value {
        self.run(code, &format!("{arguments} --json")).json()
    }

    /// Runs a line of shell in which `flowfront` is the binary under test.
    #[cfg(unix)]
    #[track_caller]
    pub fn shell(&self, code: i32, line: &str) -> Said {
        let script = format!("flowfront() {{ \"$FLOWFRONT\" \"$@\"; }}\n{line}");
        let mut shell = Command::new("sh");
        shell.args(["-ec", &script]).env("FLOWFRONT", BINARY).current_dir(self.0.path());
        Said::expecting(code, shell.output().unwrap())
    }
}

pub struct Said {
    pub out: String,
    pub err: String,
}

impl Said {
    #[track_caller]
    pub fn expecting(code: i32, output: Output) -> Self {
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(code), "{out}\n{err}");
        Self { out, err }
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

#[track_caller]
pub fn assert_near(got: impl Into<Value>, want: &[f64]) {
    let got: Vec<f64> = serde_json::from_value(got.into()).unwrap();
    let near = got.len() == want.len() && got.iter().zip(want).all(|(a, b)| (a - b).abs() <= 1e-6 * b.abs().max(1.0));
    assert!(near, "got {got:?}, want {want:?}");
}
