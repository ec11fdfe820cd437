//! What the planner does with sentences on large arrays. How long they take is measured in `benches/`.

mod speed_support;

use std::process::Command;

use obverse::{ErrorKind, Limits, Workspace};
use speed_support::Pair;

/// The data of the speed cases, small enough for the plain evaluator and large enough to repay a search.
const DATA: &str = "x←1○⍳160000 ⋄ y←2○⍳160000 ⋄ m←20000 8⍴x ⋄ v←20000⍴y ⋄ t←10000 4 4⍴x ⋄ u←10000 4 4⍴y \
                    ⋄ a←200 200⍴x ⋄ b←200 200⍴y ⋄ w←200⍴y ⋄ s←800⍴x";

fn with_data() -> Pair {
    let mut pair = Pair::new();
    pair.define(DATA);
    pair
}

/// The passes that ran for a sentence, which has the plain value.
fn passes(pair: &mut Pair, source: &str) -> Vec<String> {
    assert!(pair.agree(source).is_some(), "{source} has no value");
    pair.plans
        .iter()
        .flat_map(|plan| plan.passes.clone())
        .collect()
}

/// The laws that rewrote a sentence, which has the plain value.
fn laws(pair: &mut Pair, source: &str) -> Vec<String> {
    passes(pair, source);
    pair.plans
        .iter()
        .flat_map(|plan| &plan.steps)
        .map(|step| step.law.clone())
        .collect()
}

fn obverse(arguments: &[&str], settings: &[(&str, &str)]) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_obverse"))
        .args(arguments)
        .envs(settings.iter().copied())
        .output();
    let output = output.unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn every_workload_has_the_plain_value_and_leaves_nothing_to_the_plain_evaluator() {
    let mut pair = with_data();
    let rows = include_str!("cases/speed.tsv")
        .lines()
        .skip(2)
        .chain(include_str!("../benches/more.tsv").lines().skip(1));
    for source in rows.filter_map(|row| row.split('\t').nth(1)) {
        let passes = passes(
            &mut pair,
            &source
                .replace("1e7", "160000")
                .replace("2500 4000", "250 400"),
        );
        assert!(
            !passes.iter().any(|pass| pass.contains("plainly")),
            "{source}: {passes:?}"
        );
    }
}

/// The workspace of the programs, at a fraction of their size.
fn with_programs() -> (Pair, Vec<Vec<String>>) {
    let smaller = |cell: &str| {
        let sizes = [
            ("1e7", "100001"),
            ("1000003", "99991"),
            ("1e6", "30001"),
            ("200000 16", "700 16"),
            ("2000", "190"),
            ("1024", "130"),
            ("1000 1000", "200 200"),
            ("1000⍴", "200⍴"),
            ("400", "70"),
            ("600", "70"),
        ];
        (sizes.iter()).fold(cell.to_owned(), |cell, (old, new)| cell.replace(old, new))
    };
    let tables = [
        include_str!("cases/programs.tsv"),
        include_str!("../benches/more-programs.tsv"),
    ];
    let rows = tables.iter().flat_map(|table| table.lines().skip(1));
    let mut rows: Vec<Vec<String>> = rows
        .map(|row| row.split('\t').map(smaller).collect())
        .collect();
    let mut pair = Pair::new();
    pair.define(&rows.remove(0)[1]);
    (pair, rows)
}

#[test]
fn every_program_has_the_plain_value_and_leaves_only_a_solution_to_the_plain_evaluator() {
    let (mut pair, rows) = with_programs();
    for row in rows {
        let mut passes = passes(&mut pair, &format!("⊢⍤⊢{}", row[1]));
        assert!(!passes.is_empty(), "{}", row[0]);
        passes.retain(|pass| pass.contains("plainly") && !pass.contains('⌹'));
        assert!(passes.is_empty(), "{}: {passes:?}", row[0]);
    }
}

