//! Whatever could carry tokens or change an arc in PNML is understood, or else reported.

use pvas_formats::Format;

use crate::pnml::{rule, small};
use crate::{assert_refused, lines, model};

fn place(inner: &str) -> String {
    format!("<place id='q'>{inner}</place>")
}

fn arc(inner: &str) -> String {
    format!("<arc source='p' target='t'>{inner}</arc>")
}

fn of_tool(inner: &str) -> String {
    format!("<toolspecific tool='Inspector' version='1'>{inner}</toolspecific>")
}

fn notes(rest: &str) -> String {
    let notes = model(Format::Pnml, &small(rest)).notes;
    notes.into_iter().map(|note| note.message).collect()
}

#[test]
fn what_holds_tokens_or_nodes_is_refused() {
    let marking = |inner: &str| place(&format!("<initialMarking>{inner}</initialMarking>"));
    for (rest, words) in [
        (marking("<text>0</text><token><value>red</value></token>"), "has a `token`"),
        (marking("<text>0</text><token/>"), "has a `token`"),
        (marking("<text>2</text><colors><color>red</color></colors>"), "has a `colors`"),
        (marking("<text>1<more>2</more></text>"), "has a `more`"),
        (marking("<value>1</value><text>2</text>"), "given twice"),
        (place("<valueTokens><token>1</token></valueTokens>"), "`valueTokens` is not understood"),
        (place("<token/>"), "`token` is not understood"),
        (place("<InitialMarking>2</InitialMarking>"), "`InitialMarking`"),
        (place("<capacities><of colour='red'>2</of></capacities>"), "`capacities`"),
        (place("<type><text>continuous</text></type>"), "`continuous`"),
        ("<place id='q' initialTokens='2'/>".into(), "`initialTokens`"),
        (arc("<inscription><text>1</text><colors><c>red</c></colors></inscription>"), "coloured"),
        (arc("<binding><text>x</text></binding>"), "`binding`"),
        (arc("<arcWeight>2</arcWeight>"), "`arcWeight`"),
        (arc("<inhibitor>3</inhibitor>"), "may change the arc"),
        ("<transition id='u'><joinType>OR</joinType></transition>".into(), "`joinType` is `or`"),
        ("<initialMarkings><place idref='p'>2</place></initialMarkings>".into(), "tokens"),
        ("<subnet><place id='q'/></subnet>".into(), "may hold places"),
        ("<edge source='p' target='t'/>".into(), "`edge`"),
        ("<immediateTransition id='u'/>".into(), "`immediateTransition`"),
        ("<token place='p'/>".into(), "`token`"),
    ] {
        assert_refused(Format::Pnml, &[(&small(&rest), words)]);
    }
    let stray = "<pnml><net><place id='p'/></net><place id='q'/></pnml>";
    assert_refused(Format::Pnml, &[(stray, "outside any net")]);
}

#[test]
fn what_is_unknown_is_named_with_its_line() {
    for (rest, name) in [
        (place("<load>3</load>"), "load"),
        (place("<type><text>Integer</text></type>"), "type"),
        (place(&of_tool("<tokens>3</tokens>")), "tokens"),
        ("<place id='q' start='3'/>".into(), "start"),
        ("<referencePlace id='r' ref='p' initialMarking='3'/>".into(), "initialMarking"),
        ("<transition id='u'><action>x := 1</action></transition>".into(), "action"),
        (arc("<transfer/>"), "transfer"),
        (of_tool("<marking>p</marking>"), "marking"),
        ("<script/>".into(), "script"),
    ] {
        let found = notes(&format!("\n{rest}"));
        assert!(found.contains(&format!("`{name}` (line 2)")), "{rest}: {found}");
    }
}

#[test]
fn what_is_empty_or_only_drawn_needs_no_word() {
    let tokens = of_tool("<tokengraphics><tokenposition x='1' y='1'/></tokengraphics>");
    for rest in [
        place("<valueTokens/><description>full</description><finalMarking>1</finalMarking>"),
        place(&format!("<initialMarking><text>0</text><colors/>{tokens}</initialMarking>{tokens}")),
        "<place id='q' positionX='3' markingOffsetY='1' xmlns:a='b'/>".into(),
        arc(&of_tool("<spline/><inhibitor>false</inhibitor><type>normal</type>")),
        "<transition id='u'><rate>1.0</rate><splitType>AND</splitType></transition>".into(),
    ] {
        assert_eq!(notes(&rest), "", "{rest}");
        assert!(!lines(&model(Format::Pnml, &small(&rest)))[0].contains("q = 1"));
    }
}

#[test]
fn another_tool_changes_an_arc_only_in_plain_words_and_never_in_silence() {
    for (inner, meaning) in [
        ("<test>checked on review</test>", "p -= 1"),
        ("<test/>", "p -= 1"),
        ("<clear>true</clear>", "p -= 1"),
        ("<read>true</read>", "p -= 1"),
        ("<log><reset>1</reset></log>", "p -= 1"),
        ("<inhibitor>ask first</inhibitor>", "p -= 1"),
        ("<type>test</type>", "p -= 1"),
        ("<type>transfer</type>", "p -= 1"),
        ("<inhibitor>true</inhibitor>", "p == 0"),
        ("<arcType>reset</arcType>", "p = 0"),
    ] {
        let arc = arc(&of_tool(inner));
        assert_eq!(rule(&arc), meaning, "{inner}");
        assert!(notes(&arc).contains("line 1"), "{inner}");
    }
}
