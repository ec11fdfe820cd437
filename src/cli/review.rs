//! `review`, which goes on to the next file whatever is wrong with one.

use std::path::{Path, PathBuf};

use obverse::{Dialect, Options, Review};
use serde_json::{Value, json};

use super::arguments::{Format, Reviewing};
use super::ask::page;
use super::session::Session;
use super::{diagnostic, guard, output};
use crate::failure::{Exit, Failure, Result};
use crate::files::{self, Editable, STANDARD};
use crate::report::{Block, reviews};

const ENDINGS: [(&str, Dialect); 7] = [
    ("ijs", Dialect::J),
    ("bqn", Dialect::Bqn),
    ("apl", Dialect::Dyalog),
    ("aplf", Dialect::Dyalog),
    ("aplo", Dialect::Dyalog),
    ("apln", Dialect::Dyalog),
    ("dyalog", Dialect::Dyalog),
];

fn dialect_of(path: &Path) -> Option<Dialect> {
    let ending = path.extension()?;
    ENDINGS
        .iter()
        .find(|(own, _)| ending.eq_ignore_ascii_case(own))
        .map(|(_, dialect)| *dialect)
}

/// The file, or the source files in the folder and those below it. Hidden folders and links to folders are left out.
fn sources(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(path) else {
        return vec![path.into()];
    };
    let mut entries = Vec::from_iter(
        entries
            .flatten()
            .filter(|own| !own.file_name().as_encoded_bytes().starts_with(b".")),
    );
    entries.sort_by_key(std::fs::DirEntry::file_name);
    let within = |entry: &std::fs::DirEntry| match entry.file_type().is_ok_and(|own| own.is_dir()) {
        true => sources(&entry.path()),
        false => Vec::from_iter(Some(entry.path()).filter(|own| dialect_of(own).is_some())),
    };
    entries.iter().flat_map(within).collect()
}

/// What has been found in the files so far.
#[derive(Default)]
struct Findings {
    reviews: Vec<Review>,
    files: Vec<Value>,
    blocks: Vec<Block>,
    fixed: usize,
    is_contradicted: bool,
}

impl Session {
    pub(super) fn review(&mut self, how: &Reviewing) -> Result<Exit> {
        let paths = Vec::from_iter(how.files.iter().flat_map(|path| sources(path)));
        if paths.is_empty() {
            return Err(Failure::file("there is no source file in the folder"));
        }
        // Each file has the time that `--timeout` allows, and none is left half reported.
        guard::keep_no_time();
        let (mut found, mut exit, format) = (Findings::default(), Exit::Done, self.flags.format);
        for (index, path) in paths.iter().enumerate() {
            let name = files::name(path);
            let task = format!("file {} of {}, {name}", index + 1, paths.len());
            found.files.push(json!({"path": name, "definitions": []}));
            let outcome = guard::survive(|| self.review_file(path, how, &task, &mut found));
            if format == Format::Text {
                self.print(
                    &(),
                    page("Review", String::new(), std::mem::take(&mut found.blocks)),
                    false,
                );
            }
            let Err(mut failure) = outcome else { continue };
            if !failure.message.contains(&name)
                && failure.site.as_ref().is_none_or(|site| site.file.is_none())
            {
                failure.message = format!("{name}: {}", failure.message);
            }
            exit = if exit == Exit::Done {
                failure.exit()
            } else {
                exit
            };
            found.files[index]["error"] = diagnostic::json(&failure)["error"].take();
            found
                .blocks
                .extend((format != Format::Text).then(|| Block::Note(failure.message.clone())));
            if format != Format::Json {
                output::fail(&failure, format);
            }
            if self
                .stop
                .as_ref()
                .is_some_and(|stop| stop.load(std::sync::atomic::Ordering::Relaxed))
            {
                break;
            }
        }
        output::set_task(None);
        if !(how.diff && format == Format::Text) {
            found.blocks.push(reviews::summary(found.reviews.iter()));
            found.blocks.extend(how.fix.then(|| {
                Block::Summary(format!("fixed {} of {} files", found.fixed, paths.len()))
            }));
            let names = Vec::from_iter(how.files.iter().map(|path| files::name(path))).join(" ");
            self.show(
                &json!({"files": found.files}),
                page("Review", names, found.blocks),
                false,
            );
        }
        let is_fixable = how.check
            && found
                .reviews
                .iter()
                .flat_map(Review::suggestions)
                .any(|own| own.fixable);
        Ok(
            if exit == Exit::Done && (is_fixable || found.is_contradicted) {
                Exit::Failed
            } else {
                exit
            },
        )
    }

