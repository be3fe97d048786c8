//! The decision procedures of pvas.
