//! Carrying the weights back along the tape, from the result to the variable.
//!
//! The *weights* of an array are the gradient of the result in that array. They are kept as a sum of products, so that
//! what cancels is seen to. Sums and products are crossed here. Any other function is crossed as the laws say.

use super::Grouping;
use super::forward::{numbers, unsupported};
use super::product::{Product, collected};
use super::tape::{Argument, Operation, Tape, Value, Variation, applied, is_grade};
use crate::algebra::{self, Q, Range};
use crate::array::number::is_comparison;
use crate::array::{Kind, Prim};
use crate::calculus::derivative::{self, differentiate_primitive};
use crate::error::{Error, ErrorKind, Result};
use crate::facts::Length;
use crate::laws::{Condition, Context, Derivation, Property};
use crate::limits;
use crate::term::{Op, Term, View};

/// The most terms in the weights of one array. More are added up, and nothing in them can cancel later.
const MOST_TERMS: usize = 6;

/// The most rows in a matrix of known size whose cofactors are each worked out. Together they take `n*4` items.
const MOST_FOR_COFACTORS: i64 = 32;

fn first_derivative(f: Term, at: &Term) -> Term {
    Term::monad(Term::op(Op::Dop, [f, Term::int(1)]), at.clone())
}

/// `f` as a function of the argument on this side, with the other held.
fn partial(f: &Term, arguments: &[Term], side: usize) -> Term {
    let same = Term::from(Prim::Right);
    match (f.view(), arguments, side) {
        (View::Op(op @ (Op::Replicate | Op::Expand), _), [counts, _], _) => {
            Term::op(op, [counts.clone()])
        }
        (_, [_, right], 0) => Term::op(
            Op::Fork,
            [same, f.clone(), Term::op(Op::Constant, [right.clone()])],
        ),
        (_, [left, _], _) => Term::op(Op::ConstantFork, [left.clone(), f.clone(), same]),
        _ => f.clone(),
    }
}

/// The error that says which argument of `f` has no derivative.
fn refusal(f: &Term, arguments: usize, side: usize) -> Error {
    let name = f.as_prim().and_then(|prim| {
        if arguments == 1 {
            prim.monad()
        } else {
            prim.dyad()
        }
    });
    let name = name.map_or(String::new(), |name| format!(" ({name})"));
    Error::domain(match (f.view(), arguments, side) {
        (View::Op(op @ (Op::Replicate | Op::Expand), _), _, 0) => {
            format!(
                "{} has no derivative in its counts, which must be whole numbers",
                op.glyph()
            )
        }
        (
            View::Prim(
                Prim::Rho
                | Prim::Take
                | Prim::Drop
                | Prim::From
                | Prim::Reverse
                | Prim::Flip
                | Prim::Transpose
                | Prim::Circle
                | Prim::Psi,
            ),
            2,
            0,
        ) => {
            format!(
                "{f}{name} has no derivative in its left argument, which must hold whole numbers"
            )
        }
        (View::Prim(Prim::Iota), 1, _) => {
            format!("{f}{name} has no derivative, since it takes only whole numbers")
        }
        (View::Prim(Prim::Not | Prim::And | Prim::Or | Prim::Nand | Prim::Nor), ..) => {
            format!("{f}{name} has no derivative, since it takes only 0 and 1")
        }
        (_, 1, _) => format!("no law gives the derivative of {f}{name}"),
        _ => format!(
            "no law gives the derivative of {f}{name} in its {} argument",
            ["left", "right"][side]
        ),
    })
}

