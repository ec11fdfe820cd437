//! The parts of a function, derived by directed use of the laws.
