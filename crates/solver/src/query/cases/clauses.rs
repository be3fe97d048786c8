//! Clauses with propagation and learning from conflicts. Each keeps the ground for the checker.

use pvas_certificate::{Ground, Literal};

/// The empty clause is derived.
pub(super) struct Refuted;

#[derive(Clone, Copy, Default)]
struct Variable {
    level: usize,
    /// The clause that forced it. On level 0 that is a clause with no other literal.
    reason: usize,
    activity: f64,
    is_seen: bool,
}

#[derive(Default)]
pub(super) struct Clauses {
    /// Every clause as the checker wants it. One without a ground only steers the search.
    stated: Vec<(Vec<Literal>, Option<Ground>)>,
    /// The same literals, with the two that are watched first.
    working: Vec<Vec<Literal>>,
    waiting: Vec<usize>,
    /// For each literal.
    watches: Vec<Vec<usize>>,
    is_true: Vec<bool>,
    variables: Vec<Variable>,
    pub trail: Vec<Literal>,
    /// Where each level begins on the trail.
    levels: Vec<usize>,
    propagated: usize,
    /// The shortest that the trail has been since the caller last set this.
    pub kept: usize,
    bump: f64,
    pub work: usize,
    pub bytes: usize,
}

impl Clauses {
    /// Makes room for so many gates.
    pub fn grow(&mut self, gates: usize) {
        self.variables.resize(gates, Variable::default());
        self.watches.resize(2 * gates, Vec::new());
        self.is_true.resize(2 * gates, false);
    }

    #[inline]
    pub fn is_true(&self, literal: Literal) -> bool {
        self.is_true[literal.0 as usize]
    }

    #[inline]
    pub fn is_open(&self, literal: Literal) -> bool {
        !self.is_true(literal) && !self.is_true(!literal)
    }

    /// How much the literal's gate has had to do with recent conflicts.
    pub fn activity(&self, literal: Literal) -> f64 {
        self.variables[literal.gate()].activity
    }

    fn state(&mut self, clause: Vec<Literal>, ground: Option<Ground>) -> usize {
        let mut working = clause.clone();
        working.sort_unstable();
        working.dedup();
        self.bytes += 200 + 16 * clause.len();
        self.work += 20 + clause.len();
        self.working.push(working);
        self.stated.push((clause, ground));
        self.stated.len() - 1
    }

    /// Adds a clause, which takes effect with the next [`settle`](Self::settle).
    pub fn add(&mut self, clause: Vec<Literal>, ground: Option<Ground>) {
        let id = self.state(clause, ground);
        self.waiting.push(id);
    }

    /// The literals that were chosen freely.
    pub fn decisions(&self) -> impl Iterator<Item = Literal> {
        self.levels.iter().map(|&at| self.trail[at])
    }

    pub fn decide(&mut self, literal: Literal) {
        self.levels.push(self.trail.len());
        self.assign(literal, usize::MAX);
    }

    /// The unit clauses against the literals of a clause, but for one, and then that clause.
    fn chain(&self, clause: usize, except: Option<Literal>) -> Option<Ground> {
        let others = self.working[clause].iter().filter(|&&it| Some(it) != except);
        Some(Ground::Chain(
            others.map(|it| self.variables[it.gate()].reason).chain([clause]).collect(),
        ))
    }

    fn assign(&mut self, literal: Literal, mut reason: usize) {
        if self.levels.is_empty() && self.working[reason].len() > 1 {
            reason = self.state(vec![literal], self.chain(reason, Some(literal)));
        }
        let variable = &mut self.variables[literal.gate()];
        (variable.level, variable.reason) = (self.levels.len(), reason);
        self.is_true[literal.0 as usize] = true;
        self.trail.push(literal);
    }

    pub fn back_to(&mut self, level: usize) {
        let Some(&length) = self.levels.get(level) else { return };
        self.trail.drain(length..).for_each(|it| self.is_true[it.0 as usize] = false);
        self.levels.truncate(level);
        (self.propagated, self.kept) = (self.propagated.min(length), self.kept.min(length));
    }

    /// Begins to watch a clause. Returns it if all its literals are false.
    fn attach(&mut self, id: usize) -> Option<usize> {
        if self.working[id].len() == 1 {
            self.back_to(0);
        }
        let mut literals = std::mem::take(&mut self.working[id]);
        let level = |it: &Literal| self.is_true(!*it).then(|| !self.variables[it.gate()].level);
        literals.sort_by_key(level);
        let (first, second) = (literals.first().copied(), literals.get(1).copied());
        self.working[id] = literals;
        if let (Some(first), Some(second)) = (first, second) {
            [first, second].iter().for_each(|it| self.watches[it.0 as usize].push(id));
        }
        let Some(first) = first.filter(|&it| !self.is_true(!it)) else { return Some(id) };
        if self.is_open(first) && second.is_none_or(|it| self.is_true(!it)) {
            self.assign(first, id);
        }
        None
    }

