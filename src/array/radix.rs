//! Decode and encode: numbers to and from their digits.

use super::frame::joined;
use super::scalar::dyad_item;
use super::{Array, Context, Data, Item, Kind, Prim, room, structure};
use crate::error::{Error, Result};
use crate::limits;

fn numeric(x: &Array, y: &Array, glyph: &str) -> Result<()> {
    match [x, y]
        .into_iter()
        .find(|array| array.kind() != Kind::Number && !array.is_empty())
    {
        Some(stranger) => Err(Error::domain(format!(
            "{glyph} takes numbers, not {}",
            stranger.kind().plural()
        ))),
        None => Ok(()),
    }
}

/// `x⊥y`: the radices lie along the last axis of `x`, and the digits along the first of `y`.
pub(super) fn decode(x: &Array, y: &Array, context: &Context) -> Result<Array> {
    numeric(x, y, "⊥")?;
    let (&radices, rows) = x.shape().split_last().unwrap_or((&1, &[]));
    let (&digits, columns) = y.shape().split_first().unwrap_or((&1, &[]));
    if radices != digits && radices != 1 && digits != 1 {
        return Err(Error::length(format!(
            "⊥ has {radices} radices for {digits} digits"
        )));
    }
    let length = if radices == 1 { digits } else { radices };
    let shape = joined(rows, columns);
    let width: usize = columns.iter().product();
    let items = (0..room(&shape)?).map(|index| {
        limits::poll()?;
        let radix = |place: usize| x.item(index / width * radices + place % radices);
        let digit = |place: usize| y.item(place % digits * width + index % width);
        let first = if length == 0 { Item::Int(0) } else { digit(0) };
        (1..length).try_fold(first, |sum, place| {
            dyad_item(
                Prim::Plus,
                &dyad_item(Prim::Times, &sum, &radix(place), context)?,
                &digit(place),
                context,
            )
        })
    });
    Ok(Array::new(shape, Data::from_items(items)?))
}

/// `x⊤y`: the radices lie along the first axis of `x`, and so do the digits of the result.
pub(super) fn encode(x: &Array, y: &Array, context: &Context) -> Result<Array> {
    numeric(x, y, "⊤")?;
    let shape = joined(x.shape(), y.shape());
    if room(&shape)? == 0 {
        return Array::filled(&shape, 0_i64);
    }
    let exact = Context {
        tolerance: 0.0,
        ..*context
    };
    let length = x.shape().first().copied().unwrap_or(1);
    let systems = x.len() / length;
    // The digits come least significant first, each number's together.
    let mut digits = Data::Int(Vec::new());
    for (system, number) in
        (0..systems).flat_map(|system| (0..y.len()).map(move |number| (system, number)))
    {
        limits::poll()?;
        let mut rest = y.item(number);
        for radix in (0..length)
            .rev()
            .map(|place| x.item(place * systems + system))
        {
            let digit = dyad_item(Prim::Stile, &radix, &rest, &exact)?;
            rest = match (&rest, &radix) {
                _ if radix.number() == Some(0.0) => Item::Int(0),
                (&Item::Int(rest), &Item::Int(radix)) if radix != -1 => {
                    Item::Int(num_integer::div_floor(rest, radix))
                }
                _ => {
                    let multiple = dyad_item(Prim::Minus, &rest, &digit, &exact)?;
                    Item::Float(
                        dyad_item(Prim::Divide, &multiple, &radix, &exact)?
                            .number()
                            .map_or(0.0, f64::round),
                    )
                }
            };
            digits.push(digit)?;
        }
    }
    let by_number = Array::new(&[systems * y.len(), length][..], digits);
    Ok(
        structure::reverse(&structure::transpose(&by_number)?, structure::Axis::First)?
            .with_shape(shape),
    )
}
