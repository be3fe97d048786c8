//! Grammar constructions, displacements and flow trees for pvas.
