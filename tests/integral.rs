//! Integrals through `f DOP ¯1`, compared with areas.

mod common;

use common::{answer, check};
use fastrand::Rng;

fn number(source: &str) -> Result<f64, &'static str> {
    answer(source, true)?["data"][0].as_f64().ok_or("infinite")
}

/// The difference of the antiderivative of `f` between two ends.
fn difference(f: &str, from: &str, to: &str) -> Result<f64, &'static str> {
    number(&format!("-⌿1¨{{⍤1 ({f})⍤0 DOP ¯1 ({to},{from})"))
}

/// The area by the midpoint rule, if a finer rule agrees.
fn area(expression: &str, from: &str, to: &str) -> Option<f64> {
    let expression = format!("(0×⍵)+{expression}");
    let with = |count: u32| {
        number(&format!(
            "w←(({to})-{from})÷{count} ⋄ w×+⌿('{expression}'∇'') ({from})+w×0.5+⍳{count}"
        ))
        .ok()
    };
    let (coarse, fine) = (with(1201)?, with(4800)?);
    let height = number(&format!(
        "⌈⌿|('{expression}'∇'') ({from})+(({to})-{from})×(⍳4801)÷4800"
    ))
    .ok()?;
    ((coarse - fine).abs() < 1e-3 * (1.0 + fine.abs()) && height < 300.0).then_some(fine)
}

/// Whether an integral of the expression was found. It must give the area.
fn is_found(expression: &str, from: &str, to: &str) -> Option<bool> {
    let area = area(expression, from, to)?;
    match difference(&format!("'{expression}'∇''"), from, to) {
        Ok(found) => assert!(
            (found - area).abs() < 2e-3 * (1.0 + area.abs()),
            "{expression} from {from} to {to}: {found}, not {area}"
        ),
        Err(kind) => return Some(false).inspect(|_| assert_eq!(kind, "domain", "{expression}")),
    }
    Some(true)
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// The pattern with a random number for each `#`, a small natural one for each `N`, and a line for each `L`.
fn instance(rng: &mut Rng, pattern: &str) -> String {
    let fill = |char| match char {
        '#' => pick(rng, &["1", "2", "3", "0.5", "1.5", "5"]).into(),
        'N' => pick(rng, &["1", "2", "3"]).into(),
        'L' => format!(
            "({}+{}×⍵)",
            pick(rng, &["0", "1", "2", "0.5"]),
            pick(rng, &["1", "2", "3", "0.5"])
        ),
        other => other.to_string(),
    };
    pattern.chars().map(fill).collect()
}

#[test]
fn every_row_gives_its_area() {
    for row in include_str!("cases/integral.tsv").lines().skip(1) {
        let [f, from, to, area] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let (found, area) = (difference(f, from, to).unwrap(), number(area).unwrap());
        assert!(
            (found - area).abs() <= 1e-5 * area.abs(),
            "{f}: {found}, not {area}"
        );
    }
}

/// Checks that the command's answer, in floats, gives the area.
fn assert_area(integrand: &str, from: &str, to: &str, area: f64, tolerance: f64) {
    let answer = obverse::Workspace::new()
        .integral(integrand, &Default::default())
        .expect(integrand);
    for f in [answer.result, format!("'{}'∇''", answer.explicit.unwrap())] {
        let found = number(&format!("-/({f}) ({to}),{from}")).expect(&f);
        assert!(
            (found - area).abs() <= tolerance * area.abs(),
            "{integrand}: {f} gives {found}, not {area}"
        );
    }
}

#[test]
fn every_harder_row_gives_its_area_in_floats() {
    common::each_row(include_str!("cases/integral-harder.tsv"), |row| {
        let [_, integrand, from, to, area] = *row else {
            panic!("{row:?}")
        };
        assert_area(integrand, from, to, number(area).unwrap(), 1e-5);
    });
}

#[test]
fn others_of_the_harder_kinds_give_their_areas() {
    let rows = [
        ("(3○⍵)×(1+(2○⍵)*8)*÷3", "1.5", "1.55"),
        ("÷((⍵*2)-9)*0.5", "¯500000", "¯400000"),
        ("(5○⍵)÷(6○2×⍵)*0.5", "¯12", "¯11"),
        ("((4+⍵*2)*0.5)÷⍵*2", "¯2", "¯1"),
        ("⍵×(*¯3○⍵)÷(1+⍵*2)*1.5", "¯1", "3"),
        ("*¯1○⍵", "¯0.5", "0.8"),
        ("(⍵*5)÷1+⍵*9", "0.5", "2"),
        ("((2×⍵*3)-1)÷(1+⍵+⍵*3)*2", "1", "2"),
        ("(1○⍵-○÷12)*4", "0", "2"),
        ("(1-2○⍵)*1.5", "0", "8"),
        ("|1○1+2×⍵", "¯5", "9"),
        ("|1○⍵", "0", "○1"),
        ("⍵+0⌈1○⍵", "¯5", "9"),
        ("|(1○⍵)-0.5", "¯5", "9"),
        ("|3○⍵", "¯1", "1.2"),
        ("2○⍟|⍵", "¯3", "¯1"),
    ];
    for (integrand, from, to) in rows {
        assert_area(
            integrand,
            from,
            to,
            area(integrand, from, to).expect(integrand),
            1e-4,
        );
    }
}

#[test]
fn a_function_with_a_guard_is_integrated_across_it() {
    let (workspace, mut options) = (obverse::Workspace::new(), obverse::Options::default());
    let own = workspace
        .integral("*¨2 IF (1<⊢) ELSE -", &options)
        .unwrap()
        .result;
    assert!(
        (number(&format!("-/({own}) 4 ¯2")).unwrap() - 22.5).abs() < 1e-9,
        "{own}"
    );
    options.dialect = obverse::Dialect::Dyalog;
    let dfn = workspace
        .integral("{⍵>1:⍵*2 ⋄ -⍵}", &options)
        .unwrap()
        .result;
    let area = workspace
        .eval_in(options.dialect, &format!("22.5=-/({dfn}) 4 ¯2"))
        .unwrap();
    assert_eq!(serde_json::json!(area)["data"][0], 1, "{dfn}");
}

#[test]
fn every_instance_of_a_textbook_kind_is_found() {
    let kinds = [
        "#+⍵×#-⍵×#",
        "L*#",
        "L*-#",
        "#*L",
        "⍟L",
        "¯3○L",
        "¯5○L",
        "7○L",
        "(⍵*N)×*-L",
        "(⍵*N)×1○L",
        "(⍵*N)×2○L",
        "(⍵*N)×⍟L",
        "(⍵*#)×(⍟⍵)*N",
        "(⍵*N)×¯3○⍵",
        "(*-L)×1○L",
        "(*⍵÷#)×2○L",
        "((1○⍵)*N)×(2○⍵)*N",
        "(2○L)*N+1",
        "(1○L)×2○L",
        "⍵×*-#×⍵*2",
        "⍵×(#+⍵*2)*-#",
        "(2○⍵)×*#×1○⍵",
        "÷#+*⍵",
        "(⍵*N)÷L",
        "L÷L×L*N",
        "L÷#+⍵*2",
        "÷L×#+⍵×⍵+1",
        "⍵÷(2+⍵×⍵+1)*N",
        "÷#+⍵*3",
        "÷(#×7)-⍵*2",
        "⍵×L*0.5",
        "(#+⍵*2)*0.5",
        "÷(6+#-⍵*2)*0.5",
        "÷2+#+2○⍵",
        "|⍵-#",
        "(⍵*N)×5○⍵÷#",
    ];
    let mut rng = Rng::with_seed(1);
    let expressions = kinds.map(|kind| instance(&mut rng, kind));
    let missed: Vec<&String> = expressions
        .iter()
        .filter(|expression| is_found(expression, "0.5", "2") == Some(false))
        .collect();
    assert!(missed.is_empty(), "{missed:?}");
}

fn composition(rng: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        return pick(rng, &["⍵", "⍵", "⍵", "(1+⍵)", "(2×⍵)", "(⍵-1)", "2"]).into();
    }
    let right = composition(rng, depth - 1);
    match rng.u32(..5) {
        0 | 1 => format!(
            "({}{right})",
            pick(
                rng,
                &[
                    "÷", "*", "⍟", "1○", "2○", "3○", "¯3○", "4○", "7○", "|", "×", "⌊", "0⌈", "2+",
                    "1-"
                ]
            )
        ),
        2 => format!("({right}*{})", pick(rng, &["2", "3", "0.5", "¯1"])),
        _ => {
            let depth = rng.u32(..depth);
            format!(
                "({}{}{right})",
                composition(rng, depth),
                pick(rng, &["+", "-", "×", "×", "÷"])
            )
        }
    }
}

