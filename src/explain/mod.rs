//! How an expression parses, and what each piece of it does.
//!
//! For J's `+/ % #` on `1 2 6`, `outline` finds a fork of three verbs and what each is called. The fork hands its
//! argument to `+/` and `#`, and their results to `%`. Following that flow gives each piece its valence, and its value:
//! 9 and 3, and then 3. Each value comes from running the piece itself on the arguments that reach it.

mod outline;

use crate::answer::{Explanation, Piece};
use crate::array::{Array, Rank, Slot, search};
use crate::dialect::{Build, Dialect, Phrase, Phraser, Speech};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::limits::{self, deeper};
use crate::persistent::Map;
use crate::question::{Asking, Options};
use crate::term::{Name, Term};
use crate::workspace::Workspace;
use outline::{Flow, Outline};

/// The arrays that names stand for, `⍺` and `⍵` among them.
type Arrays = Map<Name, Array>;

/// One call of a function: whether it has a left argument, and the arguments if they are known.
#[derive(Clone)]
struct Applied {
    dyadic: bool,
    left: Option<Array>,
    right: Option<Array>,
}

impl Applied {
    fn monad(right: Option<Array>) -> Self {
        Self {
            dyadic: false,
            left: None,
            right,
        }
    }

    fn dyad(left: Option<Array>, right: Option<Array>) -> Self {
        Self {
            dyadic: true,
            left,
            right,
        }
    }

    fn unknown(dyadic: bool) -> Self {
        Self {
            dyadic,
            left: None,
            right: None,
        }
    }

    /// The left argument, or for a monad the only one.
    fn either(&self) -> Option<Array> {
        if self.dyadic {
            self.left.clone()
        } else {
            self.right.clone()
        }
    }

    /// The names in sight, with these arguments for `⍺` and `⍵`.
    fn among(&self, names: &Arrays) -> Option<Arrays> {
        let mut names = names.update("⍵".into(), self.right.clone()?).without("⍺");
        if self.dyadic {
            names.insert("⍺".into(), self.left.clone()?);
        }
        Some(names)
    }
}

impl Workspace {
    /// How the last sentence of `source` parses, with each piece's name, valence and rank, and its explicit form.
    ///
    /// With `on`, an expression for the right argument, each piece has its value too. [`Options::left`] gives a left
    /// argument. Nothing needs a model but the values.
    ///
    /// ```
    /// let mut options = obverse::Options::default();
    /// options.dialect = obverse::Dialect::J;
    /// let tree = obverse::Workspace::new().explain("+/ % #", Some("1 2 6"), &options)?.tree;
    /// assert_eq!((tree.role, &*tree.name, tree.value.as_deref()), ("fork", "mean", Some("3")));
    /// assert_eq!(tree.parts[1].name, "divide");
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn explain(
        &self,
        source: &str,
        on: Option<&str>,
        options: &Options,
    ) -> Result<Explanation> {
        if options.left.is_some() && on.is_none() {
            return Err(Error::usage("a left argument needs a right one too")
                .with_help("give it with --on"));
        }
        self.ask_about(source, options, |asking, place| {
            let outline = match options.dialect {
                Dialect::Obverse => own_outline(asking, place)?,
                _ => outline_of(source, options)?,
            };
            let named = asking.named(place, options.left.is_some());
            let is_dyad = options.left.is_some()
                || named.as_ref().is_ok_and(|own| own.is_dyad && on.is_none());
            let argument = |text: Option<&str>| {
                text.map(|text| asking.value(text, &Arrays::default()))
                    .transpose()
            };
            let call = Applied {
                dyadic: is_dyad,
                left: argument(options.left.as_deref())?,
                right: argument(on)?,
            };
            let mut walk = Walk {
                asking,
                dialect: options.dialect,
                shows_values: on.is_some(),
            };
            let mut names = call.among(&Arrays::default()).unwrap_or_default();
            let (tree, _) = walk.piece(&outline, Some(&call), &mut names)?;
            let mut notes = Vec::from_iter(asking.note_on_names(place));
            if on.is_some() && options.left.is_none() && named.as_ref().is_ok_and(|own| own.is_dyad)
            {
                notes
                    .push("the function is meant for two arguments: --left gives the other".into());
            }
            let (explicit, function) = match named {
                Ok(named) => (named.sentences, Some(named.function)),
                Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
                Err(_) => (outline.text.clone(), None),
            };
            Ok(Explanation {
                tree,
                explicit,
                function,
                notes,
            })
        })
    }
}