    fn options_for(&self, path: &Path) -> Result<Options> {
        let (mut options, name) = (self.options(), files::name(path));
        let named = Some(options.dialect).filter(|&own| own != Dialect::Obverse);
        options.dialect = named.or(dialect_of(path)).ok_or_else(|| {
            Failure::usage(format!("{name} does not have the ending of a source file"))
                .with_help("the endings are .ijs, .bqn, .apl, .aplf, .aplo, .apln and .dyalog; --dialect names the language of any other")
        })?;
        Ok(options)
    }

    fn review_file(
        &self,
        path: &Path,
        how: &Reviewing,
        task: &str,
        found: &mut Findings,
    ) -> Result<()> {
        let (options, name) = (self.options_for(path)?, files::name(path));
        let file = Editable::read(
            path,
            self.flags.limits().source,
            options.dialect == Dialect::J,
        )?;
        let (text, lines) = (&file.text, file.text.lines().count());
        let in_file = |error: obverse::Error| Failure::from(error).in_file(&name, text);
        let progress =
            |line: usize| output::set_task(Some(format!("{task}, line {line} of {lines}")));
        let review = self
            .workspace
            .review_with_progress(text, &options, progress)
            .map_err(in_file)?;
        found.reviews.push(review.clone());
        let (Some(entry), is_listed) = (
            found.files.last_mut(),
            !(how.diff && self.flags.format == Format::Text),
        ) else {
            return Ok(());
        };
        entry["definitions"] = json!(review.definitions);
        found.blocks.extend(
            reviews::definitions(&review, &name)
                .into_iter()
                .filter(|_| !how.fix && !how.check && !how.diff),
        );
        let (mut is_contradicted, mut failure) = (false, review.fault.clone().map(in_file));
        for (index, definition) in review.definitions.iter().enumerate() {
            for (at, own) in definition.suggestions.iter().enumerate() {
                let mut remarks = Vec::new();
                match (self.flags.confirm && options.dialect != Dialect::Dyalog)
                    .then(|| self.confirm_suggestion(own, &options))
                {
                    Some(Ok(Some(confirmation))) => {
                        is_contradicted |= !confirmation.is_as_expected;
                        remarks.push(("confirm".into(), confirmation.summary.clone()));
                        entry["definitions"][index]["suggestions"][at]["confirmation"] =
                            json!(confirmation);
                    }
                    Some(Err(error)) => failure = failure.or(Some(error)),
                    _ => {}
                }
                found
                    .blocks
                    .extend(is_listed.then(|| reviews::suggestion(own, &name, text, remarks)));
            }
        }
        found.is_contradicted |= is_contradicted;
        if let Some(failure) = failure {
            return Err(failure);
        }
        if !(how.fix || how.diff) || is_contradicted || !review.suggestions().any(|own| own.fixable)
        {
            return Ok(());
        }
        let fixed = self
            .workspace
            .fix(&review.fixed(text), &options)
            .map_err(in_file)?;
        if how.diff {
            let patch = similar::TextDiff::from_lines(text, &fixed)
                .unified_diff()
                .header(&name, &name)
                .to_string();
            match self.flags.format {
                Format::Text => output::write(|out| out.write_all(&file.patch_bytes(&patch))),
                _ => found.blocks.push(Block::Output(patch.clone())),
            }
            entry["diff"] = json!(patch);
        } else if path == Path::new(STANDARD) {
            return Err(Failure::usage("standard input cannot be fixed in place")
                .with_help("--diff prints the changes"));
        } else {
            file.replace(path, &fixed)?;
            (entry["fixed"], found.fixed) = (json!(true), found.fixed + 1);
        }
        Ok(())
    }
}
