//! Seeded values for the names of a claim, chosen by how each is used and so that its conditions hold.
//!
//! In `a⍉⍵`, `a` is mostly a list of axes as long as the rank of `⍵`. Ordinary trials come first, small ones before
//! large. Then `edges` mutates those at which a side was defined, as a fuzzer does, and `probes` takes them to extremes.
//! Only `laws::empties` has samples of its own, since the checker must not change when this does.

mod arrays;
mod edges;
mod functions;
mod mutate;
mod probes;
mod uses;

use super::claim::Claim;
use super::tester::{Tester, Trial};
use crate::laws::{Condition, Form, Property};
use crate::portable::Rng;
use crate::sort::Sorted;
use crate::term::{Term, View};
pub(super) use arrays::numbers;
use arrays::{Arrays, Constraints, Template, pick};
pub(super) use functions::is_projection;
pub(super) use probes::Probe;
use uses::{Usage, Uses};

/// How often one name is drawn again before the trial is given up.
const REDRAWS: usize = 10;

/// The trials that use stock functions only.
const PLAIN_TRIALS: usize = 40;

/// How many trials that gave a value are kept to vary.
const KEPT: usize = 32;

enum Generator {
    Array(Constraints),
    /// The stock functions that meet the conditions on this name alone.
    Function(Vec<Term>),
    /// The fact that gives the name its value.
    Supplied(Condition),
}

struct Variable {
    name: Term,
    uses: Uses,
    generator: Generator,
    /// The conditions that can be decided once this name has its value.
    conditions: Vec<Condition>,
}

pub(super) struct Sampler {
    rng: Rng,
    variables: Vec<Variable>,
    /// The conditions that mention no name.
    closed: Vec<Condition>,
    mentioned: Vec<f64>,
    /// The parts of the claim that have no names, and what those are worth once a probe has asked.
    constants: (Vec<Term>, Vec<f64>),
    drawn: usize,
    template: Template,
    defined: Vec<(Trial, Template)>,
    corpus: edges::Corpus,
}

/// Whether the condition is a fact that gives `name` its value.
fn supplies(condition: &Condition, name: &Term) -> bool {
    matches!(condition, Condition::Fact(fact, terms) if fact.supplies()
        && terms.split_last().is_some_and(|(last, given)| last == name && !given.iter().any(|term| term.contains(name))))
}

/// The value whose shape the condition gives to `name`.
fn shaped_like<'a>(condition: &'a Condition, name: &Term) -> Option<&'a Term> {
    let Condition::Fact(fact, terms) = condition else {
        return None;
    };
    let is_about = fact.name == "same-shape" && terms.contains(name);
    terms.iter().find(|term| is_about && !term.contains(name))
}

/// Whether the claim has one of these facts about `name`.
fn is_said(facts: &[&str], name: &Term, claim: &Claim) -> bool {
    let is_one = |own: &Condition| matches!(own, Condition::Fact(fact, terms) if facts.contains(&fact.name) && terms[0] == *name);
    claim.conditions.iter().any(is_one)
}

/// The role of an array on the left of a function that is said to choose items.
fn role_beside_a_chooser(name: &Term, claim: &Claim) -> Option<Usage> {
    let chooses = |part: &Term| matches!(part.view(), View::Dyad(left, f, _) if left == name && is_said(&["chooses", "chooses-cells"], f, claim));
    claim
        .terms()
        .flat_map(Term::subterms)
        .any(chooses)
        .then_some(Usage::Index)
}

fn mentions(condition: &Condition, name: &Term) -> bool {
    condition.terms().iter().any(|term| term.contains(name))
}

