//! The definition operator `∇`: segments, sequence control, labels and local names.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use super::Machine;
use super::apply::operand;
use super::canonical::Header;
use super::derived::remember;
use super::run::{Outcome, Run};
use super::scope::Binding;
use super::swaps::{self, Transliteration};
use crate::array::{Array, Data, room};
use crate::error::{Error, Place, Result};
use crate::limits;
use crate::sort::Sorted;
use crate::syntax::{self, Class, Phrase, Sentence, Word};
use crate::term::{Name, Op, Term};

/// The text of each segment in one operand of `∇`.
pub(super) fn texts(case: &Array) -> Result<Vec<String>> {
    let texts = match (case.data(), case.shape()) {
        (Data::Box(segments), [] | [_]) => segments.iter().map(Array::string).collect(),
        (_, &[rows, _]) => (0..room(&[rows])?)
            .map(|row| case.cell(1, row).string())
            .collect(),
        _ => case.string().map(|text| vec![text]),
    };
    texts.ok_or_else(|| {
        Error::domain("a definition is a text, a list of boxed texts or a matrix of characters")
    })
}

/// One sentence of a segment.
pub(super) struct Line {
    pub(super) phrases: Vec<Phrase>,
    names: Vec<Name>,
    /// The term that the phrases last made, and the classes that the names had then.
    bound: Mutex<Option<(Vec<Option<Class>>, Term)>>,
}

impl Line {
    fn term(&self, machine: &Machine) -> Result<Option<Term>> {
        let classes = self.names.iter().map(|name| machine.class(name));
        let mut bound = self.bound.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, term)) = bound
            .as_ref()
            .filter(|(known, _)| classes.clone().eq(known.iter().copied()))
        {
            return Ok(Some(term.clone()));
        }
        let term = syntax::bind(&self.phrases, &|name| machine.class(name))?;
        *bound = term.clone().map(|term| (classes.collect(), term));
        Ok(term)
    }
}

/// One case of a defined function, read under one value of `⎕tr`.
pub(super) struct Body {
    /// A segment that cannot be read is an error only if it is reached.
    segments: Vec<Result<Vec<Line>>>,
    header: Option<Header>,
    labels: Vec<(Name, usize)>,
    locals: Vec<Name>,
    swaps: Option<Arc<Transliteration>>,
}

impl Body {
    pub(super) fn read(case: &Array, swaps: Option<&Arc<Transliteration>>) -> Result<Self> {
        let texts = texts(case)?;
        let header = texts
            .first()
            .and_then(|first| Header::marked(first))
            .transpose()?;
        let mut body = Self {
            segments: Vec::new(),
            header,
            labels: Vec::new(),
            locals: Vec::new(),
            swaps: swaps.cloned(),
        };
        for (number, text) in texts.iter().enumerate() {
            let segment = if number == 0 && body.header.is_some() {
                Ok(Vec::new())
            } else {
                body.segment(number, text)
            };
            body.segments.push(segment);
        }
        if let Some(header) = &body.header {
            body.locals = header.locals().cloned().collect();
        }
        body.locals
            .extend(body.labels.iter().map(|(label, _)| label.clone()));
        body.locals.order();
        body.locals.dedup();
        Ok(body)
    }

    fn segment(&mut self, number: usize, text: &str) -> Result<Vec<Line>> {
        let mut lines = Vec::new();
        for place in syntax::sentences(&Place::whole(text))? {
            for Sentence { label, phrases } in swaps::read(&place, self.swaps.as_deref())? {
                self.labels.extend(label.map(|label| (label, number)));
                let mut names = Vec::new();
                self.find_names(&phrases, &mut names);
                if !phrases.is_empty() {
                    lines.push(Line {
                        phrases,
                        names,
                        bound: Mutex::default(),
                    });
                }
            }
        }
        Ok(lines)
    }

    /// Gathers the names whose class can change, and makes local each name that touches an arrow.
    fn find_names(&mut self, phrases: &[Phrase], names: &mut Vec<Name>) {
        for (index, phrase) in phrases.iter().enumerate() {
            match &phrase.word {
                Word::Group(inside) => self.find_names(inside, names),
                Word::Name(name) if !name.is_argument() => {
                    let touches = |next: &Phrase| {
                        matches!(next.word, Word::Arrow)
                            && next.place.range.start <= phrase.place.range.end
                    };
                    if phrases.get(index + 1).is_some_and(touches) {
                        self.locals.push(name.clone());
                    }
                    names.extend((!name.is_system()).then(|| name.clone()));
                }
                _ => {}
            }
        }
    }

