//! Terms that stand apart from the workspace: its names replaced by their values, inside `∇` too.

use super::Machine;
use super::apply::same_core;
use super::define::{self, Body};
use super::system::System;
use crate::array::{Array, Data, Prim};
use crate::error::Place;
use crate::limits::deeper;
use crate::syntax;
use crate::term::{Head, Name, Op, Sort, Term, View};

/// How many `∇`s may lie within one another. Each level doubles the quotes in the text.
const MOST_NESTED: usize = 12;
/// How many cases one resolution may read.
const MOST_CASES: usize = 2000;
/// How many items may be written out in the text of a case.
const MOST_ITEMS: usize = 1 << 18;

impl Machine {
    /// The term with each defined name replaced by its value. Free names stay, as do those that the term assigns.
    ///
    /// A case of `∇` that is one pure expression, and does not recur, is spelled afresh without the
    /// workspace's names, `⎕C` or `⎕tr`. Any other case never reads as one pure expression of `⍺` and `⍵` alone.
    pub(crate) fn resolve(&self, term: &Term) -> Term {
        Resolver::new(self, term).term(term, None, None)
    }

    /// The resolved term, if it has no effects and no names are left in it, even inside a `∇`.
    pub(crate) fn resolve_pure(&self, term: &Term) -> Option<Term> {
        if term.has_effects() {
            return None;
        }
        let mut resolver = Resolver::new(self, term);
        let resolved = resolver.term(term, None, None);
        (!resolver.impure && !resolver.open).then_some(resolved)
    }
}

/// One case of `m∇d`, or of its variant, as a value in `⍺` and `⍵` with the workspace's names
/// and `⎕C` resolved, if that case is one pure expression that does not recur.
pub(crate) fn pure_body(function: &Term, dyadic: bool, machine: &Machine) -> Option<Term> {
    let (mut function, mut custom) = (function, None);
    while let View::Op(Op::Variant, [f, k]) = function.view() {
        (function, custom) = (f, custom.or(Some(k)));
    }
    if *function.head() != Head::Op(Op::Define) {
        return None;
    }
    match Resolver::new(machine, function).case(Within {
        function,
        custom,
        dyadic,
    }) {
        Resolution::Pure { resolved, .. } => Some(resolved),
        _ => None,
    }
}

/// The case of a defined function in whose text a term stands.
#[derive(Clone, Copy)]
struct Within<'a> {
    function: &'a Term,
    custom: Option<&'a Term>,
    dyadic: bool,
}

enum Resolution {
    Absent,
    Pure { written: Term, resolved: Term },
    Other,
}

struct Resolver<'a> {
    machine: &'a Machine,
    assigned: Vec<Name>,
    /// The cases being resolved, outermost first.
    active: Vec<(Term, bool)>,
    cases: usize,
    /// Whether something was met that may have effects, or whose value the resolution cannot fix.
    impure: bool,
    /// Whether a free name was met.
    open: bool,
}

impl<'a> Resolver<'a> {
    fn new(machine: &'a Machine, term: &Term) -> Self {
        let target = |term: &Term| {
            if let Head::Assign(name) = term.head() {
                Some(name.clone())
            } else {
                None
            }
        };
        let assigned = term.subterms().filter_map(target).collect();
        Self {
            machine,
            assigned,
            active: Vec::new(),
            cases: 0,
            impure: false,
            open: false,
        }
    }

    /// `custom` is the `⎕C` that a variant outside `term` gives its core.
    fn term(&mut self, term: &Term, custom: Option<&Term>, within: Option<Within<'_>>) -> Term {
        deeper(|| match term.view() {
            View::Name(name) => self.array(name, within).unwrap_or_else(|| term.clone()),
            View::FnName(name) => self
                .function(name, custom, within)
                .unwrap_or_else(|| term.clone()),
            View::Op(Op::Variant, [f, k]) => {
                let k = self.term(k, None, within);
                let outer = std::mem::take(&mut self.impure);
                let f = self.term(f, custom.or(Some(&k)), within);
                // A pure definition now has ⎕C written into it, and no more use for the variant.
                let spent = !self.impure && !k.has_effects() && is_defined(&f);
                self.impure |= outer;
                if spent { f } else { term.with_children([f, k]) }
            }
            View::Op(Op::Define, _) => {
                let function = term.map_children(|case| self.term(case, None, within));
                let cases = [false, true].map(|dyadic| {
                    self.respell(Within {
                        function: &function,
                        custom,
                        dyadic,
                    })
                });
                function.with_children(cases)
            }
            View::Monad(f, y) if within.is_some() && f.is_name("∆") => {
                term.with_children([self.itself(f, false, within), self.term(y, None, within)])
            }
            View::Dyad(x, f, y) if within.is_some() && f.is_name("∆") => term.with_children([
                self.term(x, None, within),
                self.itself(f, true, within),
                self.term(y, None, within),
            ]),
            view => {
                self.impure |= matches!(view, View::Assign(..))
                    || term.as_prim().is_some_and(Prim::has_effects);
                let heir = if let View::Op(Op::Inverse, [f]) = view {
                    Some(f)
                } else {
                    same_core(term)
                };
                let inherits = |child: &Term| heir.is_some_and(|heir| std::ptr::eq(heir, child));
                term.map_children(|child| {
                    self.term(child, custom.filter(|_| inherits(child)), within)
                })
            }
        })
    }

