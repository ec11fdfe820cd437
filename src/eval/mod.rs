//! The plain evaluator: the paper, literally.

mod parts;

pub(crate) use parts::Parts;
