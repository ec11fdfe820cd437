//! Searching for a quicker way to a value, and remembering what was found.

use std::sync::{Arc, LazyLock, Mutex, Once};

use rustc_hash::FxHashMap;

use super::accuracy::{self, Risk};
use super::cost::cost;
use super::{FEW, lock};
use crate::algebra::Range;
use crate::array::{Array, Kind, Prim, Shape, number};
use crate::calculus::tacit;
use crate::eval::Machine;
use crate::laws::{Condition, Context, Derivation, Form, Law, Library, Use};
use crate::term::{Head, Name, Op, Term, View};
use crate::{calculus, rewrite};

/// The most searches that are remembered.
const REMEMBERED: usize = 1024;
/// A larger term is not searched.
const LARGEST: usize = 200;

/// The laws that open tacit forms, and those that may save work. Each is read from left to right only.
static LAWS: LazyLock<Arc<Library>> = LazyLock::new(|| {
    let built_in = Library::built_in();
    let laws = built_in.laws_saying(&["to speed up", "by definition", "to open", "to differentiate"]).filter(|law| {
        // The laws of speed are stated on `f/` and `f\`, so those stay as they are. The evaluator finds the parts.
        let stays = matches!(
            tacit::function_in(&law.left).head(),
            Head::Op(
                Op::ReduceLast
                    | Op::ScanLast
                    | Op::ReplicateLast
                    | Op::ExpandLast
                    | Op::Reduce
                    | Op::Dop
            )
        ) || *law.left.head() == Head::Op(Op::Inverse)
            || matches!(law.left.view(), View::Monad(f, _) if *f.head() == Head::Op(Op::Inverse));
        law.is(Use::Speed)
            || law.is(Use::AlsoSpeed)
            || (law.opens() && law.is_general_purpose() && !stays)
    });
    Library::default().with(
        laws.map(|law| Law {
            two_way: false,
            ..(**law).clone()
        }),
        false,
    )
});

/// Has another thread read the laws, so that they are ready when a later sentence wants them.
pub(super) fn prepare_laws() {
    static STARTED: Once = Once::new();
    // If no thread can be had, the first sentence that wants the laws reads them.
    STARTED.call_once(|| crate::host::in_background(|| drop(LAWS.clone())));
}

/// All that a search knows of a large array.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Description {
    shape: Shape,
    kind: Kind,
    is_nonzero: bool,
}

/// All that a search depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Request {
    /// The term with a numbered name for each large array, so that remembering it keeps no array alive.
    term: Term,
    arrays: Vec<Description>,
    origin: i64,
    /// The laws that would lose accuracy here.
    barred: Vec<String>,
}

#[derive(Default)]
pub(super) struct Rewriter {
    answers: Mutex<FxHashMap<Request, Option<Arc<Derivation>>>>,
}

/// The steps to a term that seems quicker. It is defined wherever the first is, and perhaps in more places.
pub(super) struct Rewriting {
    derivation: Arc<Derivation>,
    arrays: Vec<Term>,
}

fn placeholder(index: usize) -> Name {
    format!("array{index}").as_str().into()
}

impl Rewriting {
    fn restored(&self, term: &Term) -> Term {
        term.substitute(&|name| {
            self.arrays
                .get(name.as_str().strip_prefix("array")?.parse::<usize>().ok()?)
                .cloned()
        })
    }

    pub(super) fn term(&self) -> Term {
        self.restored(self.derivation.end())
    }

    /// What may lose accuracy, each with the name of its law.
    pub(super) fn risks(&self) -> Vec<(String, Risk)> {
        let mut found = Vec::new();
        self.add_risks(&self.derivation, &mut found);
        found
    }

    fn add_risks(&self, derivation: &Derivation, found: &mut Vec<(String, Risk)>) {
        let mut whole = derivation.start().clone();
        for flat in derivation.flatten() {
            let (step, before) = (&flat.step, whole.at(&flat.path));
            step.cell
                .iter()
                .for_each(|cell| self.add_risks(cell, found));
            // A definition spells out the very same arithmetic.
            if let Some(before) =
                before.filter(|_| !step.law.opens() && step.law.procedure().is_none())
            {
                let risks = accuracy::risks(&self.restored(before), &self.restored(&step.after));
                found.extend(risks.into_iter().map(|risk| (step.law.name.clone(), risk)));
            }
            whole = flat.term;
        }
    }

    /// The name of each law, and the whole term after it.
    pub(super) fn steps(&self) -> impl Iterator<Item = (String, Term)> {
        self.derivation
            .flatten()
            .into_iter()
            .map(|flat| (flat.step.law.name.clone(), self.restored(&flat.term)))
    }
}

/// Whether some law might apply: the term has two applications, and one makes many items or reads few.
pub(super) fn may_gain(term: &Term) -> bool {
    let changes_size = |term: &Term| match term.head() {
        Head::Op(op) => matches!(op, Op::Outer | Op::Coherence | Op::Inner | Op::Define),
        Head::Prim(prim) => matches!(prim, Prim::From | Prim::Take | Prim::Drop),
        _ => false,
    };
    let primitives = term
        .subterms()
        .filter(|term| term.as_prim().is_some())
        .count();
    let products = term
        .subterms()
        .filter(|term| *term.head() == Head::Op(Op::Inner))
        .count();
    let is_defined = term
        .subterms()
        .any(|term| *term.head() == Head::Op(Op::Define));
    term.size() <= LARGEST
        && (primitives > 1 + products || is_defined)
        && term.subterms().any(changes_size)
}

