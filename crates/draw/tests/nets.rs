//! Nets: that the author's layout is kept, and that arcs can be told apart in any other.

use pvas_draw::draw_model;
use pvas_formats::Model;

type Point = (f64, f64);

fn read(name: &str, text: &str) -> Model {
    pvas_formats::read(text.as_bytes(), name, &Default::default()).unwrap()
}

fn attribute<'a>(tag: &'a str, name: &str) -> &'a str {
    tag.split_once(&format!(" {name}=\"")).unwrap().1.split('"').next().unwrap()
}

fn distance(a: Point, b: Point) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

/// The nodes and the arcs in a picture.
struct Seen {
    /// The name, the centre and half the size of each node.
    nodes: Vec<(String, Point, Point)>,
    /// The nodes of each arc, and a point for each pixel of its way.
    arcs: Vec<(Vec<usize>, Vec<Point>)>,
}

impl Seen {
    fn new(svg: &str) -> Seen {
        let node = |line: &str| {
            let name = line.split_once("<title>").unwrap().1.split('<').next().unwrap();
            let [x, y, width, height]: [f64; 4] =
                ["x", "y", "width", "height"].map(|it| attribute(line, it).parse().unwrap());
            (name.into(), (x + width / 2.0, y + height / 2.0), (width / 2.0, height / 2.0))
        };
        let arc = |line: &str| {
            let numbers = attribute(line, "d").split(['M', 'L', 'Q', ' ']).skip(1);
            let numbers: Vec<f64> = numbers.map(|it| it.parse().unwrap()).collect();
            let corners: Vec<Point> = numbers.chunks(2).map(|it| (it[0], it[1])).collect();
            let mut points = vec![corners[0]];
            for &to in &corners {
                while let Some(&at) = points.last().filter(|&&at| distance(at, to) >= 1.0) {
                    let far = distance(at, to);
                    points.push((at.0 + (to.0 - at.0) / far, at.1 + (to.1 - at.1) / far));
                }
            }
            let ends = attribute(line, "data-ends").split(' ').map(|it| it.parse().unwrap());
            (ends.collect(), points)
        };
        let lines = |class: &'static str| svg.lines().filter(move |line| line.contains(class));
        let arcs = lines("<g class=\"edge").filter(|line| line.contains("data-ends")).map(arc);
        Seen { nodes: lines("<g class=\"node").map(node).collect(), arcs: arcs.collect() }
    }

    fn centre(&self, name: &str) -> Point {
        self.nodes.iter().find(|node| node.0 == name).unwrap().1
    }

    /// No node covers another, no arc passes through a node, and no two arcs run as one.
    #[track_caller]
    fn assert_clear(&self, what: &str) {
        let is_within = |at: Point, centre: Point, reach: Point| {
            (at.0 - centre.0).abs() < reach.0 && (at.1 - centre.1).abs() < reach.1
        };
        for (index, (name, centre, half)) in self.nodes.iter().enumerate() {
            for (_, at, other) in &self.nodes[..index] {
                assert!(!is_within(*at, *centre, (half.0 + other.0, half.1 + other.1)), "{what}");
            }
            for (_, points) in self.arcs.iter().filter(|arc| !arc.0.contains(&index)) {
                let inner = (half.0 - 4.0, half.1 - 4.0);
                assert!(!points.iter().any(|&at| is_within(at, *centre, inner)), "{what}: {name}");
            }
        }
        let cell = |at: &Point| ((at.0 / 2.0).floor() as i32, (at.1 / 2.0).floor() as i32);
        let cells: Vec<rustc_hash::FxHashSet<_>> =
            self.arcs.iter().map(|arc| arc.1.iter().map(cell).collect()).collect();
        for (index, own) in cells.iter().enumerate() {
            for other in &cells[..index] {
                let shared = own.intersection(other).count();
                assert!(shared <= 12, "{what}: {:?} shares {shared}", self.arcs[index].0);
            }
        }
    }
}

/// Mutual exclusion with flags, in which each process reads the flags of all others.
fn flags(processes: usize) -> Model {
    let mut text = String::new();
    for i in 0..processes {
        let others = || (0..processes).filter(move |&j| j != i);
        let all_down = String::from_iter(others().map(|j| format!("down{j}?1 ")));
        text += &format!(
            "pl idle{i} (1)\npl down{i} (1)\ntr try{i} idle{i} down{i} -> wait{i} up{i}\n"
        );
        text += &format!(
            "tr enter{i} wait{i} {all_down}-> in{i}\ntr exit{i} in{i} up{i} -> idle{i} down{i}\n"
        );
        text.extend(
            others().map(|j| format!("tr back{i}_{j} wait{i} up{i} up{j}?1 -> idle{i} down{i}\n")),
        );
    }
    read("a.net", &text)
}

#[test]
fn arcs_stay_apart_in_dense_nets() {
    for processes in [2, 3, 12] {
        let seen = Seen::new(&draw_model(&flags(processes), None, None).svg());
        assert!(seen.arcs.len() >= 25);
        seen.assert_clear(&format!("{processes} processes"));
    }
    for seed in 0..12 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut text = "pl p0 (1)\n".to_string();
        for transition in 0..rng.u32(3..10) {
            let [a, b, c, d] = [0; 4].map(|_| rng.u32(..8));
            text += &format!("tr t{transition} p{a} p{b} -> p{c} p{d}\n");
        }
        let svg = draw_model(&read("a.net", &text), None, None).svg();
        Seen::new(&svg).assert_clear(&format!("seed {seed}"));
    }
}

