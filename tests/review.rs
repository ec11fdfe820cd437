//! `review`: what it reads, what it suggests, what it leaves alone, and how it changes files.

mod binary;
mod forms;

use binary::{Folder, PROGRAM, outcome, utf_16};
use obverse::Dialect::{self, Bqn, Dyalog, J};
use obverse::{Advice, Options, Review, Status, Workspace};

fn options(dialect: Dialect) -> Options {
    let mut options = Options::default();
    options.dialect = dialect;
    options
}

fn review(dialect: Dialect, text: &str) -> Review {
    Workspace::new().review(text, &options(dialect)).unwrap()
}

fn fixed(dialect: Dialect, text: &str) -> String {
    Workspace::new().fix(text, &options(dialect)).unwrap()
}

#[test]
fn each_definition_has_a_status_and_a_blocker() {
    let script = "require 'trig'\nvar=: ssdev % <:@#\nssdev=: +/@:*:@(- mean)\nmean=: +/ % #\n\
        wave=: cos@+:\ncount=: 3 : 0\nwhile. y > 0 do. y=. y - 1 end.\n)\nbroken=: (1 + \ntwice=: 1 : 'u u y'\n";
    let found = review(J, script).definitions;
    let found = Vec::from_iter(
        found
            .iter()
            .map(|own| (&*own.name, own.line, own.status, own.blocker.as_deref())),
    );
    assert_eq!(
        found,
        [
            ("var", 2, Status::Modelled, None),
            ("ssdev", 3, Status::Modelled, None),
            ("mean", 4, Status::Modelled, None),
            (
                "wave",
                5,
                Status::Unread,
                Some("cos is not defined in this file")
            ),
            ("count", 6, Status::Partly, Some("while. has no model")),
            ("broken", 9, Status::Unread, Some("this ( is never closed")),
            ("twice", 10, Status::Modelled, None),
        ]
    );
}

#[test]
fn modules_namespaces_and_traditional_functions_are_read() {
    let names = |dialect, text| {
        Vec::from_iter(
            review(dialect, text)
                .definitions
                .into_iter()
                .map(|own| own.name),
        )
    };
    assert_eq!(
        names(
            Bqn,
            "⟨F,\n  g⟩⇐\n⟨Sin⟩←•Import \"t.bqn\"\nF ← {\n  a←𝕩\n}\ng‿h ⇐ 1‿2\ng +↩ 1\n"
        ),
        ["Sin", "F", "g", "h"]
    );
    assert_eq!(
        names(
            Dyalog,
            ":Namespace N\n⎕IO←0\n∇ r←a Add b;c\n  c←a\n  r←c+b\n∇\nf←{\n  g←⍵\n}\n:EndNamespace\n"
        ),
        ["Add", "f"]
    );
    assert_eq!(names(Dyalog, " r←Twice x;t\n t←x\n r←t+x\n"), ["Twice"]);
}

#[test]
fn a_quote_that_is_left_open_costs_only_its_line() {
    for (dialect, text) in [
        (J, "a=: 1\nb=: 'it''s\nc=: {{ |. |. y }}\n"),
        (Dyalog, "a←1\nb←'it''s\nc←{⌽⌽⍵}\n"),
    ] {
        let review = review(dialect, text);
        let found = Vec::from_iter(review.definitions.iter().map(|own| own.status));
        assert_eq!(found, [Status::Modelled, Status::Unread, Status::Modelled]);
        assert!(review.fault.is_none() && review.suggestions().count() == 1);
    }
}

#[test]
fn a_fix_keeps_names_comments_and_layout() {
    for (dialect, old, new) in [
        (
            J,
            "f=: 3 : 0\nwhile. n=. # |. |. y do.\n  z=. 1 * echo y + 0   NB. why\nend.\n)\n",
            "f=: 3 : 0\nwhile. n=. # y do.\n  z=. echo y   NB. why\nend.\n)\n",
        ),
        (J, "f=: 4 : 'x + - y'", "f=: 4 : 'x - y'"),
        (J, "f=: [: |. [: |. +/ % #", "f=: +/ % #"),
        (
            Bqn,
            "F ← {(⊑≢𝕩)↑•Show ⌽⌽ Trim  𝕩} # ⌽⌽",
            "F ← {(≠𝕩)↑•Show Trim  𝕩} # ⌽⌽",
        ),
        (Bqn, "F ← {𝕊 a‿b: (⌽⌽a∾b)×-(-b)}", "F ← {𝕊 a‿b: (a∾b)×b}"),
        (Bqn, "n ← {F⇐{⌽⌽⌽⌽⌽𝕩}}", "n ← {F⇐{⌽𝕩}}"),
        (Bqn, "F ← {⌈´⌽1↓1↓𝕩}", "F ← {⌈´2↓𝕩}"),
        // The arguments stay in their order.
        (Dyalog, "f←{(~⍺<⍵)∧~⍵=3}", "f←{(⍺≥⍵)∧⍵≠3}"),
        (J, "f=: {{ -. x = y }}", "f=: {{ x ~: y }}"),
        (
            Dyalog,
            "∇ r←F x\n:If 1∊x\n  r←⌽⌽x,'⌽⌽'\n:EndIf\n∇",
            "∇ r←F x\n:If 1∊x\n  r←x,'⌽⌽'\n:EndIf\n∇",
        ),
    ] {
        assert_eq!(fixed(dialect, old), new);
        assert_eq!(fixed(dialect, new), new);
    }
}

