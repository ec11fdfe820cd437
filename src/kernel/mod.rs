//! Fused, vectorised, threaded execution.
