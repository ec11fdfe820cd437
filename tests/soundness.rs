//! Random questions, with every answer checked by the plain evaluator.
//!
//! `OBVERSE_CASES` sets how many of each kind are asked, and `OBVERSE_SEED` where the numbering starts.

mod common;

use common::close;
use fastrand::Rng;
use obverse::{ErrorKind, Limits, Options, Workspace};
use serde_json::{Value, json};

/// The words that one expression is made of. Rounding must not reach a floor or a comparison, so
/// the exact functions and the smooth ones are kept apart.
struct Vocabulary {
    monads: &'static str,
    dyads: &'static str,
}

const EXACT: Vocabulary = Vocabulary {
    monads: "- - | × ⌊ ⌈ ~ ⌽ ⌽ ⊖ ⊖ ⍉ ⍉ , ⍪ ⊢ < > ⍴ ≢ ⍋ ⍒ +/ +⌿ ×/ ⌈⌿ ⌊/ -⌿ ∧⌿ +⍀ +\\ -⍀ ⌈\\ ≠⍀ 1¨+ 2¨× ¯1¨× 3¨- -¨1 *¨2 0¨⌈ \
        0¨= 2¨| 1¨⌽ ¯2¨⌽ 1¨⊖ 2¨↑ ¯1¨↑ 1¨↓ ¯1¨↓ 0¨{ ¯1¨{ 0¨, ⍪¨1 1_0¨⍉ 1_2_0¨⍉ 1_2¨+ 2/",
    dyads: "+ + - × × ⌈ ⌊ = ≠ ≤ < ∧ ∨ , ⍪ ⊢ ⊣ ≡ ∊ +.× ⌈.+ ∘.+ ∘.×",
};

const SMOOTH: Vocabulary = Vocabulary {
    monads: "- - ÷ ÷ * ⍟ | ⊢ ⌽ ⊖ ⍉ +/ +⌿ ×⌿ ⌈⌿ +⍀ ×⍀ 1¨+ 2¨× ÷¨4 1¨- 2¨÷ *¨2 *¨3 *¨0.5 2¨* 2¨⍟ 1¨○ 2¨○ ¯3¨○ 5¨○",
    dyads: "+ + - × × ÷ ⌈ ⌊ +.× ∘.×",
};

const MONAD_FORMS: &str =
    "M⍤M M⍤M M⍥M M¨M M⍤R M⍤R M⍤⊢⍤R M⊂ M⍣2 M⍣¯1 D}M D¨2 1¨D D⌿ D⍨ M_M M_M M_M M_D_M 2_D_M M_COP_M";
const DYAD_FORMS: &str = "D⍤M M⍥D D¨M D}M D⍤R D⍤(R,R) D⊂ D⍨ 0_.D 1_.D M_D D_D_D";
const VALUE_FORMS: &str = "MV MV MV VDV VDV 2DV VD1";

const ARGUMENTS: &str = "2;0;¯1;0.5;1;,3;⍳0;1 0 1;3 ¯1 2;0.5 2 ¯1.5;2 0 1;2 2;1 1⍴2;2 3⍴3 1 ¯4 1 5 2;3 3⍴2 0 1 ¯1 3 1 4 1 ¯2;\
    3 1⍴1 2 4;2 2⍴1 0 0 1;0 3⍴0;2 0⍴0;2 3 2⍴5 1 ¯2 3 0 4 2;2 0 3⍴0;2 1 2 3⍴1 4 ¯3 2 2;'ab';1⊃2 3;<1 2";

struct Maker {
    rng: Rng,
    vocabulary: &'static Vocabulary,
}

