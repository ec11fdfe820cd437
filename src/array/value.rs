//! The array type.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Weak};

use smallvec::SmallVec;

use super::{Packed, Store};
use crate::limits::deeper;

/// The lengths of an array's axes.
pub(crate) type Shape = SmallVec<[usize; 4]>;

/// An array of numbers, characters or boxes. Cloning shares the items.
///
/// Equality is exact: `2` equals `2.0`, and no tolerance applies.
#[derive(Clone, Debug)]
pub struct Array {
    shape: Shape,
    data: Arc<Store>,
    /// How deeply boxes nest in it.
    depth: u32,
    /// About how many words its boxes take, with all that is in them. It saturates.
    weight: u32,
    /// The element that pads an array of boxes in APL or BQN, where its items cannot show that.
    prototype: Option<Arc<Self>>,
}

/// An array's items in row-major order. A float is never NaN.
#[derive(Clone, Debug)]
pub(crate) enum Data {
    Bool(Vec<bool>),
    Int(Vec<i64>),
    Float(Vec<f64>),
    Char(Vec<char>),
    Box(Vec<Array>),
}

/// One item of an array.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Item {
    /// A whole number.
    Int(i64),
    /// A real number or an infinity.
    Float(f64),
    /// A character.
    Char(char),
    /// A box, and the array in it.
    Box(Array),
}

/// What an array holds. Kinds never mix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Kind {
    Number,
    Char,
    Box,
}

macro_rules! data_from {
    ($($variant:ident($item:ty)),*) => {$(
        impl From<Vec<$item>> for Data {
            fn from(items: Vec<$item>) -> Self {
                Self::$variant(items)
            }
        }
    )*};
}
data_from!(Bool(bool), Int(i64), Float(f64), Char(char), Box(Array));

impl Data {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Bool(items) => items.len(),
            Self::Int(items) => items.len(),
            Self::Float(items) => items.len(),
            Self::Char(items) => items.len(),
            Self::Box(items) => items.len(),
        }
    }
}

impl Item {
    /// The item as a float, if it is a number.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Int(int) => Some(int as f64),
            Self::Float(float) => Some(float),
            _ => None,
        }
    }

    /// The item as an integer, if it is exactly one.
    pub(crate) fn integer(&self) -> Option<i64> {
        match *self {
            Self::Int(int) => Some(int),
            Self::Float(float) if float.fract() == 0.0 && float.abs() < i64::MAX as f64 => {
                Some(float as i64)
            }
            _ => None,
        }
    }

    /// A total order without tolerance: numbers, then characters, then boxes.
    pub(crate) fn order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Char(left), Self::Char(right)) => left.cmp(right),
            (Self::Box(left), Self::Box(right)) => deeper(|| left.order(right)),
            (Self::Box(_), _) => Ordering::Greater,
            (_, Self::Box(_)) => Ordering::Less,
            (Self::Char(_), _) => Ordering::Greater,
            (_, Self::Char(_)) => Ordering::Less,
            _ => match (self.integer(), other.integer()) {
                (Some(left), Some(right)) => left.cmp(&right),
                _ => self
                    .number()
                    .partial_cmp(&other.number())
                    .unwrap_or(Ordering::Equal),
            },
        }
    }
}

impl Array {
    /// The caller supplies exactly as many items as the shape has room for.
    pub(crate) fn new(shape: impl Into<Shape>, data: impl Into<Data>) -> Self {
        let (shape, data) = (shape.into(), data.into());
        debug_assert_eq!(
            shape
                .iter()
                .fold(1_usize, |n, &length| n.saturating_mul(length)),
            data.len()
        );
        let (mut depth, mut weight) = (0_u32, 0_u32);
        if let Data::Box(items) = &data {
            for inner in items {
                depth = depth.max(inner.depth.saturating_add(1));
                weight = weight.saturating_add(inner.words().try_into().unwrap_or(u32::MAX));
            }
        }
        Self {
            shape,
            data: Arc::new(Store::Wide(data)),
            depth,
            weight,
            prototype: None,
        }
    }

    /// A vector in narrow storage.
    pub(crate) fn of_packed(packed: Packed) -> Self {
        let mut array = Self::vector(Vec::<bool>::new());
        array.shape[0] = packed.len;
        array.data = Arc::new(Store::Packed(Box::new((packed, Default::default()))));
        array
    }

    #[inline]
    pub(crate) fn packed(&self) -> Option<&Packed> {
        match &*self.data {
            Store::Wide(_) => None,
            Store::Packed(both) => Some(&both.0),
        }
    }

    /// About how many words it takes as the contents of a box, if it shares nothing.
    pub(crate) fn words(&self) -> usize {
        const HEADER: usize = 16;
        (HEADER + self.len()).saturating_add(self.weight as usize)
    }