fn own_outline(asking: &Asking<'_>, place: &Place) -> Result<Outline> {
    let context = asking.context()?;
    let definition =
        |name: &Term| Some(asking.resolve(name)).filter(|own| own != name && own.is_function());
    let rank = |f: &Term, slot: Slot| {
        Some(
            context
                .rank(&Some(asking.resolve(f)).filter(Term::is_function)?, slot)?
                .to_array()
                .to_string(),
        )
    };
    Outline::of_term(&asking.bind(place)?, &definition, &rank, 0)
}

/// The outline of the last sentence, in which each name has the definition that the earlier ones give it.
fn outline_of(source: &str, options: &Options) -> Result<Outline> {
    let (dialect, whole) = (options.dialect, Place::whole(source));
    let mut phraser = Phraser::of_questions(dialect);
    options
        .functions
        .iter()
        .for_each(|name| phraser.declare(name, Some(Speech::Function)));
    let (sentences, mut phrases) = (crate::dialect::sentences(dialect, &whole)?, Vec::new());
    // The second pass knows the names that are defined after they are used.
    for _ in 0..2 {
        phrases = Vec::from_iter(sentences.iter().map(|sentence| phraser.sentence(sentence)));
    }
    let last = phrases
        .pop()
        .unwrap_or_else(|| Err(Error::syntax("the question is empty").at(&whole)))?;
    if let Some(unread) = last
        .all()
        .find(|own| own.build == Build::Unread)
        .filter(|_| !last.all().any(|own| own.build == Build::Block))
    {
        return Err(
            Error::syntax("these words make neither a function nor an array").at(&unread.place),
        );
    }
    let definition = |name: &str| {
        let mut assignments = phrases
            .iter()
            .rev()
            .flatten()
            .filter(|own| own.build == Build::Assignment);
        let own: &Phrase = assignments
            .find(|own| dialect.name_of(own.parts[0].text()) == dialect.name_of(name))?;
        own.parts
            .get(1)
            .filter(|value| value.speech != Speech::Array)
    };
    Outline::of_phrase(dialect, &last, &definition, &mut Vec::new(), 0)
}

impl Asking<'_> {
    /// The array that an expression gives, where these names have these values.
    fn value(&self, text: &str, names: &Arrays) -> Result<Array> {
        let place = Place::whole(text);
        let not_an_array = || Error::usage("an array is needed, and this is a function").at(&place);
        let constant = |name: &Name| names.get(name).cloned().map(Term::constant);
        match self.source(&place)? {
            Some(source) if source.is_function() => Err(not_an_array()),
            Some(source) => source.run(&|name| {
                constant(name).or_else(|| {
                    self.workspace
                        .machine
                        .get(name)
                        .filter(|own| own.as_const().is_some())
                        .cloned()
                })
            }),
            None => match self.resolve(&self.bind(&place)?) {
                term if term.is_function() => Err(not_an_array()),
                term => self.machine().clone().value(&term.substitute(&constant)),
            },
        }
    }
}

struct Walk<'a> {
    asking: &'a Asking<'a>,
    dialect: Dialect,
    shows_values: bool,
}