#[test]
fn what_could_behave_differently_is_not_fixed() {
    for (dialect, text) in [
        // The sum is taken in another order.
        (Bqn, "F ← {+´⌽𝕩}"),
        (Dyalog, "f←{(⍵+1)-1}"),
        // Each has a second valence.
        (Bqn, "F ← ⌽∘⌽"),
        (J, "f=: |.@:|."),
        (Bqn, "F ← {¬𝕨=𝕩}"),
        (Bqn, "F ← {e←𝕨⊣1e¯10 ⋄ e<𝕩}"),
        (Dyalog, "F←(⌊/⍤⊢<⌈/⍤⊣)⍤1"),
        // An effect would be lost, or happen once.
        (Dyalog, "f←{(?⍵)-?⍵}"),
        (Bqn, "F ← {0×•Show 𝕩}"),
        // These are not expressions, or not the ones that they seem.
        (Dyalog, "f←{(⌽⌽a)←⍵ ⋄ a}"),
        (J, "f=: {{ unknown - - y }}"),
        (J, "f=: +: :. -:"),
        (Dyalog, "f←{0::0 ⋄ --⍵}"),
        // Arithmetic leaves a nested array nested.
        (Bqn, "F ← {>1+↕¨𝕩}"),
        (Bqn, "F ← {>(𝕩⋈¨0)-1}"),
        (Dyalog, "f←{↑-⍵}"),
        (J, "f=: {{ assert. y [ 'the list is sorted' }}"),
        // NaN fails every comparison.
        (Bqn, "F ← {¬𝕩<3}"),
    ] {
        assert_eq!(fixed(dialect, text), text);
    }
}

#[test]
fn golf_and_good_code_get_no_suggestion() {
    for (dialect, text) in [
        (
            J,
            "dist=: {{ %: +/ *: x - y }}\nmean=: +/ % #\nvar=: mean@:*:@(- mean)\nnext=: {{ y + 1 }}\nup=: {{ ((8&-@(8&|))+]) y }}",
        ),
        (
            Bqn,
            "Hours ← {24×7×𝕩}\nH ← +⍉\nIsNumber ← {𝕩=𝕩}\nRest ← {1-𝕩}\nCount ← {a𝕊b: 1+b-a}",
        ),
        (Dyalog, "cols←{⊃⌽⍴⍵}\nsort←{⍵[⍋⍵]}\nf←{⌽⍣⍺⊢⍵}"),
    ] {
        let review = review(dialect, text);
        assert_eq!(
            review.suggestions().map(|own| &own.new).next(),
            None,
            "{text}"
        );
    }
}

#[test]
fn a_function_is_not_dropped_under_a_proviso_that_it_does_nothing() {
    for (dialect, text) in [
        (
            Dyalog,
            "a←{1∧⍵}\nb←{⊃∊⍵}\nc←{≥/⊃⌽⍵}\nd←{+/,⍵}\ne←{⍋÷/¨⍵}\nf←{⍵,≢⊃⍵}\ng←{2020=⊃∘.+/⍵}",
        ),
        (
            J,
            "a=: {{ (0=#y){y;'none' }}\nb=: {{ *./ (#y) = $ x }}\nc=: {{ (1 = -/$y) *. 2 = #$y }}",
        ),
        (
            Bqn,
            "A ← {(≠𝕩)↑𝕩}\nB ← {(0≤𝕩)∧𝕩<∞}\nC ← {¬∞>|𝕩}\nD ← {|×˜𝕩}",
        ),
    ] {
        let review = review(dialect, text);
        assert_eq!(review.suggestions().map(|own| &own.old).next(), None);
    }
}

