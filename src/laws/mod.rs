//! The laws: reading them, matching them, establishing their conditions, and recording their use.
//!
//! Nothing here searches. The engine, the calculus and the certificate checker all build on it.

mod arithmetic;
mod built_in;
mod cell;
mod condition;
mod context;
mod defined;
mod derivation;
mod empties;
#[cfg(test)]
#[expect(dead_code)]
mod glance;
mod glyphs;
mod law;
mod library;
mod matching;
mod parts;
mod pieces;
mod read;
mod schema;
mod sight;
mod uses;

pub(crate) use crate::facts::{Form, Property};
pub(crate) use arithmetic::{fold, is_exact, value_of};
pub(crate) use cell::{Cells, has_items};
pub(crate) use condition::{Condition, PREDICATES};
pub(crate) use context::{Allowance, Context};
pub(crate) use defined::{defined_body, expand_defined};
pub(crate) use derivation::{Derivation, FlatStep, Step};
pub(crate) use glyphs::Glyphs;
pub(crate) use law::{Evidence, Law, Procedure, Role, reads_origin};
pub(crate) use library::{Key, Library, Rule};
pub(crate) use matching::Bindings;
pub(crate) use pieces::has_arrow;
pub(crate) use read::{Reader, read_condition, read_law, read_laws, statements};
pub(crate) use sight::Sight;
pub(crate) use uses::Use;
