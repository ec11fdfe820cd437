//! Passing arrays and names between a workspace and the program that holds it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::array::{self, Array, Data};
use crate::error::{Error, Place, Result};
use crate::syntax::{self, Phrase, Word};
use crate::term::Term;
use crate::workspace::Workspace;

impl Array {
    /// An array of whole numbers, given in row-major order. It is a length error unless they fill the shape.
    pub fn from_integers(shape: &[usize], items: Vec<i64>) -> Result<Self> {
        Self::checked(shape, items.into())
    }

    /// As [`from_integers`](Self::from_integers), for floats. NaN is a domain error.
    pub fn from_floats(shape: &[usize], items: Vec<f64>) -> Result<Self> {
        if items.iter().any(|item| item.is_nan()) {
            return Err(Error::domain("an array cannot hold NaN"));
        }
        Self::checked(shape, items.into())
    }

    /// As [`from_integers`](Self::from_integers), for characters.
    pub fn from_chars(shape: &[usize], items: Vec<char>) -> Result<Self> {
        Self::checked(shape, items.into())
    }

    fn checked(shape: &[usize], data: Data) -> Result<Self> {
        // The items are in memory already, so the limit on memory has no say.
        let unlimited = crate::Limits {
            memory: usize::MAX,
            ..Default::default()
        };
        if crate::limits::within(unlimited, || array::room(shape))? != data.len() {
            let shape = array::spell_shape(shape);
            return Err(Error::length(format!(
                "{} items do not fill the shape {shape}",
                data.len()
            )));
        }
        Ok(Self::new(shape, data))
    }
}

impl Workspace {
    /// Gives a name to an array.
    ///
    /// ```
    /// let mut workspace = obverse::Workspace::new();
    /// workspace.set("t", obverse::Array::from_integers(&[2, 2], vec![1, 2, 3, 4])?)?;
    /// assert_eq!(workspace.eval("+⌿t")?, Some(obverse::Array::from_integers(&[2], vec![4, 6])?));
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn set(&mut self, name: &str, value: Array) -> Result<()> {
        let sentence = syntax::sentence(&Place::whole(name))
            .ok()
            .filter(|sentence| sentence.label.is_none());
        match sentence.as_ref().map(|sentence| &sentence.phrases[..]) {
            Some(
                [
                    Phrase {
                        word: Word::Name(name),
                        ..
                    },
                ],
            ) if !name.is_system() && name.as_str() != "∆" => {
                self.machine.set(name.clone(), Term::constant(value));
                Ok(())
            }
            _ => Err(Error::usage(format!("'{name}' is not a name"))
                .with_help("a name is a letter, then any letters, digits and underscores")),
        }
    }

    /// Takes away any meaning that a name has.
    pub fn erase(&mut self, name: &str) {
        self.machine.forget(&name.into());
    }

    /// The names that are defined, in order.
    pub fn names(&self) -> Vec<String> {
        self.machine
            .names()
            .iter()
            .map(ToString::to_string)
            .collect()
    }

    /// While `flag` is set, as from another thread or a signal handler, all work ends in a limit error.
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.interrupt = flag;
    }
}
