//! Finding a table's meaning in a value.

use crate::term::Term;

/// What `⍺` and `⍵` stand for if `value` is an instance of `pattern`. A monad has its argument on both sides.
pub(super) fn arguments(pattern: &Term, value: &Term) -> Option<[Term; 2]> {
    let mut found = [None, None];
    bind(pattern, value, &mut found).then_some(())?;
    let [left, right] = found;
    // A pattern that is all constant stands for itself.
    let right = right.unwrap_or(value);
    Some([left.unwrap_or(right).clone(), right.clone()])
}

fn bind<'a>(pattern: &Term, value: &'a Term, found: &mut [Option<&'a Term>; 2]) -> bool {
    match ["⍺", "⍵"].iter().position(|name| pattern.is_name(name)) {
        Some(side) => *found[side].get_or_insert(value) == value,
        None => {
            pattern.head() == value.head()
                && pattern.children().iter().zip(value.children()).all(|(pattern, value)| bind(pattern, value, found))
        }
    }
}