impl Rewriter {
    /// `is_nonzero` is asked about the large arrays of a term that divides.
    pub(super) fn rewrite(
        &self,
        term: &Term,
        barred: &[String],
        machine: &Machine,
        mut is_nonzero: impl FnMut(&Array) -> bool,
    ) -> Option<Rewriting> {
        // The laws compare with the usual tolerance or less.
        if !number::integers_are_exact(machine.context().tolerance) {
            return None;
        }
        let divides = term.contains(&Prim::Divide.into());
        let (mut arrays, mut facts) = (Vec::<Term>::new(), Vec::new());
        let named = term.rewrite(&mut |term| {
            let array = term
                .as_const()
                .filter(|array| array.len() > FEW && array.kind() != Kind::Char)?;
            let is_same = |own: &Array| own.shares_items(array) && own.shape() == array.shape();
            let index = arrays
                .iter()
                .position(|known| known.as_const().is_some_and(is_same))
                .unwrap_or_else(|| {
                    let is_nonzero = divides && is_nonzero(array);
                    facts.push(Description {
                        shape: array.shape().into(),
                        kind: array.kind(),
                        is_nonzero,
                    });
                    arrays.push(term.clone());
                    arrays.len() - 1
                });
            Some(Term::name(placeholder(index)))
        });
        if named
            .subterms()
            .filter_map(Term::as_const)
            .any(|array| array.len() > LARGEST * FEW)
        {
            return None;
        }
        let request = Request {
            term: named,
            arrays: facts,
            origin: machine.context().origin,
            barred: barred.into(),
        };
        let known = lock(&self.answers).get(&request).cloned();
        let answer = known.or_else(|| {
            // A search that was interrupted is not remembered.
            let answer = search(&request, machine).ok()?.map(Arc::new);
            let mut answers = lock(&self.answers);
            if answers.len() >= REMEMBERED {
                answers.clear();
            }
            answers.insert(request, answer.clone());
            Some(answer)
        });
        Some(Rewriting {
            derivation: answer??,
            arrays,
        })
    }
}

fn is_grade(term: &Term) -> bool {
    term.under(Prim::GradeUp)
        .or(term.under(Prim::GradeDown))
        .is_some()
}

/// Whether the term has grades, and reads only the first item of each. The kernel finds that in one pass, as it would negate.
fn only_selects(term: &Term) -> bool {
    let is_first = |part: &&Term| matches!(part.view(), View::Dyad(x, f, y) if *x == Term::int(0) && f.as_prim() == Some(Prim::From) && is_grade(y));
    let grades = term.subterms().filter(|part| is_grade(part)).count();
    grades > 0 && term.subterms().filter(is_first).count() == grades
}

fn search(request: &Request, machine: &Machine) -> crate::Result<Option<Derivation>> {
    let allowed = LAWS
        .laws()
        .iter()
        .filter(|law| !request.barred.contains(&law.name))
        .map(|law| Law::clone(law));
    let library = if request.barred.is_empty() {
        LAWS.clone()
    } else {
        Library::default().with(allowed, false)
    };
    let mut context = Context::new(machine.parts())
        .with_library(library)
        .with_origin(request.origin);
    let mut largest = 1.0_f64;
    for (index, facts) in request.arrays.iter().enumerate() {
        context = context.describing(
            placeholder(index),
            Form::exact(&facts.shape),
            Some(facts.kind),
            Range::ANY,
        );
        if facts.is_nonzero {
            let test = Term::dyad(Term::name(placeholder(index)), Prim::NotEqual, Term::int(0));
            context = context.assuming([Condition::Test(test)]);
        }
        largest = largest.max(facts.shape.iter().product::<usize>() as f64);
    }
    let selects = only_selects(&request.term);
    let own = |term: &Term| match is_grade(term) && selects {
        true => cost(
            &Term::monad(Prim::Minus, term.children()[1].clone()),
            largest,
            &context,
        ),
        false => cost(term, largest, &context),
    };
    let best = cheapest(&request.term, &own, &context)?;
    Ok((!best.is_empty()).then_some(best))
}

fn cheapest(
    value: &Term,
    cost: &dyn Fn(&Term) -> f64,
    context: &Context,
) -> crate::Result<Derivation> {
    let found = rewrite::cheapest(calculus::unfold(value, context)?, cost, context)?;
    Ok(found
        .searched
        .into_iter()
        .fold(found.directed, Derivation::followed_by)
        .without_loops())
}

/// The steps to a value that costs `gain` times less for the shapes that `sizes` knows. They hold under `context`.
pub(crate) fn quicker(
    value: &Term,
    gain: f64,
    context: &Context,
    sizes: &Context,
) -> crate::Result<Option<Derivation>> {
    let (context, own) = (context.with_library(LAWS.clone()), |term: &Term| {
        cost(term, FEW as f64, sizes)
    });
    let total = |term: &Term| term.subterms().map(own).sum::<f64>();
    let (before, best) = (
        total(calculus::unfold(value, &context)?.end()),
        cheapest(value, &own, &context)?,
    );
    Ok((gain * total(best.end()) <= before).then_some(best))
}