#[test]
fn an_idiom_is_recognised_however_it_is_spelled() {
    let (mut pair, _) = with_programs();
    for (source, start) in [
        ("(⍋z){z", "sort"),
        ("(⍒{⊢)i", "sort"),
        ("(⍋s){s", "sort"),
        ("+/(⍳100)∘.=100|k", "tally"),
        ("+⌿s∘.='abcdefghijk'", "tally"),
        ("+/(1e9×⍳20)∘.=1e9×k", "tally"),
        ("(⊢⍳⌽)k", "make a table"),
        ("z∊⌽z", "hash"),
        ("+/(n(0 .(-⍤1))n)*2", "write 36100 items, fusing distances"),
        ("+/|c(0 .(-⍤1))d", "write 22400 items, fusing distances"),
        ("o/⍳≢o", "find the ones"),
        ("∪k", "make a table"),
        ("i WITHOUT k", "make a table"),
        ("⍸o", "find the ones"),
        ("w⌈.×w", "take ⌈.×"),
        ("l≠.∧l", "count the common bits"),
        ("∨\\o", "scan by ∨ 100001 items of 1 bits"),
    ] {
        let passes = passes(&mut pair, &format!("⊢⍤⊢{source}"));
        assert!(
            passes.iter().any(|pass| pass.starts_with(start)),
            "{source}: {passes:?}"
        );
    }
}

#[test]
fn an_array_that_is_never_made_does_not_count_against_the_limit() {
    let mut workspace = Workspace::new();
    let mut limits = Limits::default();
    limits.memory = 1 << 20;
    workspace.set_limits(limits);
    let mut value = |source| {
        workspace
            .eval(source)
            .map(|value| value.unwrap().to_string())
    };
    assert_eq!(value("+/2|⍳1e6").unwrap(), "500000");
    assert_eq!(value("⌈/+/(⍳1000)∘.=1000|⍳1e5").unwrap(), "100");
    for source in ["2|⍳1e6", "0{⌽+\\⍳1e6", "+/2|⍳1e13"] {
        assert_eq!(
            value(source).unwrap_err().kind(),
            ErrorKind::Limit,
            "{source}"
        );
    }
}

#[test]
fn an_update_writes_over_its_array_only_if_it_cannot_fail_and_nothing_shares_it() {
    let mut pair = with_data();
    pair.define("x←-x");
    let is_in_place = |pair: &mut Pair, source| {
        passes(pair, source)
            .iter()
            .any(|pass| pass.starts_with("overwrite"))
    };
    assert!(is_in_place(&mut pair, "x←x+1"));
    assert!(is_in_place(&mut pair, "x←(x×x)-2×y"));
    pair.define("kept←x");
    assert!(!is_in_place(&mut pair, "x←x+1"));
    assert!(!is_in_place(&mut pair, "x←x+⌽x"));
    pair.define("y←y,0");
    assert!(pair.agree("y←1+÷y").is_none());
    for name in ["x", "y", "kept"] {
        assert!(pair.agree(name).is_some());
    }
}

#[test]
fn what_follows_an_assignment_in_a_sentence_still_fuses() {
    assert_eq!(
        passes(&mut with_data(), "1+c×c-2×c←x+y"),
        [
            "write 160000 items, fusing +",
            "write 160000 items, fusing × - × +"
        ]
    );
}

#[test]
fn the_sentences_of_a_pure_function_are_one_pass() {
    let mut pair = with_data();
    pair.define("f←''∇'d←⍺-⍵ ⋄ d←d×e←1+d ⋄ +/d÷e+9'");
    assert_eq!(
        passes(&mut pair, "x f y"),
        ["reduce by + 160000 items, fusing - + + × ÷"]
    );
    // A value that nothing reads still fails, a callee sees the caller's local name, and a global name is still assigned.
    pair.define("d←5 ⋄ g←'⍵+d'∇'' ⋄ kept←0");
    assert!(pair.agree("('d←÷0×⍵ ⋄ ⍵+1'∇'')x").is_none());
    for source in [
        "('d←⍵×2 ⋄ g ⍵'∇'')x",
        "('d←⍵×2 ⋄ kept ←d ⋄ d+1'∇'')x",
        "kept",
        "d",
    ] {
        assert!(pair.agree(source).is_some(), "{source}");
    }
}

#[test]
fn each_runs_once_on_all_the_elements_of_one_shape() {
    let mut pair = with_data();
    pair.define(
        "b←(3|⍳3000)⍴EACH 0.25×⍳3000 ⋄ c←(<'ab'),(<<1 2),(<2*62),2997⍴(<1 2),(<3 4 5),<'cd'",
    );
    let passes = passes(&mut pair, "(+/ (⊢×1¨+))EACH b");
    assert_eq!(
        passes
            .iter()
            .filter(|pass| pass.starts_with("split"))
            .count(),
        2,
        "{passes:?}"
    );
    for source in [
        "b+EACH b",
        "(<1 2),EACH b",
        "b×EACH 2",
        "⌽EACH c",
        "≢EACH c",
        "(⊢,⊢)EACH c",
        "×⍨EACH 2↓c",
        "⍳EACH 4|⍳3000",
        "÷EACH b",
        "<EACH b",
        "(2*62)×EACH 3|⍳3000",
    ] {
        pair.agree(source);
    }
}