impl Maker {
    fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            vocabulary: if seed.is_multiple_of(3) {
                &SMOOTH
            } else {
                &EXACT
            },
        }
    }

    fn pick(&mut self, words: &'static str) -> String {
        self.rng
            .choice(words.split_whitespace().collect::<Vec<_>>())
            .unwrap()
            .replace('_', " ")
    }

    /// An expression of the kind that a letter stands for: a monad, a dyad, a rank or a value.
    fn make(&mut self, kind: char, depth: u32) -> String {
        let (words, forms) = match kind {
            'M' => (self.vocabulary.monads, MONAD_FORMS),
            'D' => (self.vocabulary.dyads, DYAD_FORMS),
            'V' => ("⍵ ⍵ ⍺", VALUE_FORMS),
            _ => return format!("({})", self.pick("0 1 1 2 2 3 ¯1 ¯")),
        };
        if depth == 0 || self.rng.u8(0..5) == 0 {
            return format!("({})", self.pick(words));
        }
        let form = self.pick(forms).replace("COP", "©");
        let fill = |char: char| match char {
            'M' | 'D' if kind == 'V' => self.make(char, u32::from(depth > 2)),
            'M' | 'D' | 'R' | 'V' => self.make(char, depth - 1),
            '©' => "COP".into(),
            _ => char.into(),
        };
        format!("({})", form.chars().map(fill).collect::<String>())
    }

    fn value(&mut self) -> String {
        match self.rng.u8(0..4) {
            0 => format!("⍺{}⍵", self.make('D', 2)),
            1 => self.make('V', 3),
            _ => format!("{}⍵", self.make('M', 2)),
        }
    }

    /// The expression with one glyph changed for a near one, or as it is.
    fn near(&mut self, expression: &str) -> String {
        const NEAR: [&str; 9] = ["⌽⊖⍉", "+-×", "⌈⌊", "012", "⍺⍵", "⌿/", "⍀\\", "⍋⍒", ",⍪"];
        let mut chars: Vec<char> = expression.chars().collect();
        let position = self.rng.usize(0..chars.len());
        if let Some(family) = NEAR.iter().find(|family| family.contains(chars[position])) {
            chars[position] = self.rng.choice(family.chars().collect::<Vec<_>>()).unwrap();
        }
        chars.into_iter().collect()
    }

    /// Workspaces with `⍺` and `⍵` set.
    fn trials(&mut self) -> Vec<(String, Workspace)> {
        let arguments: Vec<&str> = ARGUMENTS.split(';').collect();
        let trial = |right: &&str| {
            let left = if self.rng.bool() {
                right
            } else {
                self.rng.choice(&arguments).unwrap()
            };
            let setting = format!("⍺←{left} ⋄ ⍵←{right}");
            let mut workspace = workspace();
            workspace.eval(&setting).unwrap();
            (setting, workspace)
        };
        arguments.iter().map(trial).collect()
    }
}

fn workspace() -> Workspace {
    let mut limits = Limits::default();
    limits.memory = 1 << 20;
    let mut workspace = Workspace::new();
    workspace.set_plain(true);
    workspace.set_limits(limits);
    workspace
}

fn value(workspace: &mut Workspace, sentence: &str) -> Result<Value, ErrorKind> {
    workspace
        .eval(sentence)
        .map(|value| json!(value))
        .map_err(|error| error.kind())
}

fn holds(workspace: &mut Workspace, provisos: &[String]) -> bool {
    provisos.iter().all(|proviso| {
        value(workspace, &format!("∧/,{proviso}")).is_ok_and(|all| all["data"][0] == 1)
    })
}

/// Whether a sentence stays finite, and gives much the same when its numeric arguments move by a rounding error.
/// Laws hold over the reals, so no other trial is held against them.
fn is_steady(workspace: &Workspace, sentence: &str) -> bool {
    let mut workspace = workspace.clone();
    let exact = value(&mut workspace, sentence);
    if exact
        .as_ref()
        .is_ok_and(|value| value.to_string().contains("inf"))
    {
        return false;
    }
    let is_smooth = sentence.contains(['÷', '⍟', '○'])
        || sentence.replace("*¨2", "").contains('*')
        || sentence.contains(['⊂', '⍣']);
    !is_smooth
        || ["1e¯12", "¯1e¯12"].iter().all(|error| {
            let mut moved = workspace.clone();
            for name in ["⍺", "⍵"] {
                moved.eval(&format!("{name}←{name}+{error}×1+|{name}")).ok();
            }
            match (&exact, value(&mut moved, sentence)) {
                (Ok(exact), Ok(moved)) => close(exact, &moved),
                _ => false,
            }
        })
}

fn seeds(default: u64) -> std::ops::Range<u64> {
    let number = |name| {
        std::env::var(name)
            .ok()
            .map(|text: String| text.parse::<u64>().unwrap())
    };
    let first = number("OBVERSE_SEED").unwrap_or(0);
    first..first + number("OBVERSE_CASES").unwrap_or(default)
}

/// Asks one question for each seed. `ask` gives the number of comparisons that it made, or what went wrong.
fn survey(default: u64, ask: impl Fn(&mut Maker) -> Result<usize, String>) {
    let outcomes: Vec<_> = seeds(default)
        .map(|seed| ask(&mut Maker::new(seed)).map_err(|fault| format!("seed {seed}: {fault}")))
        .collect();
    let faults: Vec<&str> = outcomes
        .iter()
        .filter_map(|outcome| outcome.as_ref().err().map(String::as_str))
        .collect();
    let compared: usize = outcomes.iter().flatten().sum();
    println!(
        "{} questions, {compared} comparisons, {} wrong",
        outcomes.len(),
        faults.len()
    );
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
    assert!(compared >= outcomes.len(), "too little was compared");
}

/// Checks that `right` is `left` wherever that is defined and the provisos hold, and defined there if `must_be_defined`.
fn compare(
    maker: &mut Maker,
    left: &str,
    right: &str,
    provisos: &[String],
    must_be_defined: bool,
) -> Result<usize, String> {
    let mut compared = 0;
    for (setting, mut workspace) in maker.trials() {
        let Ok(expected) = value(&mut workspace, left) else {
            continue;
        };
        match value(&mut workspace, right) {
            Ok(found) if close(&found, &expected) => compared += 1,
            Err(kind) if kind == ErrorKind::Limit || !must_be_defined => {}
            _ if !holds(&mut workspace, provisos) || !is_steady(&workspace, left) => {}
            Ok(_) if !is_steady(&workspace, right) => {}
            // A root or an arc function at the end of its range loses half the digits.
            Ok(_)
                if right.contains(['○', '*'])
                    && holds(
                        &mut workspace,
                        &[format!("((⍴{left})≡⍴{right}),,1e¯6>|({left})-{right}")],
                    ) => {}
            found => {
                return Err(format!(
                    "{left} and {right} differ at {setting}: {expected} and {found:?}"
                ));
            }
        }
    }
    Ok(compared)
}

