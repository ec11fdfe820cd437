//! The body of an explicit definition of J, with its control words.
//!
//! What follows an `if.` is read once for each branch, since each may have assigned other values. So a body becomes a
//! tree of choices, in which no name changes.

use std::iter::Peekable;

use super::explicit::{Definition, lines};
use super::expression::underlying;
use super::{Meaning, Parser, sequence, units};
use crate::array::Array;
use crate::dialect::tree::{Syntax, Tree, node, value};
use crate::dialect::words::{Kind, Word};
use crate::error::{Error, Place, Result};

enum Statement<'w> {
    Sentence(&'w [Word]),
    Assert(&'w Word, &'w [Word]),
    Return,
    /// Each test with what it guards, and the sentences whose value `select.` compares. An empty test holds.
    Choice(
        &'w Word,
        Option<Vec<&'w [Word]>>,
        Vec<(Vec<&'w [Word]>, Vec<Self>)>,
    ),
}

/// The sentences and control words of each case: one for both valences, or the monad's and then the dyad's.
fn sections(definition: &Definition) -> Vec<Vec<&[Word]>> {
    let mut sections = vec![Vec::new()];
    for line in lines(&definition.words) {
        if matches!(line, [only] if only.text() == ":") {
            sections.push(Vec::new());
            continue;
        }
        let (mut rest, at) = (line, sections.len() - 1);
        while let Some(first) = rest.first() {
            let sentence: usize = units(rest)
                .take_while(|unit| unit[0].kind != Kind::Control)
                .map(<[Word]>::len)
                .sum();
            sections[at].extend(rest.split_off(
                ..if first.kind == Kind::Control {
                    1
                } else {
                    sentence
                },
            ));
        }
    }
    sections
}

/// As `dfn::valences`.
pub(super) fn valences(definition: &Definition) -> ([Option<bool>; 2], bool, bool) {
    match &sections(definition)[..] {
        [only] => {
            let [monad, dyad] = definition
                .valences
                .unwrap_or([!definition.names_left(), definition.names_left()]);
            (
                [Some(monad), Some(dyad)],
                dyad,
                only.len() == 1 && !definition.uses(&["=.", "=:"]),
            )
        }
        sections => {
            let has_monad = !sections[0].is_empty() && definition.valences != Some([false, true]);
            ([Some(has_monad), Some(true)], !has_monad, false)
        }
    }
}

type Rest<'w> = Peekable<std::vec::IntoIter<&'w [Word]>>;

/// The sentences up to the next control word.
fn sentences<'w>(rest: &mut Rest<'w>) -> Vec<&'w [Word]> {
    std::iter::from_fn(|| rest.next_if(|next| next[0].kind != Kind::Control)).collect()
}

fn expect(rest: &mut Rest<'_>, word: &str, start: &Word) -> Result<()> {
    let found = rest.next_if(|next| next[0].text() == word).map(drop);
    found.ok_or_else(|| {
        Error::syntax(format!("this {} lacks its {word}", start.text())).at(&start.place)
    })
}

/// What is still to run: these statements, and then those around them.
#[derive(Clone, Copy)]
struct Continuation<'s, 'w>(&'s [Statement<'w>], Option<&'s Self>);

