//! The parts of the random programs that come from C.

use super::random::{RELATIONS, Within, Writer};
use super::tree::{CAP, E, Expr, Kind, Loop, MEMBERS, N, Statement, V, W};

fn binary(sign: &'static str, left: Expr, right: Expr) -> Expr {
    Expr::Binary(sign, Box::new([left, right]))
}

impl Writer {
    pub fn c_statement(&mut self, depth: u32, within: Within) -> Statement {
        let line = self.line + 1;
        let kind = match self.dice.roll(if depth == 0 { 1 } else { 7 }) {
            0 | 1 => {
                let (text, kind) = self.assignment();
                self.write(format!("{text};"));
                kind
            }
            2 | 3 => Kind::Loop(self.for_loop(depth - 1).into()),
            4 => {
                self.write("do {");
                let (body, condition) = (self.block(depth - 1, Within::Loop), self.condition(1));
                let tail = Some(self.write(format!("}} while ({condition});")));
                Kind::Loop(Loop { tail, ..Loop::new(condition, body) }.into())
            }
            _ => self.switch(depth - 1, within.max(Within::Switch)),
        };
        Statement { line, kind }
    }

    fn for_loop(&mut self, depth: u32) -> Loop {
        let line = self.line + 1;
        let clauses = |writer: &mut Writer, count: usize| -> (String, Vec<Statement>) {
            let (texts, kinds): (Vec<_>, Vec<_>) = (0..count).map(|_| writer.assignment()).unzip();
            (texts.join(", "), kinds.into_iter().map(|kind| Statement { line, kind }).collect())
        };
        let (start, end) = (self.dice.roll(4), self.dice.roll(5));
        let declared = (start < 2).then(|| self.number(0));
        let (mut head, first) = clauses(self, start.saturating_sub(2) * 2);
        head.extend(declared.as_ref().map(|value| format!("-1..2 n = {value}")));
        let (test, condition) = match self.dice.roll(5) {
            0 => (String::new(), Expr::Bool(true)),
            1 | 2 => ("n < 2".into(), binary("<", Expr::Variable(N), Expr::Number(2))),
            _ => Some(self.condition(1)).map(|it| (it.to_string(), it)).unwrap(),
        };
        let (last, step) = match end {
            0..3 => clauses(self, end),
            _ => {
                let kind = Kind::Assign(Expr::Variable(N), "+=", Expr::Number(1));
                ("n++".into(), vec![Statement { line, kind }])
            }
        };
        self.write(format!("for ({head}; {test}; {last}) {{"));
        let body = self.block(depth, Within::Loop);
        self.write("}");
        Loop { first, declared, step, ..Loop::new(condition, body) }
    }

    fn switch(&mut self, depth: u32, within: Within) -> Kind {
        let value = self.number(1);
        self.write(format!("switch ({value}) {{"));
        let mut labels = vec![
            ("case 0:", vec![0]),
            ("default:", vec![]),
            ("case Q:", vec![1]),
            ("case -1, 4:", vec![-1, 4]),
            ("case 2 ... 3:", vec![2, 3]),
        ];
        let mut cases = Vec::new();
        for _ in 0..self.dice.roll(5) {
            let (text, values) = labels.remove(self.dice.roll(labels.len()));
            self.write(text);
            let mut body = self.block(depth, within);
            if self.dice.roll(2) == 0 {
                body.push(Statement { line: self.write("break;"), kind: Kind::Break });
            }
            cases.push((values, body));
        }
        self.write("}");
        Kind::Switch(value, cases)
    }

    fn assignment(&mut self) -> (String, Kind) {
        let (place, sign, value) = match self.dice.roll(8) {
            0 | 1 => {
                let (index, sign) = (self.index(1), self.dice.pick(&["+=", "+=", "-=", "="]));
                let amount = match self.dice.roll(6) {
                    0..3 => Expr::Number(1),
                    3 => Expr::Choice((0..=CAP + 1).collect()),
                    _ => self.number(1),
                };
                return (format!("c[{index}] {sign} {amount}"), Kind::Count(index, sign, amount));
            }
            2 => (Expr::Variable(E), "=", Expr::Choice(MEMBERS.map(|it| it.1).into())),
            3 => {
                let place = Expr::Element(W, self.index(1).into());
                (place, self.dice.pick(&["=", "=", "&=", "|=", "^="]), self.condition(1))
            }
            4 => (Expr::Element(V, self.index(1).into()), "=", self.value(false, 1)),
            5 => (self.place(1), self.dice.pick(&["<<=", ">>=", "/=", "%="]), self.amount(1)),
            _ => {
                let sign = self.dice.pick(&["=", "+=", "-=", "*=", "&=", "|=", "^="]);
                (self.place(1), sign, self.number(1))
            }
        };
        (format!("{place} {sign} {value}"), Kind::Assign(place, sign, value))
    }

    /// A variable or an element that holds a number.
    fn place(&mut self, depth: u32) -> Expr {
        match self.dice.roll(4) {
            0 | 1 => Expr::Variable(N),
            2 => Expr::Variable(E),
            _ => Expr::Element(V, self.index(depth).into()),
        }
    }

    fn index(&mut self, depth: u32) -> Expr {
        match self.dice.roll(5) {
            0 | 1 => Expr::Variable(N),
            2 => Expr::Choice(vec![0, 1]),
            _ => self.number(depth),
        }
    }

    /// A right side that no operator refuses while the program is compiled.
    fn amount(&mut self, least: i64) -> Expr {
        match self.dice.roll(4) {
            0 => Expr::Variable(N),
            1 => Expr::Variable(E),
            more => Expr::Number(least + more as i64 - 2),
        }
    }

    pub fn c_condition(&mut self, depth: u32) -> Expr {
        let below = depth.saturating_sub(1);
        match self.dice.roll(if depth == 0 { 4 } else { 5 }) {
            0 => Expr::Element(W, self.index(below).into()),
            1 | 2 => {
                let sides = Box::new([self.index(below), self.number(below)]);
                Expr::Picked(self.dice.pick(&RELATIONS), sides)
            }
            3 => Expr::Not(self.number(below).into()),
            _ => binary(
                self.dice.pick(&["&", "|", "^"]),
                self.condition(below),
                self.condition(below),
            ),
        }
    }

    pub fn c_number(&mut self, depth: u32) -> Expr {
        let below = depth.saturating_sub(1);
        match self.dice.roll(if depth == 0 { 4 } else { 10 }) {
            0 => Expr::Member(self.dice.roll(3)),
            1 => Expr::Variable(E),
            2 => Expr::Element(V, self.index(below).into()),
            3 => Expr::Step(
                self.place(below).into(),
                self.dice.pick(&["++", "--"]),
                self.dice.roll(2) == 1,
            ),
            4 => binary(self.dice.pick(&["<<", ">>"]), self.number(below), self.amount(0)),
            5 => binary("~", Expr::Number(0), self.number(below)),
            _ => {
                let sign = self.dice.pick(&["min", "max", "&", "|", "^"]);
                binary(sign, self.number(below), self.number(below))
            }
        }
    }
}
