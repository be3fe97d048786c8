//! The pictures and the plot of a report: zoom and pan, a net's listing, and a pump's growth.

use serde_json::{Value, json};

use crate::browser::Browser;
use crate::{NO_COMPLAINTS, Report};

/// A drawn chain that is several screens wide.
fn chain() -> String {
    let at =
        |x: u32| format!(r#"<graphics><position x="{}" y="{}"/></graphics>"#, 60 * x, x % 8 * 60);
    let mut text = "<pnml><net id=\"n\">".to_string();
    for i in 0..40 {
        let tokens = u32::from(i == 0);
        text += &format!(
            r#"<place id="p{i}">{}<initialMarking><text>{tokens}</text></initialMarking></place>
            <transition id="t{i}">{}</transition><arc source="p{i}" target="t{i}"/>"#,
            at(2 * i),
            at(2 * i + 1)
        );
        text.extend((i > 0).then(|| format!(r#"<arc source="t{}" target="p{i}"/>"#, i - 1)));
    }
    text + "</net></pnml>"
}

/// The left, top, width and height of an element on the screen.
fn area(browser: &mut Browser, selector: &str) -> [f64; 4] {
    let area = format!("document.querySelector({selector:?}).getBoundingClientRect()");
    let numbers = browser.evaluate(&format!("(it => [it.x, it.y, it.width, it.height])({area})"));
    serde_json::from_value(numbers).unwrap()
}

fn middle(browser: &mut Browser, selector: &str) -> [f64; 2] {
    let [x, y, width, height] = area(browser, selector);
    [x + width / 2.0, y + height / 2.0]
}

fn fits(browser: &mut Browser) -> bool {
    let [view, svg] = [".view", ".view svg"].map(|it| area(browser, it));
    [0, 1].iter().all(|&at| svg[at] > view[at] - 1.0 && svg[at + 2] < view[at + 2] + 1.0)
}

fn width(browser: &mut Browser) -> f64 {
    area(browser, ".view svg")[2]
}

/// Waits until a condition holds, since a browser scrolls in its own time.
fn wait_until(browser: &mut Browser, condition: &str) {
    let check =
        format!("const check = () => {condition} ? done() : setTimeout(check, 20); check()");
    browser.evaluate(&format!("new Promise(done => {{ {check} }})"));
}

fn mouse(browser: &mut Browser, kind: &str, [x, y]: [f64; 2], rest: Value) {
    let mut event = json!({ "type": kind, "x": x, "y": y });
    event.as_object_mut().unwrap().extend(rest.as_object().unwrap().clone());
    browser.call("Input.dispatchMouseEvent", event);
}

fn open_chain(browser: &mut Browser) -> Report {
    let metrics = json!({ "width": 1280, "height": 900, "deviceScaleFactor": 1, "mobile": false });
    browser.call("Emulation.setDeviceMetricsOverride", metrics);
    let report = Report::of("chain.pnml", &chain());
    report.open(browser);
    browser.evaluate("document.querySelector('.view').scrollIntoView({ block: 'center' })");
    report
}

#[test]
fn a_wide_picture_fits_and_zooms_by_buttons_keys_and_mouse() {
    let Some(mut browser) = Browser::start() else { return };
    let browser = &mut browser;
    let _report = open_chain(browser);
    let fitted = width(browser);
    assert!(fits(browser) && fitted > 1000.0);

    browser.click(".tools [value='1']", 0.5);
    assert!(!fits(browser) && width(browser) > 3.0 * fitted);
    assert_eq!(browser.texts(".tools output")[0], "100%");
    browser.press("-");
    assert_eq!(browser.texts(".tools output")[0], "71%");
    browser.press("0");
    assert_eq!(width(browser), fitted);

    // The wheel keeps what is under the pointer there.
    let node = "[data-node='30'] .shape";
    let before = middle(browser, node);
    mouse(browser, "mouseMoved", before, json!({}));
    assert_eq!(browser.texts(".near > text"), ["t14", "p15", "t15"]);
    mouse(browser, "mouseWheel", before, json!({ "deltaX": 0, "deltaY": -120, "modifiers": 2 }));
    wait_until(browser, "document.querySelector('.zoomed')");
    let zoomed = middle(browser, node);
    assert!((zoomed[0] - before[0]).abs() < 2.0 && width(browser) > 1.3 * fitted);

    let held = json!({ "button": "left", "buttons": 1, "clickCount": 1 });
    let aside = [zoomed[0] + 100.0, zoomed[1]];
    mouse(browser, "mousePressed", zoomed, held.clone());
    mouse(browser, "mouseMoved", aside, held.clone());
    mouse(browser, "mouseReleased", aside, held);
    assert!((middle(browser, node)[0] - aside[0]).abs() < 2.0);

    // The arrow keys pan a zoomed picture, and leave the run where it is.
    let left = browser.evaluate("document.querySelector('.view').scrollLeft");
    browser.press("ArrowRight");
    wait_until(browser, &format!("document.querySelector('.view').scrollLeft > {left}"));
    assert!(crate::step(browser).starts_with("Step 0 "));
    assert_eq!(browser.complaints(), NO_COMPLAINTS);
}

#[test]
fn two_fingers_zoom_and_one_pans() {
    let Some(mut browser) = Browser::start() else { return };
    let browser = &mut browser;
    browser.call(
        "Emulation.setTouchEmulationEnabled",
        json!({ "enabled": true, "maxTouchPoints": 2 }),
    );
    let _report = open_chain(browser);
    let (fitted, [x, y]) = (width(browser), middle(browser, ".view"));
    let touch = |browser: &mut Browser, kind: &str, offsets: &[f64]| {
        let points =
            offsets.iter().enumerate().map(|(id, by)| json!({ "id": id, "x": x + by, "y": y }));
        let event = json!({ "type": kind, "touchPoints": Vec::from_iter(points) });
        browser.call("Input.dispatchTouchEvent", event);
    };
    touch(browser, "touchStart", &[-50.0, 50.0]);
    touch(browser, "touchMove", &[-150.0, 150.0]);
    touch(browser, "touchEnd", &[]);
    assert!((width(browser) / fitted - 3.0).abs() < 0.1);

    let left = browser.evaluate("document.querySelector('.view').scrollLeft");
    touch(browser, "touchStart", &[0.0]);
    [-40.0, -80.0, -120.0].into_iter().for_each(|by| touch(browser, "touchMove", &[by]));
    touch(browser, "touchEnd", &[]);
    wait_until(browser, &format!("document.querySelector('.view').scrollLeft > {left}"));
    assert_eq!(browser.complaints(), NO_COMPLAINTS);
}

#[test]
fn a_net_is_listed_by_its_transitions_and_has_its_graph() {
    let Some(mut browser) = Browser::start() else { return };
    let browser = &mut browser;
    let net = r#"<pnml><net id="n">
        <place id="a"><initialMarking><text>4</text></initialMarking></place>
        <place id="b"><name><text>&lt;b&gt;</text></name></place><place id="c"/>
        <transition id="t"/><arc source="t" target="b"/><arc source="c" target="t" type="inhibitor"/>
        <arc source="a" target="t"><inscription><text>2</text></inscription></arc>
        <transition id="u"/><arc source="c" target="u"/><arc source="b" target="u" type="reset"/>
        </net></pnml>"#;
    let report = Report::of("a.pnml", net);
    report.open(browser);
    let rows = ["initial marking: 4·a", "t: 2·a → <b>, if c = 0", "u: c → ∅, empties <b>"];
    assert_eq!(browser.texts(".source code"), rows);
    browser.press("ArrowRight");
    assert_eq!(browser.texts(".row.now code"), [rows[1]]);
    assert_eq!(browser.texts("#graph .node text"), ["a: 4", "a: 2, <b>", "<b>: 2", "start"]);
    assert_eq!(browser.complaints(), NO_COMPLAINTS);
}

#[test]
fn the_first_plot_shows_the_growth_that_the_verdict_names() {
    let Some(mut browser) = Browser::start() else { return };
    let browser = &mut browser;
    let dwarfed =
        "counters x = 900\nstart p\np -> q : x -= 900\nq -> r : x += 2\nr -> q : x -= 1\n";
    let chained = "counters a = 0, b = 0, c = 0, d = 0, e = 0\nstart p\np -> p : e += 1\n\
        p -> p : e -= 2, d += 1\np -> p : d -= 2, c += 1\np -> p : c -= 2, b += 1\np -> p : b -= 2, a += 1\n";
    let retry = include_str!("../../examples/retry.prog");
    for (name, text) in [("retry.prog", retry), ("a.pvas", dwarfed), ("b.pvas", chained)] {
        let report = Report::of(name, text);
        report.open(browser);
        let why = browser.texts(".why").remove(0);
        let (counter, _) = why.split_once(" grows by 1 ").expect(&why);
        assert!(browser.texts(".series text")[0].starts_with(counter), "{name}");
        assert_eq!(browser.texts("#growth th"), ["after rounds", counter], "{name}");
        let values = browser.texts("#growth tr + tr td");
        let values = Vec::from_iter(values.iter().map(|it| it.parse::<u32>().unwrap()));
        assert!(values.len() == 12 && values.windows(2).all(|it| it[1] == it[0] + 1), "{name}");
        // From the first round to the last, the curve climbs a good part of its panel.
        let heights = browser.evaluate("document.querySelector('.curve').getAttribute('d')");
        let heights = heights.as_str().unwrap().split('L').map(|it| it.split(' ').nth(1).unwrap());
        let heights = Vec::from_iter(heights.map(|it| it.parse::<f64>().unwrap()));
        let lowest = heights.iter().copied().fold(0.0, f64::max);
        assert!(lowest - heights[heights.len() - 1] > 50.0, "{name}");
        assert_eq!(browser.complaints(), NO_COMPLAINTS);
    }
}

#[test]
fn a_failing_program_lists_the_lines_that_run() {
    let Some(mut browser) = Browser::start() else { return };
    let report =
        Report::of("a.prog", "counter x = 0;\nproc main() {\n  x += 1;\n  assert x < 1;\n}\n");
    report.open(&mut browser);
    let run = browser.texts(".answers pre").concat();
    assert!(
        run.contains("3 | x += 1;") && run.contains("x = 1") && run.ends_with("fails"),
        "{run}"
    );
}