    /// Whether another array holds the very same items.
    pub(super) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.data) > 1
    }

    pub(crate) fn prototype(&self) -> Option<&Self> {
        self.prototype.as_deref()
    }

    pub(crate) fn with_prototype(mut self, prototype: Option<Self>) -> Self {
        self.prototype = prototype.map(Arc::new);
        self
    }

    /// A scalar. Given an array, this boxes it.
    pub(crate) fn scalar<T>(item: T) -> Self
    where
        Vec<T>: Into<Data>,
    {
        Self::new(Shape::new(), vec![item])
    }

    pub(crate) fn vector(data: impl Into<Data>) -> Self {
        let data = data.into();
        Self::new(&[data.len()][..], data)
    }

    /// A vector of characters, even of one.
    pub(crate) fn text(text: &str) -> Self {
        Self::vector(text.chars().collect::<Vec<_>>())
    }

    /// `∘`, the fill for boxes.
    pub(crate) fn jot() -> Self {
        Self::scalar(Self::vector(Vec::<i64>::new()))
    }

    /// The lengths of the axes.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The items in row-major order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Item> + DoubleEndedIterator + '_ {
        (0..self.len()).map(|index| self.item(index))
    }

    /// The item that pads the array: a zero, a blank or an empty box. It shows the type even of an empty array.
    pub fn fill(&self) -> Item {
        if let Some(packed) = self.packed() {
            return if packed.is_text {
                Item::Char(' ')
            } else {
                Item::Int(0)
            };
        }
        match self.data() {
            Data::Bool(_) | Data::Int(_) => Item::Int(0),
            Data::Float(_) => Item::Float(0.0),
            Data::Char(_) => Item::Char(' '),
            Data::Box(_) => Item::Box(Self::vector(Vec::<i64>::new())),
        }
    }

    pub(crate) fn rank(&self) -> usize {
        self.shape.len()
    }

    /// The number of items.
    pub(crate) fn len(&self) -> usize {
        self.data.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The items in wide storage. Of a packed array this makes a copy, which lives as long as the array does.
    #[inline]
    pub(crate) fn data(&self) -> &Data {
        self.data.wide()
    }

    /// The items, for reuse, if nothing else holds them.
    pub(crate) fn into_data(self) -> Result<Data, Self> {
        let (mut rest, data) = (Self::vector(Vec::<bool>::new()), self.data.clone());
        (rest.shape, rest.depth, rest.weight) = (self.shape.clone(), self.depth, self.weight);
        rest.prototype = self.prototype.clone();
        drop(self);
        Arc::try_unwrap(data).map(Store::into_wide).map_err(|data| {
            rest.data = data;
            rest
        })
    }

    /// The same items under a shape with room for exactly as many.
    pub(crate) fn with_shape(&self, shape: impl Into<Shape>) -> Self {
        Self {
            shape: shape.into(),
            data: self.data.clone(),
            depth: self.depth,
            weight: self.weight,
            prototype: self.prototype.clone(),
        }
    }

    /// How deeply boxes nest in the array.
    pub(crate) fn depth(&self) -> usize {
        self.depth as usize
    }

    /// Whether the two hold the very same items, whatever their shapes.
    pub(crate) fn shares_items(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.data, &other.data)
    }

    /// A name for these very items that does not keep them alive.
    pub(crate) fn watch(&self) -> Weak<Store> {
        Arc::downgrade(&self.data)
    }

    pub(crate) fn kind(&self) -> Kind {
        self.data.kind()
    }

    /// The item at a row-major index below `len`.
    pub(crate) fn item(&self, index: usize) -> Item {
        if let Some(packed) = self.packed() {
            return packed.item(index);
        }
        match self.data() {
            Data::Bool(items) => Item::Int(items[index].into()),
            Data::Int(items) => Item::Int(items[index]),
            Data::Float(items) => Item::Float(items[index]),
            Data::Char(items) => Item::Char(items[index]),
            Data::Box(items) => Item::Box(items[index].clone()),
        }
    }

    /// The only item, if there is exactly one.
    pub(crate) fn single(&self) -> Option<Item> {
        (self.len() == 1).then(|| self.item(0))
    }

    /// A total order without tolerance, by shape, kind and items.
    pub(crate) fn order(&self, other: &Self) -> Ordering {
        self.shape
            .cmp(&other.shape)
            .then(self.kind().cmp(&other.kind()))
            .then_with(|| {
                if self.shares_items(other) {
                    return Ordering::Equal;
                }
                let mut orders = self
                    .iter()
                    .zip(other.iter())
                    .map(|(left, right)| left.order(&right));
                orders
                    .find(|order| order.is_ne())
                    .unwrap_or(Ordering::Equal)
            })
    }
}

impl Drop for Array {
    /// Frees deep boxes in a loop, since an array may be dropped on any stack.
    #[inline]
    fn drop(&mut self) {
        #[cold]
        fn unnest(array: &mut Array) {
            let contents = |array: &mut Array| match Arc::get_mut(&mut array.data) {
                Some(Store::Wide(Data::Box(items))) => std::mem::take(items),
                _ => Vec::new(),
            };
            let mut pending = contents(array);
            while let Some(mut inner) = pending.pop() {
                pending.append(&mut contents(&mut inner));
            }
        }
        if self.depth > 64 {
            unnest(self);
        }
    }
}

impl From<Item> for Array {
    fn from(item: Item) -> Self {
        match item {
            Item::Int(int) => Self::scalar(int),
            Item::Float(float) => Self::scalar(float),
            Item::Char(char) => Self::scalar(char),
            Item::Box(inner) => Self::scalar(inner),
        }
    }
}

impl PartialEq for Array {
    fn eq(&self, other: &Self) -> bool {
        self.order(other).is_eq()
    }
}

impl Eq for Array {}

impl Hash for Array {
    /// Reads only the first few items, so that a term can hold a large array cheaply.
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Lengths are widened, so that every machine gives one hash.
        let widened = |shape: &Shape| -> SmallVec<[u64; 4]> {
            shape.iter().map(|&length| length as u64).collect()
        };
        widened(&self.shape).hash(state);
        for item in self.iter().take(8) {
            match item {
                Item::Char(char) => char.hash(state),
                Item::Box(inner) => widened(&inner.shape).hash(state),
                // Adding zero takes ¯0 to 0.
                number => number
                    .number()
                    .map(|float| (float + 0.0).to_bits())
                    .hash(state),
            }
        }
    }
}
