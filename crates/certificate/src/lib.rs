//! The certificates of pvas and their independent checker.
