//! The least solution of inclusions between sets of addresses, after Andersen.
//!
//! [`OUTSIDE`] stands for all memory and functions outside the program, and for all of the
//! program's that have escaped to there. A set that grows too large lets its members escape and
//! holds `OUTSIDE` in their place, which keeps the work in bounds and loses no address.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::spots::{Region, Spot};
use crate::ir::{At, FunctionId, Step};

pub(super) type Node = u32;
pub(super) type AddressId = u32;

pub(super) const OUTSIDE: AddressId = 0;
/// What flows into this node escapes.
pub(super) const ESCAPE: Node = 0;

/// How many spots of one object are told apart.
const MOST_SPOTS: usize = 256;
/// How many spots a set may hold: at first, and once the program has proved to be hard.
const MOST_MEMBERS: [usize; 2] = [256, 24];
const HARD: usize = 2_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Address {
    Outside,
    Function(FunctionId),
    Data(Spot),
}

/// What follows from each member of a set.
#[derive(Clone, Copy)]
pub(super) enum Use<'p> {
    Flow(Node),
    Blur(Node),
    Steps(Node, &'p [Step]),
    Load { into: Node, offset: u64, size: u64 },
    Store { value: Node, offset: u64, size: u64 },
    Call(FunctionId, At),
}

/// What the solver leaves to its caller.
pub(super) enum Event {
    Called(FunctionId, At, Address),
    Escaped(FunctionId),
}

#[derive(Default)]
pub(super) struct Object {
    pub size: u64,
    pub constant: bool,
    pub escaped: Vec<Region>,
    spots: usize,
    /// The nodes for what is read, and for what is written.
    slots: [Vec<(Region, Node)>; 2],
}

#[derive(Default)]
struct Set<'p> {
    members: Vec<AddressId>,
    spots: usize,
    has_outside: bool,
    uses: Vec<Use<'p>>,
    /// So many members have been through so many uses.
    done: (usize, usize),
    queued: bool,
}

#[derive(Default)]
pub(super) struct Solver<'p> {
    pub objects: Vec<Object>,
    pub events: Vec<Event>,
    sets: Vec<Set<'p>>,
    addresses: Vec<Address>,
    ids: FxHashMap<Address, AddressId>,
    held: FxHashSet<(Node, AddressId)>,
    flows: FxHashSet<(Node, Node)>,
    slots: FxHashMap<(Region, bool), Node>,
    /// How often the steps into a node have moved a pointer to an object.
    moves: FxHashMap<(Node, u32), u8>,
    queue: VecDeque<Node>,
}

