//! The command line: commands, flags, formats, exit codes, errors and the ASCII spelling.

mod binary;

use binary::{Folder, run};
use serde_json::json;

#[test]
fn eval_prints_each_result_and_json_holds_the_last() {
    assert_eq!(run(&["eval", "a←⍳3 ⋄ a ⋄ +/a"]).text(), "0 1 2\n3");
    assert_eq!(
        run(&["eval", "1 ⋄ 1 2.5", "--format", "json"]).json(),
        json!({"value": {"shape": [2], "data": [1, 2.5]}})
    );
}

#[test]
fn source_may_start_with_a_hyphen_on_either_side_of_the_flags() {
    for arguments in [
        ["eval", "--plain", "-2+3"],
        ["eval", "-2+3", "--plain"],
        ["--plain", "eval", "-2+3"],
    ] {
        assert_eq!(run(&arguments).text(), "¯5");
    }
    assert_eq!(run(&["simplify", "--x"]).text(), "x");
    assert_eq!(run(&["simplify", "--", "--total"]).text(), "total");
    assert_eq!(run(&["inverse", "-"]).text(), "-");
    assert_eq!(run(&["simplify", "--assume", "-⍵<0", "⍵+0"]).code, Some(0));
    assert_eq!(
        run(&["derivative", "-n2", "-⍤*"]).text(),
        run(&["derivative", "-⍤*", "-n", "2"]).text()
    );
}

#[test]
fn a_repeatable_flag_counts_before_and_after_the_command() {
    assert_eq!(
        run(&["--assume", "a>0", "simplify", "--assume", "b>0", "(|a),|b"]).text(),
        "a,b"
    );
}

#[test]
fn standard_input_is_read_when_no_source_is_given() {
    assert_eq!(Folder::new().feed(&["eval"], "a←2\na×3\n").text(), "6");
    assert_eq!(
        Folder::new().feed(&["simplify"], "f←⌽\nf f ⍵\n").text(),
        "⍵"
    );
}

#[test]
fn each_kind_of_failure_has_its_code_and_is_one_object_in_json() {
    let rows: [(&[&str], i32, &str); 9] = [
        (&["eval", "1 2+1 2 3"], 1, "length"),
        (&["eval", "(1"], 2, "syntax"),
        (&["eval", "1e9 1e9⍴0"], 3, "limit"),
        (&["run", "missing.apl"], 2, "file"),
        (&["eval", "--stpes"], 2, "usage"),
        (&["frobnicate"], 2, "usage"),
        (&["derivative", "-n", "x", "*"], 2, "usage"),
        (&["simplify", "⍵", "--save", "a.csv"], 2, "usage"),
        (&["inverse", "⌊"], 1, "domain"),
    ];
    for (arguments, code, kind) in rows {
        let text = run(arguments);
        assert!(
            text.code == Some(code) && text.out.is_empty() && !text.err.is_empty(),
            "{text:?}"
        );
        let json = run(&[arguments, &["--format", "json"]].concat());
        assert_eq!(
            (json.code, json.json()["error"]["kind"].as_str(), &*json.err),
            (Some(code), Some(kind), "")
        );
    }
}

#[test]
fn steps_are_shown_on_request_and_always_in_json() {
    let f = "32¨+⍤(1.8¨×)";
    let (result, json) = (
        run(&["inverse", f]),
        run(&["inverse", f, "--format=json"]).json(),
    );
    assert_eq!(
        (json["result"].as_str(), json["undo"].as_str()),
        (Some(result.text()), Some(result.text()))
    );
    assert_eq!(
        run(&["eval", &format!("({}) 212", result.text())]).text(),
        "100"
    );
    let (shown, steps) = (
        run(&["inverse", "--steps", f]),
        json["steps"].as_array().unwrap(),
    );
    assert!(!steps.is_empty() && shown.text().lines().count() == steps.len() + 1);
    for (line, step) in shown.text().lines().skip(1).zip(steps) {
        assert!(
            line.contains(step["term"].as_str().unwrap())
                && line.ends_with(step["law"].as_str().unwrap())
        );
    }
    assert_eq!(run(&["inverse", "⍉⍤2"]).text(), "⍉\nundo  ⍉⍤2");
}