impl Tape<'_> {
    /// The gradient of a scalar, along the axes of the variable.
    pub(super) fn reverse(&mut self, result: &Product) -> Result<Product> {
        self.forward = Some(self.entries.len());
        let mut weights = vec![Vec::new(); self.entries.len()];
        self.carry(&[Product::ONE], result, &[], &mut weights)?;
        let mut gradient = Vec::new();
        for entry in (0..weights.len()).rev() {
            limits::poll()?;
            let mut own = collected(std::mem::take(&mut weights[entry]));
            let (operation, shape) = (
                self.entries[entry].operation.clone(),
                self.entries[entry].shape.clone(),
            );
            let is_grouped = matches!(&operation, Operation::Add(terms) if terms.len() == 1);
            if own.len() > 1 && !matches!(operation, Operation::Leaf(_)) {
                self.has_choice = true;
                if is_grouped || self.grouping == Grouping::Together || own.len() > MOST_TERMS {
                    own = vec![self.factored(own)?];
                }
            }
            self.frame = shape.clone();
            match operation {
                Operation::Leaf(_) => gradient.extend(own),
                Operation::Add(terms) => {
                    for term in &terms {
                        self.carry(&own, term, &shape, &mut weights)?;
                    }
                }
                Operation::Total(body, length) => {
                    self.carry(&own, &body, &[&shape[..], &[length]].concat(), &mut weights)?;
                }
                Operation::Scalar(prim, inputs) => {
                    self.cross_scalar(prim, &inputs, &own, &mut weights)?
                }
                Operation::Call(f, frame, arguments) => {
                    self.frame.truncate(frame);
                    self.cross_call(entry, &f, &arguments, own, &shape[frame..], &mut weights)?;
                }
            }
        }
        self.frame.clear();
        self.factored(gradient)
    }

    /// Adds to the weights of each factor of `product`, which has the weights `own` and this shape.
    fn carry(
        &mut self,
        own: &[Product],
        product: &Product,
        shape: &[Length],
        weights: &mut [Vec<Product>],
    ) -> Result<()> {
        for (placed, exponent) in &product.factors {
            if self.entries[placed.entry].variation != Variation::Smooth {
                continue;
            }
            let slope = product
                .over(&Product::power_of(placed.clone(), Q::ONE))
                .scaled(exponent);
            let mut terms: Vec<Product> = own.iter().map(|term| term.times(&slope)).collect();
            // An array that was repeated along an axis collects the weights of all its copies.
            for axis in (0..shape.len())
                .rev()
                .filter(|axis| !placed.axes.contains(axis))
            {
                terms = self.totals(collected(terms), axis, shape[axis])?;
            }
            weights[placed.entry].extend(terms.iter().map(|term| term.within(&placed.axes)));
        }
        Ok(())
    }

    /// The total of a sum along an axis.
    fn totals(
        &mut self,
        mut terms: Vec<Product>,
        axis: usize,
        length: Length,
    ) -> Result<Vec<Product>> {
        // A matrix product is done once, for all the terms together.
        let is_matrix_product = terms.first().is_some_and(|first| {
            first.factors.iter().any(|(placed, exponent)| {
                let is_common = terms
                    .iter()
                    .all(|term| term.exponent_of(placed) == Some(exponent));
                let is_across = |term: &Product| {
                    term.factors
                        .iter()
                        .any(|(own, _)| own.axes.contains(&axis) && own.axes != placed.axes)
                };
                is_common
                    && placed.axes.len() > 1
                    && placed.axes.contains(&axis)
                    && terms.iter().any(is_across)
            })
        });
        if is_matrix_product || terms.len() == 1 {
            terms = vec![self.factored(terms)?];
        }
        let mut totals = Vec::new();
        for term in &terms {
            if !self.cancels(term, axis, length)? {
                totals.push(self.total(term, axis, length)?);
            }
        }
        Ok(totals)
    }

    /// Whether the term is a multiple of a sum whose total is 0, as that of the distances from a mean is.
    fn cancels(&mut self, term: &Product, axis: usize, length: Length) -> Result<bool> {
        let [inside, _] = term.split(|placed, _| placed.axes.contains(&axis));
        let Some(placed) = inside.as_placed() else {
            return Ok(false);
        };
        let Operation::Add(terms) = self.entries[placed.entry].operation.clone() else {
            return Ok(false);
        };
        let totals = terms
            .iter()
            .map(|term| self.total(&term.moved(|own| placed.axes[own]), axis, length));
        Ok(collected(totals.collect::<Result<_>>()?).is_empty())
    }

    /// A term for each argument that the laws can be asked about, and the context that describes them.
    ///
    /// One that is held is spelled out if it can be, since a law may need its value or what it is made of.
    fn named(&mut self, arguments: &[Value], side: usize) -> (Vec<Term>, Context) {
        let (mut names, mut context) = (Vec::new(), self.context.clone());
        for (own, argument) in arguments.iter().enumerate() {
            match argument.term.as_ref().filter(|_| own != side) {
                Some(term) => {
                    self.values
                        .insert(term.clone(), (argument.clone(), self.frame.len()));
                    names.push(term.clone());
                }
                None => names.push(self.described(argument, &mut context)),
            }
        }
        (names, context)
    }

    fn described(&mut self, value: &Value, context: &mut Context) -> Term {
        let term = self.placeholder(value);
        if let Some(name) = term.as_name() {
            *context = context.describing(
                name.clone(),
                value.form.clone(),
                Some(Kind::Number),
                Range::ANY,
            );
        }
        term
    }

    fn require_all(&mut self, tests: &[Term]) -> Result<()> {
        for test in tests {
            let test = self.read(test)?.product;
            self.tests.push(test);
        }
        Ok(())
    }

    fn cross_scalar(
        &mut self,
        prim: Prim,
        inputs: &[Product],
        own: &[Product],
        weights: &mut [Vec<Product>],
    ) -> Result<()> {
        // Where nothing depends on it, a corner does no harm.
        let has_corner = matches!(
            (prim, inputs),
            (Prim::Stile, [_]) | (Prim::Max | Prim::Min, [_, _])
        );
        if own.is_empty() && has_corner {
            return Ok(());
        }
        let value = |product: &Product| Value {
            product: product.clone(),
            form: numbers(&[]),
            term: product
                .as_number()
                .and_then(Q::literal)
                .map(|item| Term::constant(item.into())),
        };
        let (f, arguments): (Term, Vec<Value>) = (prim.into(), inputs.iter().map(value).collect());
        if !is_comparison(prim) {
            let (names, context) = self.named(&arguments, usize::MAX);
            self.require_all(&algebra::domain(&applied(&f, &names), &context))?;
        }
        for (side, input) in inputs.iter().enumerate() {
            if self.variation(input) != Variation::Smooth {
                continue;
            }
            if matches!(prim, Prim::Equal | Prim::NotEqual)
                && self.variation(&inputs[1 - side]) == Variation::Smooth
            {
                // The proviso that the sides differ might hold nowhere, as for ⍵=⌈/⍵.
                return unsupported("an equation between two arrays that vary");
            }
            let (names, context) = self.named(&arguments, side);
            let slope = differentiate_primitive(
                &first_derivative(partial(&f, &names, side), &names[side]),
                true,
                &context,
            );
            let slope = slope.map_err(|error| {
                if error.kind() == ErrorKind::Domain {
                    refusal(&f, inputs.len(), side)
                } else {
                    error
                }
            })?;
            self.require_all(&slope.provisos())?;
            if slope
                .end()
                .subterms()
                .any(|part| matches!(part.as_prim(), Some(Prim::Log | Prim::Psi)))
            {
                self.require_all(&algebra::domain_beyond(
                    slope.end(),
                    &[&applied(&f, &names)],
                    &context,
                ))?;
            }
            let slope = self.read(slope.end())?.product;
            let terms = collected(own.iter().map(|term| term.times(&slope)).collect());
            self.carry(&terms, input, &self.frame.clone(), weights)?;
        }
        Ok(())
    }

    fn cross_call(
        &mut self,
        entry: usize,
        f: &Term,
        arguments: &[Argument],
        own: Vec<Product>,
        result: &[Length],
        weights: &mut [Vec<Product>],
    ) -> Result<()> {
        let is_extreme = matches!(f.view(), View::Op(Op::Reduce, [g]) if matches!(g.as_prim(), Some(Prim::Max | Prim::Min)));
        let is_smooth =
            |argument: &Argument| self.variation(&argument.product) == Variation::Smooth;
        let sides: Vec<usize> = (0..arguments.len())
            .filter(|&side| is_smooth(&arguments[side]))
            .collect();
        if sides.is_empty() || own.is_empty() && is_extreme {
            return Ok(());
        }
        let depth = self.frame.len();
        let mut values = Vec::new();
        for Argument { product, cell } in arguments {
            let is_framed = (0..depth).any(|axis| product.lies_along(axis));
            let term =
                (!is_framed).then(|| self.array_term(&product.moved(|axis| axis - depth), cell));
            let term = term.transpose()?;
            // The facts may know the items of a count, or that it holds only 0 and 1.
            let form = term.as_ref().map(|term| self.context.form(term));
            let form = form
                .filter(|form| form.counts().is_some())
                .unwrap_or_else(|| numbers(cell));
            values.push(Value {
                product: product.clone(),
                form,
                term,
            });
        }
        if is_grade(f) {
            let list = self.placeholder(&values[0]);
            let places = Term::monad(Prim::Iota, Term::monad(Prim::Tally, list.clone()));
            return match values[0].rank() {
                1 if arguments.len() == 1 => self.require_all(&[Term::dyad(
                    Term::dyad(list.clone(), Prim::Iota, list),
                    Prim::Match,
                    places,
                )]),
                _ => unsupported("a grade of cells"),
            };
        }
        let [inside, outside] = self
            .factored(own)?
            .split(|placed, _| placed.axes.iter().any(|&axis| axis >= depth));
        // Where a result is known not to be 0, the ordinary laws may divide by it. That is much quicker for a determinant.
        let magnitude = Operation::Scalar(Prim::Stile, vec![Product::of(entry, 0..depth)]);
        let is_divisor = outside.factors.iter().any(|(own, exponent)| {
            exponent.is_negative()
                && (own.entry == entry || self.entries[own.entry].operation == magnitude)
        });
        let is_assumed = |term: &Term| {
            self.context
                .holds(&Term::dyad(term.clone(), Prim::NotEqual, Term::int(0)))
        };
        let is_determinant = matches!(f.view(), View::Op(Op::Inner, _));
        let is_large = arguments[0]
            .cell
            .iter()
            .any(|own| own.constant() > Some(MOST_FOR_COFACTORS));
        let is_nonzero = is_divisor || self.entries[entry].term.as_ref().is_some_and(is_assumed);
        let is_last = !(is_determinant && (is_large || is_nonzero));
        for side in sides {
            let shape = [&self.frame[..], &arguments[side].cell].concat();
            let (names, mut context) = self.named(&values, side);
            let (g, point) = (partial(f, &names, side), &names[side]);
            let permutes = f.as_prim() == Some(Prim::From)
                && context.is_permutation(&names[0])
                && result == arguments[side].cell;
            let carried = if inside.factors.is_empty()
                && (permutes || context.has(&g, Property::Rearranges))
            {
                Product::ONE
            } else {
                let value = Value {
                    product: inside.clone(),
                    form: numbers(result),
                    term: None,
                };
                let c = self.described(&value, &mut context);
                let is_like = result
                    .iter()
                    .map(|&own| self.find(own))
                    .eq(arguments[side].cell.iter().map(|&own| self.find(own)));
                let like = [Some(applied(f, &names)), is_like.then(|| point.clone())];
                let agrees = |other| {
                    Condition::Test(Term::dyad(
                        Term::monad(Prim::Rho, c.clone()),
                        Prim::Match,
                        Term::monad(Prim::Rho, other),
                    ))
                };
                let context = context.assuming(like.into_iter().flatten().map(agrees));
                let is_total = inside.factors.is_empty()
                    && result.len() == 1
                    && arguments[side].cell.len() == 1;
                let found = match is_total {
                    true => Term::op(Op::Atop, [Term::op(Op::Reduce, [Prim::Plus.into()]), g]),
                    false => weighed(&c, g),
                };
                let asked = first_derivative(found, point);
                let found = match by_laws(&asked, is_last, &context) {
                    Ok(found) if !self.has_provisos && !found.provisos().is_empty() => {
                        by_laws(&asked, false, &context)
                    }
                    found => found,
                };
                let found = found.map_err(|error| {
                    if error.kind() == ErrorKind::Domain {
                        refusal(f, names.len(), side)
                    } else {
                        error
                    }
                })?;
                self.require_all(&found.provisos())?;
                let value = self.read(found.end())?;
                if value.rank() != arguments[side].cell.len() {
                    return unsupported("weights of another rank");
                }
                value.product
            };
            self.carry(
                &collected(vec![carried.times(&outside)]),
                &arguments[side].product,
                &shape,
                weights,
            )?;
        }
        Ok(())
    }
}

/// The function that adds up the items of the result of `g`, each times its weight in `c`.
fn weighed(c: &Term, g: Term) -> Term {
    let dot = Term::op(Op::Inner, [Prim::Plus.into(), Prim::Times.into()]);
    let pairing = Term::op(Op::Compose, [dot, Prim::Comma.into()]);
    Term::op(Op::ConstantFork, [c.clone(), pairing, g])
}

/// A derivative by a law for its primitive, or else by opening that first.
fn by_laws(value: &Term, is_last: bool, context: &Context) -> Result<Derivation> {
    match differentiate_primitive(value, is_last, context) {
        Err(error) if error.kind() == ErrorKind::Domain => {
            let found = derivative::differentiate(value, context)?;
            let tidy = derivative::tidy(found.end(), context)?;
            Ok(found.followed_by(tidy))
        }
        found => found,
    }
}
