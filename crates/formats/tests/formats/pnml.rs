//! PNML in its dialects.

use pvas_families::plain;
use pvas_formats::{Format, Model, ReadOptions, read};
use pvas_model::{Configuration, Int};

use crate::{assert_refused, error, lines, model, sample};

fn wrap(body: &str) -> String {
    format!("<pnml><net id='n'>{body}</net></pnml>")
}

/// A net with the marked place `p`, the transition `t`, and `rest`.
pub fn small(rest: &str) -> String {
    wrap(&format!("<place id='p' initialMarking='1'/><transition id='t'/>{rest}"))
}

pub fn rule(rest: &str) -> String {
    lines(&model(Format::Pnml, &small(rest)))[1].replace("  # t", "")
}

#[test]
fn pages_references_and_capacities() {
    let pages = sample("pages.pnml");
    assert_eq!(
        lines(&pages),
        [
            "counters p = 2  # café & tea",
            "counters q = 0",
            "counters r = 1",
            "counters \"room in q\" = 3",
            "p -= 2, q += 1, r == 0, r = 0, \"room in q\" -= 1  # <go>",
        ]
    );
    assert!(pages.system.counters[3].hidden);
    assert_eq!(pages.system.rules[0].line, 11);
}

#[test]
fn tapaal_components_share_nodes() {
    assert_eq!(
        lines(&sample("components.pnml")),
        [
            "counters s = 1, A.p = 2, B.p = 0",
            "s -= 1, A.p -= 2, B.p += 3  # sync",
            "s += 1, B.p -= 1  # B.t"
        ]
    );
}

#[test]
fn subnets_replace_their_transition_and_choices_split() {
    assert_eq!(
        lines(&sample("subnet.pnml")),
        [
            "counters i = 1, o = 0, x = 0",
            "i += 1, o -= 1  # pick",
            "o -= 1, x += 1  # pick",
            "i -= 1, o += 2  # inner"
        ]
    );
}

#[test]
fn every_spelling_of_a_weight() {
    for weight in [
        "><inscription><text> 3 </text></inscription>",
        "><inscription><value>3</value></inscription>",
        "><inscription><value>Default,3</value></inscription>",
        "><inscription><value>Default,0,Red,3</value></inscription>",
        "><inscription>3.0</inscription>",
        "><inscription value='3'/>",
        "><x:inscription><x:text>&#51;</x:text></x:inscription>",
        "inscription='3'>",
        "inscription='1' weight='3'>",
        "inscription='1'><inscription><value>3</value></inscription>",
        "inscription='[0,inf)' weight='3'>",
        "/><arc source='p' target='t'/><arc source='p' target='t'><inscription/>",
    ] {
        assert_eq!(
            rule(&format!("<arc source='p' target='t' {weight}</arc>")),
            "p -= 3",
            "{weight}"
        );
    }
}

#[test]
fn every_spelling_of_a_special_arc_in_either_direction() {
    for (kind, meaning) in [("inhibitor", "p == 0"), ("reset", "p = 0"), ("read", "p >= 1")] {
        for ends in ["source='p' target='t'", "source='t' target='p'"] {
            for arc in [
                format!("<arc {ends} type='{kind}'/>"),
                format!("<{kind}Arc {ends}/>"),
                format!("<{kind}-arc {ends}/>"),
                format!("<{kind} {ends}/>"),
                format!("<arcs><arc {ends} type='{kind}'/></arcs>"),
                format!("<arc {ends}><type value='{kind}'/></arc>"),
                format!("<arc {ends}><type><text>{}</text></type></arc>", kind.to_uppercase()),
                format!("<arc {ends}><arctype><text>{kind}</text></arctype></arc>"),
                format!("<arc {ends}><toolspecific><type>{kind}</type></toolspecific></arc>"),
                format!("<arc {ends}><toolspecific><{kind}>true</{kind}></toolspecific></arc>"),
            ] {
                assert_eq!(rule(&arc), meaning, "{arc}");
            }
        }
    }
    assert_eq!(rule("<arc source='p' target='t'><name><text>reset</text></name></arc>"), "p -= 1");
}

#[test]
fn a_biflow_is_an_input_and_an_output() {
    let biflow = "<type><text>biflow</text></type>";
    for ends in ["source='p' target='t'", "source='t' target='p'"] {
        assert_eq!(rule(&format!("<arc {ends}>{biflow}</arc>")), "p >= 1");
        // Unlike a read arc, it adds to the other inputs.
        let two = format!("<arc {ends} weight='2'>{biflow}</arc><arc source='p' target='t'/>");
        assert_eq!(rule(&two), "p >= 3, p -= 1");
    }
}

