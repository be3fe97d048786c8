//! The files of tools that are known but not read, and the way from each to a format that is.

use std::path::Path;

use pvas_source::Diagnostic;
use quick_xml::Reader;
use quick_xml::events::Event;

/// A kind of file, and the signs by which it is known.
pub(crate) struct Foreign {
    pub what: &'static str,
    extensions: &'static [&'static str],
    /// The first XML elements, each name after `<`, or a word that starts some line of text.
    signs: &'static [&'static str],
    advice: &'static str,
}

const fn foreign(
    what: &'static str,
    extensions: &'static [&'static str],
    signs: &'static [&'static str],
    advice: &'static str,
) -> Foreign {
    Foreign { what, extensions, signs, advice }
}

#[rustfmt::skip]
const KNOWN: &[Foreign] = &[
    foreign("a time Petri net of Roméo (Romeo)", &["cts"], &["<TPN", "<romeo-cts", "<romeo-project"],
        "export it as PNML or as Tina's `.net`, from Roméo or with a converter"),
    foreign("a coloured net of CPN Tools", &["cpn"], &["<workspaceElements"],
        "export it as PNML, and unfold that into a place/transition net"),
    foreign("a BPMN diagram", &["bpmn", "bpmn2"], &["<definitions"],
        "export it as PNML: in pm4py, `read_bpmn`, `convert_to_petri_net` and `write_pnml` do that"),
    foreign("a GreatSPN net", &["pnpro"], &["<project<gspn", "|0|"],
        "export it as PNML from GreatSPN's editor"),
    foreign("a net of Snoopy", &["spped", "spept", "andl"], &["<Snoopy"],
        "export it as PNML from Snoopy"),
    foreign("a YAWL specification", &["yawl"], &["<specificationSet"],
        "convert it to a place/transition net, and export that as PNML"),
    foreign("a net of Renew", &["rnw"], &["de.renew.gui.CPNDrawing"],
        "export it from Renew as a PNML P/T net"),
    foreign("a process tree of ProM", &["ptml"], &["<ptml"],
        "export it as PNML: in pm4py, `read_ptml`, `convert_to_petri_net` and `write_pnml` do that"),
    foreign("a file of APT", &["apt"], &[".type", ".places", ".transitions", ".flows"],
        "export it as PNML with `apt pn_convert apt pnml FILE`"),
    foreign("a file of Petrify", &["g"], &[".graph", ".inputs", ".outputs", ".dummy", ".model"],
        "export it as PNML with APT: `apt pn_convert petrify pnml FILE`"),
    foreign("a net of PEP", &["ll_net", "hl_net"], &["PEP", "FORMAT_N", "FORMAT_N2"],
        "export it as PNML from the PEP tool"),
    foreign("a drawing of Tina's editor nd", &["ndr"], &["p 0.0 0.0", "t 0.0 0.0"],
        "export it with Tina's converter: `ndrio FILE.ndr FILE.net`"),
    foreign("an open net of Fiona", &["owfn"], &["INITIALMARKING"],
        "export it as PNML with the Petri Net API: `petri -iowfn -opnml FILE`"),
    foreign("a net of Woflan, or a script of Tina", &["tpn"], &[],
        "export it as PNML with the Petri Net API's `petri -itpn -opnml FILE`, or Tina's `ndrio`"),
];

impl Foreign {
    /// The kind of file that starts like `text`.
    pub fn by_content(text: &str) -> Option<&'static Foreign> {
        let head = &text[..text.floor_char_boundary(1 << 16)];
        let signs: Vec<String> = if head.trim_start().starts_with('<') {
            first_elements(head)
        } else {
            head.lines().filter_map(first_words).collect()
        };
        KNOWN.iter().find(|known| signs.iter().any(|sign| known.signs.contains(&sign.as_str())))
    }

    /// The kind of file that has this name's extension.
    pub fn by_name(file_name: &str) -> Option<&'static Foreign> {
        let extension = Path::new(file_name).extension()?.to_str()?.to_ascii_lowercase();
        KNOWN.iter().find(|known| known.extensions.contains(&extension.as_str()))
    }

    pub fn error(&self) -> Diagnostic {
        Diagnostic::unplaced(format!("this is {}, which pvas does not read", self.what))
            .help(self.advice)
    }
}

/// The root, and the root with the element after it.
fn first_elements(xml: &str) -> Vec<String> {
    let (mut reader, mut signs) = (Reader::from_str(xml), Vec::new());
    while signs.len() < 2 {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) => {
                let name = String::from_utf8_lossy(tag.local_name().into_inner());
                signs.push(format!("{}<{name}", signs.concat()));
            }
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => {}
        }
    }
    signs
}

/// A line's first word, with `0.0 0.0` for a pair of coordinates after it. A rule has none.
fn first_words(line: &str) -> Option<String> {
    let mut words = line.split_whitespace();
    let first = words.next().filter(|_| !line.contains("->"))?;
    let placed = words.take(2).filter(|word| word.parse::<f64>().is_ok()).count() == 2;
    Some(if placed { format!("{first} 0.0 0.0") } else { first.into() })
}