#[test]
fn a_long_spelling_of_one_word_gets_that_word() {
    for (dialect, text, new, proviso) in [
        (Dyalog, "f←{((⍵⍳⍵)=⍳≢⍵)/⍵}", "∪⍵", "1=≢⍴⍵"),
        (Dyalog, "f←{(~⍺∊⍵)/⍺}", "⍺~⍵", "(≢⍴⍺)=≢⍴⍵"),
        (Dyalog, "⎕IO←0\nf←{(⍵>0)/⍳≢⍵}", "⍸⍵>0", "1=≢⍴⍵"),
        (Dyalog, "f←{⊃⌽⍵[⍋⍵]}", "⌈/⍵", "0<≢⍵"),
        (J, "f=: {{ y#i.#y }}", "I. y", "1=#$y"),
        (J, "f=: {{ {: +/\\ y }}", "+/ y", "0<#y"),
        (Bqn, "F ← {⊑∨𝕩}", "⌈´𝕩", "2>≡𝕩"),
        (Bqn, "F ← {a𝕊b: ∨˝a=⌜b}", "b∊a", "1==a"),
    ] {
        let review = review(dialect, text);
        let found = Vec::from_iter(review.suggestions());
        assert!(
            matches!(found[..], [own] if own.new == new && !own.fixable && own.provisos.iter().any(|own| own == proviso)),
            "{text}: {found:?}"
        );
    }
}

#[test]
fn one_place_gets_one_suggestion_and_no_proviso_about_constants() {
    for (dialect, text, new) in [
        (Bqn, "F ← {0⊸<⊸×𝕩}", "0⌈𝕩"),
        (Bqn, "F ← {1×𝕩+0}", "𝕩"),
        (J, "f=: {{ -. y = 37 }}", "y ~: 37"),
    ] {
        let review = review(dialect, text);
        let found = Vec::from_iter(review.suggestions());
        assert!(
            matches!(found[..], [own] if own.new == new && own.provisos.is_empty()),
            "{text}: {found:?}"
        );
    }
}

#[test]
fn cheaper_forms_come_with_their_provisos() {
    for (dialect, text, new) in [
        (Dyalog, "f←{⊃⍋⍵}", "⍵⍳⌊/⍵"),
        (Dyalog, "f←{+/⍺∘.×⍵}", "⍺×+/⍵"),
        (Dyalog, "m←?9 9⍴0\nf←{(m+.×⍺)+.×⍵}", "m+.×⍺+.×⍵"),
        (J, "f=: {{ {. /: y }}", "y i. <./y"),
        (J, "f=: {{ +/ , x */ y }}", "(+/x) * +/y"),
        (J, "mp=: +/ . *\nf=: {{ (x mp x) mp y }}", "x mp x mp y"),
        (Bqn, "F ← {⊑⍋𝕩}", "⊑𝕩⊐⌊´𝕩"),
        (Bqn, "F ← {a𝕊b: +´⥊a×⌜b}", "(+´a)×+´b"),
    ] {
        let review = review(dialect, text);
        let found = review.suggestions().find(|own| own.kind == Advice::Faster);
        let found = found.unwrap_or_else(|| panic!("nothing is faster than {text}"));
        assert_eq!(found.new.replace(' ', ""), new.replace(' ', ""));
        assert!(
            !found.provisos.is_empty() && !found.laws.is_empty() && !found.fixable,
            "{found:?}"
        );
    }
}

#[test]
fn mistakes_are_pointed_out() {
    for (dialect, text, old, words) in [
        (
            J,
            "f=: {{ y + 1 2 3 + 4 5 }}",
            "1 2 3 + 4 5",
            "always a length error",
        ),
        (J, "f=: {{ 1 2 + 3 4 5 * y }}", "1 2 + 3 4 5 * y", "2 and 3"),
        (Dyalog, "f←{1 2+3⍴⍵}", "1 2+3⍴⍵", "always a length error"),
        (
            J,
            "f=: {{ if. 0 <: # y do. 1 end. }}",
            "0 <: # y",
            "always true",
        ),
        (Bqn, "F ← {0>≠𝕩 ? 1 ; 2}", "0>≠𝕩", "always false"),
        (J, "f=: +: :. *:", "+: :. *:", "3 comes back as 36"),
        (
            Bqn,
            "F ← {𝕊𝕩: 2×𝕩; 𝕊⁼𝕩: 𝕩-2}",
            "{𝕊𝕩: 2×𝕩; 𝕊⁼𝕩: 𝕩-2}",
            "3 comes back as 4",
        ),
    ] {
        let review = review(dialect, text);
        let found = Vec::from_iter(review.suggestions());
        assert!(
            matches!(found[..], [own] if own.kind == Advice::Mistake && own.old == old && own.message.contains(words)),
            "{text}: {found:?}"
        );
    }
    assert_eq!(
        review(J, "f=: *: :. %:\ng=: {{ 1 2 3 + y }}")
            .suggestions()
            .count(),
        0
    );
}

