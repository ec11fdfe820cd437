//! Reading an array's items as one type, and building items up.

use std::borrow::Cow;

use super::{Array, Data, Item, Kind, Shape};
use crate::error::{Error, Result};
use crate::limits;

/// Makes new data of the same type, from an expression that suits a slice of any type.
macro_rules! map_data {
    ($data:expr, |$items:ident| $body:expr) => {
        match $data {
            Data::Bool($items) => Data::Bool($body),
            Data::Int($items) => Data::Int($body),
            Data::Float($items) => Data::Float($body),
            Data::Char($items) => Data::Char($body),
            Data::Box($items) => Data::Box($body),
        }
    };
}

/// A type of item, with the one that pads an array of it.
pub(super) trait Fill: Clone {
    fn fill() -> Self;
}

macro_rules! fills {
    ($($item:ty = $fill:expr),*) => {$(
        impl Fill for $item {
            fn fill() -> Self {
                $fill
            }
        }
    )*};
}
fills!(
    bool = false,
    i64 = 0,
    f64 = 0.0,
    char = ' ',
    Array = Array::vector(Vec::<i64>::new())
);

/// The number of items in an array of this shape, if there may be such an array.
///
/// Even an empty array's other lengths must have a product that fits an integer, so that any of its cells has a size.
pub(crate) fn room(shape: &[usize]) -> Result<usize> {
    let count = limits::items(shape)?;
    limits::afford(count)?;
    let grow =
        |product: i64, &length: &usize| product.checked_mul(i64::try_from(length.max(1)).ok()?);
    if count == 0 && shape.iter().try_fold(1, grow).is_none() {
        return Err(Error::limit("the axes of this empty array are too long"));
    }
    Ok(count)
}

/// A shape or a frame, for a message.
pub(crate) fn spell_shape(shape: &[usize]) -> String {
    if shape.is_empty() {
        return "⍳0".into();
    }
    let shown: Vec<String> = shape.iter().take(16).map(usize::to_string).collect();
    shown.join(" ")
        + if shape.len() > shown.len() {
            " …"
        } else {
            ""
        }
}

/// How far from a whole number a float may be, relative to its size, and still serve as one.
const INTEGER_TOLERANCE: f64 = 1e-14;

/// The whole number that `float` stands for. One that is too large saturates.
pub(super) fn near_integer(float: f64) -> Option<i64> {
    let whole = float.round();
    ((float - whole).abs() <= INTEGER_TOLERANCE * whole.abs().max(1.0)).then_some(whole as i64)
}

impl Kind {
    pub(super) fn plural(self) -> &'static str {
        match self {
            Self::Number => "numbers",
            Self::Char => "characters",
            Self::Box => "boxes",
        }
    }
}

impl Data {
    pub(crate) fn kind(&self) -> Kind {
        match self {
            Self::Bool(_) | Self::Int(_) | Self::Float(_) => Kind::Number,
            Self::Char(_) => Kind::Char,
            Self::Box(_) => Kind::Box,
        }
    }

    /// Appends `more`, widening numbers as needed. Empty data joins any kind.
    pub(super) fn append(&mut self, more: &Self) -> Result<()> {
        match (&mut *self, more) {
            (Self::Bool(items), Self::Bool(more)) => items.extend_from_slice(more),
            (Self::Int(items), Self::Int(more)) => items.extend_from_slice(more),
            (Self::Float(items), Self::Float(more)) => items.extend_from_slice(more),
            (Self::Char(items), Self::Char(more)) => items.extend_from_slice(more),
            (Self::Box(items), Self::Box(more)) => items.extend_from_slice(more),
            _ if more.len() == 0 => {}
            (own, _) if own.len() == 0 => *own = more.clone(),
            (Self::Int(items), Self::Bool(more)) => {
                items.extend(more.iter().map(|&bit| i64::from(bit)))
            }
            (Self::Float(items), Self::Bool(more)) => {
                items.extend(more.iter().map(|&bit| f64::from(bit)))
            }
            (Self::Float(items), Self::Int(more)) => {
                items.extend(more.iter().map(|&int| int as f64))
            }
            (Self::Bool(items), Self::Int(_) | Self::Float(_)) => {
                *self = Self::Int(items.iter().map(|&bit| bit.into()).collect());
                return self.append(more);
            }
            (Self::Int(items), Self::Float(_)) => {
                *self = Self::Float(items.iter().map(|&int| int as f64).collect());
                return self.append(more);
            }
            (own, _) => {
                let (own, more) = (own.kind().plural(), more.kind().plural());
                let error = Error::domain(format!("one array cannot hold both {own} and {more}"));
                return Err(error.with_help("box each of them, with < or ⊃"));
            }
        }
        Ok(())
    }

    /// Appends one item, as `append` would.
    pub(crate) fn push(&mut self, item: Item) -> Result<()> {
        match (&mut *self, item) {
            (Self::Int(items), Item::Int(int)) => items.push(int),
            (Self::Float(items), Item::Int(int)) => items.push(int as f64),
            (Self::Float(items), Item::Float(float)) => items.push(float),
            (Self::Char(items), Item::Char(char)) => items.push(char),
            (Self::Box(items), Item::Box(inner)) => items.push(inner),
            (_, item) => return self.append(Array::from(item).data()),
        }
        Ok(())
    }

