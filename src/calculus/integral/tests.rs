use super::instance::{Instance, as_antiderivative};
use super::integral;
use crate::algebra::{self, Assuming};
use crate::calculus::{context, tacit, unfold};
use crate::laws::{Bindings, Role};
use crate::syntax::parse;
use crate::term::Term;

fn assert_snapshot(name: &str, text: &str) {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/snapshots");
    insta::with_settings!({ snapshot_path => path, prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}

/// The antiderivative of an expression in `⍵`, as an expression, and where it holds.
fn answer(text: &str) -> String {
    let context = context();
    match integral(
        &tacit::function_of(&parse(text).unwrap(), &context),
        &context,
    ) {
        Ok(derivation) => {
            let provisos: Vec<String> = derivation.provisos().iter().map(Term::to_string).collect();
            let value = unfold(derivation.end(), &context)
                .unwrap()
                .end()
                .to_string();
            if provisos.is_empty() {
                value
            } else {
                format!("{value}   where {}", provisos.join(", "))
            }
        }
        Err(error) => error.message().into(),
    }
}

#[test]
fn each_family_has_a_tidy_antiderivative() {
    let integrands =
        "÷⍵ ⋄ ⍵*0.5 ⋄ 2*⍵ ⋄ 3○⍵ ⋄ ¯2○⍵ ⋄ *a×⍵ ⋄ (1+2×⍵)*100 ⋄ ⍵×*⍵*2 ⋄ ÷⍵×⍟⍵ ⋄ ÷1+*⍵ ⋄ *⍵*0.5 ⋄ ⍵×1○⍵ ⋄ (⍵*2)×*⍵
        ⍟1+⍵*2 ⋄ (*⍵)×1○⍵ ⋄ (1○⍵)*2 ⋄ (1○2×⍵)×2○3×⍵ ⋄ (3○⍵)*2 ⋄ ÷2+2○⍵ ⋄ ÷(⍵*2)-1 ⋄ ÷1+⍵+⍵*2 ⋄ (1+⍵*2)*¯2
        ÷(a*2)+⍵*2 ⋄ (4-⍵*2)*0.5 ⋄ ⍵×|⍵ ⋄ ⍵>1 ⋄ *-⍵*2 ⋄ ⍵+1○⍵*2 ⋄ |1○⍵ ⋄ ⌽⍵";
    let rows = integrands
        .split(['⋄', '\n'])
        .map(str::trim)
        .map(|text| format!("{text:16}  {}\n", answer(text)));
    assert_snapshot("integral_answers", &rows.collect::<String>());
}

#[test]
fn each_step_names_its_law() {
    let shown = ["(⊢×*)", "*⍤(2¨×)", "(⍟÷⊢)", "(÷⊢×1¨+)"].map(|f| {
        let derivation = integral(&parse(f).unwrap(), &context()).unwrap();
        let steps = derivation
            .flatten()
            .into_iter()
            .map(|step| format!("←→ {:60}  {}\n", step.term.to_string(), step.step.law.name));
        format!("   {}\n{}", derivation.start(), steps.collect::<String>())
    });
    assert_snapshot("integral_steps", &shown.join("\n"));
}

#[test]
fn each_entry_of_the_table_is_reached_and_differentiates_to_its_integrand() {
    let (context, omega) = (context(), Term::omega());
    let mut count = 0;
    for law in context
        .library()
        .laws()
        .iter()
        .filter(|law| law.role == Role::Integral)
    {
        let Some((f, _)) = as_antiderivative(&law.left).filter(|(f, _)| !f.mentions("f")) else {
            continue;
        };
        let instance = ["¯3", "2", "3"].into_iter().find_map(|n| {
            let numbers = [("a", "3"), ("b", "2"), ("c", "1"), ("n", n)];
            let instance = numbers
                .into_iter()
                .fold(Instance::default(), |instance, (name, text)| {
                    instance.array(name, &parse(text).unwrap())
                });
            context
                .admit(law, &mut Bindings::clone(&instance.arrays))
                .map(|_| instance)
        });
        let instance = instance.unwrap();
        let integrand = instance.applied(f, &omega, &|_| None).unwrap();
        let derivation = integral(&tacit::function_of(&integrand, &context), &context).unwrap();
        assert!(
            derivation.laws().iter().any(|used| used.name == law.name),
            "{} is not reached",
            law.name
        );
        if let Some(right) = instance.value(&law.right, &omega, &mut |_, _| None) {
            assert!(
                algebra::has_slope(&right, &integrand, &omega, &Assuming(&[])),
                "{}",
                law.name
            );
        }
        count += 1;
    }
    assert!(count > 30);
}

#[test]
fn a_wrong_antiderivative_fails_the_check() {
    for (wrong, integrand) in [("2○⍵", "1○⍵"), ("⍵*2", "⍵"), ("⍵×⍟⍵", "⍟⍵"), ("⍵", "×⍵")]
    {
        assert!(!algebra::has_slope(
            &parse(wrong).unwrap(),
            &parse(integrand).unwrap(),
            &Term::omega(),
            &Assuming(&[])
        ));
    }
}
