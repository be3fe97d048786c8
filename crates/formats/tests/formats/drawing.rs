//! The coordinates in PNML files.

use pvas_formats::{Drawing, Format, Position, ReadOptions, Role, read, write};

use crate::model;

fn at(x: &str, y: &str) -> String {
    format!(r#"<graphics><position x="{x}" y="{y}"/></graphics>"#)
}

/// A chain a, t, b, u, c, v, in which the nodes and the arc from t to b have these contents.
fn chain(nodes: [&str; 6], arc: &str) -> String {
    let kinds = ["place", "transition"].iter().cycle();
    let nodes = kinds.zip(["a", "t", "b", "u", "c", "v"]).zip(nodes);
    let nodes = nodes.map(|((kind, id), inner)| format!(r#"<{kind} id="{id}">{inner}</{kind}>"#));
    format!(
        r#"<pnml><net id="n">{}<arc source="a" target="t"/><arc source="t" target="b">{arc}</arc>
        <arc source="b" target="u"/><arc source="u" target="c"/></net></pnml>"#,
        String::from_iter(nodes)
    )
}

/// The chain in a row, but for its last node.
fn row(last: &str, arc: &str) -> String {
    let [a, t, b, u, c] = ["0", "50", "100", "150", "200"].map(|x| at(x, "10"));
    chain([&a, &t, &b, &u, &c, last], arc)
}

fn drawing(text: &str) -> Option<Drawing> {
    model(Format::Pnml, text).drawing().cloned()
}

fn positions(drawing: &Drawing) -> Vec<Option<Position>> {
    drawing.spots.iter().map(|spot| spot.at).collect()
}

#[test]
fn a_bad_position_is_dropped_and_the_net_is_the_same() {
    let plain = model(Format::Pnml, &chain([""; 6], ""));
    assert!(plain.drawing().is_none());
    let bad = ["", "left", "NaN", "inf", "1e999", "-1e11", "90000"].map(|x| at(x, "10"));
    for last in bad.iter().map(String::as_str).chain(["", "<graphics><position/></graphics>"]) {
        let text = row(last, &at("1e9", "0"));
        assert_eq!(model(Format::Pnml, &text).system, plain.system);
        let drawing = drawing(&text).unwrap();
        assert_eq!(positions(&drawing)[4..], [Some([200.0, 10.0]), None], "{last}");
        assert!(drawing.arcs[1].bends.is_empty());
    }
    let comma = drawing(&row(&at("250,5", " -1e1"), "")).unwrap();
    assert_eq!(positions(&comma)[5], Some([250.5, -10.0]));
}

#[test]
fn without_enough_positions_there_is_no_drawing() {
    let [a, b, c] = ["0", "50", "100"].map(|x| at(x, "10"));
    assert!(drawing(&chain([&b; 6].map(String::as_str), "")).is_none());
    assert!(drawing(&chain([&a, &b, &c, "", "", ""], "")).is_none());
    assert!(drawing(&chain([&a, &b, &a, &b, &a, &b], "")).is_none());
    // The reader does not look into graphics, so these are no error.
    assert!(drawing(&row(r#"<graphics><position x="1" x="&e;"/></graphics>"#, "")).is_none());
}

#[test]
fn bends_lead_from_the_place_in_each_dialect() {
    let bends = |last: &str, arc: &str| drawing(&row(last, arc)).unwrap().arcs[1].bends.clone();
    let standard = r#"<graphics><position x="50" y="60"/><position x="100" y="60"/></graphics>"#;
    let shuffled = r#"<graphics><position x="100" y="60"/><position x="50" y="60"/></graphics>"#;
    // These list the ends too, and take a node's position for its corner.
    let pipe = r#"<arcpath x="65" y="25"/><arcpath x="65" y="75"/><arcpath x="115" y="75"/>
        <arcpath x="115" y="25"/>"#;
    let tapaal = pipe.replace("x=", "xCoord=").replace("y=", "yCoord=");
    for arc in [standard, shuffled, pipe, &tapaal] {
        assert_eq!(bends("", arc), [[100.0, 60.0], [50.0, 60.0]], "{arc}");
    }
    let attributes = row("", "").replace(r#"id="v""#, r#"id="v" positionX="250" positionY="30""#);
    assert_eq!(positions(&drawing(&attributes).unwrap())[5], Some([250.0, 30.0]));
    let corner = r#"<graphics><position x="250" y="0"/><dimension x="40" y="20"/></graphics>"#;
    let woped = format!(r#"{corner}<toolspecific tool="WoPeD"/>"#);
    let last = |inner: &str| positions(&drawing(&row(inner, "")).unwrap())[5];
    assert_eq!([last(corner), last(&woped)], [Some([250.0, 0.0]), Some([270.0, 10.0])]);
}

#[test]
fn pages_and_references_are_kept_and_are_written_on_one_page() {
    let [left, right] = [at("0", "0"), at("80", "20")];
    let text = format!(
        r#"<pnml><net id="other"><place id="x"/></net><net id="n">
        <page id="one"><place id="p">{left}</place><transition id="t">{right}</transition>
          <arc source="t" target="p">{}</arc></page>
        <page id="two"><referencePlace id="r" ref="p">{left}</referencePlace>
          <transition id="u">{right}</transition><arc source="r" target="u" type="inhibitor"/></page>
        </net></pnml>"#,
        at("40", "-30")
    );
    let mut options = ReadOptions::from(Format::Pnml);
    options.net = Some("n".into());
    let mut net = read(text.as_bytes(), "a", &options).unwrap();
    let own = net.drawing().unwrap();
    let pages = Vec::from_iter(own.spots.iter().map(|spot| own.pages[spot.page].as_str()));
    assert_eq!(pages, ["one", "one", "two", "two"]);
    assert_eq!(own.spots[0].figure, own.spots[2].figure);
    assert_eq!((own.arcs[1].place, own.arcs[1].role), (2, Role::Inhibitor));

    let copy = drawing(&write(&net, Format::Pnml).unwrap()).unwrap();
    assert_eq!(positions(&copy), [[0.0, 0.0], [80.0, 20.0], [80.0, 140.0]].map(Some));
    assert_eq!(copy.arcs[0].bends, [[40.0, -30.0]]);
    net.forget_drawing();
    assert!(!write(&net, Format::Pnml).unwrap().contains("graphics"));
}
