//! A sum of products as one short product: common factors come out, and scalar algebra may shorten what is left.

use super::forward::numbers;
use super::product::{Placed, Product, axes_of, collected};
use super::tape::{Operation, Tape, Value, applied};
use super::write::{product_of, sum_of};
use crate::algebra::{self, Atoms, Q, Range};
use crate::array::Prim;
use crate::array::number::is_comparison;
use crate::calculus::sharing::Sentences;
use crate::error::Result;
use crate::limits::deeper;
use crate::syntax::tokens;
use crate::term::{Term, View};

/// The largest scalar expression that algebra is asked to shorten. It would multiply a larger one out.
const MOST_NODES: usize = 64;

/// A product as a scalar expression, with a name for each array that algebra should not look into.
#[derive(Default)]
struct Items {
    names: Vec<(Placed, Term)>,
    /// The names, once for each use.
    uses: usize,
    /// That the sides of a comparison differ, where a proviso says so.
    assumed: Vec<Term>,
}

impl Atoms for Items {
    fn is_scalar(&self, _: &Term) -> bool {
        true
    }

    fn range(&self, _: &Term) -> Range {
        Range::ANY
    }

    fn assumed(&self) -> &[Term] {
        &self.assumed
    }
}

/// The power of a factor that all of these terms have, if they all have it in the numerator or all in the denominator.
fn common_power(placed: &Placed, terms: &[&Product]) -> Option<Q> {
    let exponents: Vec<&Q> = terms
        .iter()
        .map(|term| term.exponent_of(placed))
        .collect::<Option<_>>()?;
    let least = exponents.iter().min_by_key(|own| own.abs())?;
    let is_alike = |own: &&Q| own.is_negative() == least.is_negative();
    exponents.iter().all(is_alike).then(|| (*least).clone())
}