#[test]
fn verdicts_decide_the_exit_code() {
    let folder = Folder::new();
    assert!(
        folder
            .run(&["prove", "⌽⌽⍵ ←→ ⍵", "--certificate", "proof.json"])
            .text()
            .starts_with("proved")
    );
    assert_eq!(
        folder
            .run(&["verify", "proof.json", "--format", "json"])
            .json()["valid"],
        true
    );
    folder.write(
        "forged.json",
        folder.read("proof.json").replacen("⌽⌽⍵", "⌽⍵", 1),
    );
    assert_eq!(folder.run(&["verify", "forged.json"]).code, Some(1));
    let refuted = run(&["prove", "⌽⍵ ←→ ⍵"]);
    assert!(
        refuted.code == Some(1) && refuted.out.starts_with("refuted, with ⍵←"),
        "{refuted:?}"
    );
    let checked = folder
        .write("claims", "⌽⌽⍵ ←→ ⍵\n⌽⍵ ←→ ⍵\n")
        .run(&["check", "claims", "--format", "json"]);
    assert_eq!(
        (checked.code, &checked.json()["claims"][1]["verdict"]),
        (Some(1), &json!("refuted"))
    );
    assert_eq!(folder.run(&["laws", "--audit", "claims"]).code, Some(1));
    folder
        .run(&["simplify", "--laws", "claims", "⍵"])
        .fails(1, "claims:2");
}

#[test]
fn the_listing_of_laws_reads_back() {
    let listing = run(&["laws"]);
    assert_eq!(
        Folder::new()
            .feed(&["laws", "-"], &listing.out)
            .text()
            .lines()
            .count(),
        listing.text().lines().count()
    );
}

#[test]
fn an_error_marks_its_place_in_its_file() {
    let outcome = Folder::new()
        .write("p.apl", "#!/usr/bin/env obverse\n1\n10 20+2 3⍴⍳6\n")
        .run(&["p.apl"]);
    assert_eq!(outcome.out, "1\n");
    outcome.fails(
        1,
        "length error: the frames 2 and 2 3 do not agree\n --> p.apl:3:6\n",
    );
    outcome.fails(1, "3 | 10 20+2 3⍴⍳6\n  |      ^\n");
}

#[test]
fn habits_from_other_languages_get_a_hint() {
    let rows = [
        ("a =: 1 2 3", "assign with ←"),
        ("a = 5", "assign with ←"),
        ("i. 5", "⍳"),
        ("2 3 $ 0", "reshape are ⍴"),
        ("6 % 3", "divide is ÷"),
        ("1+_1", "¯1"),
        ("{⍵+1} 2", "no dfns"),
        ("a←⍳3 ⋄ a[1]", "i{a"),
        ("⊂1 2", "box with <"),
        ("np.arange(5)", "np.arange is ⍳"),
        ("sqrt(2)", "y*0.5"),
        ("1==1", "compare items with ="),
        ("iota 5", "with --ascii"),
        ("↕5", "BQN"),
    ];
    for (source, hint) in rows {
        let outcome = run(&["eval", source]);
        assert!(
            outcome
                .err
                .split("help: ")
                .nth(1)
                .is_some_and(|help| help.contains(hint)),
            "{source}: {outcome:?}"
        );
    }
    assert!(!run(&["eval", "x,'$%'"]).err.contains("help"));
}

#[test]
fn look_alikes_are_read_as_meant() {
    assert_eq!(
        run(&["eval", "2\u{A0}2ρ(ι4)∈∣−2⋆0∗1 1"]).text(),
        run(&["eval", "2 2⍴(⍳4)∊|-2*0*1 1"]).text()
    );
    assert_eq!(run(&["eval", "2 (‘’∇‘α−ω’) 5"]).text(), "¯3");
    for claim in ["⌽⌽ω ↔ ω", "⌽⌽ω <-> ω"] {
        assert!(run(&["prove", claim]).text().starts_with("proved"));
    }
}

