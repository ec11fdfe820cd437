//! The laws: reading them, matching them, and their conditions.