impl Sampler {
    pub(super) fn new(claim: &Claim, tester: &mut Tester, seed: u64) -> Self {
        let supplier = |name: &Term| {
            claim
                .conditions
                .iter()
                .find(|condition| supplies(condition, name))
        };
        let mut names = claim.names();
        names.retain(|name| !tester.defines(name));
        let is_shaped = |name: &Term| {
            let mut models = claim
                .conditions
                .iter()
                .filter_map(|condition| shaped_like(condition, name));
            !name.is_name("⍵")
                && models.any(|model| model.as_name().is_none_or(|name| name.is_argument()))
        };
        // Each name comes after those that its value or its conditions are likely to depend on.
        names.order_by_key(|name| match supplier(name) {
            Some(fact) if fact.terms()[0].is_function() => 1,
            Some(_) => 5,
            None if is_shaped(name) => 4,
            None if name.is_function() => 0,
            None => 2 + u8::from(name.is_name("⍵")),
        });
        let facts = tester.context().assuming(claim.conditions.iter().cloned());
        let mut pending = claim.conditions.clone();
        let closed = pending
            .extract_if(.., |condition| {
                !names.iter().any(|name| mentions(condition, name))
            })
            .collect();
        let mut variables = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let is_ready = |condition: &mut Condition| {
                !names[index + 1..]
                    .iter()
                    .any(|name| mentions(condition, name))
            };
            let conditions: Vec<Condition> = pending.extract_if(.., is_ready).collect();
            let mut uses = Uses::of(name, claim.terms());
            uses.roles.extend(role_beside_a_chooser(name, claim));
            uses.is_ranked = is_said(&["has-rank"], name, claim);
            uses.is_uniform = is_said(&["uniform"], name, claim);
            let is_own = |condition: &&Condition| {
                !names[..index]
                    .iter()
                    .any(|other| mentions(condition, other))
            };
            let generator = match supplier(name) {
                Some(fact) if conditions.contains(fact) => Generator::Supplied(fact.clone()),
                _ if name.is_function() => {
                    let mut stock = functions::stock(&uses);
                    for condition in conditions.iter().filter(is_own) {
                        stock.retain(|f| tester.holds(condition, &Trial::of(name, f.clone())));
                    }
                    // Whether such a function qualifies is known only with its argument, which is drawn later.
                    if is_said(&["rises", "falls", "separates"], name, claim) {
                        stock.retain(|f| tester.context().has(f, Property::Elementwise));
                    }
                    Generator::Function(stock)
                }
                _ => Generator::Array(Constraints {
                    form: facts.form(name),
                    range: facts.range(name),
                    is_permutation: conditions.iter().any(|condition| {
                        matches!(condition, Condition::Fact(fact, terms) if fact.name == "permutation" && terms[0] == *name)
                    }),
                }),
            };
            variables.push(Variable {
                name: name.clone(),
                uses,
                generator,
                conditions,
            });
        }
        let constants = claim
            .terms()
            .flat_map(Term::subterms)
            .filter_map(Term::as_const);
        let mentioned = constants
            .flat_map(|array| array.iter().take(8))
            .filter_map(|item| item.number());
        let mentioned: Vec<f64> = mentioned
            .filter(|number| number.abs() < 1e15)
            .take(64)
            .chain([2.0])
            .collect();
        let mut rng = Rng::with_seed(seed);
        let template = Template::new(&mut rng, 0, &mentioned);
        let constants = (probes::closed_parts(claim), Vec::new());
        Self {
            rng,
            variables,
            closed,
            mentioned,
            constants,
            drawn: 0,
            template,
            defined: Vec::new(),
            corpus: edges::Corpus::default(),
        }
    }

    /// Values that meet the conditions, unless this attempt found none.
    pub(super) fn draw(&mut self, tester: &mut Tester) -> Option<Trial> {
        self.drawn += 1;
        // Where few trials give a value, changing one name of such a trial is the best way to another.
        let varies = self.variables.len() > 1 && !self.defined.is_empty() && self.rng.u8(..5) < 2;
        let (model, template) =
            match varies.then(|| &self.defined[self.rng.usize(..self.defined.len())]) {
                Some((model, template)) => (model.clone(), template.clone()),
                None => (
                    Trial::default(),
                    Template::new(&mut self.rng, self.drawn - 1, &self.mentioned),
                ),
            };
        self.template = template;
        let changed = self.rng.usize(..self.variables.len().max(1));
        self.completed(&model, Some(changed), tester)
    }

    /// The values of `model`, with new ones for the `changed` name and for those that fail their conditions.
    fn completed(
        &mut self,
        model: &Trial,
        changed: Option<usize>,
        tester: &mut Tester,
    ) -> Option<Trial> {
        let mut trial = Trial::default();
        if !self
            .closed
            .iter()
            .all(|condition| tester.holds(condition, &trial))
        {
            return None;
        }
        for index in 0..self.variables.len() {
            let is_kept = Some(index) != changed
                && !matches!(self.variables[index].generator, Generator::Supplied(_));
            let mut kept = model
                .get(&self.variables[index].name)
                .filter(|_| is_kept)
                .cloned();
            (0..REDRAWS).find(|_| {
                let Some(value) = kept.take().or_else(|| self.value(index, &trial, tester)) else {
                    return false;
                };
                let variable = &self.variables[index];
                trial.set(&variable.name, value);
                variable
                    .conditions
                    .iter()
                    .all(|condition| tester.holds(condition, &trial))
            })?;
        }
        Some(trial)
    }

    /// How many names a trial chooses values for.
    pub(super) fn choices(&self) -> usize {
        self.variables
            .iter()
            .filter(|variable| !matches!(variable.generator, Generator::Supplied(_)))
            .count()
    }

    /// Remembers that a side had a value at the last trial drawn.
    pub(super) fn keep(&mut self, trial: &Trial) {
        if self.defined.len() == KEPT {
            self.defined.swap_remove(self.rng.usize(..KEPT));
        }
        self.defined.push((trial.clone(), self.template.clone()));
    }

    /// The simplest functions that `name` may stand for.
    pub(super) fn simplest(&self, name: &Term) -> &[Term] {
        match self
            .variables
            .iter()
            .find(|variable| variable.name == *name)
            .map(|variable| &variable.generator)
        {
            Some(Generator::Function(stock)) => &stock[..stock.len().min(14)],
            _ => &[],
        }
    }

    /// Whether the name must keep the form of an operand, such as a rank.
    pub(super) fn is_operand(&self, name: &Term) -> bool {
        self.variables
            .iter()
            .any(|variable| variable.name == *name && variable.uses.operand.is_some())
    }

    fn value(&mut self, index: usize, trial: &Trial, tester: &mut Tester) -> Option<Term> {
        let (
            Variable {
                name,
                uses,
                generator,
                conditions,
            },
            rng,
        ) = (&self.variables[index], &mut self.rng);
        let constraints = match generator {
            Generator::Supplied(fact) => return tester.supplied(fact, name, trial),
            Generator::Function(stock) if stock.is_empty() => return None,
            Generator::Function(stock) => {
                let f = functions::favouring_first(rng, stock);
                let is_derived = self.drawn > PLAIN_TRIALS
                    && rng.u8(..if uses.is_inverted { 12 } else { 5 }) == 0;
                return Some(if is_derived {
                    functions::derived(rng, f, uses)
                } else {
                    f
                });
            }
            Generator::Array(constraints) => constraints,
        };
        let mut constraints = constraints.clone();
        if let Some(model) = conditions
            .iter()
            .find_map(|condition| shaped_like(condition, name))
        {
            constraints.form = Form::exact(tester.evaluate(model, trial).value()?.shape());
        }
        let constraints = &constraints;
        let has_role = !uses.roles.is_empty() && rng.u8(..4) > 0;
        let role = uses
            .operand
            .or_else(|| has_role.then(|| pick(rng, &uses.roles)));
        let origin = tester.context().origin();
        let mut arrays = Arrays {
            rng,
            template: &self.template,
            mentioned: &self.mentioned,
            origin,
        };
        Some(Term::constant(match role {
            Some(role @ (Usage::Axes | Usage::Index)) => arrays.playing(role, constraints),
            _ if constraints.is_permutation => arrays.permutation(),
            Some(role) => arrays.playing(role, constraints),
            None => arrays.general(constraints, name.is_name("⍵")),
        }))
    }
}
