//! Pictures: what they show, that they are well formed, and that nothing in them overlaps.

use std::sync::Arc;

use pvas_certificate::{Certificate, Claim, Item, Knowledge, Node, Part, Proof, Run, Subject};
use pvas_draw::{DEFAULT_NODES, draw_flow_tree, draw_model};
use pvas_formats::Model;
use pvas_model::{EdgeId, Int, Machine, Value};
use pvas_words::{Outcome, Question, TreeError};
use quick_xml::events::Event;

fn read(name: &str, text: &str) -> Model {
    pvas_formats::read(text.as_bytes(), name, &Default::default()).unwrap()
}

fn edges(ids: &[u32]) -> Vec<Item> {
    ids.iter().map(|&id| Item::Edge(EdgeId(id))).collect()
}

/// The checked certificate x uⁿ w vⁿ, where x is `before` repeated `times` times.
fn pump(model: &Model, (before, times): (&[u32], Int), [u, w, v]: [&[u32]; 3]) -> Certificate {
    let mut run = Run::default();
    let mut whole = Vec::new();
    whole.extend((!before.is_empty()).then(|| run.add(Node::repeat(edges(before), times.into()))));
    let (down, body, up) = (edges(u), edges(w), edges(v));
    whole.push(run.add(Node::Loop { down, body, up, times: Value::Omega }));
    run.add(Node::Seq(whole));
    let claims = vec![Claim::Unbounded(Part::Counters)];
    let certificate = Certificate::new(claims, vec![], false, vec![Arc::new(Proof::Run(run))]);
    certificate.verify(&model.system).unwrap();
    certificate
}

const AT_ONCE: (&[u32], Int) = (&[], Int::ONE);

/// What an XML parser finds in a picture.
#[derive(Default)]
struct Parsed {
    /// Each text, with the class of the group around it.
    texts: Vec<(String, String)>,
    /// The outlines of nodes and labels: x, y, width and height.
    boxes: Vec<[f64; 4]>,
}

impl Parsed {
    fn new(svg: &str) -> Parsed {
        let mut reader = quick_xml::Reader::from_str(svg);
        let (mut parsed, mut group, mut outlined) = (Parsed::default(), String::new(), false);
        loop {
            let tag = match reader.read_event().unwrap() {
                Event::Start(tag) | Event::Empty(tag) => tag,
                Event::Eof => return parsed,
                _ => continue,
            };
            let get = |name: &str| {
                let value = tag.try_get_attribute(name).unwrap().map(|it| it.value.into_owned());
                String::from_utf8(value.unwrap_or_default()).unwrap()
            };
            match tag.name().as_ref() {
                b"g" if !get("class").is_empty() => (group, outlined) = (get("class"), false),
                b"rect"
                    if !outlined && (group.starts_with("node") || group.starts_with("label")) =>
                {
                    outlined = true;
                    parsed
                        .boxes
                        .push(["x", "y", "width", "height"].map(|it| get(it).parse().unwrap()));
                }
                b"text" => {
                    let raw = reader.read_text(tag.name()).unwrap();
                    let text = quick_xml::escape::unescape(&raw).unwrap().into_owned();
                    parsed.texts.push((text, group.clone()));
                }
                name => {
                    let known = ["svg", "title", "style", "g", "rect", "path", "circle"];
                    assert!(known.map(str::as_bytes).contains(&name), "{name:?}");
                }
            }
        }
    }

    fn groups_of(&self, text: &str) -> Vec<&str> {
        self.texts.iter().filter(|it| it.0 == text).map(|it| it.1.as_str()).collect()
    }

    fn prose(&self) -> String {
        self.texts.iter().map(|it| it.0.as_str()).collect::<Vec<_>>().join(" ")
    }

    fn overlaps(&self) -> bool {
        let meet = |a: &[f64; 4], b: &[f64; 4]| {
            [0, 1].iter().all(|&at| a[at] < b[at] + b[at + 2] && b[at] < a[at] + a[at + 2])
        };
        self.boxes.iter().enumerate().any(|(at, a)| self.boxes[..at].iter().any(|b| meet(a, b)))
    }
}

const ASCENDING: &str =
    "counters x = 0\nstart p\np -> p : push A\np -> q\nq -> q : pop A, x += 2\n";

