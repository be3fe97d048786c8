//! The HTML report, made by the command and used in a real browser.
#![cfg(unix)]

mod browser;
mod pictures;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use browser::Browser;
use pvas_solver::{Analysis, Question, Request};
use serde_json::{Value, json};
use tempfile::TempDir;

const NO_COMPLAINTS: [Value; 0] = [];

/// A pump x uⁿ w vⁿ whose names would be markup, if they were not text.
const HOSTILE: &str = r#"counters "<b>x" = 100000000000000000001
start "<i>a</i>"
"<i>a</i>" -> "<i>a</i>" : push "<!--<script>"
"<i>a</i>" -> "</script>"
"</script>" -> "</script>" : pop "<!--<script>", "<b>x" += 1
"#;

/// A model in a folder of its own, and its report.
struct Report {
    folder: TempDir,
    name: &'static str,
}

impl Report {
    fn of(name: &'static str, text: &str) -> Report {
        Report::with(name, text, None)
    }

    /// The report on what a certificate proves, if one is given.
    fn with(name: &'static str, text: &str, certificate: Option<&str>) -> Report {
        let report = Report { folder: tempfile::tempdir().unwrap(), name };
        fs::write(report.path(name), text).unwrap();
        let mut arguments = vec!["report", name, "--jobs", "1", "-o", "page.html"];
        if let Some(certificate) = certificate {
            fs::write(report.path("given"), certificate).unwrap();
            arguments.extend(["--certificate", "given"]);
        }
        let output = report.pvas(&arguments);
        assert!(output.status.success(), "{output:?}");
        report
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn pvas(&self, arguments: &[&str]) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pvas"));
        command.current_dir(self.folder.path()).args(arguments).output().unwrap()
    }

    fn open(&self, browser: &mut Browser) {
        browser.open(&self.path("page.html"));
    }

    /// Downloads a certificate from the open page, and has the command check it.
    fn assert_certificate_verifies(&self, browser: &mut Browser, selector: &str) {
        let name = browser.texts(selector).remove(0);
        browser.download(selector, self.folder.path());
        let output = self.pvas(&["verify", self.name, &name]);
        assert!(output.status.success(), "{output:?}");
    }
}

fn step(browser: &mut Browser) -> String {
    browser.texts("#step").concat()
}

#[test]
fn the_slider_and_the_keys_play_the_pump_and_names_stay_text() {
    let Some(mut browser) = Browser::start() else { return };
    let browser = &mut browser;
    let report = Report::of("hostile.pvas", HOSTILE);
    report.open(browser);
    assert_eq!(browser.texts(".verdict"), ["unbounded"; 3]);
    assert_eq!(browser.texts(".row.u span, .row.w span, .row.v span"), ["3", "4", "5"]);
    assert_eq!(browser.texts(".scene .node > text")[..2], ["<i>a</i>", "</script>"]);
    assert_eq!(browser.evaluate("document.querySelectorAll('i, dl b').length"), 0);
    assert_eq!(browser.evaluate("document.scripts.length"), 2);

    assert_eq!(step(browser), "Step 0 of 13");
    ["-"; 3].into_iter().for_each(|key| browser.press(key));
    for key in ["ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"] {
        browser.press(key);
    }
    assert_eq!(step(browser), "Step 2 of 7 · u, round 2");
    let values = ["<i>a</i>", "100000000000000000001", "2", "<!--<script> <!--<script>"];
    assert_eq!(browser.texts("#values dd"), values);
    assert_eq!(browser.texts(".row.now span"), ["3"]);

    let curve = "document.querySelector('.curve').getAttribute('d')";
    let before = browser.evaluate(curve);
    browser.click("#rounds", 0.99);
    assert_eq!(step(browser), "Step 2 of 25 · u, round 2");
    assert_ne!(browser.evaluate(curve), before);
    browser.press("ArrowLeft");
    assert_eq!(browser.texts("#rounds-shown"), ["11"]);
    browser.press("-");
    browser.click("#plot", 0.5);
    browser.press("End");
    assert_eq!(step(browser), "Step 21 of 21 · v, round 10");
    assert_eq!(browser.texts("#values dd")[..2], ["</script>", "100000000000000000011"]);
    browser.click("#back", 0.5);
    assert_eq!(step(browser), "Step 20 of 21 · v, round 9");
    browser.press("Home");
    assert_eq!(step(browser), "Step 0 of 21");

    report.assert_certificate_verifies(browser, "a[download]");
    assert_eq!(browser.complaints(), NO_COMPLAINTS);

    // The watch for complaints does see them.
    browser.evaluate("console.error('seen')");
    assert_eq!(browser.complaints().len(), 1);
}

