//! Programs, law files and arrays, as people and their tools save them.

mod binary;

use binary::{Folder, Outcome, run, utf_16};
use serde_json::{Value, json};

fn load(name: &str, content: impl AsRef<[u8]>, flags: &[&str]) -> Outcome {
    let binding = format!("t={name}");
    Folder::new()
        .write(name, content)
        .run(&[&["eval", "t", "--load", &binding], flags].concat())
}

fn value(name: &str, content: impl AsRef<[u8]>, flags: &[&str]) -> Value {
    let answer = load(name, content, &[flags, &["--format", "json"]].concat()).json();
    answer.get("value").unwrap_or(&answer).clone()
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{text}");
    vec![
        marked.clone().into(),
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked.replace('\n', "\r\n"), u16::to_be_bytes),
        utf_16(text, u16::to_le_bytes),
        utf_16(text, u16::to_be_bytes),
        marked
            .chars()
            .flat_map(|char| u32::from(char).to_le_bytes())
            .collect(),
        text.replace('\n', "\r").into(),
        format!("{}\u{1A}", text.replace('\n', "\r\n\r\n\t  ")).into(),
    ]
}

#[test]
fn source_reads_the_same_in_every_encoding() {
    for bytes in encodings("#!/usr/bin/env obverse\n⍝ a sum\na←⍳4\n+/a\n") {
        assert_eq!(
            Folder::new().write("p", &bytes).run(&["run", "p"]).text(),
            "6"
        );
        assert_eq!(Folder::new().feed(&["eval"], &bytes).text(), "6");
        assert_eq!(Folder::new().feed(&[], &bytes).text(), "6");
    }
    for bytes in encodings("#!/usr/bin/env obverse\ntwice: ⌽⌽⍵ ←→ ⍵\n") {
        assert_eq!(
            Folder::new().write("l", bytes).run(&["laws", "l"]).text(),
            "twice: ⌽⌽⍵ ←→ ⍵"
        );
    }
}

#[test]
fn a_program_in_a_code_page_runs_only_if_no_glyph_was_lost() {
    assert_eq!(Folder::new().feed(&["eval"], b"2\xD7 \xAF3").text(), "¯6");
    Folder::new()
        .feed(&["eval"], b"1\n2\xD7?3")
        .fails(2, "line 2");
    Folder::new()
        .feed(&["eval"], b"\x7FELF\0\0\0\x01\0\0")
        .fails(2, "not a text file");
}

#[test]
fn an_untidy_table_gives_the_array_of_a_clean_one() {
    let clean = json!({"shape": [2, 2], "data": [1234.5, -2, 3, 0.25]});
    let tables: [&[u8]; 14] = [
        b"1234.5,-2\n3,0.25",
        b"a,b\n1234.5,-2\n3,.25\n",
        b"Sales, 2024\n\na;b\n1234,5;-2\n;\n3;0,25\n\n",
        b"Report,2024,,\n,,,\n,a,b,\n,1234.5,-2,\n,3,0.25,\n",
        b"\"1,234.5\",\"-2\"\n\"3\", \"0.25\"\n",
        b"\"1234,5\",-2\n3,\"0,25\"\n",
        b"Gr\xF6\xDFe;Preis \x80\n1.234,5;-2\n3;0,25\n",
        b"sep=|\n1234.5|-2\n3|2.5e-1\n",
        b"a\tb\n1\xA0234,5\t-2\n+3\t0,25\n",
        b"# made by hand\n 1234.5 , -2 \n# more\n3,0.25\n",
        b"1234.5  -2\n3       0.25\n",
        b"\"first\nline\",b\n1234.5,-2\n3,0.25\n",
        b"a;b\n1234.5;-2\n3;0.25\n",
        "1’234.5;−2\n3;0.25\n".as_bytes(),
    ];
    for table in tables
        .iter()
        .map(|table| table.to_vec())
        .chain(encodings("ä,b\n1234.5,-2\n3,0.25\n"))
    {
        assert_eq!(
            value("t.csv", &table, &[]),
            clean,
            "{}",
            String::from_utf8_lossy(&table)
        );
    }
    assert_eq!(value("t.tsv", "a,b\n1234.5,-2\n3,0.25\n", &[]), clean);
    assert_eq!(
        value("t.tsv", "1,5\n2,5\n", &[]),
        json!({"shape": [2, 1], "data": [1.5, 2.5]})
    );
    assert_eq!(
        value("t.csv", "9007199254740993,1\n", &[])["data"][0],
        9007199254740993_i64
    );
    assert_eq!(value("t.csv", "a,b\n", &[])["shape"], json!([0, 2]));
}

