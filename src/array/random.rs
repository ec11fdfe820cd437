//! Roll and deal.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::{Array, Data, Item, room};
use crate::error::{Error, Result};

/// `?y`, for every item. `?0` is a float strictly between 0 and 1.
pub(crate) fn roll(y: &Array, origin: i64, rng: &mut Rng) -> Result<Array> {
    let items = y
        .counts("the limits for ?")?
        .into_iter()
        .map(|limit| match limit {
            0 => Ok(Item::Float(
                (rng.u64(..1 << 52) as f64 + 0.5) / (1_u64 << 52) as f64,
            )),
            _ => Ok(Item::Int(rng.i64(0..limit as i64) + origin)),
        });
    Ok(Array::new(y.shape(), Data::from_items(items)?))
}

/// `x?y`: `x` different numbers from `⍳y`, where `y` may be infinite.
pub(crate) fn deal(x: &Array, y: &Array, origin: i64, rng: &mut Rng) -> Result<Array> {
    let unbounded = y.single().and_then(|item| item.number()) == Some(f64::INFINITY);
    let limits = if unbounded {
        vec![i64::MAX as usize]
    } else {
        y.counts("the limits for ?")?
    };
    let (&[count], &[limit]) = (&x.counts("the counts for ?")?[..], &limits[..]) else {
        return Err(Error::length("a deal takes one number on each side")
            .with_help("for several deals, write ?⍤0"));
    };
    if count > limit {
        return Err(Error::domain(format!(
            "{count} different numbers cannot be dealt from {limit}"
        )));
    }
    // A shuffle that records only the places that it has disturbed.
    let mut moved: FxHashMap<i64, i64> = FxHashMap::default();
    let dealt = (0..room(&[count])? as i64).map(|place| {
        let other = rng.i64(place..limit as i64);
        let here = moved.remove(&place).unwrap_or(place);
        origin
            + if other == place {
                here
            } else {
                moved.insert(other, here).unwrap_or(other)
            }
    });
    Ok(Array::vector(dealt.collect::<Vec<_>>()))
}