#[test]
fn a_fix_keeps_the_encoding_and_the_line_ends() {
    let bqn = |body: &str| format!("\u{FEFF}# é\r\nF ← {{{body}}}\t \r\nG ← F\n\u{1A}");
    let j = |body: &str| [b"NB. caf\xE9\rf=: {{ ", body.as_bytes(), b" }}\r"].concat();
    for (name, old, new) in [
        ("a.bqn", bqn("⌽⌽𝕩").into_bytes(), bqn("𝕩").into_bytes()),
        (
            "a.bqn",
            utf_16(&bqn("⌽⌽𝕩"), u16::to_le_bytes),
            utf_16(&bqn("𝕩"), u16::to_le_bytes),
        ),
        (
            "a.BQN",
            utf_16(&bqn("⌽⌽𝕩"), u16::to_be_bytes),
            utf_16(&bqn("𝕩"), u16::to_be_bytes),
        ),
        ("a.ijs", j("|. |. y"), j("y")),
    ] {
        let folder = Folder::new();
        assert_eq!(
            folder
                .write(name, &old)
                .run(&["review", "--check", name])
                .code,
            Some(1)
        );
        assert_eq!(std::fs::read(folder.path(name)).unwrap(), old);
        assert!(
            folder
                .run(&["review", "--fix", name])
                .text()
                .ends_with("fixed 1 of 1 files")
        );
        assert_eq!(std::fs::read(folder.path(name)).unwrap(), new);
        assert_eq!(folder.run(&["review", "--check", name]).code, Some(0));
    }
}

#[test]
fn a_diff_is_a_patch_and_nothing_else() {
    let folder = Folder::new();
    folder.write("a.bqn", "a ← 1\nF ← {⌽⌽𝕩}\n");
    let patch = "--- a.bqn\n+++ a.bqn\n@@ -1,2 +1,2 @@\n a ← 1\n-F ← {⌽⌽𝕩}\n+F ← {𝕩}";
    assert_eq!(folder.run(&["review", "--diff", "a.bqn"]).text(), patch);
    assert_eq!(folder.read("a.bqn"), "a ← 1\nF ← {⌽⌽𝕩}\n");
}

#[test]
fn a_bad_file_gets_a_message_and_the_others_are_reviewed() {
    let folder = Folder::new();
    folder.write("good.ijs", "mean=: +/ % #\n");
    for (name, bytes, words) in [
        (
            "image.ijs",
            &b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR\0"[..],
            "image.ijs is not a text file",
        ),
        (
            "letter.ijs",
            b"Dear Ann, thank you for the book\nand see you on Monday\n",
            "is not J source",
        ),
        (
            "short.ijs",
            b"g=: {{ |. |. y }}\nf=: 3 : 0\ny + 1\n",
            "cut short",
        ),
        (
            "short.bqn",
            "G ← {⌽⌽𝕩}\nF ← {\n  𝕩+".as_bytes(),
            "cut short",
        ),
        ("torn.bqn", &"G ← {⌽⌽𝕩}\nF ←".as_bytes()[..23], "cut short"),
        ("short.apl", "∇ r←F x\nr←⌽⌽x\n".as_bytes(), "cut short"),
        ("notes.txt", b"mean=: +/ % #\n", "--dialect"),
    ] {
        let outcome = folder
            .write(name, bytes)
            .run(&["review", "--fix", name, "good.ijs"]);
        outcome.fails(2, words);
        assert_eq!(std::fs::read(folder.path(name)).unwrap(), bytes);
        let files = &folder
            .run(&["review", "--format", "json", name, "good.ijs"])
            .json()["files"];
        assert!(
            files[0]["error"]["message"].is_string()
                && files[1]["definitions"][0]["name"] == "mean",
            "{files}"
        );
    }
}