#[test]
fn a_net_that_is_cut_down_keeps_its_transitions_whole() {
    let svg = draw_model(&flags(12), None, None).svg();
    let cut = Vec::from_iter(svg.lines().filter(|line| line.contains("node cut")));
    assert!(!cut.is_empty() && cut.iter().all(|line| line.contains("data-place")));
}

/// A ring of `count` places and transitions in two rows, at `unit` times the usual size. `place`
/// may change the graphics of a place.
fn ring(count: usize, unit: f64, place: impl Fn(usize, String) -> String) -> Model {
    let at = |x: usize, y: f64| {
        format!(
            r#"<graphics><position x="{}" y="{}"/></graphics>"#,
            x as f64 * 80.0 * unit,
            y * unit
        )
    };
    let mut text = "<pnml><net id=\"n\">".to_string();
    for i in 0..count {
        let bend = if i + 1 == count { at(count / 2, -160.0) } else { String::new() };
        text += &format!(
            r#"<place id="p{i}">{}</place><transition id="t{i}">{}</transition>
            <arc source="p{i}" target="t{i}"/><arc source="t{i}" target="p{}">{bend}</arc>"#,
            place(i, at(i, 0.0)),
            at(i, 120.0),
            (i + 1) % count
        );
    }
    read("a.pnml", &(text + "</net></pnml>"))
}

#[test]
fn a_drawn_net_keeps_its_shape_in_any_unit_and_is_shown_whole() {
    for unit in [1e-3, 1.0, 1e5] {
        let picture = draw_model(&ring(40, unit, |_, own| own), None, None);
        let seen = Seen::new(&picture.svg());
        let (origin, step) = (seen.centre("p0"), distance(seen.centre("p0"), seen.centre("p1")));
        assert!((60.0..100.0).contains(&step));
        let point = |x: f64, y: f64| (origin.0 + x * step, origin.1 + y * step);
        for i in 0..40 {
            assert!(distance(seen.centre(&format!("p{i}")), point(f64::from(i), 0.0)) < 3.0);
            assert!(distance(seen.centre(&format!("t{i}")), point(f64::from(i), 1.5)) < 3.0);
        }
        let mut points = seen.arcs.iter().flat_map(|arc| &arc.1);
        assert!(points.any(|&at| distance(at, point(20.0, -2.0)) < 3.0));
        assert_eq!(picture.dot().matches(" pos=\"").count(), 80 + 80);
    }
    assert!(Seen::new(&draw_model(&ring(40, 1.0, |_, own| own), None, 20).svg()).nodes.len() <= 20);
}

#[test]
fn a_node_without_a_place_of_its_own_gets_one() {
    let on_first = r#"<graphics><position x="0" y="0"/></graphics>"#;
    let model = ring(6, 1.0, |i, own| match i {
        2 => String::new(),
        3 => on_first.into(),
        _ => own,
    });
    let svg = draw_model(&model, None, None).svg();
    assert!(svg.contains("no usable position for 1 node"));
    let seen = Seen::new(&svg);
    assert!(seen.nodes.iter().filter(|it| distance(it.1, seen.centre("p0")) < 40.0).count() == 1);
    assert!(distance(seen.centre("p2"), seen.centre("t2")) < 150.0);
}

#[test]
fn pages_are_framed_and_repeat_what_they_share() {
    let [left, right] =
        [0, 80].map(|x| format!(r#"<graphics><position x="{x}" y="0"/></graphics>"#));
    let text = format!(
        r#"<pnml><net id="n"><page id="&lt;one&gt;"><place id="p">{left}</place>
        <transition id="t">{right}</transition><arc source="t" target="p"/></page>
        <page id="two"><referencePlace id="r" ref="p">{left}</referencePlace>
        <transition id="u">{right}</transition><arc source="r" target="u"/></page></net></pnml>"#
    );
    let svg = draw_model(&read("a.pnml", &text), None, None).svg();
    assert!(svg.contains(">&lt;one&gt;</text>") && svg.contains(">two</text>"));
    let seen = Seen::new(&svg);
    assert_eq!(Vec::from_iter(seen.nodes.iter().map(|it| it.0.as_str())), ["p", "t", "p", "u"]);
    assert_eq!(Vec::from_iter(seen.arcs.iter().map(|it| &it.0[..])), [[1, 0], [2, 3]]);
    seen.assert_clear("pages");
}

#[test]
fn a_long_net_is_set_in_rows_and_its_long_names_keep_their_ends() {
    let name = |i: u32| format!("a_name_that_some_tool_made_{i}");
    let text =
        String::from_iter((0..20).map(|i| format!("tr t{i} {} -> {}\n", name(i), name(i + 1))));
    let svg = draw_model(&read("a.net", &text), None, None).svg();
    assert!(attribute(&svg, "width").parse::<f64>().unwrap() < 2000.0);
    assert!(svg.contains(">a_name_that…tool_made_17</text>"));
    Seen::new(&svg).assert_clear("rows");
}

#[test]
fn the_style_sheet_stays_within_the_picture() {
    let svg = draw_model(&flags(1), None, None).svg();
    let style = svg.split_once("<style>").unwrap().1.split_once("</style>").unwrap().0;
    let heads = style.split('}').filter_map(|rule| rule.rsplit('{').nth(1));
    let selectors = Vec::from_iter(heads.flat_map(|head| head.split(',')).map(str::trim));
    assert!(selectors.len() > 50 && selectors.iter().all(|it| it.starts_with(".pvas ")));
    assert!(!svg.contains(" id="));
}
