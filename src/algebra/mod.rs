//! Scalar algebra, by one normal form over exact rationals.
