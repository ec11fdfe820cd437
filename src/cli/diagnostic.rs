//! A failure for people, with its place marked, and for programs.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};

use crate::failure::{Failure, Site};
use crate::report::{Excerpt, Tone, words};

/// The characters of a long line that are shown on each side of the start of the fault.
const REACH: usize = 60;

/// The line at fault, cut down if it is long, and the bytes of that to mark.
fn excerpt(site: &Site) -> Option<(String, Range<usize>)> {
    let (before, rest) = site.text.split_at_checked(site.range.start)?;
    let (before, rest) = (before.rsplit('\n').next()?, rest.split('\n').next()?);
    let start = before
        .char_indices()
        .rev()
        .nth(REACH)
        .map_or(0, |(offset, _)| offset);
    let end = rest
        .char_indices()
        .nth(REACH)
        .map_or(rest.len(), |(offset, _)| offset);
    let dots = |is_cut| if is_cut { "..." } else { "" };
    let lead = format!("{}{}", dots(start > 0), &before[start..]);
    let marked = lead.len()..lead.len() + rest[..end].get(..site.range.len()).map_or(end, str::len);
    Some((
        format!("{lead}{}{}", &rest[..end], dots(end < rest.len())),
        marked,
    ))
}

/// The result ends in a line feed.
pub(crate) fn render(failure: &Failure, colour: bool) -> String {
    let level = Level::ERROR.with_name(format!("{} error", failure.kind.name()));
    let mut group = Group::with_title(level.primary_title(&failure.message));
    if let Some(site) = failure
        .site
        .as_deref()
        .filter(|site| !site.text.trim().is_empty())
        && let Some((line, marked)) = excerpt(site)
    {
        let snippet = Snippet::source(line)
            .line_start(site.position().0)
            .path(site.file.as_deref());
        group = group.element(snippet.annotation(AnnotationKind::Primary.span(marked)));
    }
    group = group.elements(failure.help.iter().map(|help| Level::HELP.message(help)));
    let renderer = if colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    renderer.render(&[group]) + "\n"
}

/// What is said of a piece of a file, over the lines that hold it.
pub(super) fn underlined(own: &Excerpt, colour: bool) -> String {
    let level = if matches!(own.tone, Tone::Bad) {
        Level::ERROR
    } else {
        Level::WARNING
    };
    let snippet = Snippet::source(&own.text)
        .line_start(own.line)
        .path(&own.path);
    let group = Group::with_title(level.with_name(own.kind).primary_title(&own.message))
        .element(snippet.annotation(AnnotationKind::Primary.span(own.marked.clone())));
    let renderer = if colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    renderer.render(&[group])
}

pub(crate) fn json(failure: &Failure) -> Value {
    let mut error = json!({"kind": failure.kind.name(), "message": failure.message});
    if let Some(help) = &failure.help {
        error["help"] = json!(help);
    }
    if let Some((line, column)) = failure.site.as_deref().map(Site::position) {
        (error["line"], error["column"]) = (json!(line), json!(column));
    }
    json!({"error": error})
}

/// Spells the failure in words, for `--ascii`.
pub(crate) fn in_words(failure: &mut Failure) {
    words::spell(&mut failure.message);
    failure.help.iter_mut().for_each(words::spell);
    if let Some(site) = &mut failure.site {
        words::spell_marked(&mut site.text, &mut site.range);
    }
}