impl Tape<'_> {
    pub(super) fn factored(&mut self, terms: Vec<Product>) -> Result<Product> {
        let product = self.nested(collected(terms))?;
        self.shortened(product)
    }

    /// The sum by Horner's rule: first what all the terms share, and then what the most of them do.
    fn nested(&mut self, mut terms: Vec<Product>) -> Result<Product> {
        if terms.len() < 2 {
            return Ok(self.add(terms));
        }
        let all: Vec<&Product> = terms.iter().collect();
        let sizes: Vec<Q> = all.iter().map(|term| term.coefficient.abs()).collect();
        let count = |size: &Q| sizes.iter().filter(|own| *own == size).count();
        // A number comes out if it is a whole factor of each coefficient, or saves writing it twice.
        let divides = |size: &&Q| match count(size) {
            1 => size.is_whole() && sizes.iter().all(|own| (own / *size).is_whole()),
            _ => sizes
                .iter()
                .all(|own| own == *size || (own / *size).literal().is_some()),
        };
        let best = sizes.iter().filter(divides).max_by_key(|size| count(size));
        let best = best.filter(|size| count(size) > count(&Q::ONE));
        let mut common = Product::number(best.cloned().unwrap_or(Q::ONE));
        if all.iter().all(|term| term.coefficient.is_negative()) {
            common = common.scaled(&Q::MINUS_ONE);
        }
        for (placed, _) in &terms[0].factors {
            if let Some(exponent) = common_power(placed, &all) {
                common = common.times(&Product::power_of(placed.clone(), exponent));
            }
        }
        terms = terms.iter().map(|term| term.over(&common)).collect();
        loop {
            let has = |term: &Product, (placed, exponent): &(Placed, Q)| {
                term.exponent_of(placed)
                    .is_some_and(|own| own.is_negative() == exponent.is_negative())
            };
            let sharers =
                |factor: &&(Placed, Q)| terms.iter().filter(|term| has(term, factor)).count();
            let factors = terms.iter().flat_map(|term| &term.factors);
            let shared = factors.filter(|factor| (2..terms.len()).contains(&sharers(factor)));
            let Some(best) = shared
                .max_by_key(|factor| (sharers(factor), factor.0.entry))
                .cloned()
            else {
                break;
            };
            let (with, without) = terms.into_iter().partition(|term| has(term, &best));
            terms = without;
            terms.push(deeper(|| self.nested(with))?);
        }
        let sum = self.add(terms);
        Ok(common.times(&self.shortened(sum)?))
    }

    /// Whether algebra would gain nothing by looking into the entry, and might scatter it.
    fn is_atom(&self, entry: usize) -> bool {
        match &self.entries[entry].operation {
            Operation::Add(terms) => {
                let is_plain =
                    |term: &&Product| term.factors.iter().all(|(own, _)| self.is_atom(own.entry));
                let plain = terms
                    .iter()
                    .filter(is_plain)
                    .filter(|term| !term.factors.is_empty());
                terms.len() == 1 || self.is_given(entry) && plain.count() > 1
            }
            Operation::Scalar(..) => false,
            _ => true,
        }
    }

    /// The product as a scalar expression, unless that is too large.
    fn scalar_term(&mut self, product: &Product, items: &mut Items) -> Option<Term> {
        let mut factors = Vec::new();
        for (placed, exponent) in &product.factors {
            let inner = |own: &Product| own.moved(|axis| placed.axes[axis]);
            let term = match self.entries[placed.entry].operation.clone() {
                Operation::Add(terms) if !self.is_atom(placed.entry) => {
                    let signed = |own: &Product| {
                        let size = inner(own).scaled(&own.coefficient.unit());
                        Some((
                            own.coefficient.is_negative(),
                            self.scalar_term(&size, items)?,
                        ))
                    };
                    sum_of(terms.iter().map(signed).collect::<Option<_>>()?)
                }
                Operation::Scalar(prim, inputs) => {
                    let sides: Vec<Term> = inputs
                        .iter()
                        .map(|own| self.scalar_term(&inner(own), items))
                        .collect::<Option<_>>()?;
                    if is_comparison(prim) && self.are_required_to_differ(&inputs) {
                        items.assumed.push(applied(&Prim::NotEqual.into(), &sides));
                    }
                    applied(&prim.into(), &sides)
                }
                _ => {
                    items.uses += 1;
                    if items.names.iter().all(|(own, _)| own != placed) {
                        let name = Term::name(format!("item{}", items.names.len()).as_str());
                        items.names.push((placed.clone(), name));
                    }
                    items.names.iter().find(|(own, _)| own == placed)?.1.clone()
                }
            };
            factors.push((term, exponent.clone()));
        }
        Some(product_of(&product.coefficient, factors)).filter(|term| term.size() <= MOST_NODES)
    }

    fn are_required_to_differ(&self, sides: &[Product]) -> bool {
        self.tests.iter().filter_map(Product::as_placed).any(|test| {
            matches!(&self.entries[test.entry].operation, Operation::Scalar(Prim::NotEqual, own) if sides.iter().all(|side| own.contains(side)))
        })
    }

    /// An equal product of fewer words, if scalar algebra finds one.
    fn shortened(&mut self, product: Product) -> Result<Product> {
        // Arrays that nothing else is made of can only multiply the rest.
        let mut items = Items::default();
        let [compound, _] = product.split(|placed, _| !self.is_atom(placed.entry));
        if self.scalar_term(&compound, &mut items).is_none() {
            return Ok(product);
        }
        let is_used = |placed: &Placed| items.names.iter().any(|(own, _)| own == placed);
        let [part, rest] =
            product.split(|placed, _| is_used(placed) || compound.exponent_of(placed).is_some());
        let mut items = Items::default();
        let Some(term) = self
            .scalar_term(&part, &mut items)
            .filter(|_| items.uses > items.names.len())
        else {
            return Ok(product);
        };
        let mut candidates = Vec::new();
        if !items.assumed.is_empty() {
            let is_piecewise = |own: &&Term| matches!(own.view(), View::Dyad(_, f, _) if matches!(f.as_prim(), Some(Prim::Max | Prim::Min)));
            let mut pieces = term.subterms().filter(is_piecewise);
            candidates.extend(
                pieces
                    .find(|piece| algebra::equal_by_cases(&term, piece, &items))
                    .cloned(),
            );
        }
        // The only provisos are that divisors are not zero, and the tape has required that of each.
        if candidates.is_empty() {
            candidates.extend(algebra::simplify(&term, &items, false).map(|own| own.term));
        }
        let cost = |own: &Term| {
            (
                tokens(own),
                own.subterms().filter_map(Term::as_name).count(),
            )
        };
        let Some(candidate) = candidates.pop().filter(|own| cost(own) < cost(&term)) else {
            return Ok(product);
        };

        let depth = axes_of([&part]).last().map_or(0, |axis| axis + 1);
        let frame = (0..depth)
            .map(|axis| self.length_along(axis, std::slice::from_ref(&part)))
            .collect();
        let (outer, tests) = (std::mem::replace(&mut self.frame, frame), self.tests.len());
        let mut names = Vec::new();
        for (placed, name) in items.names {
            let value = Value {
                product: Product::power_of(placed, Q::ONE),
                form: numbers(&[]),
                term: None,
            };
            names.push((name, self.placeholder(&value)));
        }
        let bound = |own: &Term| {
            names
                .iter()
                .find(|(name, _)| name == own)
                .map(|(_, to)| to.clone())
        };
        let short = self.read(&candidate.rewrite(&mut |own| bound(own)));
        self.frame = outer;
        let mut words = |own: &Product| {
            self.product_term(own)
                .map(|own| Sentences::of(&own.term, &[]).words())
        };
        let before = words(&part)?;
        match short {
            Ok(short) if words(&short.product)? <= before => Ok(short.product.times(&rest)),
            _ => {
                self.tests.truncate(tests);
                Ok(product)
            }
        }
    }
}
