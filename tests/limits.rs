//! Past a limit, the program ends with a message and exit 3.

#![cfg(unix)]

mod binary;

use binary::{Folder, Outcome, run};

/// Runs with 2 GiB of address space, and a minute of processor time in place of waiting for ever.
fn capped(arguments: &str, input: &str) -> Outcome {
    Folder::new().shell(
        &format!("ulimit -v 2097152; ulimit -t 60; exec \"$0\" {arguments}"),
        input,
    )
}

#[test]
fn runaways_end_with_a_message() {
    let nested = format!("{}1{}", "(".repeat(200_000), ")".repeat(200_000));
    for source in [
        &nested,
        "1e6 1e6⍴0",
        "f←'∆ ⍵'∇'' ⋄ f 0",
        "s←'⍎s' ⋄ ⍎s",
        "⍴<⍣1000000 (0)",
    ] {
        let outcome = capped("eval", source);
        outcome.fails(3, "limit error");
        assert!(outcome.err.len() < 1000, "{}", outcome.err.len());
    }
    assert!(matches!(
        capped("simplify", "(*¨1000000000)⍤(1¨+)").code,
        Some(0 | 3)
    ));
}

#[test]
#[cfg(target_os = "linux")]
fn memory_that_the_system_refuses_is_a_limit() {
    capped("eval --plain", "⍴⌽4e8⍴0.5 1").fails(3, "no more memory");
    let json = capped("eval --plain --format json", "⍴⌽4e8⍴0.5 1");
    assert_eq!(
        (json.code, json.json()["error"]["kind"].as_str()),
        (Some(3), Some("limit"))
    );
    capped("eval --max-nesting 1000000", "1").fails(3, "no more memory");
}

#[test]
#[cfg(target_os = "linux")]
fn the_prompt_keeps_its_workspace_and_its_memory_when_memory_runs_out() {
    for (flag, hungry) in [
        ("", "b←⌽4e8⍴0.5 1"),
        ("--plain", "b←(⌽b),b←1e8⍴0.5 1"),
        ("--plain", "b←<⍤1 (3e5 200⍴0.5)⋄c←<⍤1 -⍤0>b,b"),
    ] {
        let outcome = capped(
            flag,
            &format!("kept←123\n{hungry}\n{hungry}\n)erase b\nkept+≢5e7⍴0.5\n"),
        );
        outcome.fails(3, "no more memory");
        assert_eq!(outcome.out, "50000123\n", "{hungry}: {outcome:?}");
    }
}

#[test]
fn each_flag_moves_its_limit() {
    let rows = [
        ("--max-source", "8", "1k", "1+1+1+1+1+1"),
        ("--max-nesting", "3", "100", "-------1"),
        ("--max-recursion", "2", "100", "⍎'⍎''⍎''''1'''''''"),
        ("--max-box-depth", "2", "100", "<<<<1"),
        ("--max-memory", "1k", "1M", "⍴1000⍴1"),
        ("--max-expansion", "2", "100", "⎕tr←2 1⍴'a'⊃'1+1+1' ⋄ a"),
    ];
    for (flag, low, high, source) in rows {
        Folder::new()
            .feed(&["eval", flag, low], source)
            .fails(3, "limit error");
        assert_eq!(
            Folder::new().feed(&["eval", flag, high], source).code,
            Some(0),
            "{flag}"
        );
    }
    run(&["eval", "--max-memory", "lots", "1"]).fails(2, "give a size");
}

#[test]
fn the_timeout_stops_work_and_waiting_alike() {
    capped("eval --timeout 0.1", "1¨+⍣1e12 (0.5)").fails(3, "time allowed");
    // Nothing ever opens the other end of this pipe.
    let waiting = Folder::new().shell(
        "mkfifo never; \"$0\" run never --timeout 100ms --format json",
        "",
    );
    assert_eq!(
        (waiting.code, waiting.json()["error"]["kind"].as_str()),
        (Some(3), Some("limit"))
    );
}

#[test]
fn boxes_that_share_their_contents_are_not_written_without_end() {
    let outcome = capped("eval --max-memory 1M --format json", "(<,<)⍣60 (0)");
    assert_eq!(
        (outcome.code, outcome.json()["error"]["kind"].as_str()),
        (Some(3), Some("limit"))
    );
}

#[test]
fn endless_input_is_cut_off() {
    run(&["run", "/dev/zero"]).fails(3, "--max-source");
    run(&["eval", "t", "--load", "t=/dev/zero", "--max-memory", "1M"]).fails(3, "--max-memory");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for arguments in [
        "'⍪⍳1e5'",
        "'⍪⍳1e5' --format json",
        "'⍪⍳1e5' --format csv",
        "\"'⎕←⍵'∇''⍣1e12 (0)\"",
    ] {
        let script = format!("ulimit -t 60; (\"$0\" eval {arguments}; echo $? >&2) | head -c 1");
        assert_eq!(Folder::new().shell(&script, "").err, "0\n", "{arguments}");
    }
}