#[test]
fn a_comparison_with_a_constant_has_the_plain_tolerance_to_the_last_float() {
    let mut pair = Pair::new();
    for limit in ["1", "¯0.3", "2*¯30", "1e300", "1e¯310", "0"] {
        pair.define(&format!("c←{limit} ⋄ near←c×1+(2*¯53)×¯1500+⍳3000"));
        for test in ["=", "≠", "<", "≤", ">", "≥"] {
            pair.agree_planned(&format!("(near{test}c),c{test}near"));
        }
    }
}

#[test]
fn keys_that_crowd_together_are_sorted_and_found() {
    let mut pair = Pair::new();
    pair.define("n←⍳20000");
    for keys in [
        "n×2*40",
        "(2*62|n)+3|n",
        "1+2e¯16×n",
        "1+3e¯14×⌽n",
        "2*¯1074+2000|n",
        "(n=7){0 ¯",
        "¯9223372036854775807×¯1+3|n",
        "20000⍴0 ¯0.0 ¯1e¯320",
        "¯9+40000⍴23|n×n",
    ] {
        pair.define(&format!("k←{keys}"));
        for source in ["⍋k", "⍒k", "(⍋k){k", "k⍳⌽k", "(2000↑k)∊500↓k"] {
            assert!(pair.agree_planned(source).is_some());
        }
    }
}

#[test]
fn runs_of_scalar_functions_are_one_pass_with_their_ranks_and_folds() {
    let mut pair = with_data();
    pair.define("f←'⍵×1+⍵'∇'⍺-∆ ⍵'");
    for source in [
        "÷⍤(1¨+)⍤*⍤- x",
        "((⊢÷+⌿) *)⍤1 m",
        "(⊢÷(*¨0.5 (+⌿ ×⍨)))⍤1 m",
        "v(1 .×)m-⍤1⊢⍳8",
        "+⌿m×m",
        "⌈⍀x-y",
        "x+¨(*¨2)y",
        "(1¨+⍤(2¨×)⊂)x",
        "x f y",
        "(1↓x×y)-¯1↓x",
        "⍉⍤2 t+.×⍤2 u",
        "(0¨{ ⍒)⍤1 m",
        "(1¨⌽-⌽)⍤1 m",
    ] {
        let mut passes = passes(&mut pair, source);
        passes.retain(|pass| !pass.starts_with("find the bounds"));
        assert!(
            passes.len() == 1 && !passes[0].contains("plainly"),
            "{source}: {passes:?}"
        );
    }
}

#[test]
fn a_shared_subterm_is_computed_once() {
    assert_eq!(
        passes(&mut with_data(), "(*x)÷1+*x"),
        ["write 160000 items, fusing * + ÷"]
    );
}

#[test]
fn a_temporary_makes_way_for_the_result() {
    let passes = passes(&mut with_data(), "1+2×+⍀x");
    assert_eq!(
        passes,
        [
            "scan by + 160000 items",
            "overwrite 160000 items, fusing × +"
        ]
    );
}

#[test]
fn a_piece_that_the_kernel_lacks_runs_plainly_between_fused_ones() {
    let mut pair = with_data();
    pair.define("v←⍳20000");
    let passes = passes(&mut pair, "+/⍟v⌽1+m×m");
    assert_eq!(passes.len(), 3, "{passes:?}");
    assert_eq!(passes[1], "apply ⌽ plainly to 160000 items");
}

