//! A document as one web page, with no script and nothing to fetch.

use super::plot::{Plot, Scale};
use super::{Block, Branch, Excerpt, Page, Step, Subject, Tone};

const STYLE: &str = include_str!("page.css");

fn escape(text: &str) -> String {
    let text = text
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;");
    text.replace(
        |char: char| char.is_control() && !char.is_whitespace(),
        "\u{FFFD}",
    )
}

fn step(step: &Step) -> String {
    let [before, changed, after] = step.pieces().map(escape);
    let marked = if changed.is_empty() {
        changed
    } else {
        format!("<mark>{changed}</mark>")
    };
    let [arrow, law, statement] = [step.arrow, &step.law, &step.statement].map(escape);
    let working = match step.working.is_empty() {
        true => String::new(),
        false => format!(
            "<pre class=\"working\">{}</pre>",
            escape(&step.working.join("\n"))
        ),
    };
    format!(
        "<li><code class=\"arrow\">{arrow}</code><code class=\"term\">{before}{marked}{after}</code>\
         <span class=\"law\"><b>{law}</b><code>{statement}</code></span>{working}</li>\n"
    )
}

fn class(tone: Tone) -> &'static str {
    match tone {
        Tone::Good => "good",
        Tone::Bad => "bad",
        Tone::Open => "open",
    }
}

/// A tree as lists within lists.
fn tree(branches: &[Branch]) -> String {
    let mut html = String::from("<ul class=\"tree\">\n");
    for (at, branch) in branches.iter().enumerate() {
        let value = branch
            .value
            .iter()
            .map(|value| format!("<pre>\n{}</pre>", escape(value)));
        let [text, about] = [&branch.text, &branch.about].map(|text| escape(text));
        html += &format!(
            "<li><div><code>{text}</code><span>{about}</span>{}</div>",
            String::from_iter(value)
        );
        let next = branches.get(at + 1).map_or(0, |next| next.path.len());
        html += &match branch.path.len().checked_sub(next) {
            Some(levels) => format!("</li>{}\n", "</ul></li>".repeat(levels)),
            None => "<ul>\n".into(),
        };
    }
    html + "</ul>\n"
}

fn excerpt(own: &Excerpt) -> String {
    let (text, marked) = (&own.text, &own.marked);
    let [before, marked, after] = [
        &text[..marked.start],
        &text[marked.clone()],
        &text[marked.end..],
    ]
    .map(escape);
    let [path, message] = [&own.path, &own.message].map(|text| escape(text));
    format!(
        "<p class=\"ruling\"><strong class=\"{}\">{}</strong> <code>{path}:{}:{}</code> {message}</p>\n\
         <pre class=\"result\">\n{before}<mark>{marked}</mark>{after}</pre>\n{}",
        class(own.tone),
        own.kind,
        own.line,
        own.column,
        list(&own.facts, "code")
    )
}

fn list(entries: &[(String, String)], tag: &str) -> String {
    let entry = |(label, text): &(String, String)| {
        format!(
            "<dt>{}</dt><dd><{tag}>{}</{tag}></dd>\n",
            escape(label),
            escape(text)
        )
    };
    format!(
        "<dl>\n{}</dl>\n",
        entries.iter().map(entry).collect::<String>()
    )
}

fn block(block: &Block) -> String {
    match block {
        Block::Result(text) => format!("<code class=\"result\">{}</code>\n", escape(text)),
        Block::Output(text) => format!("<pre class=\"result\">\n{}</pre>\n", escape(text)),
        Block::Ruling {
            word,
            tone,
            subject,
        } => {
            let tone = class(*tone);
            let subject = match subject {
                Subject::Question => String::new(),
                Subject::With(setup) => format!(", with <code>{}</code>", escape(setup)),
                Subject::Listed(claim) => format!(" <code>{}</code>", escape(claim)),
            };
            format!("<p class=\"ruling\"><strong class=\"{tone}\">{word}</strong>{subject}</p>\n")
        }
        Block::Chain { start, steps } => format!(
            "<ol class=\"chain\">\n<li><span></span><code class=\"term\">{}</code></li>\n{}</ol>\n",
            escape(start),
            steps.iter().map(step).collect::<String>()
        ),
        Block::Facts(facts) => list(facts, "code"),
        Block::Values(values) => list(values, "pre"),
        Block::Note(note) => format!("<p class=\"note\">Note: {}</p>\n", escape(note)),
        Block::Summary(summary) => summary
            .lines()
            .map(|line| format!("<p>{}</p>\n", escape(line)))
            .collect(),
        Block::Tree(branches) => tree(branches),
        Block::Excerpt(own) => excerpt(own),
    }
}

