//! The bodies of a block of BQN, with their headers and predicates. The first that takes the call gives its result.

use super::assignment::{Pattern, pop_strand};
use super::explicit::{Definition, lines, no_result};
use super::expression::in_role;
use super::{Meaning, Parser, sequence, split, units};
use crate::array::Array;
use crate::dialect::tree::{Syntax, Tree, value};
use crate::dialect::words::{Kind, Word};
use crate::error::{Place, Result};

#[derive(Default)]
struct Header<'w> {
    left: Vec<&'w [Word]>,
    operands: Vec<Vec<&'w [Word]>>,
    label: Option<&'w Word>,
    /// Whether it has `⁼`, and `˜` before that.
    undoes: [bool; 2],
    right: Vec<&'w [Word]>,
}

struct Case<'w> {
    header: Option<Header<'w>>,
    words: &'w [Word],
}

impl<'w> Header<'w> {
    fn read(words: &'w [Word]) -> Self {
        let mut units = Vec::from_iter(units(words).filter(|unit| unit[0].kind != Kind::Separator));
        let is_alone = |at: usize| {
            [at.wrapping_sub(1), at + 1]
                .iter()
                .all(|&side| units.get(side).is_none_or(|unit| unit[0].kind != Kind::Tie))
        };
        let label_of =
            |kind| (0..units.len()).find(|&at| units[at][0].kind == kind && is_alone(at));
        let Some(at) = label_of(Kind::OperatorName).or(label_of(Kind::FunctionName)) else {
            return Self {
                right: units,
                ..Self::default()
            };
        };
        let (mut after, label) = (units.split_off(at + 1), units.pop().map(|unit| &unit[0]));
        let mut operands = Vec::new();
        if let Some(label) =
            label.filter(|label| label.kind == Kind::OperatorName && !units.is_empty())
        {
            operands.push(pop_strand(&mut units));
            if label.text().ends_with('_') {
                after.reverse();
                operands.push(pop_strand(&mut after).into_iter().rev().collect());
                after.reverse();
            }
        }
        let undoes = ["⁼", "˜"].map(|mark| after.iter().any(|unit| unit[0].text() == mark));
        after.retain(|unit| unit[0].kind != Kind::Adverb);
        Self {
            left: units,
            operands,
            label,
            undoes,
            right: after,
        }
    }

    /// Whether it takes a call with this many arguments.
    fn takes(&self, dyadic: bool) -> bool {
        match self.left[..] {
            [] => self.right.is_empty() || !dyadic,
            [
                [
                    Word {
                        kind: Kind::Left, ..
                    },
                ],
            ] => true,
            _ => dyadic,
        }
    }
}

fn cases(definition: &Definition) -> Vec<Case<'_>> {
    let case = |words| match Vec::from_iter(split(words, Kind::Colon))[..] {
        [header, words] => Case {
            header: Some(Header::read(header)),
            words,
        },
        _ => Case {
            header: None,
            words,
        },
    };
    split(&definition.words, Kind::Semicolon)
        .map(case)
        .collect()
}

impl Case<'_> {
    /// Whether it takes every call that reaches it.
    fn is_general(&self) -> bool {
        self.header.is_none() && !units(self.words).any(|unit| unit[0].kind == Kind::Predicate)
    }
}

/// How many operands a block takes, and whether it takes arguments.
pub(super) fn kind(definition: &Definition) -> (usize, bool) {
    let cases = cases(definition);
    let headers = || cases.iter().filter_map(|case| case.header.as_ref());
    let labels = || headers().filter_map(|header| header.label);
    let is_labelled = |is_conjunction: bool| {
        labels().any(|label| {
            label.kind == Kind::OperatorName && label.text().ends_with('_') == is_conjunction
        })
    };
    let operands = match () {
        () if definition.uses(&["𝔾", "𝕘", "_𝕣_"]) || is_labelled(true) => 2,
        () => usize::from(definition.uses(&["𝔽", "𝕗", "_𝕣", "𝕣"]) || is_labelled(false)),
    };
    let has_argument = headers().any(|header| !header.right.is_empty())
        || labels().any(|label| label.kind == Kind::FunctionName);
    (
        operands,
        has_argument || definition.uses(&["𝕩", "𝕏", "𝕨", "𝕎", "𝕊", "𝕤"]),
    )
}

pub(super) fn declares_inverse(definition: &Definition) -> bool {
    cases(definition).iter().any(|case| {
        case.header
            .as_ref()
            .is_some_and(|header| header.undoes == [true, false])
    })
}

/// As `dfn::valences`.
pub(super) fn valences(definition: &Definition) -> ([Option<bool>; 2], bool, bool) {
    let cases = cases(definition);
    let is_single = cases.len() == 1 && cases[0].header.is_none();
    let is_simple = is_single
        && cases[0].is_general()
        && lines(cases[0].words).len() == 1
        && !definition.uses(&["←", "↩"]);
    if is_single && !definition.names_left() {
        return ([Some(true), None], false, is_simple);
    }
    let is_for_two = |case: &Case<'_>| {
        case.header.as_ref().map_or(
            is_single || !case.is_general() && definition.names_left(),
            |own| !own.left.is_empty(),
        )
    };
    (
        [Some(true); 2],
        is_for_two(&cases[0])
            && (cases.len() == 1
                || cases
                    .iter()
                    .all(|case| case.header.is_none() || is_for_two(case))),
        is_simple,
    )
}