#[test]
fn laws_that_change_the_cost_are_used() {
    let mut pair = with_data();
    pair.define("c←2+s");
    for (source, law) in [
        ("+/+/s∘.×s", "reduce-outer-last"),
        ("+⌿s∘.×1+s", "reduce-outer-first"),
        ("(+/ +/)∘.×⍨s", "reduce-outer-last"),
        ("+/,s∘.-s", "sum-outer-sum-last"),
        ("+/s∘.÷c", "outer-quotient"),
        ("⌊/s∘.+s", "reduce-outer-last"),
        ("⌈/⌈/s∘.×s", "extreme-outer-product-last"),
        ("+/+/(s∘.×s)*2", "square-into-outer"),
        ("(s∘.×s)+.×s", "product-of-outer"),
        ("(a+.×b)+.×w", "product-groups-right"),
        ("w+.×a+.×b+.×a", "product-groups-left"),
        ("(a⌊.+b)⌊.+w", "product-groups-right"),
        ("+/+/a+.×b", "reduce-product-last"),
        ("+/0 0⍉a+.×b", "diagonal-of-product"),
        ("0 0⍉(199↑a)+.×b", "diagonal-of-oblong-product"),
        ("¯1{a+.×b", "rows-of-product"),
        ("(<3 4){a+.×b", "item-of-product"),
        ("2 3↑a+.×b", "corner-of-product"),
        ("5 50 500{(*x)-*y", "from-of-pairs"),
        ("10↑+⍀*x", "take-of-scan"),
        ("3↑(⍋x){x", "take-of-from"),
    ] {
        let laws = laws(&mut pair, source);
        assert!(laws.iter().any(|used| used == law), "{source}: {laws:?}");
    }
}

#[test]
fn the_cheaper_grouping_depends_on_the_shapes() {
    let mut pair = with_data();
    assert_eq!(laws(&mut pair, "((2↑a)+.×b)+.×a"), Vec::<String>::new());
    assert_eq!(
        laws(&mut pair, "(a+.×b)+.×200 2↑a"),
        ["product-groups-right"]
    );
}

#[test]
fn a_rewriting_that_would_overflow_is_not_used() {
    let mut pair = with_data();
    pair.define("big←1e160×2+s ⋄ small←1e¯150×2+s");
    assert_eq!(laws(&mut pair, "+/(big∘.×small)*2"), Vec::<String>::new());
}

#[test]
fn a_difference_is_taken_apart_only_where_no_new_cancellation_comes_of_it() {
    let mut pair = with_data();
    pair.define("late←1700000000.1+s ⋄ whole←1700000000+⍳800");
    let is_rewritten = |pair: &mut Pair, source| {
        laws(pair, source)
            .iter()
            .any(|law| law.starts_with("sum-outer-sum"))
    };
    for source in [
        "+/late∘.+late",
        "+/late∘.--late",
        "+⌿(-late)∘.-late",
        "+/whole∘.-whole",
        "+/late∘.-s",
    ] {
        assert!(is_rewritten(&mut pair, source), "{source}");
    }
    for source in ["+/late∘.-late", "+⌿late∘.+-late", "+/late∘.-whole"] {
        assert!(!is_rewritten(&mut pair, source), "{source}");
    }
    // The rest of the sentence keeps its gain.
    assert!(
        laws(&mut pair, "(+/late∘.-late)++/(a+.×b+.×a+.×b)+.×w")
            .iter()
            .any(|law| law.starts_with("product"))
    );
}

#[test]
fn work_that_is_skipped_still_fails() {
    let mut pair = with_data();
    pair.define("z←x,0 ⋄ far←s,¯ ⋄ holed←a ⋄ holed←¯(<7 9)¨{ holed ⋄ zeroed←0(<9 3)¨{ b");
    for source in [
        "10↑÷1+z-1",
        "10↑⍟1↓2×|z",
        "0{¯1○1.0001×x",
        "⍴÷z",
        "≢⍟x",
        "x⊣÷z",
        "1 2{x*0.5",
        "+/+/far∘.×s,0",
        "+/far∘.-far",
        "0 0⍉holed+.×zeroed",
        "(holed+.×zeroed)+.×w",
        "5↑(⍳160001){x",
        "0{⍋÷z",
        "3↑~z>z+⍟z",
        "(0¨{ ÷)⍤1⊢160001 1⍴z",
    ] {
        assert!(pair.agree(source).is_none(), "{source} has a value");
    }
}

