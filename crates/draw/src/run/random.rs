//! A run that picks each step with equal chances among the rules that can fire.

use std::io;

use fastrand::Rng;
use pvas_model::{Configuration, Int, RuleId};

use super::{Move, Row, Sink, Source, TOP_SYMBOLS};
use crate::terms::Terms;
use crate::text::counted;

/// The most by which a `>=` counter begins above its least value.
const MOST_EXTRA: u32 = 5;

pub(super) struct Random<'a> {
    pub terms: &'a Terms<'a>,
    pub seed: u64,
    pub steps: u64,
}

impl Source for Random<'_> {
    fn has_pump(&self) -> bool {
        false
    }

    fn play(&self, sink: &mut Sink) -> io::Result<Vec<String>> {
        let system = self.terms.system;
        let mut leaving = vec![Vec::new(); system.states.len()];
        for (index, rule) in system.rules.iter().enumerate() {
            leaving[rule.from.index()].push(RuleId::new(index));
        }
        let mut rng = Rng::with_seed(self.seed);
        let mut now = Configuration::initial(system);
        for (value, _) in now.counters.iter_mut().zip(&system.counters).filter(|it| it.1.open) {
            *value += &Int::from(rng.u32(..=MOST_EXTRA));
        }
        let (mut position, mut by, mut met) = (0, Move::Start, None);
        let stuck = loop {
            if met.is_none() && system.targets.iter().any(|target| now.meets(target)) {
                met = Some(position);
            }
            let row = Row {
                position: position.into(),
                by,
                phase: None,
                state: now.state,
                counters: &now.counters,
                height: now.stack.len().into(),
                top: &now.stack[now.stack.len().saturating_sub(TOP_SYMBOLS)..],
            };
            let mut enabled = leaving[now.state.index()].clone();
            enabled.retain(|rule| now.enables(&system.rules[rule.index()]));
            if !sink(&row)? || position == self.steps || enabled.is_empty() {
                break enabled.is_empty();
            }
            // Drawn as 64 bits, so that the run is the same on every platform.
            let rule = enabled[rng.u64(..enabled.len() as u64) as usize];
            let fired = now.fire(&system.rules[rule.index()]);
            debug_assert!(fired, "the rule is enabled");
            (position, by) = (position + 1, Move::Fired(rule));
        };
        let end = match stuck {
            true => format!("then no {} can fire", self.terms.rule_noun()),
            false => "the run could go on".into(),
        };
        let mut remarks = vec![format!(
            "{} at random with seed {}; {end}.",
            counted(position, "step"),
            self.seed
        )];
        remarks.extend(met.map(|step| format!("The target is first met at step {step}.")));
        Ok(remarks)
    }
}