#[test]
fn a_control_graph_marks_each_part_of_the_pump() {
    let model = read("a.pvas", ASCENDING);
    let picture =
        draw_model(&model, Some(&pump(&model, AT_ONCE, [&[0], &[1], &[2]])), DEFAULT_NODES);
    let svg = Parsed::new(&picture.svg());
    assert_eq!(svg.groups_of("push A"), ["label u"]);
    assert_eq!(svg.groups_of("w"), ["label w"]);
    assert_eq!(svg.groups_of("pop A, x += 2"), ["label v"]);
    assert!(svg.prose().contains("Each round of u and v adds 2 to x"));
    assert!(picture.dot().contains(r#"n1 -> n1 [label="[v]\npop A, x += 2""#));
}

#[test]
fn a_flow_tree_has_values_s_t_and_five_parts() {
    let model = read("a.pvas", ASCENDING);
    let tree = draw_flow_tree(&model, &pump(&model, AT_ONCE, [&[0], &[1], &[2]]), DEFAULT_NODES);
    let svg = Parsed::new(&tree.unwrap().svg());
    assert_eq!((svg.groups_of("s").len(), svg.groups_of("t").len()), (1, 1));
    for part in ["x", "u", "w", "v", "y"] {
        assert_eq!(svg.groups_of(part), [format!("band {part}")]);
    }
    assert!(svg.prose().contains("the output grows from 0 at t to 2 at s"));
    assert!(!svg.overlaps());
    let empty = Certificate::new(vec![], vec![], false, vec![]);
    assert_eq!(draw_flow_tree(&model, &empty, DEFAULT_NODES).unwrap_err(), TreeError::NoRun);
}

#[test]
fn an_astronomical_tree_is_folded_and_says_so() {
    let many = format!("1{}", "0".repeat(30));
    let text =
        format!("counters x = {many}\nstart p\np -> p : x -= 1, push A\np -> p : x += 1, push B\n");
    let model = read("a.pvas", &text);
    let certificate = pump(&model, (&[0], many.parse().unwrap()), [&[1], &[], &[]]);
    let svg = Parsed::new(&draw_flow_tree(&model, &certificate, DEFAULT_NODES).unwrap().svg());
    assert!(svg.prose().contains("Folded") && svg.prose().contains("over 1e19 levels"));
    assert!(svg.boxes.len() <= DEFAULT_NODES && !svg.overlaps());
}

#[test]
fn a_net_shows_tokens_weights_and_special_arcs() {
    let text =
        "counters a = 70, b = 2, c = 0, d = 0\nstart p\np -> p : a -= 3, b >= 1, c == 0, d = 5\n";
    let mut model = read("a.pvas", text);
    model.kind = pvas_formats::Kind::Net;
    let picture = draw_model(&model, None, DEFAULT_NODES);
    let (svg, dot) = (picture.svg(), picture.dot());
    let parsed = Parsed::new(&svg);
    assert_eq!(["70", "3", "5"].map(|it| parsed.groups_of(it)), [["node"], ["label"], ["label"]]);
    assert_eq!(svg.matches(r#"class="token""#).count(), 2);
    assert_eq!(svg.matches(r#"class="ring""#).count(), 1);
    for arc in [
        r#"n0 -> n4 [label="3"]"#,
        r#"n1 -> n4 [label="", dir=both]"#,
        r#"n2 -> n4 [label="", arrowhead=odot]"#,
        r#"n3 -> n4 [label="", arrowhead=normalnormal"#,
        r#"n4 -> n3 [label="5"]"#,
    ] {
        assert!(dot.contains(arc), "{arc} is not in {dot}");
    }
}

#[test]
fn programs_and_grammars_are_drawn_in_their_own_terms() {
    let prose = |name, text| Parsed::new(&draw_model(&read(name, text), None, 20).svg()).prose();
    let program =
        prose("a.prog", "counter x = 0;\nproc main() {\n  x += 2; // two\n  assert x < 9;\n}\n");
    assert!(
        program.contains("proc main 3  x += 2; ") && program.contains("`x < 9` fails"),
        "{program}"
    );
    let grammar = prose("a.gvas", "counters x = 1\nstart S\nS -> -1 S 2 | eps\n");
    assert!(grammar.contains("S → -1 S 2") && grammar.contains("S → ε"), "{grammar}");
}

#[test]
fn a_large_model_is_cut_down_to_its_pump() {
    let mut text = "counters x = 0\nstart s0\n".to_string();
    text.extend((0..3000).map(|at| format!("s{at} -> s{}\n", at + 1)));
    let model = read("a.pvas", &(text + "s3000 -> s3000 : x += 1\n"));
    let mut run = Run::default();
    let last = run.add(Node::repeat(edges(&[3000]), Value::Omega));
    run.add(Node::Seq([edges(&Vec::from_iter(0..3000)), vec![last]].concat()));
    let certificate = Certificate::new(vec![], vec![], false, vec![Arc::new(Proof::Run(run))]);
    let cut = Parsed::new(&draw_model(&model, Some(&certificate), 20).svg());
    assert_eq!((cut.groups_of("x += 1"), cut.groups_of("s0").len()), (vec!["label u"], 0));
    assert!(cut.prose().contains("of 3001 states, around the pump"));
    let plain = Parsed::new(&draw_model(&model, None, 20).svg());
    assert!(plain.prose().contains("Cut down to 20 of 3001 states, around the start"));
    assert_eq!(plain.groups_of("s19"), ["node cut"]);
}

#[test]
fn names_stay_text() {
    let mut model = read("a.pvas", "start p\np -> q\nq -> r\n");
    model.system.states =
        ["<i>a</i>&lt;", "\"]; x\\N", "\u{1b}[2J\u{ffff}"].map(String::from).into();
    let picture = draw_model(&model, None, DEFAULT_NODES);
    let svg = Parsed::new(&picture.svg());
    for name in ["<i>a</i>&lt;", "\"]; x\\N", "\\u{1b}[2J\u{fffd}"] {
        assert_eq!(svg.groups_of(name), ["node"], "{name}");
    }
    let dot = picture.dot();
    assert!(dot.contains(r#"label="<i>a</i>&amp;lt;""#) && dot.contains(r#"label="\"]; x\\N""#));
    assert!(!dot.contains('\u{1b}'));
}

#[test]
fn random_models_lay_out_without_overlap() {
    for seed in 0..60 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let net = seed % 2 == 0;
        let states = if net { 1 } else { rng.u32(1..8) };
        let mut text = "counters a = 1, b = 0, long_name = 0, d >= 2\nstart s0\n".to_string();
        for _ in 0..rng.u32(..12) {
            let [from, to] = [0; 2].map(|_| rng.u32(..states));
            let [taken, given] = [0; 2].map(|_| ["a", "b", "long_name", "d"][rng.usize(..4)]);
            text += &format!("s{from} -> s{to} : {taken} -= {}, {given} += 1\n", rng.u32(..3));
        }
        let mut model = read("a.pvas", &text);
        if net {
            model.kind = pvas_formats::Kind::Net;
        }
        let svg = Parsed::new(&draw_model(&model, None, rng.usize(..20)).svg());
        assert!(!svg.overlaps() && !svg.prose().contains("failed"), "seed {seed}");
    }
}

#[test]
fn a_run_without_repeat_counts_is_said_to_be_left_out() {
    let text = "counters x = 0, y = 0\nstart p\np -> p : y += 1\np -> p : y -= 2, x += 1\np -> p : y = 0\n\
        p -> p : x -= 2, y += 1\np -> p : x = 0";
    let (model, mut run) = (read("a.pvas", text), Run::default());
    let fill = run.add(Node::repeat(edges(&[0]), Value::Omega));
    let drain = run.add(Node::repeat(edges(&[1]), Value::Omega));
    let refill = run.add(Node::repeat(edges(&[3]), Value::Omega));
    let round = vec![drain, Item::Edge(EdgeId(2)), refill, Item::Edge(EdgeId(4))];
    let rounds = run.add(Node::repeat(round, Int::from(2).into()));
    run.add(Node::Seq(vec![fill, rounds]));
    let claims = vec![Claim::Unbounded(Part::Counters)];
    let certificate = Certificate::new(claims, vec![], false, vec![Arc::new(Proof::Run(run))]);
    certificate.verify(&model.system).unwrap();

    let picture = draw_model(&model, Some(&certificate), DEFAULT_NODES);
    assert!([picture.svg(), picture.dot()].iter().all(|it| it.contains("A run is not marked")));
    // As a run to a target it is played whole, and not pump by pump.
    let targets = vec![Default::default()];
    let certificate = Certificate::new(vec![], targets, false, certificate.proofs);
    let machine = Machine::new(&model.system).unwrap();
    let known = Knowledge::new(&Subject::new(&model.system, &machine, &[], false).unwrap()).into();
    let (model, question, reason, blocked, fault) =
        (Arc::new(model), Question::Check, None, None, None);
    let outcome = Outcome {
        model,
        question,
        varied: vec![],
        known,
        certificate,
        reason,
        blocked,
        fault,
        is_stored: true,
    };
    let page = pvas_draw::report("a", &outcome.model, &[&outcome], &[]);
    assert!(page.contains("is not shown, since") && page.contains("no repeat counts"));
}
