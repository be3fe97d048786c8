//! Each construction keeps what the paper says it keeps, as judged by naive oracles.

mod constructions;
mod displacements;
mod flow_trees;
mod oracle;
mod pumps;
mod runs;
mod support;
