//! Who calls whom, and what a call may change.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::digraph::{components, membership, reach};
use crate::ir::*;
use crate::pointers::{PlaceId, Places, Pointers};

pub(crate) struct Site {
    pub at: At,
    pub line: Line,
    pub targets: Vec<FunctionId>,
}

pub(crate) struct Calls {
    /// Each function's calls, in order.
    pub sites: Vec<Vec<Site>>,
    pub callees: Vec<Vec<FunctionId>>,
    pub callers: Vec<Vec<FunctionId>>,
    /// The largest sets of functions that all lead to each other, callees first.
    pub groups: Vec<Vec<FunctionId>>,
    pub group: Vec<usize>,
    pub entries: Vec<FunctionId>,
    /// Without a `main`, code outside may call every visible function.
    pub has_main: bool,
    /// Whether an entry leads to the function.
    pub reached: Vec<bool>,
    pub returns: Vec<bool>,
}

impl Calls {
    pub fn new(
        program: &Program,
        pointers: &Pointers<'_>,
        entries: Vec<FunctionId>,
        has_main: bool,
    ) -> Calls {
        let count = program.functions.len();
        let (mut sites, mut callees, mut callers) =
            (Vec::new(), Vec::new(), vec![Vec::new(); count]);
        for (id, function) in program.functions.iter().enumerate() {
            let calls = function.instructions().filter(|it| matches!(it.1.op, Op::Call { .. }));
            let site = |(at, it): (At, &Instruction)| Site {
                at,
                line: it.line,
                targets: pointers.targets(id, at),
            };
            let own: Vec<Site> = calls.map(site).collect();
            let mut called: Vec<_> = own.iter().flat_map(|it| &it.targets).copied().collect();
            called.sort_unstable();
            called.dedup();
            called.iter().for_each(|&callee| callers[callee].push(id));
            sites.push(own);
            callees.push(called);
        }
        let (groups, mut reached) = (components(&callees), vec![false; count]);
        for function in reach(entries.clone(), usize::MAX, |it| callees[it].clone()) {
            reached[function] = true;
        }
        let (group, returns) = (membership(&groups, count), vec![true; count]);
        let mut calls =
            Calls { sites, callees, callers, groups, group, entries, has_main, reached, returns };
        let mut doubted: Vec<FunctionId> = calls.groups.iter().rev().flatten().copied().collect();
        while let Some(id) = doubted.pop() {
            if calls.returns[id] && !calls.can_return(id, &program.functions[id]) {
                calls.returns[id] = false;
                doubted.extend(&calls.callers[id]);
            }
        }
        calls
    }

    fn can_return(&self, id: FunctionId, function: &Function) -> bool {
        let stays =
            |it: &&Site| !it.targets.is_empty() && !it.targets.iter().any(|&it| self.returns[it]);
        let ends: FxHashSet<usize> =
            self.sites[id].iter().filter(stays).map(|it| it.at.block as usize).collect();
        let onward = |block: usize| {
            let successors = function.blocks[block].exit.successors().into_iter();
            successors.filter(|_| !ends.contains(&block)).map(|it| it as usize).collect::<Vec<_>>()
        };
        let returns =
            |it: &usize| !ends.contains(it) && matches!(function.blocks[*it].exit, Exit::Return(_));
        reach([0], usize::MAX, onward).iter().any(returns)
    }

    pub fn targets(&self, function: FunctionId, at: At) -> &[FunctionId] {
        let sites = &self.sites[function];
        sites.binary_search_by_key(&at, |it| it.at).map_or(&[], |found| &sites[found].targets)
    }

    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.groups[self.group[function]].len() > 1 || self.callees[function].contains(&function)
    }

    /// Each call from a function within its group.
    pub fn inner(&self, function: FunctionId) -> impl Iterator<Item = (FunctionId, Line)> {
        let calls =
            self.sites[function].iter().flat_map(|it| it.targets.iter().map(|&to| (to, it.line)));
        calls.filter(move |call| self.group[call.0] == self.group[function])
    }
}

/// Who may change a place.
pub(crate) struct Writers {
    /// The functions with an instruction that does.
    pub direct: Vec<FunctionId>,
    /// For each function, whether it or one that it leads to does.
    pub through: Vec<bool>,
    /// The same, but only by calls that can return.
    pub on_return: Vec<bool>,
}

/// The places of a program, with the functions that write them.
pub(crate) struct Memory<'p> {
    pub places: Places<'p>,
    calls: &'p Calls,
    written: FxHashMap<PlaceId, Vec<FunctionId>>,
    writers: FxHashMap<PlaceId, Rc<Writers>>,
}

impl<'p> Memory<'p> {
    pub fn new(program: &Program, pointers: &'p Pointers<'p>, calls: &'p Calls) -> Memory<'p> {
        let (mut places, mut written) = (Places::new(pointers), FxHashMap::<_, Vec<_>>::default());
        for (id, function) in program.functions.iter().enumerate() {
            // A caller sees nothing of what a function writes to its own frame.
            let mut own = FxHashSet::default();
            for (_, Instruction { result, op, .. }) in function.instructions() {
                if matches!(op, Op::Alloca { .. })
                    || matches!(op, Op::Address { base, .. } if own.contains(base))
                {
                    own.extend(result.map(Operand::Register));
                }
                if let Some((_, place)) = places.written(id, op).filter(|it| !own.contains(&it.0)) {
                    written.entry(place).or_default().push(id);
                }
            }
        }
        Memory { places, calls, written, writers: FxHashMap::default() }
    }

    pub fn writers(&mut self, place: PlaceId) -> Rc<Writers> {
        let Memory { places, calls, written, writers } = self;
        Rc::clone(writers.entry(place).or_insert_with(|| {
            let meeting = written.iter().filter(|it| places.meet(place, *it.0));
            let mut direct: Vec<FunctionId> = meeting.flat_map(|it| it.1).copied().collect();
            direct.sort_unstable();
            direct.dedup();
            let above = |returning: bool| {
                let (mut found, mut open) = (vec![false; calls.callers.len()], direct.clone());
                while let Some(id) = open.pop() {
                    if (!returning || calls.returns[id]) && !std::mem::replace(&mut found[id], true)
                    {
                        open.extend(calls.callers[id].iter().filter(|&&it| !found[it]));
                    }
                }
                found
            };
            Writers { through: above(false), on_return: above(true), direct }.into()
        }))
    }
}