impl<'p> Solver<'p> {
    pub fn new() -> Solver<'p> {
        let mut solver = Solver::default();
        solver.id(Address::Outside);
        solver.nodes(1);
        solver
    }

    /// Adds nodes, and returns the first.
    pub fn nodes(&mut self, count: usize) -> Node {
        self.sets.resize_with(self.sets.len() + count, Set::default);
        (self.sets.len() - count) as Node
    }

    pub fn object(&mut self, size: u64, constant: bool) -> u32 {
        self.objects.push(Object { size, constant, ..Object::default() });
        self.objects.len() as u32 - 1
    }

    pub fn id(&mut self, address: Address) -> AddressId {
        if let Some(&id) = self.ids.get(&address) {
            return id;
        }
        if let Address::Data(spot) = address {
            let anywhere = Spot::anywhere(spot.object);
            self.objects[spot.object as usize].spots += 1;
            if self.objects[spot.object as usize].spots > MOST_SPOTS && spot != anywhere {
                return self.id(Address::Data(anywhere));
            }
        }
        self.ids.insert(address, self.addresses.len() as AddressId);
        self.addresses.push(address);
        self.addresses.len() as AddressId - 1
    }

    pub fn members(&self, node: Node) -> impl Iterator<Item = Address> {
        self.sets[node as usize].members.iter().map(|&id| self.addresses[id as usize])
    }

    fn wake(&mut self, node: Node) {
        if !std::mem::replace(&mut self.sets[node as usize].queued, true) {
            self.queue.push_back(node);
        }
    }

    pub fn add(&mut self, node: Node, id: AddressId) {
        let set = &self.sets[node as usize];
        let mut is_spot = false;
        if let (Address::Data(spot), false) = (self.addresses[id as usize], node == ESCAPE) {
            let escaped = &self.objects[spot.object as usize].escaped;
            if set.has_outside && escaped.last().is_some_and(Region::is_whole) {
                return;
            }
            let most = MOST_MEMBERS[usize::from(self.held.len() > HARD)];
            if set.spots >= most && !self.held.contains(&(node, id)) {
                self.add(ESCAPE, id);
                return self.add(node, OUTSIDE);
            }
            is_spot = true;
        }
        if self.held.insert((node, id)) {
            let set = &mut self.sets[node as usize];
            set.members.push(id);
            set.spots += usize::from(is_spot);
            set.has_outside |= id == OUTSIDE;
            self.wake(node);
        }
    }

    pub fn add_use(&mut self, node: Node, what: Use<'p>) {
        if matches!(what, Use::Flow(to) if to == node || !self.flows.insert((node, to))) {
            return;
        }
        self.sets[node as usize].uses.push(what);
        self.wake(node);
    }

    /// The node for what is written to a region, or read from it.
    pub fn slot(&mut self, region: Region, written: bool) -> Node {
        if let Some(&node) = self.slots.get(&(region, written)) {
            return node;
        }
        let node = self.nodes(1);
        self.slots.insert((region, written), node);
        let slots = &mut self.objects[region.object as usize].slots;
        slots[usize::from(written)].push((region, node));
        let others = slots[usize::from(!written)].iter().filter(|it| it.0.overlaps(&region));
        for other in others.map(|it| it.1).collect::<Vec<_>>() {
            let (from, to) = if written { (node, other) } else { (other, node) };
            self.add_use(from, Use::Flow(to));
        }
        node
    }

    /// Takes one node's news through its uses. Returns whether there was any.
    pub fn advance(&mut self) -> bool {
        let Some(node) = self.queue.pop_front() else { return false };
        let set = &mut self.sets[node as usize];
        let (members, uses) = (set.members.len(), set.uses.len());
        let done = std::mem::replace(&mut set.done, (members, uses));
        set.queued = false;
        if node == ESCAPE {
            (done.0..members).for_each(|at| self.escape(self.sets[0].members[at]));
        }
        for index in if done.0 == members { done.1 } else { 0 }..uses {
            let what = self.sets[node as usize].uses[index];
            for at in if index < done.1 { done.0 } else { 0 }..members {
                self.apply(what, self.sets[node as usize].members[at]);
            }
        }
        true
    }

    fn escape(&mut self, id: AddressId) {
        match self.addresses[id as usize] {
            Address::Outside => {}
            Address::Function(function) => self.events.push(Event::Escaped(function)),
            Address::Data(spot) => {
                let (region, object) =
                    (spot.within_reach(), &mut self.objects[spot.object as usize]);
                if object.escaped.iter().any(|it| *it == region || it.is_whole()) {
                    return;
                }
                object.escaped.push(region);
                if !object.constant {
                    let written = self.slot(region, true);
                    self.add(written, OUTSIDE);
                }
                let read = self.slot(region, false);
                self.add_use(read, Use::Flow(ESCAPE));
            }
        }
    }

    fn apply(&mut self, what: Use<'p>, id: AddressId) {
        match (what, self.addresses[id as usize]) {
            (Use::Blur(to), Address::Data(spot)) => {
                let id = self.id(Address::Data(Spot::anywhere(spot.object)));
                self.add(to, id);
            }
            (Use::Steps(to, steps), Address::Data(spot)) => {
                let moves = self.moves.entry((to, spot.object)).or_default();
                *moves = moves.saturating_add(1);
                let (precise, size) = (*moves <= 4, self.objects[spot.object as usize].size);
                let spot = steps.iter().fold(spot, |spot, &step| spot.after(step, size, precise));
                let id = self.id(Address::Data(spot));
                self.add(to, id);
            }
            (Use::Flow(to) | Use::Blur(to) | Use::Steps(to, _), _) => self.add(to, id),
            (Use::Load { into, offset, size }, Address::Data(spot)) => {
                let slot = self.slot(spot.region(offset, size), false);
                self.add_use(slot, Use::Flow(into));
            }
            (Use::Store { value, offset, size }, Address::Data(spot)) => {
                if !self.objects[spot.object as usize].constant {
                    let slot = self.slot(spot.region(offset, size), true);
                    self.add_use(value, Use::Flow(slot));
                }
            }
            (Use::Load { into, .. }, Address::Outside) => self.add(into, OUTSIDE),
            (Use::Store { value, .. }, Address::Outside) => self.add_use(value, Use::Flow(ESCAPE)),
            (Use::Load { .. } | Use::Store { .. }, Address::Function(_)) => {}
            (Use::Call(function, at), callee) => {
                self.events.push(Event::Called(function, at, callee))
            }
        }
    }
}
