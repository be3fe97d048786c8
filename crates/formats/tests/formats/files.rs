//! However a file was saved or named, it gives the same system.

use pvas_formats::{Format, Kind, ReadOptions, read};

use crate::samples;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|letter| u8::try_from(letter).unwrap()).collect()
}

#[test]
fn ordinary_files_read_like_clean_ones() {
    let program = "counter x = 1;\n// é\nproc main() {\n    if x >= 1 { x -= 1; }\n}\n";
    for (name, text) in samples().into_iter().chain([("a.prog".into(), program.into())]) {
        let marked = format!("\u{feff}{text}");
        let mut variants = vec![
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.replace("  ", "\t").into_bytes(),
            text.replace("\n ", "\n\u{a0}").into_bytes(),
            text.trim_end().into(),
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
            latin1(&text),
            latin1(&text.replace("UTF-8", "ISO-8859-1")),
            text.replace("UTF-8", "UTF-16").into_bytes(),
        ];
        if !name.ends_with(".pnml") {
            let signs = [
                ("->", "→"),
                (">=", "≥"),
                ("<=", "≤"),
                ("-", "−"),
                ("eps", "ε"),
                (", ", ",\u{a0}"),
            ];
            variants
                .extend(signs.map(|(plain, typeset)| text.replace(plain, typeset).into_bytes()));
        }
        let system = |bytes: &[u8], name: &str| {
            let model = read(bytes, name, &ReadOptions::default());
            model.unwrap_or_else(|error| panic!("{}", error.render(false))).system
        };
        let clean = system(text.as_bytes(), &name);
        for (index, bytes) in variants.iter().enumerate() {
            assert_eq!(system(bytes, &name.to_uppercase()), clean, "{name}, variant {index}");
            assert_eq!(system(bytes, "-"), clean, "{name}, variant {index}, by content");
        }
    }
}

#[test]
fn a_declared_encoding_is_followed() {
    let mut bytes = b"<?xml version='1.0' encoding='windows-1251'?><pnml><net><place id='".to_vec();
    bytes.extend(b"\xe4\xe0'/></net></pnml>");
    assert_eq!(
        read(&bytes, "a.xml", &ReadOptions::default()).unwrap().system.counters[0].name,
        "да"
    );
}

#[test]
fn content_tells_a_grammar_from_a_system() {
    let kind = |text: &str| read(text.as_bytes(), "-", &ReadOptions::default()).unwrap().kind;
    assert_eq!(kind("counters x\nstart S\nS -> 1"), Kind::Grammar);
    assert_eq!(kind("counters x\nstart S\nS -> T\nT -> eps"), Kind::Grammar);
    assert_eq!(kind("start 0\n0 -> 1"), Kind::System);
    assert_eq!(kind("vars -> pl\nstart vars"), Kind::System);
    let lola = read(b"PLACE p; MARKING p;", "old.net", &ReadOptions::default());
    assert_eq!(lola.unwrap().format, Format::Lola);
}

#[test]
fn what_is_no_model_is_named() {
    for (bytes, words) in [
        (&b" \n"[..], "empty"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"\x7fELF\0\0\x01", "not a text file"),
        (b"\xff\xfea\0b", "not valid UTF-16"),
        (b"EF (p >= 1)", "LoLA formula"),
        (b"hello world", "--format"),
    ] {
        let error = read(bytes, "-", &ReadOptions::default()).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_known_tool_is_named_with_the_way_out() {
    for (name, text, tool) in [
        ("a.xml", "<?xml version='1.0'?><!-- <a> --><TPN><place id='1'/></TPN>", "Roméo"),
        ("a.cpn", "<!DOCTYPE a><workspaceElements><cpnet/></workspaceElements>", "CPN Tools"),
        ("a.bpmn", "<bpmn:definitions xmlns:bpmn='b'><bpmn:process/></bpmn:definitions>", "BPMN"),
        ("a.pnpro", "<project><gspn/></project>", "GreatSPN"),
        ("a.net", "|0|\n|\nf 0 1 0 1 0 0 0\n", "GreatSPN"),
        ("a.apt", "// a net\n.name \"n\"\n.type LPN\n.places\np\n.flows\nt: {p} -> {}", "APT"),
        ("a.g", "# a net\n.outputs a\n.graph\np a\n.marking { p }\n.end", "Petrify"),
        ("a.ll_net", "PEP\nPTNet\nFORMAT_N\nPL\n\"p\"M1", "PEP"),
        ("a.ndr", "p 50.0 50.0 p0 1 n\nt 90.0 50.0 t0 0 w n\ne p0 t0 1 n\nh a", "ndrio"),
        ("a.owfn", "PLACE\nINTERNAL p;\nINITIALMARKING p;", "Fiona"),
    ] {
        for name in [name, "-"] {
            let error = read(text.as_bytes(), name, &ReadOptions::default()).unwrap_err();
            let error = error.to_string();
            assert!(error.contains(tool) && error.contains("export"), "{name}: {error}");
        }
    }
    let error =
        |name, text: &str| read(text.as_bytes(), name, &ReadOptions::default()).unwrap_err();
    assert!(error("a.APT", "damaged").message().contains("APT"));
    assert!(error("a.g", "start p\np -> q : x += 1").message().contains("unknown counter"));
    assert!(error("pom.xml", "<project><name/></project>").message().contains("not a net"));
}
