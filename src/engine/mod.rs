//! The e-graph: saturation and extraction.
