//! What the library offers beyond the command.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use pvas::grammar::{FlowCertificate, FlowTree, Label, Part, Symbol};
use pvas::{ErrorKind, Format, Int, Model, Options, Reason, Value};

#[test]
fn a_coverability_set_is_minimal_without_the_room_of_capacities() {
    let net = r#"<pnml><net id="n"><place id="p"><capacity><value>3</value></capacity></place>
        <transition id="t"/><arc id="a" source="t" target="p"/></net></pnml>"#;
    let set = Model::parse(net, Format::Pnml).unwrap().coverability_set(&Options::new()).unwrap();
    let values: Vec<_> = set.into_iter().map(|marking| marking.values).collect();
    assert_eq!(values, [[Value::Finite(3.into())]]);

    let pushing = Model::parse("start p\np -> p : push A", Format::Pvas).unwrap();
    assert_eq!(pushing.coverability_set(&Options::new()).unwrap_err().kind(), ErrorKind::Request);
}

#[test]
fn a_cancelled_check_of_a_certificate_is_not_a_rejection() {
    let model = Model::parse(&pvas::generate("double", &["5"], 0).unwrap(), Format::Pvas).unwrap();
    let certificate = model.bounds(&Options::new()).unwrap().certificate().unwrap();
    let cancelled = Options::new().cancel_flag(Arc::new(AtomicBool::new(true)));
    let error = model.verify(&certificate, &cancelled).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Stopped(Reason::Interrupted));
}

#[test]
fn a_verified_certificate_gives_its_answer_back() {
    let model = Model::open(crate::shell::in_repository("examples/locks.pvas")).unwrap();
    for ask in [Model::check, Model::bounds, Model::cover] {
        let answer = ask(&model, &Options::new()).unwrap();
        let again =
            model.verify(&answer.certificate().unwrap(), &Options::new()).unwrap().to_answer();
        assert_eq!((again.question(), again.summary()), (answer.question(), answer.summary()));
    }
}

#[test]
fn a_flow_tree_is_written_out_in_names_and_checked() {
    let model = Model::parse("counters x = 0\nstart S\nS -> 1 S | eps", Format::Gvas).unwrap();
    let grammar = model.to_grammar().unwrap();
    let one = Int::ONE;
    let labels = |name, output: i64| {
        let s = Symbol::Nonterminal(name);
        let nodes = [
            (0, 0, s, output),
            (1, 0, Symbol::Terminal(&one), 1),
            (1, 1, s, 1),
            (2, 1, Symbol::Empty, 1),
        ];
        nodes.map(|(depth, input, symbol, output)| {
            Label::new(depth, Some(Int::from(input)), symbol, Some(output.into()))
        })
    };
    let pump = FlowCertificate::from_labels(&grammar, &labels("S", 1), 0, 2).unwrap();
    assert_eq!((pump.t().symbol(), pump.t().line()), (Symbol::Nonterminal("S"), Some(3)));
    assert_eq!((pump.word(Part::U).sum, pump.to_tree().is_good(10)), (Int::ONE, Some(true)));
    let refusal =
        |labels: &[Label<'_>]| FlowTree::from_labels(&grammar, labels).unwrap_err().kind();
    assert_eq!(refusal(&labels("S", 2)), ErrorKind::Rejected);
    assert_eq!(refusal(&labels("T", 1)), ErrorKind::Request);

    let displacements = grammar.displacements("x").unwrap();
    let tree = displacements.of("S").unwrap().tree_with_sum(&7.into()).unwrap();
    assert!(tree.word().sum >= 7.into() && grammar.displacements("y").is_err());
}
