//! Questions and translations in Dyalog APL, J and BQN, without the interpreters.
//!
//! The snapshots hold answers that `dialect_peers.rs` has checked in the real J and CBQN.

mod dialect_support;

use dialect_support::{cases, options, random, translate, traps};
use obverse::Dialect::{self, Bqn, Dyalog, J, Obverse};
use obverse::{ErrorKind, Limits, Ruling, Verdict, Workspace};

fn snapshot(name: &str, text: String) {
    insta::with_settings!({ snapshot_path => "../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}

fn line(question: &str, answer: obverse::Result<(String, Vec<String>)>) -> String {
    match answer {
        Ok((result, provisos)) if provisos.is_empty() => format!("{question}\n    {result}\n"),
        Ok((result, provisos)) => format!(
            "{question}\n    {result}    where  {}\n",
            provisos.join("  and  ")
        ),
        Err(error) => format!("{question}\n    {error}\n"),
    }
}

fn answers(dialect: Dialect, command: &str, check: impl Fn(&str, &str)) {
    let mut text = String::new();
    for case in cases()
        .iter()
        .filter(|case| case.dialect == dialect && case.command == command)
    {
        let answer = case.answer();
        check(
            &case.function,
            &answer
                .as_ref()
                .unwrap_or_else(|error| panic!("{}: {error}", case.function))
                .0,
        );
        text += &line(&case.function, answer);
    }
    snapshot(&format!("{dialect}_{command}"), text);
}

fn is_shorter(question: &str, result: &str) {
    assert!(
        result.chars().count() < question.chars().count(),
        "{question} became {result}"
    );
}

#[test]
fn j_inverses_use_no_inverse_operator() {
    answers(J, "inverse", |_, result| {
        assert!(
            !["^:_", "inv", "&."]
                .iter()
                .any(|word| result.contains(word)),
            "{result}"
        )
    });
}

#[test]
fn bqn_inverses_use_no_inverse_operator_but_the_logarithm() {
    answers(Bqn, "inverse", |_, result| {
        assert!(!result.replace("⋆⁼", "").contains(['⁼', '⌾']), "{result}")
    });
}

#[test]
fn j_simplifications_are_shorter() {
    answers(J, "simplify", is_shorter);
}

#[test]
fn bqn_simplifications_are_shorter() {
    answers(Bqn, "simplify", is_shorter);
}

/// One line for each question, which is a dialect, a command and a text.
fn transcript(questions: &str) -> String {
    let workspace = Workspace::new();
    let answer = |question: &str| {
        let [dialect, command, text] = question.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!("{question}")
        };
        let options = options(dialect.parse().unwrap());
        let derivation = match command {
            "prove" => {
                let ruling = |verdict: Verdict| {
                    let setup = verdict
                        .counterexample
                        .map_or(String::new(), |example| format!(", with {}", example.setup));
                    (format!("{}{setup}", verdict.verdict), verdict.provisos)
                };
                return line(question, workspace.prove(text, &options).map(ruling));
            }
            "derivative" => workspace.derivative(text, &options),
            "integral" => workspace.integral(text, &options),
            "identity" => workspace.identity(text, &options),
            "inverse" => workspace
                .inverse(text, &options)
                .map(|inverse| inverse.part),
            _ => workspace.simplify(text, &options),
        };
        let steps = derivation
            .iter()
            .filter(|_| matches!(command, "inverse" | "simplify"))
            .flat_map(|answer| &answer.steps);
        let steps: String = steps
            .map(|step| format!("        {}    {}\n", step.term, step.law))
            .collect();
        line(
            question,
            derivation.map(|answer| (answer.result, answer.provisos)),
        ) + &steps
    };
    questions.lines().map(str::trim).map(answer).collect()
}

#[test]
fn each_command_answers_in_the_dialect() {
    let questions = r#"j inverse 32&+@(1.8&*)
        bqn inverse ÷1+⋆∘-
        dyalog inverse {32+1.8×⍵}
        dyalog inverse +\
        j inverse |
        j simplify *:@>: - 1 + +:
        j simplify (x+y)-y-x
        bqn simplify {𝕨+𝕩+𝕨}
        dyalog simplify ⍋⍤⍋⍤⍋∘⌽∘⌽
        dyalog simplify sq←×⍨ ⋄ *∘0.5 sq
        j derivative ^@-@*:
        j derivative 1 2 3&p.
        j derivative +/@:*:
        j derivative (^ % +/@:^)"1
        j derivative q:
        bqn derivative ⊢×•math.Sin
        bqn derivative +´×˜
        bqn derivative +`
        dyalog derivative {÷1+*-⍵}
        j integral * ^
        j integral %@>:@*:
        bqn integral ⋆⁼
        dyalog integral {⍵×1○⍵}
        j identity >.
        j identity +&.^.
        j identity +/ .*
        bqn identity ×
        bqn identity ∨
        j identity *&.>:
        j derivative %@%@(0&>.)
        dyalog identity +
        dyalog identity ⌈"#;
    snapshot("dialect_commands", transcript(questions));
}

#[test]
fn a_verdict_holds_in_the_dialect() {
    let questions = r#"j prove +/@*: ←→ +/@:*:
        j prove f@g ←→ f@:g
        j prove f@:g ←→ [: f g
        j prove +/"1"2 ←→ +/"1
        j prove |.@|. ←→ ]
        j prove x+y ←→ y+x
        j prove x-y ←→ y-x
        j prove x +/@:* y ←→ y +/@:* x
        j prove |: x+y ←→ (|:x)+|:y
        j prove y%y ←→ 1+0*y
        j prove 1: + ] ←→ >:
        j prove %:@*: ←→ ]
        j prove q:@|.@|. ←→ q:
        j prove q: ←→ p:
        j prove x f y ←→ y f x
        j prove (1 2&{.)@:(1 0 1&#) ←→ (1 0 1&#)@:(1 2&{.)
        bqn prove ⍉∘⍉ ←→ ⊢
        bqn prove +´∘⌽ ←→ +´
        bqn prove ⍉⁼∘- ←→ ⍉⁼
        bqn prove -´∘⌽ ←→ -´
        bqn prove F∘G ←→ G∘F
        bqn prove Sq←×˜ ⋄ Sq∘- ←→ Sq # a comment
        dyalog prove +/⍤(×⍨) ←→ +.×⍨⍤1
        dyalog prove ⍋⍋⍋⍵ ←→ ⍋⍵
        dyalog prove ⊃⍳⍵ ←→ 0"#;
    snapshot("dialect_verdicts", transcript(questions));
}

#[test]
fn an_answer_that_is_wrong_on_unusual_items_has_a_proviso_against_them() {
    let answers = traps()
        .into_iter()
        .map(|trap| line(&format!("{} {}", trap.from, trap.function), trap.answer()));
    snapshot("dialect_honest", answers.collect());
}

/// Checks the provisos of each question, which is a dialect, a command and a text, with them after `⇒`.
fn assert_provisos(rows: &str) {
    let differs = |row: &str| {
        let (question, expected) = row.trim().split_once('⇒').unwrap();
        let answer = transcript(question);
        let answer = answer.lines().nth(1).unwrap();
        let found = answer
            .split_once("    where  ")
            .map_or("", |(_, provisos)| provisos);
        let is_answered = !["error", "unknown", "refuted"]
            .iter()
            .any(|word| answer.contains(word));
        (found != expected.trim() || !is_answered).then(|| format!("{row}\n{answer}"))
    };
    let failures: Vec<String> = rows.lines().filter_map(differs).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn conjugate_order_sign_and_branches_need_real_numbers() {
    assert_provisos(
        "j simplify +@+: ⇒ y=+y
        j simplify -@(>.&0)@- ⇒ y=+y
        j simplify *:@| ⇒ y=+y
        j simplify ^.@^ ⇒ y=+y
        j simplify {{ (1+*:y)%1+*:y }} ⇒ y=+y
        j prove |a*a ←→ a*a ⇒ a=+a
        j prove *:|q:y ←→ *:q:y ⇒ (q:y)=+(q:y)
        j inverse ^ ⇒ y=+y
        j derivative ^.@| ⇒ y=+y  and  y~:0
        j integral % ⇒ y=+y  and  y~:0
        dyalog simplify {|⍵×⍵} ⇒ ⍵=+⍵",
    );
}

#[test]
fn polynomials_and_structure_need_no_restriction() {
    assert_provisos(
        "j simplify *:@>: - 1 + +: ⇒
        j simplify |.@:|@:|. ⇒
        j prove (|y)+|y ←→ 2*|y ⇒
        j prove (+/%#)@|. ←→ +/%# ⇒ 0<#y
        j prove /:@/:@/: ←→ /: ⇒ 0<#$y
        j inverse 32&+@(1.8&*) ⇒
        j derivative 1&o. * ^ ⇒
        bqn simplify ⌽∘-∘⌽ ⇒
        bqn inverse ⊢÷1⊸+ ⇒ 𝕩≠¯1
        bqn simplify ⊑∘⌽∘⌽ ⇒
        bqn prove +´∘⌽ ←→ +´ ⇒
        bqn prove +´≢⌽𝕩 ←→ +´≢𝕩 ⇒
        dyalog prove +/⌽⍵ ←→ +/⍵ ⇒
        dyalog prove -¨⍵ ←→ -⍵ ⇒
        dyalog prove (⍵+1)×⍵-1 ←→ (⍵×⍵)-1 ⇒",
    );
}

#[test]
fn a_reading_or_a_step_that_takes_items_for_single_numbers_says_so() {
    assert_provisos(
        "dyalog simplify ,∊⍵ ⇒ 2>|≡⍵
        bqn simplify {(𝕩+⌽𝕩)-⌽𝕩} ⇒ 2>≡𝕩
        bqn simplify >1+𝕩 ⇒ 2>≡𝕩
        bqn simplify >-↕¨𝕩 ⇒ 2>≡↕¨𝕩
        dyalog simplify ↑1+⍳¨⍵ ⇒ 2>|≡⍳¨⍵
        bqn simplify {(𝕩>0)-𝕩<0} ⇒ 𝕩<@
        bqn derivative 2⊸× ⇒ 2>≡𝕩",
    );
}

#[test]
fn a_restriction_that_is_assumed_is_no_proviso() {
    for (dialect, claim, assumption) in [
        (J, "%:*:y ←→ |y", "y = +y"),
        (J, "%:*:y ←→ y", "y>0"),
        (Dyalog, "∊⍵ ←→ ,⍵", "2>|≡⍵"),
        (Dyalog, "∊⍵ ←→ ,⍵", "simple ⍵"),
        (Bqn, "≠¨𝕩 ←→ 1¨𝕩", "2>≡𝕩"),
    ] {
        let mut options = options(dialect);
        options.strict = true;
        assert_ne!(
            Workspace::new().prove(claim, &options).unwrap().verdict,
            Ruling::Proved,
            "{claim}"
        );
        options.assume.push(assumption.into());
        let verdict = Workspace::new().prove(claim, &options).unwrap();
        assert_eq!(
            (verdict.verdict, verdict.provisos),
            (Ruling::Proved, Vec::new()),
            "{claim}: {:?}",
            verdict.notes
        );
    }
}

#[test]
fn a_file_of_claims_may_define_names_and_hold_comments() {
    let file = "NB. It's a mean.\nmean=: +/ % #\nany-order: mean@|. ←→ mean NB. ←→\n\nmean ←→ +/\n";
    let verdicts = Workspace::new().check(file, &options(J)).unwrap();
    let found: Vec<_> = verdicts
        .iter()
        .map(|verdict| (verdict.line, verdict.verdict, verdict.claim.as_str()))
        .collect();
    assert_eq!(
        found,
        [
            (3, Ruling::Proved, "mean@|. ←→ mean"),
            (5, Ruling::Refuted, "mean ←→ +/")
        ]
    );
}

#[test]
fn the_operands_of_an_opaque_operator_are_simplified_where_only_their_results_matter() {
    for (dialect, question, result) in [
        (J, "(-@-)\\", "]\\"),
        (J, "(|.@|.@#)/.~", "#/.~"),
        (Bqn, "(+˜∘(÷⟜2)∘-)⌾⊑", "-⌾⊑"),
        (Dyalog, "{⍺,≢⌽⍵}⌸", ",∘≢⌸"),
        // The rank of a right operand, an inverse, an error and BQN's depth can all be seen.
        (J, "q:@(-@-)", "q:@(-@-)"),
        (J, "(|.@-)&.>^:_1", "|.@-&.>^:_1"),
        (J, "-@- :: 0:", "-@- ::0:"),
        (J, "0&|:\"2&.>", "0&|:\"2&.>"),
        (Bqn, "-¨¨∘↑", "-¨¨↑"),
        // So can whether CBQN tries the operand on fills.
        (Bqn, "{--𝕩}⌾⊑˘", "{--𝕩}⌾⊑˘"),
        (Bqn, "{--𝕩}⌾⊑", "⊢⌾⊑"),
    ] {
        assert_eq!(
            Workspace::new()
                .simplify(question, &options(dialect))
                .unwrap()
                .result,
            result
        );
    }
}

#[test]
fn a_later_claim_may_use_an_earlier_one() {
    // A line may end in a verb that ends in a colon.
    let file = "sq=: *:\nfirst:\n  -|.-y ←→ |.y\n\nq: -|.-y ←→ q: |.y\nsq@- ←→ *:\nsq ←→ *~";
    let verdicts = Workspace::new().check(file, &options(J)).unwrap();
    assert_eq!(
        verdicts
            .iter()
            .map(|verdict| verdict.line)
            .collect::<Vec<_>>(),
        [2, 5, 6, 7]
    );
    assert!(
        verdicts[1].steps.iter().any(|step| step.law == "first"),
        "{:?}",
        verdicts[1].steps
    );
}

#[test]
fn a_refusal_is_in_the_words_of_the_question() {
    let (workspace, options) = (Workspace::new(), options(J));
    assert_eq!(
        workspace.identity("+&.*:", &options).unwrap_err().message(),
        "no identity of +&.*: was found"
    );
    assert_eq!(
        workspace
            .integral("^@-@*:", &options)
            .unwrap_err()
            .message(),
        "no integral of ^@-@*: was found"
    );
}

#[test]
fn an_opaque_function_is_kept_and_obeys_no_law() {
    let simplified = |dialect, source: &str| {
        Workspace::new()
            .simplify(source, &options(dialect))
            .unwrap()
            .result
    };
    assert_eq!(simplified(Dyalog, "≢⌸∘⌽∘⌽"), "≢⌸");
    assert_eq!(simplified(J, "q:@:q:@:-@:-"), "q:^:2");
    // Each roll is a new number.
    assert_eq!(simplified(J, "? - ?"), "?-?");
    // J pads each row before the second reversal sees it.
    assert_eq!(simplified(J, r#"|."1@:(|.@~."1)"#), r#"[:|."1|.@~."1"#);
    // On an atom, BQN's each gives an array, whose depth is 1.
    let depth = Workspace::new().simplify("≡∘(-¨)", &options(Bqn)).unwrap();
    assert_eq!(
        (depth.result.as_str(), &depth.provisos[..]),
        ("≡-", &["0<=𝕩".to_string()][..])
    );
    // A greatest common divisor is not an or.
    assert!(
        Workspace::new()
            .simplify("+.~", &options(J))
            .is_ok_and(|answer| answer.result == "+.~" || !answer.provisos.is_empty())
    );
}

#[test]
fn an_answer_says_where_it_needs_real_numbers() {
    let provisos = |dialect, source: &str| {
        Workspace::new()
            .simplify(source, &options(dialect))
            .unwrap()
            .provisos
    };
    assert_eq!(provisos(J, "|@%:"), ["y=+y", "y>:0"]);
    assert_eq!(provisos(Bqn, "×˜∘√"), ["𝕩≥0"]);
    assert_eq!(provisos(J, "|.@:%:@:|."), [""; 0]);
}

#[test]
fn assumptions_are_in_the_dialect() {
    for (dialect, question, assumption, result) in [
        (J, "|y", "y>0", "y"),
        (Bqn, "⍉∘-", "1==𝕩", "-"),
        (Dyalog, "g f ⍵", "g f ⍵ ←→ ⍵", "⍵"),
    ] {
        let mut options = options(dialect);
        options.assume.push(assumption.into());
        assert_eq!(
            Workspace::new()
                .simplify(question, &options)
                .unwrap()
                .result,
            result
        );
    }
}

#[test]
fn what_cannot_be_written_is_refused_with_the_reason() {
    // Each item of the result is an array of rank 0.
    assert!(translate("1¨⌾⍉¨", Bqn, J).is_err());
    for (from, to, source, reason) in [
        (Obverse, Bqn, "⌹", "matrix inverse"),
        (J, Bqn, "q:", "q: has no model"),
        (Obverse, J, "f⍤2", "rank"),
    ] {
        let error = translate(source, from, to).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Domain && error.message().contains(reason),
            "{source}: {error}"
        );
    }
}

#[test]
fn unread_syntax_is_pointed_at() {
    for (dialect, source, culprit) in [
        (Dyalog, "{0::1 ⋄ ⍵}", "::"),
        (Dyalog, "{a+←⍵}", "a"),
        (Dyalog, "{⍺⍺ ⍵}", "{"),
        (Dyalog, "(+/", "("),
        (J, "{{ while. y do. 1 end. }}", "while."),
        (J, "+/@", "@"),
        (J, "1 + 2x3x4", "2x3x4"),
        (J, "[: +", "[:"),
        (J, "'a", "'"),
        (Bqn, "{𝕎𝕩}", "𝕎"),
        (Bqn, "{a⇐𝕩}", "⇐"),
        (Bqn, "1‿", "‿"),
        (Bqn, "+)", ")"),
    ] {
        let error = translate(source, dialect, Obverse).unwrap_err();
        assert_eq!(
            (error.kind(), error.span().map(|(text, range)| &text[range])),
            (ErrorKind::Syntax, Some(culprit)),
            "{source}"
        );
    }
}

#[test]
fn mutated_text_is_read_or_refused_and_prints_back() {
    let mut rng = fastrand::Rng::with_seed(11);
    let rounds = std::env::var("ROUNDS").map_or(150, |rounds| rounds.parse().unwrap());
    let strays: Vec<char> = "(){}[]⟨⟩'\"‿·.:_¯πe01 9xy⍺⍵𝕩𝕨←⋄,\n/∘⍤⍣⎕•é\0"
        .chars()
        .collect();
    for dialect in [Dyalog, J, Bqn] {
        for _ in 0..rounds {
            let seed = random::function(&mut rng, dialect);
            let from = if dialect == Dyalog { Obverse } else { dialect };
            let mut text: Vec<char> = translate(&seed, from, dialect)
                .map_or(seed, |seed| seed.result)
                .chars()
                .collect();
            for _ in 0..rng.usize(1..4) {
                let (at, other) = (rng.usize(..text.len()), text[rng.usize(..text.len())]);
                match rng.u8(..3) {
                    0 if text.len() > 1 => drop(text.remove(at)),
                    1 => text.insert(at, other),
                    _ => text.insert(at, strays[rng.usize(..strays.len())]),
                }
            }
            let text = String::from_iter(text);
            let Ok(printed) = translate(&text, dialect, dialect) else {
                continue;
            };
            assert_eq!(
                translate(&printed.result, dialect, dialect).ok().as_ref(),
                Some(&printed),
                "{text}"
            );
            let meaning = |text: &str| translate(text, dialect, Obverse).ok();
            assert_eq!(
                meaning(&printed.result),
                meaning(&text),
                "{text} was printed as {}",
                printed.result
            );
            drop((
                translate(&text, dialect, if dialect == J { Bqn } else { J }),
                Workspace::new().to_python(&text, &options(dialect)),
            ));
        }
    }
}

#[test]
fn deep_text_is_read_up_to_the_nesting_limit() {
    let (mut workspace, mut limits) = (Workspace::new(), Limits::default());
    limits.nesting = 2000;
    workspace.set_limits(limits);
    let shapes = [
        (J, "(", "-", ")"),
        (J, "", "-", "@:-"),
        (J, "{{", "y", "}}y"),
        (Bqn, "⟨", "1", "⟩"),
        (Bqn, "", "⌽", "˘"),
        (Bqn, "⊢+", "⊢", ""),
        (Dyalog, "∘.", "+", ""),
        (Dyalog, "-", "⍵", ""),
    ];
    for (dialect, before, middle, after) in shapes {
        let nested = |depth| [before.repeat(depth), middle.into(), after.repeat(depth)].concat();
        let kind = |depth| {
            workspace
                .translate(&nested(depth), Obverse, &options(dialect))
                .err()
                .map(|error| error.kind())
        };
        assert_ne!(kind(500), Some(ErrorKind::Limit), "{before}{middle}{after}");
        assert_eq!(
            kind(50_000),
            Some(ErrorKind::Limit),
            "{before}{middle}{after}"
        );
    }
}

/// The function in an entry of APLcart, without the names that stand for its arguments, and whether it has two.
fn aplcart_function(entry: &str) -> (&str, bool) {
    let is_argument = |name: &str| {
        matches!(
            name.as_bytes(),
            [b'A'..=b'Z'] | [b'A'..=b'Z', b'm' | b'v' | b's']
        )
    };
    let right = (1..=2)
        .rev()
        .filter_map(|length| entry.len().checked_sub(length))
        .find(|&at| entry.get(at..).is_some_and(is_argument));
    let rest = entry[..right.unwrap_or(entry.len())].trim();
    let left = (1..=2).rev().find(|&length| {
        rest.get(..length).is_some_and(is_argument)
            && (rest[length..].starts_with("∘.") || !rest[length..].starts_with(['∘', '@']))
    });
    (
        rest[left.unwrap_or(0)..].trim_start_matches("{X}"),
        left.is_some(),
    )
}

/// Run with `APLCART=path/to/table.tsv cargo test --test dialects -- --ignored --nocapture`.
#[test]
#[ignore = "needs APLcart's table"]
fn aplcart_is_read_and_printed_back() {
    let table = std::fs::read_to_string(std::env::var("APLCART").expect("APLCART names the table"))
        .unwrap();
    let rows = table.lines().map(|row| row.split('\t').collect::<Vec<_>>());
    let entries: Vec<&str> = rows
        .filter(|row| row.get(2) == Some(&"Tacit"))
        .map(|row| row[0])
        .collect();
    let words = |text: &str| text.replace([' ', '(', ')'], "");
    let (mut kept, mut modelled) = (0, 0);
    for (f, is_dyad) in entries.iter().map(|entry| aplcart_function(entry)) {
        let printed = translate(f, Dyalog, Dyalog).map(|printed| printed.result);
        let call = |f: &str| format!("{}({f})⍵", if is_dyad { "⍺" } else { "" });
        let meaning = |f: &str| translate(&call(f), Dyalog, Obverse).ok();
        match printed {
            Ok(printed) if words(&printed) == words(f) && meaning(&printed) == meaning(f) => {
                assert_eq!(translate(&printed, Dyalog, Dyalog).unwrap().result, printed);
                kept += 1;
                modelled += usize::from(meaning(f).is_some());
            }
            other => println!("{f}    {other:?}"),
        }
    }
    println!(
        "{} tacit functions: {kept} read and printed back, {modelled} fully modelled",
        entries.len()
    );
    assert!(kept * 10 >= entries.len() * 9);
}
