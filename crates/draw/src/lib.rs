//! Pictures, runs and the HTML report of pvas.
