//! Parse trees and flow trees, stored with sharing and walked as if unfolded.

mod certificate;
mod flow_tree;
mod forest;
mod labels;
mod node;
mod shallowest;
mod span;

pub use certificate::FlowCertificate;
pub use flow_tree::FlowTree;
pub(crate) use forest::{Forest, TermId};
pub use labels::Label;
pub use node::{Node, Part, Place, Symbol};
pub(crate) use shallowest::Shallowest;
pub use span::Word;
