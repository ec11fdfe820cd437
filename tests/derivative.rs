//! Derivatives through the public API, checked against difference quotients.

mod common;

use std::cell::RefCell;

use obverse::{Derivation, ErrorKind, Options, Workspace};
use serde_json::json;

thread_local! {
    /// One workspace for each test, so that a part is derived once for all the points that it is tried at.
    static WORKSPACE: RefCell<Workspace> = RefCell::default();
}

#[derive(Clone, Debug)]
struct Numbers {
    shape: Vec<usize>,
    items: Vec<f64>,
}

impl Numbers {
    fn of(source: &str) -> Result<Self, String> {
        let value = json!(
            WORKSPACE
                .with_borrow_mut(|workspace| workspace.eval(source))
                .map_err(|error| format!("{source}: {error}"))?
        );
        let shape =
            serde_json::from_value(value["shape"].clone()).map_err(|error| error.to_string())?;
        let items = serde_json::from_value(value["data"].clone())
            .map_err(|_| format!("{source} is not finite"))?;
        Ok(Self { shape, items })
    }

    fn source(&self) -> String {
        let shape: String = self
            .shape
            .iter()
            .map(|length| format!("{length},"))
            .collect();
        let items: Vec<String> = self
            .items
            .iter()
            .map(|item| item.to_string().replace('-', "¯"))
            .collect();
        format!("({shape}⍳0)⍴{} 0", items.join(" "))
    }

    fn through(&self, f: &str) -> Result<Self, String> {
        Self::of(&format!("({f}) {}", self.source()))
    }

    fn is_close(&self, other: &Self, tolerance: f64) -> bool {
        let scale = self
            .items
            .iter()
            .fold(1.0_f64, |most, item| most.max(item.abs()));
        self.shape == other.shape
            && self
                .items
                .iter()
                .zip(&other.items)
                .all(|(a, b)| (a - b).abs() <= tolerance * scale)
    }
}

/// The central difference quotients of `f` at one cell: the axes of the result, and then those of the cell.
fn quotients(f: &str, at: &Numbers, step: f64) -> Result<Numbers, String> {
    let value = at.through(f)?;
    let mut items = vec![0.0; value.items.len() * at.items.len()];
    for column in 0..at.items.len() {
        let moved = |by: f64| {
            let mut near = at.clone();
            near.items[column] += by;
            near.through(f)
        };
        for (row, (after, before)) in moved(step)?
            .items
            .iter()
            .zip(&moved(-step)?.items)
            .enumerate()
        {
            items[row * at.items.len() + column] = (after - before) / (2.0 * step);
        }
    }
    Ok(Numbers {
        shape: [value.shape, at.shape.clone()].concat(),
        items,
    })
}

fn ask(f: &str, order: u32) -> obverse::Result<Derivation> {
    let mut options = Options::default();
    (options.order, options.steps) = (order, false);
    Workspace::new().derivative(f, &options)
}

fn provisos_hold(answer: &Derivation, at: &Numbers) -> bool {
    answer.provisos.iter().all(|test| {
        let defined = format!("'{}'∇''", test.replace('\'', "''"));
        at.through(&defined)
            .is_ok_and(|value| value.items.iter().all(|&item| item == 1.0))
    })
}

/// Checks `f DOP order` at one cell against the quotients of the order below, and if `is_asked` the command too.
fn check(f: &str, order: u32, at: &Numbers, is_asked: bool) -> Result<(), String> {
    let expected = quotients(&format!("({f}) DOP {}", order - 1), at, 1e-5)?;
    let agrees = |g: &str| match at.through(g)? {
        found if expected.is_close(&found, 1e-5) => Ok(()),
        found => Err(format!(
            "{g} gives {found:?}, and the quotients are {expected:?}"
        )),
    };
    agrees(&format!("({f}) DOP {order}"))?;
    if is_asked {
        let answer = ask(f, order).map_err(|error| format!("the command fails: {error}"))?;
        agrees(&answer.result)?;
        if !provisos_hold(&answer, at) {
            return Err(format!("the provisos {:?} do not hold", answer.provisos));
        }
    }
    Ok(())
}