#[test]
fn an_integral_of_a_random_composition_gives_the_area_or_is_refused() {
    let mut rng = Rng::with_seed(1);
    let ends = [("0.3", "2.1"), ("¯2.2", "¯0.4"), ("¯1.3", "3.7")]
        .into_iter()
        .cycle()
        .take(45);
    let found = ends.filter(|(from, to)| {
        let depth = rng.u32(1..3);
        is_found(&composition(&mut rng, depth), from, to) == Some(true)
    });
    assert!(found.count() > 8);
}

#[test]
fn each_negative_order_adds_an_axis_of_constants() {
    check(
        "
        *¨2 DOP ¯1 (3)                ⇒ 1 9
        *¨2 DOP ¯1 (3 6)              ⇒ 2 2⍴1 9 1 72
        *¨2 DOP ¯3 (2)                ⇒ 1 2 2,32÷60
        5 1+.×1¨○ DOP ¯1 (0)          ⇒ 4
        *¨2 DOP ¯1 ¯1 (2)             ⇒ 2 2⍴1 1 2,16÷12
        *¨2 DOP 1 ¯2 (3)              ⇒ 0 1 9
        *¨3 DOP ¯1 1 (2)              ⇒ 1 8
        (⊢×⊢) DOP ¯1 (3 6)            ⇒ 2 2⍴1 1 9 72
        1 2¨× DOP ¯1 (2)              ⇒ 2 2⍴1 1 2 4
        ⍴* DOP ¯2 ⍳0                  ⇒ 0 3
        *⍤-⍤(*¨2) DOP ¯1 (1)          ⇒ domain error
        +/ DOP ¯1 (1 2)               ⇒ domain error
        * DOP ¯1000000 (1)            ⇒ limit error
        ",
    );
}