    pub(crate) fn from_items(items: impl IntoIterator<Item = Result<Item>>) -> Result<Self> {
        let mut data = Self::Int(Vec::new());
        items.into_iter().try_for_each(|item| data.push(item?))?;
        Ok(data)
    }
}

impl Array {
    /// An array whose every item is `item`.
    pub(crate) fn filled<T: Clone>(shape: &[usize], item: T) -> Result<Self>
    where
        Vec<T>: Into<Data>,
    {
        Ok(Self::new(shape, vec![item; room(shape)?]))
    }

    /// The number of items in an array of this shape and this one's kind. A box takes the memory of several numbers.
    pub(crate) fn room_for(&self, shape: &[usize]) -> Result<usize> {
        let count = room(shape)?;
        if self.kind() == Kind::Box {
            let words =
                limits::items(&[count, size_of::<Self>() / size_of::<f64>()]).map_err(|_| {
                    Error::limit(format!("{count} boxes are too many"))
                        .with_help("raise --max-memory")
                })?;
            limits::afford(words)?;
        }
        Ok(count)
    }

    /// An array of 0s, blanks or `∘`s, as suits this one's kind.
    pub(crate) fn fills(&self, shape: &[usize]) -> Result<Self> {
        let count = self.room_for(shape)?;
        if let Some(packed) = self.packed() {
            return Ok(Self::new(
                shape,
                packed.gather(std::iter::repeat_n(None, count)),
            ));
        }
        Ok(Self::new(
            shape,
            map_data!(self.data(), |_items| vec![Fill::fill(); count]),
        ))
    }

    /// A shape as a value.
    pub(crate) fn lengths(shape: &[usize]) -> Self {
        Self::vector(
            shape
                .iter()
                .map(|&length| length as i64)
                .collect::<Vec<_>>(),
        )
    }

    /// The array in a box, if boxes may nest so deeply.
    pub(crate) fn boxed(&self) -> Result<Self> {
        let most = limits::current().box_depth;
        if self.depth() >= most {
            return Err(Error::limit(format!(
                "boxes are nested more than {most} deep"
            )));
        }
        Ok(Self::scalar(self.clone()))
    }

    /// The cell at a row-major `index` in the frame of the first `axes` axes.
    pub(crate) fn cell(&self, axes: usize, index: usize) -> Self {
        let shape = Shape::from_slice(&self.shape()[axes..]);
        let size: usize = shape.iter().product();
        if size == self.len() {
            return self.with_shape(shape);
        }
        if let Some(packed) = self.packed_for(size) {
            return Self::new(
                shape,
                packed.gather((index * size..(index + 1) * size).map(Some)),
            );
        }
        Self::new(
            shape,
            map_data!(self.data(), |items| items[index * size..][..size].to_vec()),
        )
    }

    /// The items, if they are stored as integers or booleans.
    pub(crate) fn ints(&self) -> Option<Cow<'_, [i64]>> {
        match self.data() {
            Data::Bool(items) => Some(items.iter().map(|&bit| i64::from(bit)).collect()),
            Data::Int(items) => Some(Cow::Borrowed(items)),
            _ => None,
        }
    }

    /// The items as floats, if they are numbers or there are none.
    pub(crate) fn floats(&self) -> Option<Cow<'_, [f64]>> {
        match self.data() {
            Data::Bool(items) => Some(items.iter().map(|&bit| f64::from(bit)).collect()),
            Data::Int(items) => Some(items.iter().map(|&int| int as f64).collect()),
            Data::Float(items) => Some(Cow::Borrowed(items)),
            _ => self.is_empty().then(Cow::default),
        }
    }

    /// The items as booleans, if each is exactly 0 or 1.
    pub(crate) fn bits(&self) -> Option<Cow<'_, [bool]>> {
        match self.data() {
            Data::Bool(items) => Some(Cow::Borrowed(items)),
            _ => self
                .iter()
                .map(|item| {
                    item.integer()
                        .filter(|int| (0..2).contains(int))
                        .map(|int| int == 1)
                })
                .collect(),
        }
    }

    /// The items, if they are characters or there are none.
    pub(crate) fn chars(&self) -> Option<&[char]> {
        match self.data() {
            Data::Char(items) => Some(items),
            _ => self.is_empty().then_some(&[]),
        }
    }

    /// The text of a character, or of a list of them.
    pub(crate) fn string(&self) -> Option<String> {
        self.chars()
            .filter(|_| self.rank() <= 1)
            .map(String::from_iter)
    }

    /// The items as whole numbers. The error says that `what` must be such.
    pub(crate) fn whole_numbers(&self, what: &str) -> Result<Cow<'_, [i64]>> {
        let rounded = || {
            self.floats()?
                .iter()
                .map(|&float| near_integer(float))
                .collect()
        };
        self.ints()
            .or_else(rounded)
            .ok_or_else(|| Error::domain(format!("{what} must be whole numbers")))
    }

    /// The items as whole numbers that are not negative.
    pub(crate) fn counts(&self, what: &str) -> Result<Vec<usize>> {
        let count = |&int| {
            usize::try_from(int).map_err(|_| match int < 0 {
                true => Error::domain(format!("{what} cannot be negative")),
                false => Error::limit(format!("{int} is too large a count for this machine")),
            })
        };
        self.whole_numbers(what)?.iter().map(count).collect()
    }
}