/// Checks each function of a list, which `⋄` or line ends divide, up to an order.
fn check_all(functions: &str, argument: &str, orders: u32, is_asked: bool) {
    let at = Numbers::of(argument).unwrap();
    let mut failures = Vec::new();
    for f in functions
        .split(['⋄', '\n'])
        .map(str::trim)
        .filter(|f| !f.is_empty())
    {
        let failure =
            (1..=orders).find_map(|order| Some((order, check(f, order, &at, is_asked).err()?)));
        failures.extend(failure.map(|(order, why)| format!("{f}, order {order}: {why}")));
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn each_case_has_its_value_within_its_tokens() {
    for row in include_str!("cases/derivative.tsv").lines().skip(1) {
        let [f, order, argument, most, value] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let (answer, at) = (
            ask(f, order.parse().unwrap()).unwrap(),
            Numbers::of(argument).unwrap(),
        );
        let found = at.through(&answer.result).unwrap();
        assert!(
            found.is_close(&Numbers::of(value).unwrap(), 1e-5),
            "{row}: {} gives {found:?}",
            answer.result
        );
        assert!(
            common::words(&answer.result) <= most.parse().unwrap(),
            "{row}: {}",
            answer.result
        );
        assert!(provisos_hold(&answer, &at), "{row}: {:?}", answer.provisos);
    }
}

#[test]
fn scalar_primitives_have_derivatives() {
    let monads = "+ ⋄ - ⋄ × ⋄ ÷ ⋄ ⌈ ⋄ ⌊ ⋄ | ⋄ * ⋄ ⍟ ⋄ ○ ⋄ ! ⋄ PSI ⋄ ⊢
        0¨○ ⋄ 1¨○ ⋄ 2¨○ ⋄ 3¨○ ⋄ 4¨○ ⋄ 5¨○ ⋄ 6¨○ ⋄ 7¨○ ⋄ ¯1¨○ ⋄ ¯2¨○ ⋄ ¯3¨○ ⋄ ¯5¨○ ⋄ ¯7¨○";
    check_all(monads, "0.7", 3, true);
    check_all("¯4¨○ ⋄ ¯6¨○", "1.7", 3, true);
    check_all(
        "¯4¨○ ⋄ | ⋄ *¨3 ⋄ *¨¯2 ⋄ ! ⋄ 2¨! ⋄ 3¨| ⋄ |¨5",
        "¯1.7",
        2,
        true,
    );
}

#[test]
fn scalar_dyads_have_derivatives_in_either_argument_and_in_both() {
    for dyad in "+-×÷*⍟⌈⌊|!<≤=≥>≠".chars() {
        check_all(
            &format!("2.5¨{dyad} ⋄ {dyad}¨2.5 ⋄ (*{dyad}3¨+) ⋄ (3¨+{dyad}*)"),
            "0.7",
            2,
            true,
        );
    }
    check_all(
        "2¨PSI ⋄ 3¨! ⋄ 0¨! ⋄ *¨0 ⋄ *¨1 ⋄ *¨0.5 ⋄ *¨(÷3) ⋄ 0¨| ⋄ *⍨ ⋄ ⍟⍨ ⋄ ⌈⍨ ⋄ ÷⍨",
        "0.7",
        2,
        true,
    );
    check_all("3¨! ⋄ *¨0 1 2 ⋄ (+/ (1 2 3×*¨0 1 2))⍤0", "0", 2, true);
}

#[test]
fn derivatives_pass_through_operators_and_trains() {
    let functions = "1¨○⍥* ⋄ 1¨+¨⍟ ⋄ *¨2¨(1¨+) ⋄ ×}* ⋄ *⊂ ⋄ (*¨3)⊂ ⋄ (1¨+⍤(2¨×))⊂ ⋄ (1¨○)⍣3 ⋄ *⍣¯1 ⋄ (⊢×1-⊢)⍣3
        (1¨○ COP *) ⋄ (* COP ⍟ COP ÷) ⋄ 2 2 ROP * ⋄ 1 2¨○ ⋄ 1 2 3¨× ⋄ (⊢,*)⍤0 ⋄ ⊥¨1 2 3⍤0 ⋄ (⊢⍪2⍨)⍤0
        '⍵×⍟1+⍵'∇'' ⋄ 2¨(''∇'⍺*⍵×⍵') ⋄ (⊢×1¨○ DOP 1) ⋄ (⊢×>¨0) ⋄ (⊢×(~ (⊢>1⍨))) ⋄ (*×(0<⊢)∧1>⊢) ⋄ +¨*⍨ ⋄ (⊢×|)
        (*¨2 |) ⋄ (1¨○÷⊢) ⋄ (⊢*⊢*⊢) ⋄ (⍟ (⊢+4¨○)) ⋄ (-÷1+*¨2) ⋄ ((1+⊢)÷1-⊢)⊂ ⋄ *⍤0 ⋄ ⌹⍤0 ⋄ 3⍨⍤0";
    check_all(functions, "0.7", 2, true);
}

const LIST: &str = "0.5 1.6 2.1 0.9";

#[test]
fn functions_of_a_list_have_gradients_and_hessians() {
    let functions = "+/ ⋄ -/ ⋄ ×/ ⋄ ÷/ ⋄ ⌈/ ⋄ ⌊/ ⋄ (+⌿÷≢) ⋄ (+/ (*¨2 (⊢-+⌿÷≢)))⍤1 ⋄ ((+⌿÷≢) (*¨2 (⊢-+⌿÷≢)))⍤1
        (*¨0.5 (+/ *¨2))⍤1 ⋄ (+/ |)⍤1 ⋄ (⌈/ |)⍤1 ⋄ (⍟ (+⌿ *))⍤1 ⋄ (+⌿⊢×⍟)⍤1 ⋄ (⊢+.×⊢)⍤1 ⋄ (⊢+.×⌽)⍤1
        1 2 3 4¨(+.×)⍤1 ⋄ (+/1 2 3 4×*)⍤1 ⋄ (⊢+.×(4 4⍴⍳7)+.×⊢)⍤1 ⋄ (+/ (*¨2 (1 2-(2 4⍴⍳5)+.×⊢)))⍤1
        (+/ (*¨2 (1¨↓-¯1¨↓)))⍤1 ⋄ (+/(100×(*¨2 (1¨↓-(*¨2(¯1¨↓)))))+(*¨2 (1-¯1¨↓)))⍤1 ⋄ (0¨{×¯1¨{)⍤1 ⋄ 2¨⊥⍤1
        (+/ (, ∘.×⍨))⍤1 ⋄ (+/ (, (*¨2 ∘.-⍨)))⍤1 ⋄ (+/ (*¨2 +\\))⍤1 ⋄ (×/1+⊢)⍤1 ⋄ (×/*(÷ ≢))⍤1 ⋄ (≢÷(+/ ÷))⍤1
        (+/⊢×1¨⌽)⍤1 ⋄ (+/ (* (⊢,⊢)))⍤1 ⋄ (+/ (* 7¨⍴))⍤1 ⋄ (+/ (* 1 0 1 1/))⍤1 ⋄ (+/ (* ¯2¨↑))⍤1 ⋄ (⌈/-⌊/)⍤1
        (-.× 2 2¨⍴)⍤1 ⋄ (+/0⌈1-⊢)⍤1 ⋄ (- (⍟ (0{((⊢÷+⌿) *))))⍤1 ⋄ (+/ ×\\)⍤1 ⋄ (+/⊢×(⍳ ≢))⍤1 ⋄ (⊢⌈.×⌽+1 2 3 4⍨)⍤1 ⋄ ≢";
    check_all(functions, LIST, 1, true);
    check_all(
        "+/ ⋄ ⌈/ ⋄ (⌊/ *)⍤1 ⋄ (⍟ (+⌿ *))⍤1 ⋄ (⊢+.×⌽)⍤1 ⋄ (+/ (*¨2 (1¨↓-¯1¨↓)))⍤1",
        LIST,
        2,
        true,
    );
    check_all("×/ ⋄ ×\\ ⋄ (+/ ×\\)⍤1", "2 0 3 0.5", 3, true);
    check_all("×/ ⋄ ×\\", "0 0 3", 2, true);
}

#[test]
fn functions_of_a_list_have_jacobians() {
    let functions = "+\\ ⋄ -\\ ⋄ ×\\ ⋄ ⌽ ⋄ ⊖ ⋄ , ⋄ ⍪ ⋄ ⍉⍤1 ⋄ 1¨⌽ ⋄ ¯1¨⊖ ⋄ 2¨↑ ⋄ ¯6¨↑ ⋄ 1¨↓ ⋄ 2 3¨⍴ ⋄ 2 0 0¨{
        1 0 2 1/ ⋄ 1 0 1 1 1\\ ⋄ 5¨, ⋄ ,¨1 2 ⋄ (⊢,⌽) ⋄ (+/,×/) ⋄ (⊢,+/) ⋄ (⊢÷+⌿) ⋄ (⊢-+⌿÷≢) ⋄ ((⊢÷+⌿) *)⍤1
        (⊢-(⍟ (+⌿ *)))⍤1 ⋄ (⊢÷(*¨0.5 (+/ *¨2)))⍤1 ⋄ (⊢×⌽) ⋄ (1¨↓-¯1¨↓) ⋄ ∘.×⍨ ⋄ ∘.-⍨ ⋄ ∘.*⍨ ⋄ (1 2∘.÷⊢)
        (1 2 3 4×⊢) ⋄ (1 2 3 4*⊢) ⋄ (1¨○ (2 4⍴⍳5)¨(+.×))⍤1 ⋄ +.×¨(4 2⍴⍳5) ⋄ +\\⊂ ⋄ (* (+\\ ⍟)) ⋄ (⊢÷⌈/) ⋄ (⍋{⊢) ⋄ ⌹⍤1
        (⊢ 1 2¨×) ⋄ (⊢ (⊢,*)⍤0) ⋄ ((2 4⍴⍳5)×⍤1⊢) ⋄ ((2 4⍴1+⍳5)*⍤1⊢) ⋄ (⊢1 .÷(4 2⍴1+⍳5)⍨) ⋄ ⌹¨(4 4⍴1 2 3 5 7) ⋄ (+\\⍣2)";
    check_all(functions, LIST, 1, true);
    check_all("÷\\ ⋄ ⌈\\ ⋄ ⌊\\", LIST, 1, true);
    check_all(
        "+\\ ⋄ (⊢÷+⌿) ⋄ ((⊢÷+⌿) *)⍤1 ⋄ (⊢×⌽) ⋄ ∘.×⍨ ⋄ (+/,×/)",
        LIST,
        2,
        true,
    );
}

#[test]
fn functions_of_a_matrix_have_derivatives() {
    let any = "⍉⍤2 ⋄ ⌽⍤2 ⋄ ,⍤2 ⋄ +⌿⍤2 ⋄ (⊢ +/)⍤2 ⋄ ×⌿⍤2 ⋄ (⊢ ×/)⍤2 ⋄ ⌈⌿⍤2 ⋄ +⍀⍤2 ⋄ ×⍀⍤2 ⋄ (⊢ +\\)⍤2 ⋄ (+/ ,)⍤2
        (+/ (, *¨2))⍤2 ⋄ (⊢+.×⍉)⍤2 ⋄ (+/ (, (*¨2 (⍉+.×⊢))))⍤2 ⋄ (⊢ ((⊢÷+⌿) *)⍤1)⍤2 ⋄ (+/ (⍟ (+/ *)))⍤2 ⋄ (⊢,*)⍤2
        (⊢⍪*)⍤2 ⋄ (⊢-⍤1+⌿)⍤2 ⋄ (⊢1 .÷+/)⍤2 ⋄ (+/ (, (* (⊢-⍤1+⌿))))⍤2 ⋄ (+/ (, (* (⊢1 .×+/))))⍤2 ⋄ 1 ¯2¨↑⍤2
        (+/ (, (* 1 1¨↓)))⍤2 ⋄ (+/0 0⍉⊢)⍤2 ⋄ (<1 0)¨{⍤2 ⋄ (+/ (, (* (⊢ +\\))))⍤2 ⋄ (+/ (, (*¨2 (⊢ ((⊢÷+⌿) *)⍤1))))⍤2";
    check_all(any, "2 3⍴0.5 1.6 2.1 0.9 1.2 0.3", 1, true);
    let square = "⌹ ⋄ -.× ⋄ (⍟ -.×)⍤2 ⋄ (+/ (, ⌹))⍤2 ⋄ 1 2¨⌹ ⋄ +.×⍨⍤2 ⋄ ⍉";
    check_all("(+/0 0⍉⊢+.×⊢)⍤2 ⋄ (⊢⌈.+⍉)⍤2", "2 2⍴2 0.6 0.3 1.5", 1, true);
    check_all(square, "2 2⍴2 0.6 0.3 1.5", 2, true);
}

#[test]
fn the_evaluator_knows_the_shape_and_so_derives_more() {
    check_all(
        "*/ ⋄ +¨*/ ⋄ *\\ ⋄ (⊢×1¨↑) ⋄ (+/⊢×1¨↑) ⋄ (⊢ *) ⋄ ⊢",
        "0.5 1.6 2.1",
        1,
        false,
    );
    check_all(
        "⌹ ⋄ 1 2 3¨⌹ ⋄ (⊢ *) ⋄ +⌿ ⋄ (⊢ ⌽⍤¯1) ⋄ (⊢ ×⌿⍤¯1)",
        "3 2⍴0.5 1.6 2.1 0.9 1.2 0.3",
        1,
        false,
    );
    check_all(
        "⍉ ⋄ (+/ (, (* 1 2 0¨⍉))) ⋄ ×⌿ ⋄ (⊢ (+/ (, *))⍤2) ⋄ (+/ (, (* ⍉⍤2)))",
        "2 1 2⍴0.5 1.6 2.1 0.9",
        1,
        false,
    );
    check_all("(1 2 3×⊢) ⋄ (+/1 2 3×*) ⋄ ×/ ⋄ ⌈/", ",0.7", 2, false);
    check_all("+/ ⋄ ×/ ⋄ ⌽ ⋄ , ⋄ 3¨⍴ ⋄ 2¨↑ ⋄ (+⌿÷≢)", "0.7", 2, false);
}

#[test]
fn dop_follows_the_paper() {
    common::check(
        "*¨3 DOP 0(1 2) ⇒ 1 8
        *¨3 DOP 1(1 2) ⇒ 3 12
        *¨4 DOP 1 2(1 2) ⇒ 24 48
        *¨4 DOP 1 DOP 0 DOP 2(1 2) ⇒ 24 48
        *¨3 DOP (⍳0)(2) ⇒ 8
        (⊢×⊢) DOP 1(1 2) ⇒ 2 2⍴2 0 0 4
        (⊢×⊢)⍤0 DOP 1(1 2) ⇒ 2 4
        ⍴(⊢×⊢) DOP 2(2 3⍴1) ⇒ 2 3 2 3 2 3
        ⍴+\\ DOP 2(4 3⍴1) ⇒ 4 3 3 3
        ×/ DOP 1(2 2⍴1 2 3 4) ⇒ 2 2⍴2 1 4 3
        ×⌿⍤¯1 DOP 1(2 2⍴1 2 3 4) ⇒ 2 2⍴2 1 4 3
        ⍴+⌿⍤¯1 DOP 1(2 3 4⍴1) ⇒ 2 4 3 4
        ⍴+\\ DOP 1(0 3⍴1) ⇒ 0 3 3
        ⍴+\\ DOP 1⍳0 ⇒ 0 0
        ×/ DOP 1⍳0 ⇒ ⍳0
        ⍟ DOP 1⍳0 ⇒ ⍳0
        1 2¨× DOP 1(3 4 5) ⇒ 3 2⍴1 2
        ⍟ DOP 1(¯1) ⇒ domain error
        (1¨○÷⊢) DOP 1(0) ⇒ domain error
        (*¨0.5 (+/ *¨2)) DOP 1(0 0) ⇒ domain error
        1¨∧ DOP 1(1) ⇒ domain error
        * DOP 1 'a' ⇒ domain error
        2 * DOP 1(3) ⇒ domain error
        * DOP 0.5(3) ⇒ domain error
        * DOP 1e9(3) ⇒ limit error
        ⎕io←1 ⋄ (0¨{×(+/⊢×(⍳ ≢))) DOP 1(1 1) ⇒ 4 2
        ⎕io←1 ⋄ (+/ (,(2 2⍴⍳4)×2 1⍉⊢)) DOP 1(2 2⍴0) ⇒ 2 2⍴1 3 2 4
        ⎕io←1 ⋄ ⊥¨1 2 3⍤0 DOP 1(2) ⇒ 6
        ⎕io←1 ⋄ +\\ DOP 1(5 5) ⇒ 2 2⍴1 0 1 1",
    );
}

#[test]
fn a_part_that_a_user_gave_is_used_inside_compositions() {
    common::check(
        "f←⌊ DERIVATIVE (''∇'10*+/⍺') ⋄ f DOP 2 DOP 1(0.5) ⇒ 1000
        f←⌊ DERIVATIVE (''∇'10*+/⍺') ⋄ f⍤(3¨×) DOP 1(0.5 1.5) ⇒ 30 30
        f←⌊ DERIVATIVE (''∇'10*+/⍺') ⋄ f⍤(3¨×) DOP 2(0.5) ⇒ 900
        f←⌊ DERIVATIVE (''∇'10*+/⍺') ⋄ (⊢×f)⍤0 DOP 1(2.5) ⇒ 27
        f←⌊ DERIVATIVE (''∇'10*+/⍺') ⋄ (+/ (*¨2 f)) DOP 1(1.5 2.5) ⇒ 20 40
        f←* DERIVATIVE (''∇'7') ⋄ ⍟⍤f DOP 1(0) ⇒ 7
        f←('r←⍵×⍵'⊃'r')∇''⍤0 DERIVATIVE (''∇'2×⍵') ⋄ f⍤(3¨×) DOP 1(2) ⇒ 36
        f←+/ DERIVATIVE (''∇'2×⍵') ⋄ (* f) DOP 1(1 ¯1) ⇒ 2 ¯2",
    );
}

#[test]
fn a_function_without_a_derivative_names_the_piece_at_fault() {
    let rows = [
        ("~", "~"),
        ("*⍤?", "roll"),
        ("(* ⍳)", "⍳"),
        ("(+/ (* ⍋))", "⍋"),
        ("(> <)⍤(⊢⍴1⍨)", "⍴"),
        ("○¨0.5", "○"),
        ("1¨∧", "∧"),
        ("2 2¨⊤", "⊤"),
        ("*⍤(|⊂)", "|"),
        ("(* f)", "f"),
        ("'(⍵>0)/⍵'∇''", "(⍵>0)⌿"),
        ("('r←∆ ⍵'⊃'r')∇''", "∇"),
        ("*/", "*⌿"),
    ];
    for (f, piece) in rows {
        let error = ask(f, 1).map(|answer| answer.result).expect_err(f);
        assert!(
            error.kind() == ErrorKind::Domain && error.message().contains(piece),
            "{f}: {error}"
        );
    }
}

/// A seeded source of random compositions that are smooth everywhere.
struct Random(u64);

impl Random {
    fn below(&mut self, count: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % count
    }

    /// One of the forms, with each `F` replaced by another function that keeps its argument's shape.
    fn function(&mut self, forms: &[&str], depth: usize) -> String {
        if depth == 0 {
            return ["⊢", "1¨○", "*¨2", "¯3¨○", "2¨-"][self.below(5)].into();
        }
        let form = forms[self.below(forms.len())];
        let filled = form.chars().map(|char| match char {
            'F' => format!("({})", self.function(forms, depth - 1)),
            _ => char.into(),
        });
        filled.collect()
    }

    fn check(&mut self, forms: &str, ends: &[&str], argument: &str, count: usize) {
        let forms: Vec<&str> = SCALAR_FORMS
            .split(" ⋄ ")
            .take(if forms.is_empty() { 99 } else { 4 })
            .chain(forms.split_terminator(" ⋄ "))
            .collect();
        let functions: Vec<String> = (0..count)
            .map(|_| {
                ends[self.below(ends.len())]
                    .replace('F', &format!("({})", self.function(&forms, 2)))
            })
            .collect();
        check_all(&functions.join("⋄"), argument, 1, true);
    }
}

const SCALAR_FORMS: &str = "(F F) ⋄ (F×F) ⋄ (F-F) ⋄ (F÷4¨○⍤⊢⍤F) ⋄ F⍤F ⋄ (⍟ (4○F)) ⋄ ((4○F)*F) ⋄ (7○F) ⋄ F⍣2 ⋄ F¨(2¨×) ⋄ (2*F) ⋄ (F+0.5×F)";

#[test]
fn random_scalar_compositions_match_their_difference_quotients() {
    Random(1).check("", &["F⍤0"], "0.37", 20);
}

#[test]
fn random_functions_of_a_list_match_their_difference_quotients() {
    let forms = "(⌽ F) ⋄ (+\\ F) ⋄ (F×(+/ F)) ⋄ (F-(×/ F)) ⋄ (1⌽F) ⋄ ((3 3⍴1 2 0 ¯1)+.×F) ⋄ (F×F+.×F) ⋄ (3↑1↓F) ⋄ (+/F∘.×F) \
        ⋄ (1 2 3×F) ⋄ (×\\ F) ⋄ (¯3↑F,F) ⋄ (F÷≢)";
    Random(2).check(
        forms,
        &["(⊢ F)⍤1", "(+/ F)⍤1", "(×/ F)⍤1"],
        "0.37 ¯0.8 0.55",
        20,
    );
}

#[test]
fn random_functions_of_a_matrix_match_their_difference_quotients() {
    let forms = "(⍉ F) ⋄ (⌽ F) ⋄ (+⍀ F) ⋄ (+\\ F) ⋄ (F+.×F) ⋄ (F×⍤1(+⌿ F)) ⋄ (F 1 .-(+/ F)) ⋄ (F×(+/ (, F))) ⋄ (×\\ F) ⋄ (1⊖F)";
    Random(3).check(
        forms,
        &["(⊢ F)⍤2", "(+/ (, F))⍤2", "(+⌿ F)⍤2"],
        "2 2⍴0.37 ¯0.8 0.55 0.2",
        12,
    );
}

/// Each function with its derivative and provisos, and with its steps if they are wanted.
fn transcript(functions: &str, order: u32, steps: bool) -> String {
    let mut options = Options::default();
    (options.order, options.steps) = (order, steps);
    let entry = |f: &str| {
        let answer = Workspace::new().derivative(f.trim(), &options).expect(f);
        let mut lines = vec![answer.question];
        lines.extend(
            answer
                .steps
                .iter()
                .map(|step| format!("  {} {}   {}", step.arrow, step.term, step.law)),
        );
        lines.extend((!steps).then(|| format!("  → {}", answer.result)));
        lines.extend(answer.provisos.iter().map(|test| format!("  where {test}")));
        lines.join("\n")
    };
    functions
        .split('⋄')
        .map(entry)
        .collect::<Vec<_>>()
        .join("\n\n")
}

#[test]
fn each_family_reads_as_in_its_snapshot() {
    let families = [
        ("steps", "(⊢×1¨○) ⋄ ⍟⍤(1¨+)⍤(*¨2) ⋄ +\\", 1, true),
        (
            "scalars",
            "⍟ ⋄ | ⋄ ⌊ ⋄ ! ⋄ 3¨○ ⋄ ¯1¨○ ⋄ *¨0.5 ⋄ (⊢*⊢) ⋄ 10¨⍟ ⋄ 0¨⌈ ⋄ 3¨| ⋄ 2¨! ⋄ (1¨○÷⊢) ⋄ (*¨3)⊂ ⋄ *¨n ⋄ a¨×",
            1,
            false,
        ),
        (
            "gradients",
            "(+⌿⊢×⍟)⍤1 ⋄ (+⌿÷≢) ⋄ (*¨0.5 (+/ *¨2))⍤1 ⋄ (⍟ (+⌿ *))⍤1 ⋄ ×/ ⋄ ⌈/ ⋄ (+/ |)⍤1 ⋄ (⊢+.×⊢)⍤1 ⋄ ((+⌿÷≢) (*¨2 (⊢-+⌿÷≢)))⍤1 ⋄ (+/ (*¨2 (1¨↓-¯1¨↓)))⍤1 ⋄ (⊢+.×(2 2⍴1 2 3 4)+.×⊢)⍤1 ⋄ (⍟ -.×)",
            1,
            false,
        ),
        (
            "jacobians",
            "+\\ ⋄ ⌽ ⋄ 1¨↓ ⋄ (⊢÷+⌿) ⋄ ((⊢÷+⌿) *)⍤1 ⋄ ×\\ ⋄ ⍉ ⋄ ⌹",
            1,
            false,
        ),
        (
            "hessians",
            "(+/ *¨3)⍤1 ⋄ (⊢+.×⊢)⍤1 ⋄ (⍟ (+⌿ *))⍤1 ⋄ +/",
            2,
            false,
        ),
    ];
    insta::with_settings!({ snapshot_path => "../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
        for (name, functions, order, steps) in families {
            insta::assert_snapshot!(format!("derivative_{name}"), transcript(functions, order, steps));
        }
    });
}

#[test]
fn provisos_leave_out_the_points_without_a_derivative() {
    let rows = [
        ("|", "0"),
        ("⍟", "¯1"),
        ("⌊", "2"),
        ("(⊢⌈1-⊢)", "0.5"),
        ("(*¨2÷⊢)", "0"),
        ("¯1¨○⍤(1¨○)", "○0.5"),
        ("(*¨0.5 (+/ *¨2))⍤1", "0 0"),
        ("⌈/", "1 3 3"),
        ("(+/ |)⍤1", "1 0"),
        ("(1 2 3×⊢)", ",1"),
        ("(+⌿÷≢)", "2 2⍴1"),
    ];
    for (f, argument) in rows {
        let answer = ask(f, 1).unwrap();
        assert!(
            !provisos_hold(&answer, &Numbers::of(argument).unwrap()),
            "{f}: {:?}",
            answer.provisos
        );
    }
}

#[test]
fn simplify_and_prove_know_derivatives() {
    let (workspace, options) = (Workspace::new(), Options::default());
    assert_eq!(workspace.simplify("* DOP 1", &options).unwrap().result, "*");
    assert_eq!(
        workspace
            .simplify("(+⌿⊢×⍟)⍤1 DOP 1", &options)
            .unwrap()
            .result,
        "(1+⍟)"
    );
    let verdict = |claim| json!(workspace.prove(claim, &options).unwrap())["verdict"].clone();
    assert_eq!(verdict("1¨○ DOP 1 ←→ 2¨○"), "proved");
    assert_eq!(verdict("1¨○ DOP 4 ←→ 1¨○"), "proved");
    assert_eq!(verdict("2¨○ DOP 1 ←→ 1¨○"), "refuted");
}
