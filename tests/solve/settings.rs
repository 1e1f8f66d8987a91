//! Settings as TOML.

use flowfront::Settings;

fn shipped(name: &str) -> Settings {
    Settings::from_file(format!("{}/config/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn the_default_file_holds_every_key_at_its_default() {
    assert_eq!(shipped("default"), Settings::default());
    let (text, defaults) = (Settings::default().to_toml(), toml::Table::try_from(Settings::default()).unwrap());
    assert_eq!(text, include_str!("../../config/default.toml"));
    assert_eq!(text.parse::<toml::Table>().unwrap(), defaults);
}

#[test]
fn the_manual_names_every_key() {
    let manual = include_str!("../../docs/settings.md");
    for line in include_str!("../../config/default.toml").lines() {
        if let Some((key, _)) = line.trim_start_matches("# ").split_once(" = ").filter(|(key, _)| !key.contains(' ')) {
            assert!(manual.contains(&format!("`{key}`")), "{key}");
        }
    }
}

#[test]
fn the_other_files_say_what_their_names_promise() {
    let (lean, paper) = (shipped("low-memory").newton, shipped("paper"));
    assert!(!lean.direct_fallback && !lean.preconditioner_fallback);
    assert_eq!((paper.preferences.reference, paper.ipm.primal_step_factor), ([5.0, 10.0].into(), 0.99995));
}

#[test]
fn changed_settings_read_back_from_their_own_toml() {
    let mut settings = crate::common::settings(
        "weights = CO2 (kg)=3,cost=1; reference = -5,1e20; limits.t.km = 4; maximize = a \"b\",c; vertex = true; \
         weight_list = [[1, 2], { a = 1 }]; run.memory_limit = 1.5 GiB; run.time_limit = .5; front.points = 7; \
         front.tolerance = 0; ipm.gap = 2.5e-7; newton.solver = direct; input.network = a.gr; input.gr = [\"b.gr\", \"c.gr\"]; \
         input.supply = Dock=4; input.origin = 7; input.objectives = a,b; input.format = gr; output.flows = plan.csv",
    );
    assert_eq!(Settings::from_toml(&settings.to_toml()).unwrap(), settings);
    assert_eq!(settings.run.memory_limit.unwrap().bytes(), 3 << 29);
    settings.ipm.max_iterations = usize::MAX;
    assert!(Settings::from_toml(&settings.to_toml()).is_ok());
}

#[test]
fn a_fault_in_a_file_is_named_with_its_line() {
    for (text, expected) in [
        ("[ipm]\n\ngapp = 1e-6", "settings:3: in `gapp = 1e-6`: unknown key `gapp`"),
        ("[solver]", "settings:1: in `[solver]`: unknown key `solver`"),
        ("[newton]\r\nsolver = \"lu\"", "settings:2: in `solver = \"lu\"`: unknown value `lu`"),
        ("[ipm]\ngap = \"small\"", "settings:2: in `gap = \"small\"`: invalid type"),
        ("[preferences]\nrho = 0,01", "settings:2: in `rho = 0,01`"),
        ("\u{feff}[ipm]\ncorrectors = 1\ngap = 2", "settings:3: ipm.gap: must be above 0 and below 1, not 2"),
    ] {
        let message = Settings::from_toml(text).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn a_value_out_of_range_names_its_key_and_changes_nothing() {
    let faults = "preferences.weights=1,-1 preferences.weights=0,0 preferences.weights=1,x preferences.reference=nan,1 \
        preferences.rho=0 preferences.limits=a=inf preferences.weight_list=[[0]] front.points=1 front.tolerance=-1 \
        run.threads=99999 run.time_limit=nan run.memory_limit=much ipm.gap=0 ipm.feasibility=1 ipm.max_iterations=0 \
        ipm.correctors=11 ipm.centring=1 ipm.primal_step_factor=1 ipm.dual_step_factor=-1 newton.pcg_tolerance=2 \
        newton.max_pcg_iterations=0 newton.speed=9 gap=0.1";
    for (key, value) in faults.split_whitespace().filter_map(|fault| fault.split_once('=')) {
        let mut settings = Settings::default();
        let message = settings.set(key, value).unwrap_err().to_string();
        assert!(message.starts_with(&format!("{key}: ")) && settings == Settings::default(), "{message}");
    }
}

#[test]
fn a_file_may_be_utf16_or_windows_1252() {
    let text = "[preferences]\r\nmaximize = [\"marge é\"]\r\n";
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [utf16, text.chars().map(|letter| letter as u8).collect()] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        assert_eq!(Settings::from_file(&file).unwrap().preferences.maximize, ["marge é"]);
    }
}