#[test]
fn a_bounded_model_shows_why() {
    let Some(mut browser) = Browser::start() else { return };
    let browser = &mut browser;
    let net = "vars a b\nrules\na >= 1 -> a' = a - 1, b' = b + 2;\nb >= 2 -> b' = b - 2, a' = a + 1;\n\
               init a = 1000000000, b = 0\ntarget b >= 3000000000\n";
    let weighted = Report::of("net.spec", net);
    weighted.open(browser);
    assert!(browser.texts(".formulas code").contains(&"2·a + b ≤ 2000000000".to_string()));
    assert_eq!(browser.texts(".bounds tbody td"), ["1000000000", "2000000000"]);
    assert_eq!(browser.complaints(), NO_COMPLAINTS);

    let certificate = include_str!("../stored/large.pvas.bounds.json");
    let linear = Report::with("a.pvas", include_str!("../stored/large.pvas"), Some(certificate));
    linear.open(browser);
    assert!(browser.texts("#reasons h3").concat().contains("takes x to at most 2*x + 3"));
    assert!(browser.texts(".formulas code").iter().any(|line| line.starts_with("bot: x ≤ ")));
    assert_eq!(browser.texts(".bounds tbody td"), ["2000000000003", "2000000000002"]);
    browser.click("#plot", 0.5);
    browser.press("End");
    assert_eq!(browser.texts("#values dd")[..2], ["bot", "2000000000003"]);

    // A table of values, which is too large for a plain link.
    let double = include_str!("../../examples/double.pvas").replace("x = 5", "x = 6000");
    let model = pvas_formats::read(double.as_bytes(), "a.pvas", &Default::default()).unwrap();
    let mut request = Request::new(Question::Bounds { height: true });
    request.strategy = Some("exact table");
    let certificate = Analysis::new(&model.system, request).unwrap().run().certificate;
    let tabled = Report::with("double.pvas", &double, Some(&certificate.to_json()));
    tabled.open(browser);
    assert!(browser.texts("#reasons tr").contains(&"s812002".to_string()));
    assert_eq!(browser.texts("#sampled").len(), 1);
    assert!(fs::metadata(tabled.path("page.html")).unwrap().len() < 1 << 20);
    tabled.assert_certificate_verifies(browser, "button[data-download]");
    assert_eq!(browser.complaints(), NO_COMPLAINTS);
}

#[test]
fn every_example_fits_a_narrow_screen_in_light_and_dark() {
    let Some(mut browser) = Browser::start() else { return };
    let metrics = json!({ "width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": false });
    browser.call("Emulation.setDeviceMetricsOverride", metrics);
    let folder = tempfile::tempdir().unwrap();
    let examples = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap();
    let models = examples.map(|entry| entry.unwrap().path());
    for model in models.filter(|path| pvas::Format::from_path(path).is_some()) {
        let page = folder.path().join(model.file_name().unwrap()).with_added_extension("html");
        let mut command = Command::new(env!("CARGO_BIN_EXE_pvas"));
        let output = command.arg("report").arg(&model).arg("-o").arg(&page).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        browser.open(&page);
        browser.press("ArrowRight");
        let root = "document.documentElement";
        let overflow = browser.evaluate(&format!("{root}.scrollWidth - {root}.clientWidth"));
        assert_eq!(overflow, 0, "{model:?}");
        let backgrounds = ["light", "dark"].map(|scheme| {
            let features = [json!({ "name": "prefers-color-scheme", "value": scheme })];
            browser.call("Emulation.setEmulatedMedia", json!({ "features": features }));
            browser.evaluate("getComputedStyle(document.body).backgroundColor")
        });
        assert_ne!(backgrounds[0], backgrounds[1]);
        assert_eq!(browser.complaints(), NO_COMPLAINTS, "{model:?}");
    }
}