impl Walk<'_> {
    /// What a piece gives, or the error that the language would. There is nothing if that is not known.
    fn outcome(
        &self,
        outline: &Outline,
        call: Option<&Applied>,
        names: &Arrays,
    ) -> Option<Result<Array>> {
        let argument = |name: &str| {
            self.dialect
                .spelling(&name.into(), false)
                .unwrap_or_default()
        };
        let is_expression = !matches!(outline.role, "cap" | "control" | "header" | "phrase");
        let outcome = match outline.is_function {
            _ if !self.shows_values || !is_expression => return None,
            // An operand's own `⍵` is that of the function around it.
            true if outline.role != "explicit" && names_an_argument(outline) => return None,
            true => {
                let left = if call?.dyadic {
                    argument("⍺")
                } else {
                    String::new()
                };
                self.asking.value(
                    &format!("{left}({}){}", outline.text, argument("⍵")),
                    &call?.among(names)?,
                )
            }
            false => self.asking.value(&outline.text, names),
        };
        let is_known = |error: &Error| {
            crate::foreign::is_own_error(error)
                && !matches!(
                    error.kind(),
                    ErrorKind::Value | ErrorKind::Syntax | ErrorKind::Usage
                )
        };
        Some(outcome).filter(|outcome| outcome.as_ref().err().is_none_or(is_known))
    }

    fn picture(&self, array: &Array) -> Result<String> {
        match self.dialect {
            Dialect::Obverse => Ok(array.to_string().trim_end().into()),
            dialect => Ok(dialect.language().show(array)?.unwrap_or_default()),
        }
    }

    fn ranks(&self, outline: &Outline, dyadic: bool) -> Option<String> {
        if self.dialect != Dialect::J {
            let own = outline
                .parts
                .first()
                .filter(|_| outline.flow == Flow::Same && self.dialect != Dialect::Obverse);
            return own.unwrap_or(outline).ranks[usize::from(dyadic)].clone();
        }
        let ranks = self
            .asking
            .source(&Place::whole(&outline.text))
            .ok()??
            .ranks_in_j()?;
        let spelled = ranks.map(|rank: Rank| rank.to_array().to_string().replace('¯', "_"));
        Some(if dyadic {
            spelled[1..].join(" ")
        } else {
            spelled[0].clone()
        })
    }

    /// The piece for an outline that is called so, and its value.
    fn piece(
        &mut self,
        outline: &Outline,
        call: Option<&Applied>,
        names: &mut Arrays,
    ) -> Result<(Piece, Option<Array>)> {
        limits::poll()?;
        let call = call.filter(|_| outline.is_function);
        // An assignment is left to its part, which may read the old value of the name.
        let outcome = (!matches!(outline.flow, Flow::Assignment(_)))
            .then(|| self.outcome(outline, call, names))
            .flatten();
        let (mut parts, given) = deeper(|| self.parts(outline, call, names))?;
        let mut value = outcome.clone().and_then(Result::ok);
        match (&outline.flow, &value, &given) {
            (Flow::Assignment(name), ..) => {
                let is_name = name
                    .chars()
                    .all(|own| own.is_alphanumeric() || "_∆⍙".contains(own));
                match (&given, is_name && !matches!(&**name, "x" | "y")) {
                    (Some(given), true) => drop(
                        names.insert(self.dialect.name_of(name).as_str().into(), given.clone()),
                    ),
                    // The name may have been a pattern, or have had a value that is now out of date.
                    _ if !outline.is_function => names.clear(),
                    _ => {}
                }
                value = given;
            }
            // A composition that works cell by cell may give its parts other arguments than whole ones.
            (Flow::Atop | Flow::Over, Some(own), given)
                if !given
                    .as_ref()
                    .is_some_and(|given| search::matches(own, given, 0.0).unwrap_or(false)) =>
            {
                parts.iter_mut().for_each(forget_values);
            }
            _ => {}
        }
        let is_plain = outline.role == "constant" || matches!(outline.flow, Flow::Assignment(_));
        let piece = Piece {
            text: outline.text.clone(),
            role: outline.role,
            name: outline.names[usize::from(call.is_some_and(|call| call.dyadic))].clone(),
            valence: call.map(|call| if call.dyadic { "dyad" } else { "monad" }),
            rank: call.and_then(|call| self.ranks(outline, call.dyadic)),
            value: value
                .as_ref()
                .filter(|_| !is_plain)
                .map(|value| self.picture(value))
                .transpose()?,
            error: outcome.and_then(Result::err).map(|error| error.to_string()),
            parts,
        };
        Ok((piece, value))
    }

    /// The pieces of the parts, and the value of the one that gives the result.
    fn parts(
        &mut self,
        outline: &Outline,
        call: Option<&Applied>,
        names: &mut Arrays,
    ) -> Result<(Vec<Piece>, Option<Array>)> {
        if outline.flow == Flow::Body {
            return self.body(outline, call);
        }
        let mut pieces = Vec::from_iter(outline.parts.iter().map(|_| None));
        let mut visit = |at: usize, call: Option<Applied>| -> Result<Option<Array>> {
            let (piece, value) = self.piece(&outline.parts[at], call.as_ref(), names)?;
            pieces[at] = Some(piece);
            Ok(value)
        };
        let (count, own) = (outline.parts.len(), call.cloned());
        let monad = |right: Option<Array>| Some(Applied::monad(right));
        let dyad = |left, right| Some(Applied::dyad(left, right));
        let value = match (&outline.flow, call, count) {
            (Flow::Call, _, 2) => {
                let right = visit(1, None)?;
                visit(0, monad(right))?
            }
            (Flow::Call, _, 3) | (Flow::Fork, Some(_), 3) => {
                let (right, left) = (visit(2, own.clone())?, visit(0, own)?);
                visit(1, dyad(left, right))?
            }
            (Flow::Atop, Some(_), 2 | 3) => {
                let inner = visit(count - 1, own)?;
                (0..count - 2).try_for_each(|cap| visit(cap, None).map(drop))?;
                visit(count - 2, monad(inner))?
            }
            (Flow::Over, Some(call), 2) => {
                let left = visit(1, monad(call.left.clone()))?;
                let right = visit(1, monad(call.right.clone()))?;
                visit(
                    0,
                    Some(Applied {
                        left,
                        right,
                        ..*call
                    }),
                )?
            }
            (Flow::Before, Some(call), 2) => {
                let left = visit(0, monad(call.either()))?;
                visit(1, dyad(left, call.right.clone()))?
            }
            (Flow::After | Flow::Beside, Some(call), 2) => {
                let right = visit(1, monad(call.right.clone()))?;
                visit(
                    0,
                    Some(Applied {
                        dyadic: call.dyadic || outline.flow == Flow::After,
                        left: call.either(),
                        right,
                    }),
                )?
            }
            (Flow::Swap, Some(call), 1) => visit(0, dyad(call.right.clone(), call.either()))?,
            (Flow::Valences, Some(call), 2) => {
                visit(
                    usize::from(!call.dyadic),
                    Some(Applied::unknown(!call.dyadic)),
                )?;
                visit(usize::from(call.dyadic), own)?
            }
            (Flow::Same | Flow::Assignment(_), _, 1) => visit(0, own)?,
            (flow, ..) => {
                for at in (0..count).rev() {
                    let valence = match (flow, call) {
                        (Flow::Inside(valences), Some(call)) => valences[usize::from(call.dyadic)]
                            .get(at)
                            .copied()
                            .flatten(),
                        _ => None,
                    };
                    visit(at, valence.map(Applied::unknown))?;
                }
                None
            }
        };
        Ok((pieces.into_iter().flatten().collect(), value))
    }

    /// The sentences of an explicit function. They have values up to the first guard, header or control word.
    fn body(
        &mut self,
        outline: &Outline,
        call: Option<&Applied>,
    ) -> Result<(Vec<Piece>, Option<Array>)> {
        let (names, showed) = (
            call.and_then(|call| call.among(&Arrays::default())),
            self.shows_values,
        );
        self.shows_values &= names.is_some();
        let (mut names, mut pieces) = (names.unwrap_or_default(), Vec::new());
        for part in &outline.parts {
            self.shows_values &= !matches!(part.role, "control" | "header" | "phrase");
            // A local name would be taken for the definition of that name outside.
            if let Flow::Assignment(name) = &part.flow {
                let outer = self.asking.source(&Place::whole(name));
                self.shows_values &= outer.is_ok_and(|own| {
                    own.is_some_and(|own| own.text() == *name && !own.is_function())
                });
            }
            let (piece, _) = self.piece(part, None, &mut names)?;
            pieces.push(piece);
        }
        self.shows_values = showed;
        Ok((pieces, None))
    }
}

fn names_an_argument(outline: &Outline) -> bool {
    let inner = outline.parts.iter().filter(|part| part.role != "explicit");
    outline.role == "argument"
        || inner
            .into_iter()
            .any(|part| deeper(|| names_an_argument(part)))
}

fn forget_values(piece: &mut Piece) {
    (piece.value, piece.error) = (None, None);
    piece
        .parts
        .iter_mut()
        .for_each(|part| deeper(|| forget_values(part)));
}
