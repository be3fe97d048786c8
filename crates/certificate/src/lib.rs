//! The certificates of `pvas` and their independent checker.
//!
//! A [`Certificate`] lists claims and the proofs behind them. The checker takes each [`Proof`] in
//! turn, derives a [`Finding`] from it by arithmetic, and accepts if the [`Knowledge`] that it ends
//! with entails every claim. It depends on the model alone. Hashes and indices only propose a
//! candidate, which is then compared in full.

mod certificate;
mod claim;
mod displacement;
mod flow;
mod form;
mod formula;
mod ids;
mod knowledge;
mod linear;
mod net;
mod query;
mod ranking;
mod record;
mod rejection;
mod run;
mod subject;
mod table;
mod thesis;

pub use certificate::{Certificate, FormatError, Proof, VERSION};
pub use claim::{Claim, Part, Quantity};
pub use flow::Flow;
pub use form::Linear;
pub use formula::Formula;
pub use ids::{ContextId, FactId};
pub use knowledge::{Finding, Knowledge, Upper};
pub use linear::{
    Aim, Callee, Context, Fact, Judge, Loop, Moment, Polyhedra, Refutation, Round, Scheme, Schemes,
    Step, Trace,
};
pub use net::{Basis, Bits, Pairs, Siphon, Subsets, Weights};
pub use query::{
    Argument, Cases, Circuit, Descent, Fault, Gate, Ground, Listing, Literal, Observer, Reply,
    Visit, reply,
};
pub use ranking::{Rank, Ranking};
pub use rejection::Rejection;
pub use run::{Evaluator, Item, Node, NodeId, Run, Summary, Transfer};
pub use subject::Subject;
pub use table::{Call, Link, Table, TableBuilder, clipped_floor};
pub use thesis::Thesis;
