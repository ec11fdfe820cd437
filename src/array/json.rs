//! Arrays in JSON: `{"shape": [2], "data": [1, 2.5]}`.
//!
//! An item is a number, `"inf"`, `"-inf"`, a one-character string, or an array, which stands for a box.

use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::{Array, Data, Item, Shape, room, spell_shape};
use crate::error::{Error, Result};
use crate::limits::deeper;

struct Items<'a>(&'a Array);

impl Serialize for Items<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        deeper(|| serializer.collect_seq(self.0.iter()))
    }
}

impl Serialize for Array {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Array", 2)?;
        fields.serialize_field("shape", self.shape())?;
        fields.serialize_field("data", &Items(self))?;
        fields.end()
    }
}

impl Serialize for Item {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        match *self {
            Self::Int(int) => serializer.serialize_i64(int),
            Self::Float(f64::INFINITY) => serializer.serialize_str("inf"),
            Self::Float(f64::NEG_INFINITY) => serializer.serialize_str("-inf"),
            Self::Float(float) => {
                match self.integer().filter(|int| int.unsigned_abs() <= 1 << 53) {
                    Some(int) => serializer.serialize_i64(int),
                    None => serializer.serialize_f64(float),
                }
            }
            Self::Char(char) => serializer.serialize_char(char),
            Self::Box(ref inner) => inner.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Array {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        Self::from_json(&Value::deserialize(deserializer)?)
            .map_err(|error| serde::de::Error::custom(error.message()))
    }
}

impl Array {
    pub(crate) fn from_json(json: &Value) -> Result<Self> {
        let (Some(lengths), Some(items)) = (json["shape"].as_array(), json["data"].as_array())
        else {
            return Err(Error::domain(
                r#"an array in JSON is an object with the lists "shape" and "data""#,
            ));
        };
        let shape: Option<Shape> = lengths
            .iter()
            .map(|length| usize::try_from(length.as_u64()?).ok())
            .collect();
        let shape = shape
            .ok_or_else(|| Error::domain("a shape is a list of whole numbers, none negative"))?;
        if room(&shape)? != items.len() {
            return Err(Error::length(format!(
                "{} items do not fill the shape {}",
                items.len(),
                spell_shape(&shape)
            )));
        }
        Ok(Self::new(
            shape,
            Data::from_items(items.iter().map(Item::from_json))?,
        ))
    }
}

impl Item {
    pub(crate) fn from_json(json: &Value) -> Result<Self> {
        let item = match json {
            Value::Number(number) => number
                .as_i64()
                .map(Self::Int)
                .or(number.as_f64().map(Self::Float)),
            Value::String(text) if text == "inf" => Some(Self::Float(f64::INFINITY)),
            Value::String(text) if text == "-inf" => Some(Self::Float(f64::NEG_INFINITY)),
            Value::String(text) => text.parse().ok().map(Self::Char),
            Value::Object(_) => deeper(|| Array::from_json(json))?.boxed()?.single(),
            _ => None,
        };
        item.ok_or_else(|| {
            Error::domain(
                r#"an item in JSON is a number, "inf", "-inf", one character or an array"#,
            )
        })
    }
}
