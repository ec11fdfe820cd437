//! Markdown and HTML. The tests that need Chromium run with `--ignored`.

mod binary;

use binary::{Folder, outcome, run};
use serde_json::Value;

/// Markup in a text, which must be shown and never obeyed.
const MARKUP: &str = "'</code><img src=x><script>document.title=1</script>&amp;`|'";

fn page(command: &str, source: &str) -> String {
    run(&[command, source, "--format", "html"]).out
}

#[test]
fn markdown_has_a_row_for_each_step_with_its_law() {
    let steps = run(&["inverse", "32¨+⍤(1.8¨×)", "--format", "json"]).json()["steps"].clone();
    let markdown = run(&["inverse", "32¨+⍤(1.8¨×)", "--format", "markdown"]).out;
    let rows: Vec<&str> = markdown
        .lines()
        .filter(|line| line.starts_with("| `"))
        .collect();
    assert_eq!(rows.len(), steps.as_array().unwrap().len());
    for (row, step) in rows.iter().zip(steps.as_array().unwrap()) {
        assert!(
            ["term", "law"]
                .iter()
                .all(|key| row.contains(&format!("`{}`", step[key].as_str().unwrap()))),
            "{row}"
        );
    }
    assert!(
        run(&["prove", "⌽⍵ ←→ ⍵", "--format", "markdown"])
            .out
            .contains("**refuted**, with `⍵←")
    );
}

#[test]
fn markdown_keeps_bars_and_backticks_inside_their_cells() {
    let markdown = run(&[
        "simplify",
        &format!("{MARKUP},|⌽⌽⍵"),
        "--format",
        "markdown",
    ])
    .out;
    let rows: Vec<&str> = markdown
        .lines()
        .filter(|line| line.contains("<img") && line.starts_with('|'))
        .collect();
    assert!(rows.len() > 1, "{markdown}");
    assert!(
        rows.iter()
            .all(|row| row.replace("\\|", "").matches('|').count() == 5 && row.contains("`` '<"))
    );
}

#[test]
fn only_a_function_of_one_number_is_plotted() {
    for (command, source) in [
        ("inverse", "*"),
        ("derivative", "⍵×⍟⍵"),
        ("integral", "a←2 ⋄ a¨×"),
    ] {
        assert_eq!(
            page(command, source).matches("class=\"curve ").count(),
            2,
            "{source}"
        );
    }
    for (command, source) in [
        ("inverse", "⌽"),
        ("derivative", "+/"),
        ("derivative", "a¨×"),
    ] {
        assert!(
            page(command, source).contains("</html>") && !page(command, source).contains("<svg"),
            "{source}"
        );
    }
}

#[test]
fn a_curve_is_broken_at_a_pole() {
    let html = page("derivative", "÷¨1⍤(÷⍤(0.01¨+))");
    let curve = html
        .lines()
        .find(|line| line.contains("curve first"))
        .unwrap();
    assert_eq!(curve.matches('M').count(), 2);
}

/// Measures the page inside a frame of each width, and writes what it finds as its own text.
const HARNESS: &str = r#"<!DOCTYPE html><meta charset="utf-8">
<iframe src="page.html" width="375" height="800"></iframe><iframe src="page.html" width="1280" height="800"></iframe>
<script>
onload = () => document.body.textContent = encodeURIComponent(JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  return {
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    foreign: all("script, img, link, iframe, [src], [href]").length,
    marks: all("mark").filter(mark => mark.offsetWidth > 0).length,
    statements: all(".law code").filter(code => code.offsetWidth > 0).length,
    steps: all(".law").length,
    curves: all(".curve").filter(curve => curve.getBoundingClientRect().width > 100).length,
    text: page.body.innerText,
  };
})));
</script>"#;

fn in_browser(html: &str) -> Vec<Value> {
    let folder = Folder::new();
    folder
        .write("page.html", html)
        .write("harness.html", HARNESS);
    let mut browser =
        folder.command(&std::env::var("CHROMIUM").unwrap_or_else(|_| "chromium".into()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    browser.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--allow-file-access-from-files",
    ]);
    // Chromium does not start as root with its sandbox on.
    browser.args((folder.shell("id -u", "").out == "0\n").then_some("--no-sandbox"));
    browser.arg(format!(
        "--user-data-dir={}",
        folder.path("profile").display()
    ));
    let dom = outcome(
        browser
            .arg("--dump-dom")
            .arg(format!("file://{}", folder.path("harness.html").display())),
        b"",
    );
    let encoded = dom
        .out
        .split(['<', '>'])
        .find(|text| text.starts_with("%5B"))
        .unwrap_or_else(|| panic!("{dom:?}"));
    let decode = |piece: &str| {
        [
            vec![u8::from_str_radix(&piece[..2], 16).unwrap()],
            piece[2..].into(),
        ]
        .concat()
    };
    let frames: Vec<Value> = serde_json::from_slice(
        &encoded
            .split('%')
            .skip(1)
            .flat_map(decode)
            .collect::<Vec<_>>(),
    )
    .unwrap();
    assert!(
        frames.len() == 2
            && frames
                .iter()
                .all(|frame| frame["overflow"] == 0 && frame["foreign"] == 0),
        "{frames:?}"
    );
    frames
}

#[test]
#[ignore = "needs Chromium"]
fn a_derivation_fits_a_phone_and_a_desktop_with_its_marks_laws_and_plot() {
    for frame in in_browser(&page("derivative", "(⊢×1¨○)")) {
        assert!(frame["steps"].as_u64() > Some(1), "{frame}");
        assert_eq!(
            (&frame["marks"], &frame["statements"], &frame["curves"]),
            (&frame["steps"], &frame["steps"], &2.into())
        );
    }
}

#[test]
#[ignore = "needs Chromium"]
fn markup_in_a_question_stays_text() {
    for frame in in_browser(&page("prove", &format!("{MARKUP},⌽⌽⍵ ←→ {MARKUP},⍵"))) {
        assert!(
            frame["text"]
                .as_str()
                .is_some_and(|text| text.contains("proved") && text.matches(MARKUP).count() > 2)
        );
    }
}
