//! A verifier for pushdown vector addition systems.