#[test]
fn a_simplified_expression_computes_the_same() {
    survey(150, |maker| {
        let is_function = maker.rng.bool();
        let question = if is_function {
            maker.make('M', 3)
        } else {
            maker.value()
        };
        let found = workspace()
            .simplify(&question, &Options::default())
            .map_err(|error| format!("{question}: {error}"))?;
        let applied = |term: &str| {
            if is_function {
                format!("({term})⍵")
            } else {
                term.into()
            }
        };
        compare(
            maker,
            &applied(&question),
            &applied(&found.result),
            &found.provisos,
            true,
        )
    });
}

#[test]
fn an_inverse_undoes_its_function() {
    survey(150, |maker| {
        let f = maker.make('M', 2);
        let found = match workspace().inverse(&f, &Options::default()) {
            Err(error) if error.kind() == ErrorKind::Domain => return Ok(0),
            found => found.map_err(|error| format!("{f}: {error}"))?,
        };
        let Some(undo) = &found.undo else {
            return Ok(0);
        };
        // An answer that is for numbers is held to nothing where the argument cannot be negated.
        let argument = if found
            .part
            .notes
            .iter()
            .any(|note| note.contains("of numbers"))
        {
            "(--⍵)"
        } else {
            "⍵"
        };
        // Nothing can undo an overflow.
        let provisos = [found.part.provisos.clone(), vec![format!("~(({f})⍵)∊¯ ¯¯")]].concat();
        compare(
            maker,
            &format!("{argument}⊣({f})⍵"),
            &format!("({undo})({f})⍵"),
            &provisos,
            true,
        )
    });
}

#[test]
fn a_near_miss_gets_a_true_verdict() {
    survey(100, |maker| {
        let left = maker.value();
        let right = workspace()
            .simplify(&left, &Options::default())
            .map_err(|error| format!("{left}: {error}"))?
            .result;
        let right = if maker.rng.bool() {
            maker.near(&right)
        } else {
            maker.near(&left)
        };
        let claim = format!("{left} ←→ {right}");
        let verdict = match workspace().prove(&claim, &Options::default()) {
            Err(error) if error.kind() == ErrorKind::Syntax => return Ok(0),
            verdict => json!(verdict.map_err(|error| format!("{claim}: {error}"))?),
        };
        match verdict["verdict"].as_str() {
            Some("proved") => {
                let provisos: Vec<String> =
                    serde_json::from_value(verdict["provisos"].clone()).unwrap();
                compare(maker, &left, &right, &provisos, false)
            }
            Some("refuted") => {
                let example = &verdict["counterexample"];
                let mut workspace = workspace();
                for (name, text) in example["bindings"].as_object().unwrap() {
                    workspace
                        .eval(&format!("{name}←{}", text.as_str().unwrap()))
                        .unwrap();
                }
                let found =
                    [&left, &right].map(|side| value(&mut workspace, side).unwrap_or_default());
                let is_real = close(&found[0], &example["left"])
                    && close(&found[1], &example["right"])
                    && !close(&found[0], &found[1]);
                if is_real {
                    Ok(1)
                } else {
                    Err(format!("{claim} has the false counterexample {example}"))
                }
            }
            _ => Ok(0),
        }
    });
}

#[test]
fn a_simplified_expression_computes_the_same_at_an_empty_array() {
    for f in [
        // The greatest of no items is infinite.
        "(1¨(⌈÷⌈))⍥(⌈⌿)",
        "(⊖⊂ <⍨⍤(⌈⌿))",
        "(*¨2⍤(÷¨4))⊂⍤(*¨3⍤⊢⍤2⍥(÷⍤(⌈⌿)))",
        // A scalar function makes a number of any surrogate.
        "(⍪¨(-¨1))}(⍴⍤1)",
        "(0,(- -))⍤1",
        // An operand is evaluated when there is no cell.
        "((2/×<)⍥(⊢¨2))⍤0",
        // An item that is paired with an empty array is never read.
        "∨}(-}(¯1¨↓) 1¨×)",
        "(, ((<+3¨-) 0¨⌈⍣2))",
        "(+\\ +.×)}(-⍤(1¨↓))",
    ] {
        let found = workspace().simplify(f, &Options::default()).expect(f);
        let [question, result] = [f, &found.result].map(|f| format!("({f})⍵"));
        assert!(
            compare(
                &mut Maker::new(0),
                &question,
                &result,
                &found.provisos,
                true
            )
            .unwrap()
                > 0,
            "{f}"
        );
    }
}
