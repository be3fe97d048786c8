//! Past a limit comes a refusal that names it, and depth below one needs no native stack.

use pvas_formats::{Format, MAX_FILE_BYTES, ReadOptions, parse_target, read};

use crate::{assert_refused, model};

#[test]
fn refusals_name_their_limit() {
    let huge = read(&vec![0; MAX_FILE_BYTES + 1], "a.pvas", &ReadOptions::default());
    assert_eq!(huge.unwrap_err().message(), "a file may have at most 512 MiB");
    let digits = "9".repeat(10_001);
    assert_refused(Format::Pvas, &[(&format!("counters x = {digits}"), "10000 digits")]);
    assert_refused(Format::Net, &[(&format!("pl p ({digits})"), "10000 digits")]);
    assert_refused(Format::Gvas, &[(&format!("start S{digits}"), "1000 bytes")]);
    assert_refused(Format::Pnml, &[(&"<page>".repeat(1_001), "1000 deep")]);
    let guard = "((a > 0) || (b > 0)) && ".repeat(40);
    assert_refused(
        Format::Pco,
        &[(&format!("pds {{ p a -- z --> p [{guard}(a > 0)]; }}"), "2000000")],
    );
    let net = model(Format::Net, "tr t p q ->");
    let error = parse_target(&net, "p + q >= 100000000000000000000").unwrap_err();
    assert!(error.message().contains("2000000"));
}

#[test]
fn entities_are_neither_expanded_nor_fetched() {
    let body = "<pnml><net><place id='p'/>&b;</net></pnml>";
    assert_refused(
        Format::Pnml,
        &[
            (
                &format!("<!DOCTYPE pnml [<!ENTITY a 'x'><!ENTITY b '&a;&a;'>]>{body}"),
                "`b` is not expanded",
            ),
            (
                &format!("<!DOCTYPE pnml [<!ENTITY b SYSTEM 'more.xml'>]>{body}"),
                "`b` is not expanded",
            ),
            ("<pnml><net><place id='&b;'/></net></pnml>", "`b` is not expanded"),
        ],
    );
    let unused = format!("<!DOCTYPE pnml SYSTEM 'pnml.dtd'>{}", body.replace("&b;", ""));
    assert_eq!(model(Format::Pnml, &unused).system.counters.len(), 1);
}

#[test]
fn deep_and_long_input_is_read() {
    let pages =
        format!("<net>{}<place id='p'/>{}</net>", "<page>".repeat(998), "</page>".repeat(998));
    let net = model(Format::Pnml, &pages);
    let (open, close) = ("(p >= 1 AND ".repeat(10_000), ")".repeat(10_000));
    assert_eq!(parse_target(&net, &format!("{open}p >= 2{close}")), parse_target(&net, "p >= 2"));

    let chain: String =
        (0..10_000).map(|it| format!("<referencePlace id='{it}' ref='{}'/>", it + 1)).collect();
    let text = format!(
        "<net>{chain}<place id='10000'/><transition id='t'/><arc source='0' target='t'/></net>"
    );
    assert_eq!(model(Format::Pnml, &text).system.rules[0].updates.len(), 1);
}