    /// Draws all conclusions. Returns a clause whose literals are all false, if it meets one.
    fn propagate(&mut self) -> Option<usize> {
        while let Some(failed) = self.trail.get(self.propagated).map(|&it| !it) {
            self.propagated += 1;
            let mut watching = std::mem::take(&mut self.watches[failed.0 as usize]);
            self.work += 2 + 2 * watching.len();
            let mut conflict = None;
            watching.retain(|&id| {
                let (literals, is_true) = (&mut self.working[id], &self.is_true);
                if literals[0] == failed {
                    literals.swap(0, 1);
                }
                let other = literals[0];
                if conflict.is_some() || is_true[other.0 as usize] {
                    return true;
                }
                if let Some(at) =
                    (2..literals.len()).find(|&at| !is_true[(!literals[at]).0 as usize])
                {
                    literals.swap(1, at);
                    self.watches[literals[1].0 as usize].push(id);
                    return false;
                }
                if self.is_true(!other) {
                    conflict = Some(id)
                } else {
                    self.assign(other, id)
                }
                true
            });
            self.watches[failed.0 as usize] = watching;
            if conflict.is_some() {
                self.propagated -= 1;
                return conflict;
            }
        }
        None
    }

    /// Learns the clause of the first unique implication point, and goes back to where it forces.
    fn learn(&mut self, conflict: usize) -> Result<(), Refuted> {
        let level = |own: &Clauses, it: &Literal| own.variables[it.gate()].level;
        let top = self.working[conflict].iter().map(|it| level(self, it)).max().unwrap_or(0);
        if top == 0 {
            self.state(Vec::new(), self.chain(conflict, None));
            return Err(Refuted);
        }
        self.back_to(top);
        let (mut learnt, mut units, mut links, mut seen) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut clause, mut at, mut on_top) = (conflict, self.trail.len(), 0);
        self.bump = (self.bump * 1.05).max(1.0);
        loop {
            links.push(clause);
            for &literal in &self.working[clause] {
                let variable = &mut self.variables[literal.gate()];
                if !std::mem::replace(&mut variable.is_seen, true) {
                    seen.push(literal.gate());
                    variable.activity += self.bump;
                    match variable.level {
                        0 => units.push(variable.reason),
                        level if level == top => on_top += 1,
                        _ => learnt.push(literal),
                    }
                }
            }
            let is_seen = |it: &Literal| self.variables[it.gate()].is_seen;
            at = self.trail[..at]
                .iter()
                .rposition(is_seen)
                .expect("a literal of the top level is left");
            on_top -= 1;
            if on_top == 0 {
                break;
            }
            clause = self.variables[self.trail[at].gate()].reason;
        }
        self.work += 4 * seen.len();
        self.bytes += 8 * seen.len();
        seen.into_iter().for_each(|gate| self.variables[gate].is_seen = false);
        if self.bump > 1e100 {
            self.variables.iter_mut().for_each(|it| it.activity /= self.bump);
            self.bump = 1.0;
        }
        let back = learnt.iter().map(|it| level(self, it)).max().unwrap_or(0);
        learnt.push(!self.trail[at]);
        self.back_to(back);
        units.extend(links.into_iter().rev());
        let id = self.state(learnt, Some(Ground::Chain(units)));
        self.attach(id);
        Ok(())
    }

    /// Takes in the new clauses, and propagates and learns until no clause is false.
    pub fn settle(&mut self) -> Result<(), Refuted> {
        loop {
            let conflict = match self.propagate() {
                None => match self.waiting.pop() {
                    Some(id) => self.attach(id),
                    None => return Ok(()),
                },
                conflict => conflict,
            };
            conflict.map_or(Ok(()), |it| self.learn(it))?;
        }
    }

    /// The clauses on which the last one rests, unless one of them has no ground.
    pub fn into_proof(self) -> Option<Vec<(Vec<Literal>, Ground)>> {
        let mut is_used = vec![false; self.stated.len()];
        *is_used.last_mut()? = true;
        for (id, (_, ground)) in self.stated.iter().enumerate().rev() {
            if let (true, Some(Ground::Chain(links))) = (is_used[id], ground) {
                links.iter().for_each(|&link| is_used[link] = true);
            }
        }
        let (mut positions, mut proof) = (Vec::new(), Vec::new());
        for ((clause, ground), is_used) in self.stated.into_iter().zip(is_used) {
            positions.push(proof.len());
            if is_used {
                proof.push(match ground? {
                    Ground::Chain(links) => {
                        (clause, Ground::Chain(links.iter().map(|&it| positions[it]).collect()))
                    }
                    ground => (clause, ground),
                });
            }
        }
        Some(proof)
    }
}
