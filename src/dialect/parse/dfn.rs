//! The body of a dfn: assignments and guards, up to the first sentence that is neither.

use super::explicit::{Definition, lines, no_result};
use super::{Meaning, Parser, sequence, split, units};
use crate::array::Array;
use crate::dialect::tree::{Syntax, Tree, value};
use crate::dialect::words::{Kind, Word};
use crate::error::{Place, Result};

fn is_default(line: &[Word]) -> bool {
    matches!(
        line,
        [
            Word {
                kind: Kind::Left,
                ..
            },
            Word {
                kind: Kind::Arrow,
                ..
            },
            ..
        ]
    )
}

/// For the monad and the dyad, whether it has a body of its own, or `None` if it has the other's. Then whether the
/// function is meant for two arguments, and whether it is one sentence.
pub(super) fn valences(definition: &Definition) -> ([Option<bool>; 2], bool, bool) {
    let lines = lines(&definition.words);
    let is_simple = lines.len() == 1 && !definition.uses(&[":", "←"]);
    match (
        lines.iter().any(|line| is_default(line)),
        definition.names_left(),
    ) {
        (true, _) => ([Some(true); 2], false, false),
        (false, true) => ([None, Some(true)], true, is_simple),
        (false, false) => ([Some(true), None], false, is_simple),
    }
}

impl Parser<'_> {
    pub(super) fn body_of_dfn(&mut self, definition: &Definition, dyadic: bool) -> Result<Tree> {
        match &lines(&definition.words)[..] {
            [] => Err(no_result(&definition.open)),
            lines => self.rest_of_dfn(lines, dyadic, &definition.open),
        }
    }

    fn rest_of_dfn(&mut self, lines: &[&[Word]], mut has_left: bool, open: &Place) -> Result<Tree> {
        let mut steps = Vec::new();
        for (number, line) in lines.iter().enumerate() {
            if let Some(colon) = units(line)
                .map(|unit| &unit[0])
                .find(|word| word.kind == Kind::Colon)
            {
                let [test, then] = Vec::from_iter(split(line, Kind::Colon))[..] else {
                    return Err(self.unread("a sentence has one guard at most", &colon.place));
                };
                if colon.text() == "::" {
                    return Err(
                        self.unread("::, a guard against errors, has no model", &colon.place)
                    );
                }
                let test = self.array(test, &colon.place)?;
                let then = self.branch(|parser| parser.array(then, &colon.place))?;
                let otherwise =
                    self.branch(|parser| parser.rest_of_dfn(&lines[number + 1..], has_left, open))?;
                return sequence(
                    steps,
                    self.choice(
                        self.implied(":", None, test, &colon.place)?,
                        then,
                        otherwise,
                    )?,
                );
            }
            if is_default(line) && std::mem::replace(&mut has_left, true) {
                continue;
            }
            match self.sentence(line)? {
                (Some(Meaning::Tree(result)), assigns) if !assigns || number + 1 == lines.len() => {
                    return sequence(steps, result);
                }
                (meaning, _) => steps.extend(self.step(meaning)),
            }
        }
        // No guard holds. Any use of the missing result is an error.
        sequence(
            steps,
            self.implied(
                "→",
                None,
                value(Syntax::Constant(Array::count(0)), Vec::new(), open)?,
                open,
            )?,
        )
    }
}
