//! Tells a file's format from its content. A wrong guess ends in that reader's error, except
//! between `.pvas` and `.gvas`, where the guess goes by a line that only one of them allows.

use crate::Format;
use crate::gvas::EMPTY_WORD;
use crate::lexer::{Dialect, Lexer, Token};

pub(crate) fn sniff(text: &str) -> Option<Format> {
    let start = text.trim_start();
    if start.starts_with('<') {
        return Some(Format::Pnml);
    }
    let mut lexer = Lexer::new(text, Dialect::Pco);
    if lexer.token == Token::OpenBrace || lexer.is_keyword("PLACE") && lexer.peek() != Token::Arrow
    {
        return text.contains("PLACE").then_some(Format::Lola);
    }
    if lexer.token == Token::Word && lexer.peek() != Token::Arrow {
        match lexer.text() {
            "pds" => return Some(Format::Pco),
            "vars" => return Some(Format::Spec),
            "net" | "tr" | "pl" | "pr" | "lb" | "nt" => return Some(Format::Net),
            "counters" | "start" | "target" => return Some(system_or_grammar(text)),
            _ => {}
        }
    }
    if lexer.peek() == Token::Arrow || lexer.token == Token::Quoted {
        return Some(system_or_grammar(text));
    }
    while lexer.token != Token::End {
        if lexer.is_keyword("proc") && lexer.peek() == Token::Word {
            return Some(Format::Prog);
        }
        let is_type = lexer.is_keyword("void") || lexer.is_keyword("int");
        lexer.advance();
        if is_type && lexer.is_keyword("main") {
            return Some(Format::Prog);
        }
    }
    None
}

fn system_or_grammar(text: &str) -> Format {
    let mut lexer = Lexer::new(text, Dialect::Lines);
    // `X -> 1` is a rule in both. It is a grammar's if no number is ever the source of a rule.
    let (mut number_before, mut number_after) = (false, false);
    while lexer.token != Token::End {
        if lexer.peek() == Token::Arrow {
            number_before |= lexer.is_number();
            lexer.advance();
            lexer.advance();
            number_after |= lexer.is_number();
            let (named, empty) = (lexer.is_name(), EMPTY_WORD.contains(&lexer.text()));
            match lexer.peek() {
                Token::Colon => return Format::Pvas,
                Token::Newline | Token::End if named => number_after |= empty,
                _ if has_colon(lexer) => return Format::Pvas,
                _ => return Format::Gvas,
            }
        } else if lexer.eat_keyword("start") && lexer.peek() == Token::Word {
            return Format::Pvas;
        }
        while !lexer.at_line_end() {
            lexer.advance();
        }
        lexer.advance();
    }
    if number_after && !number_before { Format::Gvas } else { Format::Pvas }
}

fn has_colon(mut lexer: Lexer<'_>) -> bool {
    while !matches!(lexer.token, Token::Colon | Token::End) {
        lexer.advance();
    }
    lexer.token == Token::Colon
}