impl Parser<'_> {
    pub(super) fn body_of_j(&mut self, definition: &Definition, dyadic: bool) -> Result<Tree> {
        let mut sections = sections(definition);
        let mut rest = sections
            .swap_remove(usize::from(dyadic).min(sections.len() - 1))
            .into_iter()
            .peekable();
        let statements = self.statements(&mut rest)?;
        if let Some(stray) = rest.next() {
            return Err(Error::syntax(format!(
                "this {} follows nothing that it can",
                stray[0].text()
            ))
            .at(&stray[0].place));
        }
        let none = value(
            Syntax::Constant(Array::filled(&[0, 0], false)?),
            Vec::new(),
            &definition.open,
        )?;
        self.run(Continuation(&statements, None), none)
    }

    /// The statements up to a word that ends a branch.
    fn statements<'w>(&self, rest: &mut Rest<'w>) -> Result<Vec<Statement<'w>>> {
        let (mut found, ends) = (Vec::new(), ["end.", "else.", "elseif.", "case.", "do."]);
        while let Some(words) = rest.next_if(|next| !ends.contains(&next[0].text())) {
            let word = &words[0];
            found.push(match word.text() {
                _ if word.kind != Kind::Control => Statement::Sentence(words),
                "return." => Statement::Return,
                "assert." => Statement::Assert(
                    word,
                    rest.next_if(|next| next[0].kind != Kind::Control)
                        .unwrap_or_default(),
                ),
                "if." | "select." => {
                    let subject = (word.text() == "select.").then(|| sentences(rest));
                    let (mut branches, again) = (
                        Vec::new(),
                        if subject.is_some() {
                            "case."
                        } else {
                            "elseif."
                        },
                    );
                    while (subject.is_none() && branches.is_empty())
                        || expect(rest, again, word).is_ok()
                    {
                        let test = sentences(rest);
                        expect(rest, "do.", word)?;
                        branches.push((test, crate::limits::deeper(|| self.statements(rest))?));
                    }
                    if expect(rest, "else.", word).is_ok() {
                        branches
                            .push((Vec::new(), crate::limits::deeper(|| self.statements(rest))?));
                    }
                    expect(rest, "end.", word)?;
                    Statement::Choice(word, subject, branches)
                }
                other => return Err(self.unread(format!("{other} has no model"), &word.place)),
            });
        }
        Ok(found)
    }

    /// Runs a sentence among `steps`, and gives a tree for its value that is cheap to use again.
    fn held(&mut self, words: &[Word], steps: &mut Vec<Tree>) -> Result<Option<Tree>> {
        let Some(Meaning::Tree(tree)) = self.meaning(words)? else {
            return Ok(None);
        };
        let Some(step) = self.step(Some(Meaning::Tree(tree.clone()))) else {
            return Ok(Some(tree));
        };
        let place = &words[0].place;
        let (variable, step) = match &step.syntax {
            Syntax::Assign(variable) => (variable.clone(), step.clone()),
            _ => (
                self.variable("result", place),
                value(
                    Syntax::Assign(self.variable("result", place)),
                    vec![step],
                    place,
                )?,
            ),
        };
        steps.push(step);
        value(Syntax::Local(variable), Vec::new(), place).map(Some)
    }

    /// The value of the body from here on. `last` is its result if no more sentences run.
    fn run(&mut self, mut next: Continuation<'_, '_>, mut last: Tree) -> Result<Tree> {
        let mut steps = Vec::new();
        loop {
            let Some((statement, rest)) = next.0.split_first() else {
                match next.1 {
                    Some(outer) => next = *outer,
                    None => break,
                }
                continue;
            };
            next.0 = rest;
            match statement {
                Statement::Return => break,
                Statement::Sentence(words) => last = self.held(words, &mut steps)?.unwrap_or(last),
                Statement::Assert(word, test) => {
                    let test = self.array(test, &word.place)?;
                    steps.push(self.implied("assert.", None, test, &word.place)?);
                }
                Statement::Choice(word, subject, branches) => {
                    let subject = subject
                        .as_ref()
                        .map(|own| self.test(own, &mut steps))
                        .transpose()?
                        .flatten();
                    let choice =
                        self.branches(branches, subject.as_ref(), &word.place, &next, &last)?;
                    return sequence(steps, choice);
                }
            }
        }
        // The last sentence needs no name for its value.
        if let (Some(Syntax::Assign(assigned)), Syntax::Local(used)) =
            (steps.last().map(|step| &step.syntax), &last.syntax)
            && assigned == used
        {
            last = steps.pop().map_or(last, |step| step.children[0].clone());
        }
        sequence(steps, underlying(&last))
    }

    /// The value of the last of some sentences.
    fn test(&mut self, sentences: &[&[Word]], steps: &mut Vec<Tree>) -> Result<Option<Tree>> {
        sentences
            .iter()
            .try_fold(None, |_, words| self.held(words, steps))
    }

    fn branches(
        &mut self,
        branches: &[(Vec<&[Word]>, Vec<Statement<'_>>)],
        subject: Option<&Tree>,
        place: &Place,
        after: &Continuation<'_, '_>,
        last: &Tree,
    ) -> Result<Tree> {
        let Some(((test, body), later)) = branches.split_first() else {
            return self.run(*after, last.clone());
        };
        let mut steps = Vec::new();
        let Some(test) = self.test(test, &mut steps)? else {
            return self.run(Continuation(body, Some(after)), last.clone());
        };
        let test = match subject {
            Some(subject) => value(
                Syntax::Call,
                vec![
                    subject.clone(),
                    node(Syntax::Implied("case."), Vec::new(), place, true)?,
                    test,
                ],
                place,
            )?,
            None => self.implied("if.", None, test, place)?,
        };
        let then =
            self.branch(|parser| parser.run(Continuation(body, Some(after)), last.clone()))?;
        let otherwise =
            self.branch(|parser| parser.branches(later, subject, place, after, last))?;
        sequence(steps, self.choice(test, then, otherwise)?)
    }
}