    /// Whether the case was left undefined, as by `''`.
    pub(super) fn is_absent(&self) -> bool {
        self.header.is_none()
            && self
                .segments
                .iter()
                .all(|segment| segment.as_ref().is_ok_and(Vec::is_empty))
    }

    /// The sentence, if the case is just one.
    pub(super) fn only_line(&self) -> Option<&Line> {
        match &self.segments[..] {
            [Ok(lines)] if lines.len() == 1 && self.labels.is_empty() => lines.first(),
            _ => None,
        }
    }

    fn is_read_under(&self, swaps: Option<&Arc<Transliteration>>) -> bool {
        self.swaps.as_ref().map(Arc::as_ptr) == swaps.map(Arc::as_ptr)
    }
}

/// A defined function that is running.
#[derive(Clone)]
pub(super) struct Call {
    function: Term,
    custom: Option<Array>,
    left: Option<Array>,
    right: Option<Array>,
    /// `⎕s`: the segments still to run.
    sequence: VecDeque<usize>,
    segments: usize,
}

impl Call {
    /// The value of a name that belongs to the call.
    pub(super) fn get(&self, name: &Name) -> Option<Array> {
        match name.as_str() {
            "⍵" => self.right.clone(),
            "⍺" => self.left.clone(),
            "⎕s" => Some(Array::vector(
                self.sequence
                    .iter()
                    .map(|&segment| segment as i64)
                    .collect::<Vec<_>>(),
            )),
            _ => parameter(
                &self.function,
                self.custom.clone().map(Term::constant),
                name,
            )?
            .as_const()
            .cloned(),
        }
    }

    /// Assigns a name, or gives `None` if it does not belong to the call.
    pub(super) fn set(&mut self, name: &Name, value: &Array) -> Option<Result<()>> {
        match name.as_str() {
            "⍵" => self.right = Some(value.clone()),
            "⍺" => self.left = Some(value.clone()),
            "⎕c" => self.custom = Some(value.clone()),
            "⎕s" => return Some(self.branch(value)),
            _ => return None,
        }
        Some(Ok(()))
    }

    fn branch(&mut self, value: &Array) -> Result<()> {
        if value.rank() > 1 {
            return Err(Error::rank("⎕s is a list of segment numbers"));
        }
        let segment = |&number: &i64| {
            usize::try_from(number)
                .ok()
                .filter(|&number| number < self.segments)
                .ok_or_else(|| {
                    Error::index(format!(
                        "there is no segment {}: the last is {}",
                        Array::scalar(number),
                        self.segments - 1
                    ))
                    .with_help("⎕s←⍳0 leaves the function")
                })
        };
        self.sequence = value
            .whole_numbers("segment numbers")?
            .iter()
            .map(segment)
            .collect::<Result<_>>()?;
        Ok(())
    }

    /// `∆`
    pub(super) fn itself(&self) -> Term {
        let varied = |custom: &Array| {
            Term::op(
                Op::Variant,
                [self.function.clone(), Term::constant(custom.clone())],
            )
        };
        self.custom
            .as_ref()
            .map_or_else(|| self.function.clone(), varied)
    }
}

/// `⎕A`, `⎕B` or `⎕C` of a defined function.
pub(super) fn parameter(function: &Term, custom: Option<Term>, name: &Name) -> Option<Term> {
    match name.as_str() {
        "⎕a" => function.children().first().cloned(),
        "⎕b" => function.children().get(1).cloned(),
        "⎕c" => custom.or_else(|| Some(Term::constant(Array::lengths(&[])))),
        _ => None,
    }
}

/// What a local name hides while its function runs.
enum Hidden {
    Name(Option<Binding>),
    System(Option<Array>),
}

impl Machine {
    fn body(&mut self, case: &Term) -> Result<Arc<Body>> {
        let swaps = self.system.swaps.as_ref();
        match self
            .cache
            .bodies
            .get(case)
            .filter(|body| body.is_read_under(swaps))
        {
            Some(body) => Ok(body.clone()),
            None => Ok(remember(
                &mut self.cache.bodies,
                case.clone(),
                Arc::new(Body::read(operand(case)?, swaps)?),
            )),
        }
    }