#[test]
fn what_was_skipped_is_said_on_one_line() {
    let skipped =
        "t.csv: skipped the title on line 1 (Sales), the header on line 3 (a, b), 2 empty rows\n";
    assert_eq!(
        load("t.csv", "Sales\n\na,b\n1,2\n,\n3,4\n", &[]).err,
        skipped
    );
    assert_eq!(load("t.csv", "1,2\n3,4\n", &[]).err, "");
}

#[test]
fn a_bad_cell_is_named_by_row_and_column() {
    let rows = [
        ("a,b\n1,2\n\n3,\n", "row 4, column 2 (b): the cell is empty"),
        ("1,x\n3,4\n", "row 1, column 2: 'x' is not a number"),
        ("1,2,\n3,4,5\n", "row 1, column 3: the cell is empty"),
        ("1,2\n3\n", "row 2, column 2: the cell is empty"),
        ("1,2\n3,4,5\n", "row 2, column 3"),
        ("NaN,NaN\n1,2\n", "row 1, column 1"),
        ("a,b\n5%,6%\n1,2\n", "row 2, column 1 (a)"),
        ("a,b\nx,y\n", "row 2, column 1 (a)"),
        ("a,b\n1,2\nx,y\n3,4\n", "row 3, column 1 (a)"),
        ("a\nabout 5\n3\n", "row 2, column 1 (a)"),
        ("a\n１２\n3\n", "row 2, column 1 (a)"),
        ("1,1e999\n", "row 1, column 2"),
        ("1,\"1,234\"\n", "row 1, column 2: '1,234' is ambiguous"),
        ("1.234;5\n", "row 1, column 1: '1.234' is ambiguous"),
        ("1,5;2\n2.5;3\n", "row 2, column 1"),
        (
            "price\n1,5\n2,25\n",
            "row 2, column 1: 1,5 may be one number or two",
        ),
    ];
    rows.iter()
        .for_each(|(table, fault)| load("t.csv", table, &[]).fails(2, fault));
}

#[test]
fn other_cells_or_flags_settle_a_doubt() {
    assert_eq!(load("t.csv", "\"1,234\",2.5\n", &[]).text(), "1234 2.5");
    assert_eq!(load("t.csv", "1.234;2,5\n", &[]).text(), "1234 2.5");
    assert_eq!(
        load("t.csv", "1.234;5\n", &["--decimal", "point"]).text(),
        "1.234 5"
    );
    assert_eq!(
        load("t.csv", "price\n1,5\n", &["--decimal", "comma"]).text(),
        "1.5"
    );
    assert_eq!(
        load("t.csv", "price\n1,5\n", &["--delimiter", ","]).text(),
        "1 5"
    );
    assert_eq!(
        load(
            "t.csv",
            "name,a,b\npear,1,2\nfig,3,4\n",
            &["--columns", "b,2"]
        )
        .text(),
        "2 1\n4 3"
    );
    assert_eq!(
        load("t.csv", "2023,2024\n1,2\n", &["--skip", "1"]).text(),
        "1 2"
    );
}

