//! The blocks that show a review.

use super::answers::labelled;
use super::{Block, Excerpt, Tone};
use crate::{Advice, Definition, Review, Status, Suggestion};

fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// A line for each definition, with how much of it is modelled.
pub fn definitions(review: &Review, path: &str) -> Vec<Block> {
    let width = review
        .definitions
        .iter()
        .map(|own| own.name.chars().count())
        .max()
        .unwrap_or(0);
    let line = |own: &Definition| {
        let status = match own.status {
            Status::Modelled => "modelled",
            Status::Partly => "partly modelled",
            Status::Unread => "unread",
        };
        let blocker = own
            .blocker
            .iter()
            .map(|blocker| format!(": {}", Vec::from_iter(blocker.split_whitespace()).join(" ")));
        (
            format!("{path}:{}", own.line),
            format!(
                "{:width$}  {status}{}",
                own.name,
                String::from_iter(blocker)
            ),
        )
    };
    Vec::from_iter(
        (!review.definitions.is_empty())
            .then(|| Block::Facts(review.definitions.iter().map(line).collect())),
    )
}

/// One suggestion, in the lines of `text` that it is about. `remarks` are further facts about it.
pub fn suggestion(
    own: &Suggestion,
    path: &str,
    text: &str,
    remarks: Vec<(String, String)>,
) -> Block {
    let start = text[..own.range.start]
        .rfind(['\n', '\r'])
        .map_or(0, |at| at + 1);
    let end = text[own.range.end..]
        .find(['\n', '\r'])
        .map_or(text.len(), |at| own.range.end + at);
    let plain = |part: &str| {
        part.replace("\r\n", "\n")
            .replace('\r', "\n")
            .replace('\u{FEFF}', "")
    };
    let [before, marked, after] = [
        &text[start..own.range.start],
        &own.old,
        &text[own.range.end..end],
    ]
    .map(plain);
    let (kind, tone) = match own.kind {
        Advice::Shorter => ("shorter", Tone::Good),
        Advice::Faster => ("faster", Tone::Open),
        Advice::Mistake => ("mistake", Tone::Bad),
    };
    let mut facts =
        Vec::from_iter((own.new != own.old).then(|| ("new".to_string(), plain(own.new.trim()))));
    facts.extend(labelled("where", &own.provisos));
    facts.extend((!own.laws.is_empty()).then(|| ("laws".into(), own.laws.join(", "))));
    facts.extend(
        own.rounds
            .then(|| ("note".into(), "the result may round differently".into())),
    );
    facts.extend(remarks);
    Block::Excerpt(Box::new(Excerpt {
        kind,
        tone,
        message: own.message.clone(),
        path: path.into(),
        line: own.line,
        column: own.column,
        marked: before.len()..before.len() + marked.len(),
        text: [before, marked, after].concat(),
        facts,
    }))
}

/// The counts that close the reviews of some files.
pub fn summary<'a>(reviews: impl Iterator<Item = &'a Review> + Clone) -> Block {
    let definitions = || reviews.clone().flat_map(|review| &review.definitions);
    let having = |status| definitions().filter(|own| own.status == status).count();
    let of_kind = |kind| {
        reviews
            .clone()
            .flat_map(Review::suggestions)
            .filter(|own| own.kind == kind)
            .count()
    };
    let fixable = reviews
        .clone()
        .flat_map(Review::suggestions)
        .filter(|own| own.fixable)
        .count();
    let found = match [Advice::Shorter, Advice::Faster, Advice::Mistake].map(of_kind) {
        [0, 0, 0] => "no suggestions".into(),
        [shorter, faster, mistakes] => format!(
            "{shorter} shorter, {faster} faster, {}; {fixable} safe to fix",
            counted(mistakes, "mistake")
        ),
    };
    Block::Summary(format!(
        "{} in {}: {} modelled, {} partly, {} unread\n{found}",
        counted(definitions().count(), "definition"),
        counted(reviews.clone().count(), "file"),
        having(Status::Modelled),
        having(Status::Partly),
        having(Status::Unread),
    ))
}

/// The whole report on one text, which `path` names.
pub fn review(review: &Review, path: &str, text: &str) -> Vec<Block> {
    let mut blocks = definitions(review, path);
    blocks.extend(
        review
            .suggestions()
            .map(|own| suggestion(own, path, text, Vec::new())),
    );
    blocks.extend(
        review
            .fault
            .iter()
            .map(|fault| Block::Note(fault.message().into())),
    );
    blocks.push(summary(std::iter::once(review)));
    blocks
}
