//! Arrays from and to NumPy's `.npy` files.

use std::io::{self, Write};

use npyz::{DType, NpyFile, Order, TypeChar, WriteOptions, WriterBuilder};
use obverse::{Array, ErrorKind, Item};

use crate::failure::{Failure, Result};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy refuses a longer header too.
const LONGEST_HEADER: usize = 10_000;

/// Checks what npyz trusts: the header's length, its depth of brackets, and the product of its numbers.
fn check_header(bytes: &[u8]) -> std::result::Result<(), &'static str> {
    let header = match bytes.strip_prefix(MAGIC).ok_or("it is not a .npy file")? {
        [1, _, a, b, rest @ ..] => rest.get(..usize::from(u16::from_le_bytes([*a, *b]))),
        [_, _, a, b, c, d, rest @ ..] => rest.get(..u32::from_le_bytes([*a, *b, *c, *d]) as usize),
        _ => None,
    };
    let header = header
        .filter(|header| header.len() <= LONGEST_HEADER)
        .ok_or("its header is damaged")?;
    if header.iter().filter(|byte| b"{[(".contains(byte)).count() > 2 {
        return Err("it holds records, and not numbers");
    }
    let header = String::from_utf8_lossy(header);
    let mut numbers = header
        .split(|char: char| !char.is_ascii_digit())
        .filter(|digits| !digits.is_empty());
    let product = numbers.try_fold(1_i64, |product, digits| {
        product.checked_mul(digits.parse::<i64>().ok()?.max(1))
    });
    product.map(drop).ok_or("its shape is too large")
}

/// The items in row-major order.
fn items<T: npyz::Deserialize + Clone>(
    file: NpyFile<&[u8]>,
    shape: &[usize],
) -> io::Result<Vec<T>> {
    let order = file.order();
    let items = file.into_vec::<T>()?;
    if order == Order::C {
        return Ok(items);
    }
    let stored_at = |index: usize| {
        let step = |(rest, at): (usize, usize), &length: &usize| {
            (rest / length, at * length + rest % length)
        };
        shape.iter().rev().fold((index, 0), step).1
    };
    Ok((0..items.len())
        .map(|index| items[stored_at(index)].clone())
        .collect())
}

fn widened<T: npyz::Deserialize + Clone + Into<U>, U>(
    file: NpyFile<&[u8]>,
    shape: &[usize],
) -> io::Result<Vec<U>> {
    Ok(items::<T>(file, shape)?
        .into_iter()
        .map(Into::into)
        .collect())
}

fn array(bytes: &[u8]) -> std::result::Result<Array, Box<dyn std::error::Error>> {
    check_header(bytes)?;
    let file = NpyFile::new(bytes)?;
    let shape: &[usize] = &file
        .shape()
        .iter()
        .map(|&length| length as usize)
        .collect::<Vec<_>>();
    let DType::Plain(kind) = file.dtype() else {
        return Err("it holds records, and not numbers".into());
    };
    if file.len().saturating_mul(kind.size_field().max(1)) > bytes.len() as u64 {
        return Err("it is shorter than its shape says".into());
    }
    let floats = |floats: Vec<f64>| -> std::result::Result<Array, Box<dyn std::error::Error>> {
        match floats.iter().position(|float| float.is_nan()) {
            Some(index) => Err(format!("item {index} is NaN, which is not a number here").into()),
            None => Ok(Array::from_floats(shape, floats)?),
        }
    };
    let integers = match (kind.type_char(), kind.size_field()) {
        (TypeChar::Bool, _) => widened::<bool, _>(file, shape)?,
        (TypeChar::Int, 1) => widened::<i8, _>(file, shape)?,
        (TypeChar::Int, 2) => widened::<i16, _>(file, shape)?,
        (TypeChar::Int, 4) => widened::<i32, _>(file, shape)?,
        (TypeChar::Int, 8) => items(file, shape)?,
        (TypeChar::Uint, 1) => widened::<u8, _>(file, shape)?,
        (TypeChar::Uint, 2) => widened::<u16, _>(file, shape)?,
        (TypeChar::Uint, 4) => widened::<u32, _>(file, shape)?,
        (TypeChar::Uint, 8) => {
            let items = items::<u64>(file, shape)?;
            match items.iter().map(|&item| i64::try_from(item)).collect() {
                Ok(integers) => integers,
                Err(_) => return floats(items.into_iter().map(|item| item as f64).collect()),
            }
        }
        (TypeChar::Float, 4) => return floats(widened::<f32, _>(file, shape)?),
        (TypeChar::Float, 8) => return floats(items(file, shape)?),
        // Each string becomes a row of characters, padded with blanks.
        (TypeChar::UnicodeStr, length) => {
            let (texts, length) = (items::<String>(file, shape)?, length as usize);
            let chars = texts
                .iter()
                .flat_map(|text| text.chars().chain(std::iter::repeat(' ')).take(length));
            let shape = [
                shape,
                if length == 1 {
                    &[]
                } else {
                    std::slice::from_ref(&length)
                },
            ]
            .concat();
            return Ok(Array::from_chars(&shape, chars.collect())?);
        }
        _ => {
            return Err(
                format!("its type {kind} is not read; convert it with astype(float)").into(),
            );
        }
    };
    Ok(Array::from_integers(shape, integers)?)
}

pub(super) fn read(bytes: &[u8], name: &str) -> Result<Array> {
    array(bytes).map_err(|error| {
        Failure::file(format!(
            "{name} cannot be read: {}",
            error.to_string().lines().next().unwrap_or_default()
        ))
    })
}

pub(super) fn check(array: &Array) -> Result<()> {
    match array.fill() {
        Item::Box(_) => Err(
            Failure::new(ErrorKind::Domain, "a .npy file cannot hold boxes")
                .with_help("save them as .json"),
        ),
        _ => Ok(()),
    }
}

fn write_as<T: npyz::Serialize>(
    kind: &str,
    array: &Array,
    item: fn(Item) -> Option<T>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let shape: Vec<u64> = array.shape().iter().map(|&length| length as u64).collect();
    let kind = DType::Plain(kind.parse().map_err(io::Error::other)?);
    let mut writer = WriteOptions::<T>::new()
        .dtype(kind)
        .shape(&shape)
        .writer(out)
        .begin_nd()?;
    writer.extend(array.iter().filter_map(item))?;
    writer.finish()
}

pub(super) fn write(array: &Array, out: &mut dyn Write) -> io::Result<()> {
    match array.fill() {
        Item::Int(_) => write_as(
            "<i8",
            array,
            |item| {
                if let Item::Int(int) = item {
                    Some(int)
                } else {
                    None
                }
            },
            out,
        ),
        Item::Char(_) => write_as(
            "<U1",
            array,
            |item| {
                if let Item::Char(char) = item {
                    Some(String::from(char))
                } else {
                    None
                }
            },
            out,
        ),
        _ => write_as("<f8", array, |item| item.number(), out),
    }
}