#[test]
fn json_may_be_nested_lists_or_records() {
    let forms = [
        "[[1,2],[3,4]]",
        r#"[{"a":1,"b":2},{"b":4,"a":"3"}]"#,
        "[1,2]\n[3,4]\n",
        r#"{"value":{"shape":[2,2],"data":[1,2,3,4]}}"#,
    ];
    forms
        .iter()
        .for_each(|form| assert_eq!(load("t.json", form, &[]).text(), "1 2\n3 4"));
    load("t.json", "[[1,2],[3]]", &[]).fails(2, "$[1] does not have 2 items");
    load("t.json", "[[1,null]]", &[]).fails(2, "$[0][1] is null");
    load("t.json", r#"{"shape":[3],"data":[1]}"#, &[]).fails(2, "do not fill");
}

fn npy(kind: &str, order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [
        b"\x93NUMPY\x01\x00",
        &(header.len() as u16).to_le_bytes()[..],
        header.as_bytes(),
        data,
    ]
    .concat()
}

#[test]
fn npy_is_read_in_either_order_of_axes_and_of_bytes() {
    let read = |kind, order, shape, data: &[u8]| load("t.npy", npy(kind, order, shape, data), &[]);
    assert_eq!(
        read("|u1", "True", "2, 3", &[1, 4, 2, 5, 3, 6]).text(),
        "1 2 3\n4 5 6"
    );
    assert_eq!(
        read(">i2", "False", "2,", &[1, 0, 255, 255]).text(),
        "256 ¯1"
    );
    assert_eq!(
        read("<f4", "False", "", &1.5_f32.to_le_bytes()).text(),
        "1.5"
    );
    assert_eq!(read("|b1", "False", "2,", &[1, 0]).text(), "1 0");
    read("<f8", "False", "1,", &f64::NAN.to_le_bytes()).fails(2, "NaN");
    read("<f8", "False", "1000000000000,", &[]).fails(2, "shorter than its shape");
    read("<c16", "False", "1,", &[0; 16]).fails(2, "<c16");
}

#[test]
fn what_is_saved_loads_as_it_was() {
    let (numbers, more) = (
        ["2 3⍴0.1 ¯2 1e300 ¯ ¯¯ 1e¯9", "1 2⍴9007199254740993 1"],
        ["5", "2 0 3⍴0", "2 2 2⍴'a⍳'"],
    );
    let tables = ["t.csv", "t.tsv"]
        .into_iter()
        .flat_map(|file| numbers.map(|source| (file, source)));
    let others = ["t.json", "t.npy"].into_iter().flat_map(|file| {
        numbers
            .into_iter()
            .chain(more)
            .map(move |source| (file, source))
    });
    for (file, source) in tables.chain(others).chain([("t.json", "1⊃'ab'")]) {
        let folder = Folder::new();
        let saved = folder.run(&["eval", source, "--save", file, "--format", "json"]);
        assert_eq!(
            folder
                .run(&[
                    "eval",
                    "t",
                    "--load",
                    &format!("t={file}"),
                    "--format",
                    "json"
                ])
                .text(),
            saved.text()
        );
    }
}

#[test]
fn an_empty_array_keeps_its_type_in_npy() {
    for (source, kind) in [("0 3⍴1", "<i8"), ("0⍴0.5", "<f8"), ("2 0⍴'a'", "<U1")] {
        let folder = Folder::new();
        folder.run(&["eval", source, "--save", "a.npy"]).text();
        folder
            .run(&["eval", "a", "--load", "a=a.npy", "--save", "b.npy"])
            .text();
        let [first, second] =
            ["a.npy", "b.npy"].map(|name| std::fs::read(folder.path(name)).unwrap());
        assert!(
            String::from_utf8_lossy(&first).contains(kind) && first == second,
            "{source}"
        );
    }
    Folder::new()
        .run(&["eval", "0⍴<1", "--save", "a.npy"])
        .fails(1, "boxes");
}

#[test]
fn the_laws_read_the_same_under_windows_line_ends() {
    let listed = |text: &str| {
        json!(
            obverse::Workspace::new()
                .laws(Some(text), &Default::default())
                .unwrap()
        )
    };
    let text = "⍝ Two laws.\ntwice: ⌽⌽⍵ ←→ ⍵ ⍝ a note\n\nsize: |⍵ ←→ ⍵\n    where 0≤⍵\n";
    assert_eq!(listed(&text.replace('\n', "\r\n")), listed(text));
}

#[test]
#[cfg(unix)]
fn a_signal_during_a_save_leaves_the_old_file_and_nothing_else() {
    use std::os::unix::process::ExitStatusExt;
    let folder = Folder::new();
    let count = || folder.path("").read_dir().unwrap().count();
    let arguments = ["eval", "a←⍪0.1×⍳2e7", "--save", "t.csv"];
    let mut child = folder
        .write("t.csv", "old")
        .command(binary::PROGRAM)
        .args(arguments)
        .spawn()
        .unwrap();
    while count() == 1 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    // A test run in the background ignores Ctrl-C, and so would the child. The two signals are handled alike.
    folder.shell(&format!("kill -INT {0}; kill -TERM {0}", child.id()), "");
    assert!(child.wait().unwrap().signal().is_some());
    assert_eq!((folder.read("t.csv").as_str(), count()), ("old", 1));
}

#[test]
fn saved_text_is_never_a_formula() {
    let table = run(&[
        "eval",
        "--format",
        "csv",
        "2 3⍴'=1+1'⊃'@x'⊃' -2+3'⊃'a,\"b\"'⊃¯2⊃'+'",
    ]);
    assert_eq!(
        table.text(),
        "\"'=1+1\",\"'@x\",\"' -2+3\"\n\"a,\"\"b\"\"\",-2,\"'+\""
    );
    assert_eq!(
        run(&["eval", "--format", "csv", "2 2⍴'=1ab'"]).text(),
        "\"'=1\"\n\"ab\""
    );
}

#[test]
#[cfg(unix)]
fn a_save_that_fails_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::new();
    folder
        .write("t.csv", "old")
        .run(&["eval", "2 2 2⍴0", "--save", "t.csv"])
        .fails(1, "two axes");
    folder
        .run(&["eval", "1", "--save", "no/t.csv"])
        .fails(2, "cannot be written");
    folder
        .run(&["eval", "1", "--save", "t.xlsx"])
        .fails(2, "format");
    // The limit on file size stands in for a full disk.
    folder
        .shell(
            "trap '' XFSZ; ulimit -f 8; \"$0\" eval 'a←⍪⍳1e5' --save t.csv",
            "",
        )
        .fails(2, "cannot be written");
    assert_eq!(
        (
            folder.read("t.csv").as_str(),
            folder.path("").read_dir().unwrap().count()
        ),
        ("old", 1)
    );
}