#[test]
fn words_stand_for_glyphs_everywhere_but_in_data() {
    let rows = [
        ("a is 2 3 rho iota 6 ; + fold -a # it's a sum", "_3 _5 _7"),
        ("quad_io is 1 ; iota 2", "1 2"),
        ("'iota ¯1'", "iota ¯1"),
        ("'omega times _2' del '' 1e_1", "_0.2"),
        ("<_", "+-+\n|_|\n+-+"),
        ("f is 2 with times ; f", "2 with times"),
        ("1 0 and 1 1", "1 0"),
    ];
    rows.iter()
        .for_each(|(source, shown)| assert_eq!(run(&["--ascii", "eval", source]).text(), *shown));
    let claim = "reverse-it: stile a <-> a if scalar a and a>0";
    assert!(
        Folder::new()
            .feed(&["check", "--ascii"], claim)
            .text()
            .starts_with("proved   reverse-it: ")
    );
    run(&["eval", "--ascii", "1 2 times iota 3"]).fails(1, "1 | 1 2 times iota 3\n  |     ^^^^^\n");
    let body = run(&["eval", "--ascii", "f←'⍵,''⍳'''∇'' ⋄ f"]);
    assert_eq!(body.text(), "'omega,''⍳''' del ''");
    assert_eq!(
        run(&["eval", "--ascii", &format!("({}) 'a'", body.text())]).text(),
        "a⍳"
    );
    assert_eq!(run(&["eval", "iota←3 ⋄ iota"]).text(), "3");
}

#[test]
fn answers_in_words_are_ascii_and_read_back() {
    let questions = [
        ["inverse", "32¨+⍤(1.8¨×)"],
        ["derivative", "(⍟÷1¨○)"],
        ["prove", "f⍤⊢⍤k ←→ f⍤k"],
        ["parts", "+¨⍟"],
    ];
    for (question, format) in questions
        .iter()
        .flat_map(|question| ["text", "json"].map(|format| (question, format)))
    {
        let outcome = run(&[&question[..], &["--ascii", "--steps", "--format", format]].concat());
        assert!(
            outcome.out.is_ascii() && outcome.err.is_empty(),
            "{outcome:?}"
        );
    }
    let undo = run(&["inverse", "--ascii", "32 with + on (1.8 with times)"]);
    assert_eq!(
        run(&["eval", "--ascii", &format!("({}) 212", undo.text())]).text(),
        "100"
    );
    let laws = run(&["laws", "--ascii"]);
    assert_eq!(
        Folder::new()
            .feed(&["laws", "--ascii", "-"], &laws.out)
            .text(),
        // Only a built-in law is known to be proved or tested.
        laws.text()
            .replace("   # proved", "")
            .replace("   # tested", "")
    );
}

#[test]
fn colour_is_off_in_a_pipe_unless_it_is_forced() {
    let script = |variables: &str| {
        Folder::new()
            .shell(&format!("{variables} \"$0\" prove '1 ←→ 1'"), "")
            .out
    };
    assert!(!script("").contains('\u{1B}') && script("CLICOLOR_FORCE=1").contains('\u{1B}'));
}

#[test]
fn help_has_examples_that_run_and_completions_know_the_commands() {
    for command in [
        "eval",
        "simplify",
        "inverse",
        "derivative",
        "integral",
        "identity",
        "parts",
        "prove",
        "translate",
    ] {
        let help = run(&[command, "--help"]);
        let example = help
            .text()
            .lines()
            .find_map(|line| line.strip_prefix("  obverse "))
            .unwrap();
        assert!(
            !Folder::new()
                .shell(&format!("\"$0\" {example}"), "")
                .text()
                .is_empty()
        );
        assert!(run(&["completions", "bash"]).text().contains(command));
    }
}