    fn array(&mut self, name: &Name, within: Option<Within<'_>>) -> Option<Term> {
        if let Some(Within {
            function,
            custom,
            dyadic,
        }) = within
        {
            if name.is_argument() {
                self.impure |= !dyadic && name.as_str() == "⍺";
                return None;
            }
            if let Some(value) = define::parameter(function, custom.cloned(), name) {
                // An argument of the function outside would be taken for one of this function's.
                self.impure |= value.mentions("⍺") || value.mentions("⍵");
                return Some(value);
            }
        }
        if System::is_volatile(name) || self.assigned.contains(name) {
            self.impure = true;
            return None;
        }
        let value = self.machine.array(name);
        // A name that is defined and has no array is a niladic function.
        self.impure |= value.is_none() && self.machine.scope.get(name).is_some();
        self.open |= value.is_none();
        value.map(Term::constant)
    }

    fn function(
        &mut self,
        name: &Name,
        custom: Option<&Term>,
        within: Option<Within<'_>>,
    ) -> Option<Term> {
        if self.assigned.contains(name) || (within.is_some() && name.as_str() == "∆") {
            self.impure = true;
            return None;
        }
        let value = self.machine.function(name);
        self.open |= value.is_none();
        Some(self.term(&value?, custom, None))
    }

    /// `∆` where it is applied, which is the function with that one case.
    fn itself(&mut self, name: &Term, dyadic: bool, within: Option<Within<'_>>) -> Term {
        let Some(within) = within else {
            return name.clone();
        };
        let mut cases = [(); 2].map(|()| Term::constant(Array::text("")));
        cases[usize::from(dyadic)] = self.respell(Within { dyadic, ..within });
        Term::op(Op::Define, cases)
    }

    fn case(&mut self, within: Within<'_>) -> Resolution {
        let key = (within.function.clone(), within.dyadic);
        self.cases += 1;
        if self.active.contains(&key) || self.active.len() >= MOST_NESTED || self.cases > MOST_CASES
        {
            return Resolution::Other;
        }
        let case = within.function.children()[usize::from(within.dyadic)].as_const();
        let Some(Ok(body)) = case.map(|case| Body::read(case, self.machine.system.swaps.as_ref()))
        else {
            return Resolution::Other;
        };
        if body.is_absent() {
            return Resolution::Absent;
        }
        let class = |name: &Name| {
            self.machine
                .class(name)
                .or_else(|| syntax::free_class(name))
        };
        let written = body
            .only_line()
            .and_then(|line| syntax::bind(&line.phrases, &class).ok().flatten());
        let Some(written) = written.filter(|written| written.sort() == Sort::Array) else {
            return Resolution::Other;
        };
        self.active.push(key);
        let outer = std::mem::take(&mut self.impure);
        let resolved = self.term(&written, None, Some(within));
        let impure = std::mem::replace(&mut self.impure, outer);
        self.active.pop();
        if impure {
            Resolution::Other
        } else {
            Resolution::Pure { written, resolved }
        }
    }

    /// One operand of `∇`, resolved.
    fn respell(&mut self, within: Within<'_>) -> Term {
        let case = &within.function.children()[usize::from(within.dyadic)];
        let swaps = self.machine.system.swaps.as_deref();
        let is_swapped = |text: &str| swaps.is_some_and(|swaps| swaps.touches(&Place::whole(text)));
        match self.case(within) {
            Resolution::Absent => return case.clone(),
            Resolution::Pure { written, resolved } if written == resolved && swaps.is_none() => {
                return case.clone();
            }
            Resolution::Pure { resolved, .. } if is_short(&resolved) => {
                let text = resolved.to_string();
                if !is_swapped(&text) && !text.contains(['\n', '\r']) {
                    return Term::constant(Array::text(&text));
                }
            }
            _ => {}
        }
        self.impure = true;
        // What is read without `⎕tr` or `⎕C` would mean something else, so a segment that does nothing closes it to reading.
        match case
            .as_const()
            .and_then(|case| define::texts(case).ok())
            .as_deref()
        {
            Some([text]) if is_swapped(text) || (within.custom.is_some() && text.contains('⎕')) => {
                Term::constant(Array::vector(vec![Array::text(text), Array::text("")]))
            }
            _ => case.clone(),
        }
    }
}

/// Whether the core of `f` is made by `∇`.
fn is_defined(f: &Term) -> bool {
    std::iter::successors(Some(f), |f| same_core(f)).any(|f| *f.head() == Head::Op(Op::Define))
}

/// Whether the term's constants are small enough to write out.
fn is_short(term: &Term) -> bool {
    let mut pending: Vec<&Array> = term.subterms().filter_map(Term::as_const).collect();
    let mut items = term.size();
    while let Some(array) = pending.pop().filter(|_| items <= MOST_ITEMS) {
        items += array.len();
        if array.is_nested()
            && let Data::Box(inner) = array.data()
        {
            pending.extend(inner.iter().take(MOST_ITEMS));
        }
    }
    items <= MOST_ITEMS
}