#[test]
fn a_reset_comes_before_an_output() {
    let (reset, output) = ("<resetArc source='p' target='t'/>", "<arc source='t' target='p'/>");
    assert_eq!(rule(&format!("{reset}{output}")), "p = 1");
    assert_eq!(rule(&format!("{output}{reset}")), "p = 1");
}

#[test]
fn final_markings_and_tool_data_declare_no_places() {
    let rest = "<finalmarkings><marking><place idref='p'><text>5</text></place></marking></finalmarkings>\
                <toolspecific><place id='q'/></toolspecific>";
    assert_eq!(lines(&model(Format::Pnml, &small(rest)))[0], "counters p = 1");
}

#[test]
fn what_restricts_runs_is_reported() {
    let relaxed = |rest: &str| model(Format::Pnml, &small(rest)).is_relaxed();
    assert!(relaxed("<transition id='u'><timed><value>true</value></timed></transition>"));
    assert!(relaxed("<transition id='u'><delay/></transition>"));
    assert!(relaxed("<transition id='u' priority='1'/><transition id='v' priority='2'/>"));
    assert!(relaxed("<transition id='u' guard='x > 1'/>"));
    assert!(relaxed("<place id='q' invariant='&lt;= 3'/>"));
    assert!(!relaxed(
        "<transition id='u' priority='1' timed='true'/><place id='q' invariant='&lt; inf'/>"
    ));
    let old_tapaal = |ages| {
        format!("<arc source='p' target='t'><inscription><value>{ages}</value></inscription></arc>")
    };
    assert!(relaxed(&old_tapaal("[1,2]")) && !relaxed(&old_tapaal("[0,inf):1")));
    assert_eq!(rule(&old_tapaal("[1,2]")), "p -= 1");
    // Tokens of other ages would not inhibit, so keeping the arc would lose runs.
    assert_eq!(rule("<inhibitorArc source='p' target='t' inscription='[2,3]'/>"), "net -> net");
    let unmarked = model(Format::Pnml, &wrap("<place id='p'/>"));
    assert!(unmarked.notes[0].message.contains("no tokens"));
}

#[test]
fn the_user_picks_among_nets() {
    let text = "<pnml><net id='a'><place id='p'/></net>\
                <net id='b'><name><text>second</text></name><place id='q'/></net></pnml>";
    assert_eq!(
        error(Format::Pnml, text).to_string(),
        "line 1: the file has 2 nets; pick one with --net: `a`, `b` (named `second`)"
    );
    let pick = |net: &str| {
        let mut options = ReadOptions::default();
        options.net = Some(net.into());
        read(text.as_bytes(), "two.xml", &options).map(|it| it.system.counters[0].name.clone())
    };
    assert_eq!(["a", "b", "second", "2"].map(|net| pick(net).unwrap()), ["p", "q", "q", "q"]);
    assert!(pick("c").unwrap_err().message().contains("no net `c`"));
}

#[test]
fn a_net_may_stand_in_a_module() {
    let net = "<net id='n1' type='PTNet'><place id='p' initialMarking='1'/><transition id='t'>\
               MORE</transition></net><finalmarkings><marking><place idref='p'/></marking></finalmarkings>";
    let file = format!("<!-- a--0-----u--.xml --><pnml><module><ports/>{net}</module></pnml>");
    let closed = model(Format::Pnml, &file.replace("MORE", ""));
    assert_eq!(lines(&closed), ["counters p = 1", "net -> net  # t"]);
    assert!(closed.notes.is_empty());
    assert!(model(Format::Pnml, &file.replace("MORE", "<receive idref='m'/>")).is_relaxed());
    let two = format!("<pnml><module>{net}</module><module>{net}</module></pnml>");
    assert_refused(Format::Pnml, &[(&two, "the file has 2 nets")]);
}

