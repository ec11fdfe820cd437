//! Verdicts, counterexamples, certificates and their checker.