    /// Makes a name local. It has no value at first, unless it is a system variable, which keeps the one it has.
    fn hide(&mut self, name: &Name) -> Hidden {
        if name.is_system() {
            Hidden::System(self.system.get(name))
        } else {
            Hidden::Name(self.rebind(name.clone(), None))
        }
    }

    fn reveal(&mut self, name: &Name, hidden: Hidden) {
        match hidden {
            Hidden::Name(binding) => drop(self.rebind(name.clone(), binding)),
            Hidden::System(Some(value)) => {
                self.cache.forget_names();
                // Only a variable that cannot be assigned refuses its own value, and that one has not changed.
                self.system.set(name, &value).ok();
            }
            Hidden::System(None) => {}
        }
    }
}

impl Run<'_> {
    /// Runs one case of a `∇` function. A niladic function has neither argument.
    pub(super) fn call(
        &mut self,
        function: &Term,
        custom: Option<&Array>,
        x: Option<&Array>,
        y: Option<&Array>,
    ) -> Outcome {
        let case = &function.children()[usize::from(x.is_some())];
        let body = self.machine.body(case)?;
        if body.is_absent() {
            return Err(Error::domain(format!(
                "this function has no {} case",
                if x.is_some() { "dyadic" } else { "monadic" }
            )));
        }
        let segments = body.segments.len();
        let (custom, left, right) = (custom.cloned(), x.cloned(), y.cloned());
        self.nested(|run| {
            let hidden: Vec<Hidden> = body
                .locals
                .iter()
                .map(|name| run.machine.hide(name))
                .collect();
            for (label, number) in &body.labels {
                let rest: Vec<i64> = (*number as i64..segments as i64).collect();
                run.machine
                    .set(label.clone(), Term::constant(Array::vector(rest)));
            }
            for (name, argument) in body.header.iter().flat_map(|header| header.arguments(x, y)) {
                run.machine
                    .set(name.clone(), Term::constant(argument.clone()));
            }
            let sequence = (0..segments).collect();
            run.machine.calls.push(Call {
                function: function.clone(),
                custom,
                left,
                right,
                sequence,
                segments,
            });
            let mut result = match run.as_one_sentence(&body, x.into_iter().chain(y)) {
                None => run.segments(case, body.clone()),
                fused => Ok(fused),
            };
            if let Some(header) = &body.header {
                result = result.map(|_| header.result().and_then(|name| run.machine.array(name)));
            }
            run.machine.calls.pop();
            body.locals
                .iter()
                .zip(hidden)
                .for_each(|(name, hidden)| run.machine.reveal(name, hidden));
            result
        })
    }

    /// The backend's value for a whole body on large arguments, if its sentences only name arrays on the way to the last.
    fn as_one_sentence<'a>(
        &mut self,
        body: &Body,
        mut arguments: impl Iterator<Item = &'a Array>,
    ) -> Option<Array> {
        let is_straight =
            body.header.is_none() && body.labels.is_empty() && !body.locals.is_empty();
        if !is_straight || !arguments.any(|argument| self.is_worth_fusing(argument)) {
            return None;
        }
        let mut sentences = Vec::new();
        for segment in &body.segments {
            for line in segment.as_ref().ok()? {
                sentences.push(line.term(self.machine).ok()??);
            }
        }
        // The local names have no values now, so a function that would read one is not taken for pure.
        self.offer(&super::inline::inlined(&sentences, &body.locals)?)?
    }

    /// Runs segments until `⎕s` is empty, and gives the last result that any sentence had.
    fn segments(&mut self, case: &Term, mut body: Arc<Body>) -> Outcome {
        let mut result = None;
        while let Some(number) = self
            .machine
            .calls
            .last_mut()
            .and_then(|call| call.sequence.pop_front())
        {
            limits::poll()?;
            if !body.is_read_under(self.machine.system.swaps.as_ref()) {
                body = self.machine.body(case)?;
            }
            for line in body.segments[number].as_ref().map_err(Error::clone)? {
                if let Some(term) = line.term(self.machine)? {
                    result = self.sentence(&term, body.header.is_some())?.or(result);
                }
            }
        }
        Ok(result)
    }
}
