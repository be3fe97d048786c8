//! What the library offers beyond the command.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use pvas::{ErrorKind, Format, Model, Options, Reason, Value};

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
