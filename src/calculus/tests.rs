//! The parts that are derived do not depend on what the laws are called, or on how a function is spelled.

use super::*;
use crate::laws::{Law, Library, Role, Use};
use crate::syntax::parse;

/// The built-in laws, each under a number in place of its name. The procedures keep theirs.
fn renamed() -> Context {
    let built_in = Library::built_in().widened();
    let laws = built_in
        .laws()
        .iter()
        .filter(|law| !law.is(Use::Speed) && !law.is(Use::Prove))
        .enumerate()
        .map(|(number, law)| Law {
            name: if law.role == Role::Procedure {
                law.name.clone()
            } else {
                format!("law-{number}")
            },
            topic: Some("any"),
            ..Law::clone(law)
        });
    context().with_library(Library::default().with(laws, false))
}

#[test]
fn renaming_every_law_changes_no_answer() {
    type Derive = fn(&Term, &Context) -> Result<Term>;
    let questions: [(Derive, &str); 5] = [
        (
            |f, context| {
                let found =
                    crate::rewrite::shortest(&Term::monad(f.clone(), Term::omega()), context)?;
                Ok(tacit::function_of(
                    found.searched.as_ref().unwrap_or(&found.directed).end(),
                    context,
                ))
            },
            "(⍉ (⌽ ⍉)) ⋄ (⌽ ⌽)⍤1 ⋄ 2¨+⍤(3¨+) ⋄ (+⌿ ⊖) ⋄ (⊢+⊢)¨⍟",
        ),
        (
            |f, context| Ok(undo(f, context)?.value),
            "32¨+⍤(1.8¨×) ⋄ (⊢÷1+⊢) ⋄ (⌽ +⍀)⍤1",
        ),
        (
            |f, context| Ok(identity(f, context)?.end().clone()),
            "+¨⍟ ⋄ ⌊.+",
        ),
        (
            |f, context| derivative::part(f, &[1], &[3], context),
            "(+⌿⊢×⍟) ⋄ (⊢÷+⌿) ⋄ (⌈⌿ *)",
        ),
        (
            |f, context| Ok(integral(f, context)?.end().clone()),
            "(⊢×*) ⋄ (⊢+2×1¨○) ⋄ *⍤(2¨×) ⋄ (⍟÷⊢) ⋄ (*×1¨○) ⋄ (÷2+2¨○) ⋄ (|×*)",
        ),
    ];
    let (own, renamed) = (context(), renamed());
    for (derive, functions) in questions {
        for f in functions.split('⋄').map(|text| parse(text).unwrap()) {
            assert_eq!(
                derive(&f, &renamed).ok(),
                Some(derive(&f, &own).unwrap()),
                "{f}"
            );
        }
    }
}

#[test]
fn an_inverse_does_not_depend_on_spelling() {
    let undone = |f: &str| {
        undo(&parse(f).unwrap(), &context())
            .map(|found| (found.value, found.provisos))
            .ok()
    };
    let is_directed = |f: &str| undo::undo_by(&parse(f).unwrap(), false, &context()).is_ok();
    for [plain, other] in [
        ["((2×(⍴⍴1¨↑))-+⍀)", "(((⍴⍴1¨↑)×2⍨)-+⍀)"],
        ["(1+3×(2×(⍴⍴1¨↑))-+⍀)", "(1+3×((⍴⍴1¨↑)×2⍨)-+⍀)"],
        ["⌽", "((⌽ -)+2×⌽)"],
    ] {
        assert!(is_directed(plain) && !is_directed(other), "{other}");
        assert_eq!(undone(other), undone(plain), "{other}");
    }
    assert_eq!(undone("(⊢+⌽)"), None);
}

#[test]
fn an_identity_does_not_depend_on_spelling() {
    let found = |f: &str| {
        let found = identity_of_an_equal(&parse(f).unwrap(), &context()).unwrap();
        found.map(|(_, derivation)| tacit::function_in(derivation.end()).to_string())
    };
    for (f, identity) in [
        ("(⊣+⊢)", "⍴¨0"),
        ("(⊢×⊣)", "⍴¨1"),
        ("(⊣-(- ⊢))", "⍴¨0"),
        ("''∇'-(-⍺)⌊-⍵'", "⍴¨¯¯"),
    ] {
        assert_eq!(found(f).as_deref(), Some(identity), "{f}");
    }
    assert_eq!(found("(⊣+2×⊢)"), None);
}