impl Parser<'_> {
    pub(super) fn body_of_bqn(
        &mut self,
        definition: &Definition,
        operands: &[Tree],
        dyadic: bool,
        undoes: bool,
    ) -> Result<Tree> {
        let (mut cases, open) = (cases(definition), &definition.open);
        // Of two general bodies, the first is the monad.
        if let [.., monad, _] = &cases[..]
            && monad.is_general()
        {
            cases.remove(cases.len() - 1 - usize::from(dyadic));
        }
        cases.retain(|case| {
            case.header.as_ref().map_or(!undoes, |own| {
                own.undoes == [undoes, false] && own.takes(dyadic)
            })
        });
        if !dyadic && definition.names_left() {
            let absent = value(
                Syntax::Absent,
                Vec::new(),
                super::explicit::own_words(&definition.words)
                    .find(|word| word.kind == Kind::Left)
                    .map_or(open, |word| &word.place),
            )?;
            self.bind("⍺".into(), Meaning::Tree(absent));
        }
        match cases.is_empty() {
            true => Err(crate::Error::domain(format!(
                "this block has no body for {}",
                if dyadic {
                    "two arguments"
                } else {
                    "one argument"
                }
            ))
            .at(open)),
            false => self.first_case(&cases, operands, open),
        }
    }

    /// What the first of these bodies that takes the call gives.
    fn first_case(&mut self, cases: &[Case<'_>], operands: &[Tree], open: &Place) -> Result<Tree> {
        let Some((case, later)) = cases.split_first() else {
            let zero = value(Syntax::Constant(Array::count(0)), Vec::new(), open)?;
            return self.implied(
                "!",
                Some(Array::text("no body of the block takes these arguments")),
                zero,
                open,
            );
        };
        let may_decline = !case.is_general();
        let otherwise =
            may_decline.then(|| self.branch(|parser| parser.first_case(later, operands, open)));
        let otherwise = || otherwise.clone().unwrap_or_else(|| Err(no_result(open)));
        let (mut tests, mut steps) = (Vec::new(), Vec::new());
        if let Some(header) = &case.header {
            if let (Some(label), Some((itself, true))) = (
                header.label.filter(|own| own.kind == Kind::FunctionName),
                self.local("∇"),
            ) {
                self.bind(self.key(label), itself);
            }
            let arguments =
                [Kind::Left, Kind::Right].map(|kind| value(Syntax::Word(kind), Vec::new(), open));
            let given = arguments
                .into_iter()
                .chain(operands.iter().cloned().map(Ok));
            for (units, given) in [&header.left, &header.right]
                .into_iter()
                .chain(&header.operands)
                .zip(given)
            {
                if !matches!(
                    units[..],
                    [] | [[Word {
                        kind: Kind::Left | Kind::Right,
                        ..
                    }]]
                ) {
                    let pattern = Pattern::of(units).ok_or_else(|| {
                        self.unread("this header is not read", &units[0][0].place)
                    })?;
                    let given = given?;
                    tests.extend(self.test_of(&pattern, &given)?);
                    let given = in_role(
                        &given,
                        matches!(&pattern, Pattern::Name(name) if name.kind == Kind::FunctionName),
                        open,
                    )?;
                    let assigned = self.assign(&pattern, Meaning::Tree(given))?;
                    steps.extend(self.step(assigned));
                }
            }
        }
        let body = sequence(steps, self.rest_of_case(case.words, &otherwise, open)?)?;
        tests
            .into_iter()
            .try_fold(body, |body, test| self.choice(test, body, otherwise()?))
    }

    /// The test that a value fits a pattern, unless every value does.
    fn test_of(&self, pattern: &Pattern, given: &Tree) -> Result<Option<Tree>> {
        let (template, tested) = match pattern {
            Pattern::Name(_) | Pattern::Nothing => return Ok(None),
            Pattern::Cells(items, place) => {
                let cells = self.implied("[]", None, given.clone(), place)?;
                (
                    Array::of_boxes(
                        &[items.len()],
                        items
                            .iter()
                            .map(|item| self.template(item))
                            .collect::<Result<_>>()?,
                    )?,
                    cells,
                )
            }
            _ => (self.template(pattern)?, given.clone()),
        };
        self.implied(":", Some(template), tested, &given.place)
            .map(Some)
    }

    fn rest_of_case(
        &mut self,
        words: &[Word],
        otherwise: &dyn Fn() -> Result<Tree>,
        open: &Place,
    ) -> Result<Tree> {
        let before = split(words, Kind::Predicate).next().unwrap_or(words);
        let mut lines = lines(before);
        let last = lines.pop().ok_or_else(|| no_result(open))?;
        let mut steps = Vec::new();
        for line in lines {
            let meaning = self.meaning(line)?;
            steps.extend(self.step(meaning));
        }
        let Some(mark) = words.get(before.len()) else {
            return sequence(steps, self.tree(last, open)?);
        };
        let test = self.array(last, open)?;
        let then =
            self.branch(|parser| parser.rest_of_case(&words[before.len() + 1..], otherwise, open))?;
        sequence(
            steps,
            self.choice(
                self.implied("?", None, test, &mark.place)?,
                then,
                otherwise()?,
            )?,
        )
    }
}