#[test]
fn awkward_items_keep_their_plain_results() {
    let mut pair = Pair::new();
    pair.define("k←5000⍴0 ¯0.0 1 ¯1 0.5 ¯2.5 3 1e¯310 1e300 ¯1e300 ¯ ¯¯ 1e15 0.1 0.3 710 ¯746");
    pair.define("i←5000⍴0 1 ¯1 7 ¯3 9007199254740993 9223372036854775807 ¯9223372036854775807 3037000500 62 2");
    for list in ["k", "i"] {
        for monad in "+ - × ÷ ⌈ ⌊ | ! ○ * ⍟ ~ +/ ×/ ⌈/ ⌊⍀ +⍀ ×⍀ 0{⍋ ¯1{⍋ 0{⍒ 9↑⍒".split(' ')
        {
            pair.agree_planned(&format!("{monad}{list}"));
        }
    }
    // One awkward item at a time, among ordinary ones, so that an error in one does not hide the others.
    for index in 0..28 {
        pair.define(&format!(
            "one←(2100⍴2),{}",
            if index < 17 {
                format!("{index}{{k")
            } else {
                format!("{}{{i", index - 17)
            }
        ));
        for monad in "÷ ⌈ ⌊ * ⍟ 0○ 1○ 2○ 3○ 4○ 5○ 6○ 7○ ¯3○".split(' ') {
            pair.agree_planned(&format!("{monad}one"));
        }
        for dyad in "+ - × ÷ | * ⍟ = < ≥".split(' ') {
            for other in ["one", "0", "3", "¯2", "0.5", "0.1"] {
                pair.agree_planned(&format!("one{dyad}{other}"));
                pair.agree_planned(&format!("{other}{dyad}one"));
            }
        }
    }
    assert!(
        pair.values > 2500 && pair.declined * 50 < pair.values,
        "{} of {}",
        pair.declined,
        pair.values
    );
}

#[test]
fn a_plan_does_not_outlive_the_origin_or_the_tolerance() {
    let mut pair = with_data();
    for setting in ["⎕io←0", "⎕io←1", "⎕ct←1e¯9", "⎕ct←0", "⎕io←0"] {
        pair.define(setting);
        for source in [
            "0{⍋x",
            "+/1 1⍉a+.×b",
            "+/0 0⍉a+.×b",
            "+/x=x×1+1e¯12",
            "+/∨/s∘.=s×1+1e¯12",
            "+/⍳5000",
        ] {
            pair.agree(source);
        }
    }
}

#[test]
fn small_sentences_are_not_planned() {
    assert_eq!(
        passes(&mut Pair::new(), "+/+/(⍳20)∘.×⍳20"),
        Vec::<String>::new()
    );
}

/// A sentence with a result from each kind of pass.
const EVERY_PASS: &str =
    "x←1○⍳600000 ⋄ m←75000 8⍴x ⋄ a←960 30⍴x ⋄ (+/x×*x),(+⌿m),(¯3↑+⍀x),(+/,a+.×⍉a),(3↑⍋x),+/⍟2+x*3";

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let with = |threads| {
        obverse(
            &["eval", "--format", "json", EVERY_PASS],
            &[("RAYON_NUM_THREADS", threads)],
        )
    };
    assert_eq!([with("2"), with("5")], [with("1"), with("1")]);
}

#[test]
fn every_instruction_set_gives_the_plain_values() {
    let source = format!("⎕pp←9 ⋄ {EVERY_PASS}");
    let plain = obverse(&["eval", "--plain", &source], &[]);
    for instructions in ["portable", "avx2", "widest"] {
        assert_eq!(
            obverse(&["eval", &source], &[("OBVERSE_SIMD", instructions)]),
            plain,
            "{instructions}"
        );
    }
}

#[test]
fn steps_show_the_rewriting_and_the_plan() {
    let source = "s←⍳2000 ⋄ +/+/s∘.×s";
    let answer: serde_json::Value = serde_json::from_str(&obverse(
        &["eval", "--steps", "--format", "json", source],
        &[],
    ))
    .unwrap();
    assert_eq!(answer["value"]["data"][0], 1_999_000_i64.pow(2));
    assert!(
        answer["steps"]
            .as_array()
            .unwrap()
            .iter()
            .any(|step| step["law"] == "reduce-outer-last")
    );
    assert_eq!(answer["plan"][0]["term"], "+/+/s∘.×s");
    assert!(obverse(&["eval", "--steps", source], &[]).contains("reduce-outer-last"));
}

#[test]
fn the_first_of_a_grade_is_selected_in_one_pass() {
    let steps = obverse(&["eval", "--steps", "x←1○⍳1e5 ⋄ 0{⍒x"], &[]);
    assert!(
        steps.contains("grade 1 of 100000 items") && !steps.contains("reduce by"),
        "{steps}"
    );
}