#[test]
fn snakes_objects_count_if_every_token_is_black() {
    let dot = "<value><token/></value>";
    let two = format!("<multiarc>{dot}<variable>x</variable></multiarc>");
    let inhibitor = |inner: &str, condition: &str| {
        let condition = format!("<condition><expression>{condition}</expression></condition>");
        format!("<inhibitor><annotation>{inner}</annotation>{condition}</inhibitor>")
    };
    let arc =
        |it: &str| format!("<arc source='p' target='t'><inscription>{it}</inscription></arc>");
    assert_eq!(rule(&arc(&two)), "p -= 2");
    assert_eq!(rule(&arc(&format!("<test>{two}</test>"))), "p >= 2");
    assert_eq!(rule(&arc(&inhibitor(dot, "True"))), "p == 0");
    assert_eq!(rule(&arc(&inhibitor(&two, "True"))), "p <= 1");
    assert!(!model(Format::Pnml, &small(&arc(&inhibitor(dot, "True")))).is_relaxed());
    let place = |value: &str| {
        let item = format!("<item>{value}<multiplicity>3</multiplicity></item>");
        wrap(&format!(
            "<place id='p'><initialMarking><multiset>{item}</multiset></initialMarking></place>"
        ))
    };
    assert_eq!(lines(&model(Format::Pnml, &place(dot))), ["counters p = 3"]);
    let seven = "<value><object type='int'>7</object></value>";
    for text in [place(seven), small(&arc(seven)), small(&arc(&inhibitor(dot, "x &gt; 1")))] {
        assert_refused(Format::Pnml, &[(&text, "coloured")]);
    }
    let guarded = "<transition id='u'><guard><expression>False</expression></guard></transition>";
    assert!(model(Format::Pnml, &small(guarded)).is_relaxed());
}

#[test]
fn errors_name_what_the_file_has() {
    let weight = |text| {
        small(&format!("<arc source='p' target='t'><inscription>{text}</inscription></arc>"))
    };
    assert_refused(
        Format::Pnml,
        &[
            (&small("<arc source='p' target='u'/>"), "dangling arc"),
            (&small("<arc source='p' target='p'/>"), "two places"),
            (&small("<arc source='p' target='t' type='transfer'/>"), "type `transfer`"),
            (&small("<transfer_arc source='p' target='t'/>"), "type `transfer_arc`"),
            (&small("<place id='t'/>"), "two nodes have the id `t`"),
            (&small("<referencePlace id='a' ref='b'/><referencePlace id='b' ref='a'/>"), "cyclic"),
            (&small("<referencePlace id='a' ref='z'/>"), "dangling reference"),
            (&small("<referencePlace id='a' ref='t'/>"), "mixes"),
            (&small("<place id='q' initialMarking='2' capacity='1'/>"), "than its capacity"),
            (&small("<place id='q' tokens='2' tokens='3'/>"), "`tokens` is repeated"),
            (&small("<place id='q'><hlinitialMarking/></place>"), "coloured"),
            (&weight("Red,1,Blue,2"), "coloured"),
            (&weight("<tuple/>"), "coloured"),
            (&weight("Default,#(p)"), "depends on the marking"),
            (&weight("1,000"), "found `1,000`"),
            (&weight("(x,y)"), "found `y)`"),
            (&weight("-1"), "found `-1`"),
            (
                "<pnml><net type='http://www.pnml.org/version-2009/grammar/symmetricnet'/></pnml>",
                "coloured",
            ),
            ("<html/>", "a web page"),
            ("<a/>", "not a net"),
            ("<pnml/>", "no `net`"),
            ("<pnml><net>", "ends before `net` is closed"),
            ("<pnml></net>", "malformed"),
            ("start p", "looks like pvas"),
        ],
    );
}

/// The markings of the first `places` places that are reachable without passing `capacity`.
fn markings(net: &Model, places: usize, capacity: &Int) -> Vec<Vec<Int>> {
    let mut found = vec![Configuration::initial(&net.system)];
    let mut next = 0;
    while let Some(from) = found.get(next).cloned() {
        next += 1;
        for rule in &net.system.rules {
            let mut to = from.clone();
            if to.fire(rule)
                && to.counters[..places].iter().all(|it| it <= capacity)
                && !found.contains(&to)
            {
                found.push(to);
            }
        }
    }
    found.into_iter().map(|it| it.counters[..places].to_vec()).collect()
}

#[test]
fn capacities_are_exact() {
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut body = String::new();
        for id in 0..3 {
            body += &format!(
                "<place id='p{id}' initialMarking='{}' CAP/><transition id='t{id}'/>",
                random.u8(..3)
            );
        }
        for _ in 0..random.u8(3..9) {
            let mut ends = [format!("p{}", random.u8(..3)), format!("t{}", random.u8(..3))];
            random.shuffle(&mut ends);
            let kind = ["inhibitor", "reset", "read"].get(random.usize(..10)).unwrap_or(&"normal");
            body += &format!(
                "<arc source='{}' target='{}' type='{kind}' weight='{}'/>",
                ends[0],
                ends[1],
                random.u8(1..5)
            );
        }
        let [free, capped] =
            ["", "capacity='3'"].map(|it| model(Format::Pnml, &wrap(&body.replace("CAP", it))));
        assert!(plain::search(&capped.system, 100).complete, "seed {seed}");
        assert_eq!(markings(&capped, 3, &99.into()), markings(&free, 3, &3.into()), "seed {seed}");
    }
}