const WIDTH: f64 = 560.0;
const HEIGHT: f64 = 380.0;
/// The edges of the area that the curves are drawn in. The labels stand outside it.
const LEFT: f64 = 64.0;
const RIGHT: f64 = WIDTH - 14.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = HEIGHT - 32.0;

fn label(value: f64, scale: &Scale) -> String {
    match -scale.step.log10().floor() {
        _ if value == 0.0 => "0".into(),
        digits @ -3.0..=3.0 => format!("{value:.*}", digits.max(0.0) as usize),
        _ => format!("{value:.1e}"),
    }
}

fn figure(plot: &Plot) -> String {
    let across = |x| LEFT + (RIGHT - LEFT) * plot.x.fraction(x);
    let down = |y| BOTTOM - (BOTTOM - TOP) * plot.y.fraction(y).clamp(-10.0, 10.0);
    let line = |value: f64, path: String| {
        format!(
            "<path class=\"{}\" d=\"{path}\"/>",
            if value == 0.0 { "axis" } else { "grid" }
        )
    };
    let mut drawing = String::new();
    for (x, at) in plot.x.ticks().map(|x| (x, across(x))) {
        drawing += &line(x, format!("M{at:.1} {TOP}V{BOTTOM}"));
        drawing += &format!(
            "<text x=\"{at:.1}\" y=\"{}\" text-anchor=\"middle\">{}</text>\n",
            BOTTOM + 22.0,
            label(x, &plot.x)
        );
    }
    for (y, at) in plot.y.ticks().map(|y| (y, down(y))) {
        drawing += &line(y, format!("M{LEFT} {at:.1}H{RIGHT}"));
        drawing += &format!(
            "<text x=\"{}\" y=\"{:.1}\" text-anchor=\"end\">{}</text>\n",
            LEFT - 8.0,
            at + 5.0,
            label(y, &plot.y)
        );
    }
    let mut legend = String::new();
    for (curve, class) in plot.curves.iter().zip(["first", "second"]) {
        let piece = |piece: &Vec<(f64, f64)>| {
            let points: Vec<String> = piece
                .iter()
                .map(|&(x, y)| format!("{:.1} {:.1}", across(x), down(y)))
                .collect();
            format!("M{}", points.join("L"))
        };
        let path: String = curve.pieces.iter().map(piece).collect();
        drawing +=
            &format!("<path class=\"curve {class}\" clip-path=\"url(#area)\" d=\"{path}\"/>\n");
        legend += &format!(
            "<span class=\"{class}\">{} <code>{}</code></span>",
            curve.role,
            escape(&curve.source)
        );
    }
    let (width, height, role) = (RIGHT - LEFT, BOTTOM - TOP, plot.curves[1].role);
    format!(
        "<figure>\n<svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"img\" aria-label=\"The function and its {role}\">\n\
         <clipPath id=\"area\"><rect x=\"{LEFT}\" y=\"{TOP}\" width=\"{width}\" height=\"{height}\"/></clipPath>\n\
         {drawing}</svg>\n<figcaption>{legend}</figcaption>\n</figure>\n"
    )
}

/// Elements for a page that has the style sheet `page.css`.
pub fn fragment(blocks: &[Block], plot: Option<&Plot>) -> String {
    let blocks = blocks.iter().map(block);
    blocks.chain(plot.map(figure)).collect()
}

pub fn render(page: &Page) -> String {
    let (title, question, version) = (
        page.title,
        escape(page.question.trim()),
        env!("CARGO_PKG_VERSION"),
    );
    let short = escape(&page.question.trim().chars().take(80).collect::<String>());
    let body = fragment(&page.blocks, page.plot.as_ref());
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title} {short}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<main>\n\
         <h1>{title} <code>{question}</code></h1>\n{body}<footer>Obverse {version}</footer>\n</main>\n</body>\n</html>\n"
    )
}