#[test]
fn the_prompt_has_all_four_commands() {
    let folder = Folder::new();
    folder.write("a.bqn", "F ← {⌽⌽𝕩}\n");
    let shown = folder.feed(&[], "mean←(+⌿÷≢)\n)explain --on \"1 2 6\" mean\n)explicit mean\n)tacit --dialect bqn {𝕩×-𝕩}\n)review a.bqn\n");
    for words in ["divide, dyad", "\n'(+⌿⍵)÷≢⍵'∇''\n", "\n⊢×-\n", "a.bqn:1:6"] {
        assert!(shown.text().contains(words), "{words}: {shown:?}");
    }
}

#[test]
fn a_page_shows_source_as_text() {
    let folder = Folder::new();
    let page = folder
        .write("a.bqn", "F ← {\"<script>\"∾⌽⌽𝕩}\n")
        .run(&["review", "--format", "html", "a.bqn"]);
    assert!(
        page.text()
            .contains("&lt;script&gt;&quot;∾<mark>⌽⌽𝕩</mark>")
            && !page.text().contains("<script>")
    );
}

/// The outcome with a stand-in for `bqn` on PATH, which gives each program another value, and the script that it was given.
#[cfg(unix)]
fn with_a_false_bqn(folder: &Folder, arguments: &[&str]) -> (binary::Outcome, Option<String>) {
    use std::os::unix::fs::PermissionsExt;
    folder.write("bqn", "#!/bin/sh\nn=0\nwhile read -r line; do echo \"$line\" >> seen; case $line in 'Try '*) n=$((n+1)); echo =$n;; esac; done < \"$1\"\n");
    std::fs::set_permissions(folder.path("bqn"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let outcome = outcome(
        folder
            .command(PROGRAM)
            .env("PATH", folder.path(""))
            .args(arguments),
        b"",
    );
    let seen = std::fs::read_to_string(folder.path("seen")).ok();
    std::fs::remove_file(folder.path("seen")).ok();
    (outcome, seen)
}

#[test]
#[cfg(unix)]
fn an_interpreter_runs_only_pure_code_and_only_when_asked() {
    let folder = Folder::new();
    folder.write("a.bqn", "•Out \"loaded\"\nF ← {⌽⌽•Show 𝕩}\n");
    assert_eq!(with_a_false_bqn(&folder, &["review", "a.bqn"]).1, None);

    let (outcome, seen) = with_a_false_bqn(&folder, &["review", "--confirm", "--fix", "a.bqn"]);
    assert!(
        outcome.code == Some(1) && outcome.out.contains("bqn disagrees"),
        "{outcome:?}"
    );
    assert!(seen.is_some_and(|script| !script.contains("loaded") && !script.contains("•Show")));
    assert!(folder.read("a.bqn").contains("⌽⌽"));

    let (outcome, seen) = with_a_false_bqn(
        &folder,
        &["explicit", "--dialect", "bqn", "--confirm", "•Show∘⌽"],
    );
    assert!(
        outcome.code == Some(3) && outcome.out.contains("nothing was run") && seen.is_none(),
        "{outcome:?}"
    );

    let (outcome, _) = with_a_false_bqn(
        &folder,
        &["simplify", "--dialect", "j", "--confirm", "|.|.y"],
    );
    assert!(
        outcome.code == Some(3)
            && outcome
                .out
                .starts_with("y\nnot confirmed: --confirm needs ijconsole"),
        "{outcome:?}"
    );
}

#[test]
#[ignore = "needs J and CBQN"]
fn real_interpreters_confirm_each_kind_of_answer() {
    for (arguments, code) in [
        (
            &["simplify", "--dialect", "j", "mean=: +/ % #\nmean@:|."][..],
            0,
        ),
        (&["inverse", "--dialect", "j", "32&+@(1.8&*)"], 0),
        (&["derivative", "--dialect", "bqn", "⋆×⊢"], 0),
        (&["integral", "--dialect", "j", "*:"], 0),
        (&["prove", "--dialect", "bqn", "⌽⌽𝕩 ←→ 𝕩"], 0),
        (&["prove", "--dialect", "j", "|.y ←→ y"], 1),
        (&["translate", "--from", "j", "--to", "bqn", "{. % #"], 0),
        (&["eval", "--dialect", "j", "a=: i.2 3\n+/a"], 0),
        (&["tacit", "--dialect", "bqn", "{𝕨×𝕩+1}"], 0),
    ] {
        let outcome = binary::run(&[arguments, &["--confirm"]].concat());
        assert!(
            outcome.code == Some(code) && outcome.out.contains(" agrees"),
            "{arguments:?}: {outcome:?}"
        );
    }
}
