//! Dyalog APL, J and BQN, in and out, and Python out.
