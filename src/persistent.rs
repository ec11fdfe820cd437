//! The map that is cheap to copy, for scopes and assumptions.
//!
//! `im` is no longer maintained, and its ordered collections have a soundness advisory.
//! So only its `HashMap` is used, and only through this name.

pub(crate) type Map<K, V> = im::HashMap<K, V, crate::portable::BuildFx64>;
