//! What can be known of a term without its arguments: its rank, shape, kind and range, and the properties of a function.
//!
//! A law's side conditions are such facts. `⌽⍵ ←→ ⊖⍵  if vector ⍵` applies to `⌽,x`, since a ravel has one axis
//! whatever `x` is. Each fact is found by abstract interpretation: a [`Form`] stands for all the arrays that a value
//! may be, and each function has a rule that takes forms to a form. Given `matrix ⍵`, the form of `⍵` has two unknown
//! lengths `m n`, that of `0⍪⍵` has `m+1` and `n`, and so `⍴⍴+⌿0⍪⍵` is 1. The dialects ask the same questions, to
//! learn where another language's primitive means what ours does.
//!
//! Each fact follows from the term as written and from the assumptions, never from an equality that a search has
//! found. So the certificate checker can establish it again.

mod agreement;
mod consistency;
mod failure;
mod form;
mod function;
mod length;
mod order;
mod primitive;
mod shape;
mod value;
mod variation;

use std::cell::RefCell;
use std::hash::Hash;

use rustc_hash::FxHashMap;

pub(crate) use form::{Form, Items};
pub(crate) use function::Property;
pub(crate) use length::Length;
pub(crate) use shape::{Inference, Rules};
pub(crate) use value::Known;

use crate::array::Array;
use crate::term::Term;

/// The facts that one context has worked out.
#[derive(Default)]
pub(crate) struct Cache {
    forms: Memo<Term, Form>,
    properties: Memo<(Term, Property), bool>,
    same_shapes: Memo<(Term, Term), bool>,
    without_trains: Memo<Term, Term>,
    distributes: Memo<(Term, Term), bool>,
    pulled_back: Memo<(Term, Term), Option<Term>>,
    pub(crate) is_closed: Memo<Term, bool>,
    pub(crate) values: Memo<Term, Option<Array>>,
    pub(crate) inverses: Memo<Term, Option<Term>>,
}

pub(crate) struct Memo<K, V>(RefCell<FxHashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    /// The value for `key`, from `compute` the first time. `compute` may ask for other keys.
    pub(crate) fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        if let Some(value) = self.0.borrow().get(&key) {
            return value.clone();
        }
        let value = compute();
        self.0.borrow_mut().insert(key, value.clone());
        value
    }
}
