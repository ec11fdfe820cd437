//! Reading law files and claims.

use super::condition::Predicate;
use super::pieces::{Piece, Rule, pieces};
use super::schema::{self, Schema};
use super::{Condition, Evidence, Law, Role, Use};
use crate::error::{Error, Place, Result};
use crate::limits;
use crate::syntax;
use crate::term::{Sort, Term};

/// Turns the text of one side or test into a term.
pub(crate) type Reader<'a> = &'a dyn Fn(&Place) -> Result<Term>;

/// The words that start a clause, and so continue the law on the line before.
const CONTINUATIONS: &[&str] = &[
    "if ",
    "where ",
    "and ",
    "in every part",
    "in any origin",
    "for values only",
    "by ",
    "to undo",
    "up to ",
    "along either axis",
    "along any axis",
    "at any rank",
    "on either side of",
    "←→",
    "→",
];

fn continues(line: &str) -> bool {
    CONTINUATIONS
        .iter()
        .copied()
        .chain(Use::CLAUSES.map(|(_, clause)| clause))
        .any(|word| line.starts_with(word))
        || line.starts_with("for ") && line.split_whitespace().nth(2) == Some("in")
}

/// The statements of a file: its lines, each with the lines that continue it, less comments and blanks.
pub(crate) fn statements(file: &Place) -> Vec<Place> {
    let mut found: Vec<Place> = Vec::new();
    let mut start = 0;
    for line in file.text().split('\n').flat_map(|line| line.split('\r')) {
        let text = line.trim_matches(|char: char| char.is_whitespace() || char == '\u{feff}');
        let indent = text.as_ptr().addr() - line.as_ptr().addr();
        let place = file.part(start + indent..start + indent + text.len());
        start += line.len() + 1;
        if text.is_empty() || text.starts_with('⍝') || (found.is_empty() && text.starts_with("#!"))
        {
            continue;
        }
        match found.last_mut() {
            Some(last) if continues(text) || last.text().ends_with([':', '→']) => {
                last.range.end = place.range.end;
            }
            Some(last) => {
                let place = place.after(last);
                found.push(place);
            }
            None => found.push(place),
        }
    }
    found
}

/// Reads one law or claim. One without a name is named for its line.
pub(crate) fn read_law(place: &Place, reader: Reader<'_>) -> Result<Law> {
    <[Law; 1]>::try_from(read_laws(place, reader)?)
        .map(|[law]| law)
        .map_err(|laws| {
            let error = Error::syntax(format!(
                "this line stands for {} laws, and one claim is wanted",
                laws.len()
            ));
            error
                .at(place)
                .with_help("in a file, laws lists them and laws --audit tries to prove them")
        })
}

/// Reads the laws that one line stands for.
pub(crate) fn read_laws(place: &Place, reader: Reader<'_>) -> Result<Vec<Law>> {
    let most = limits::current().source;
    if place.range.len() > most {
        return Err(
            Error::limit(format!("the source is longer than {most} bytes"))
                .with_help("raise --max-source"),
        );
    }
    let pieces = pieces(place.text()).map_err(|offset| {
        Error::syntax("a law or a claim is two expressions with ←→ or → between them")
            .at(&place.part(if offset == place.range.len() {
                0..offset
            } else {
                offset..offset
            }))
            .with_help("for example   reverse-twice: ⌽⌽⍵ ←→ ⍵")
    })?;
    read_pieces(place, &pieces, reader)
}

/// As [`read_laws`], for a line that has been cut into pieces.
pub(super) fn read_pieces(place: &Place, pieces: &[Piece], reader: Reader<'_>) -> Result<Vec<Law>> {
    let placed = |(rule, range): &Piece| (*rule, trimmed(&place.part(range.clone())));
    let pieces = Vec::from_iter(pieces.iter().map(placed));
    let all = |rule: Rule| {
        pieces
            .iter()
            .filter(move |(own, _)| *own == rule)
            .map(|(_, place)| place)
    };
    let has = |rule: Rule| all(rule).next().is_some();
    let sides = all(Rule::side).map(reader).collect::<Result<Vec<_>>>()?;
    let Ok([left, right]) = <[Term; 2]>::try_from(sides) else {
        return Err(Error::syntax("a law has two sides").at(place));
    };
    let law = Law {
        name: all(Rule::name).next().map_or_else(
            || format!("line-{}", place.line()),
            |name| name.text().into(),
        ),
        left,
        right,
        two_way: has(Rule::both),
        for_values_only: has(Rule::values),
        in_every_part: has(Rule::every_part),
        in_any_origin: has(Rule::any_origin),
        undoes: has(Rule::undo),
        role: match (has(Rule::definition), has(Rule::procedure)) {
            (true, _) => Role::Definition,
            (_, true) => Role::Procedure,
            _ if has(Rule::integral) => Role::Integral,
            _ => Role::Theorem,
        },
        uses: all(Rule::usage)
            .filter_map(|clause| Use::of_clause(clause.text()))
            .collect(),
        conditions: all(Rule::condition)
            .map(|place| read_condition(place, reader))
            .collect::<Result<_>>()?,
        provisos: all(Rule::proviso)
            .map(|place| read_test(place, reader))
            .collect::<Result<_>>()?,
        topic: None,
        evidence: Evidence::Tested,
        place: place.clone(),
    };
    let laws = schema::expand(law, &read_schemas(&pieces, reader)?);
    laws.and_then(|laws| laws.iter().try_for_each(check_sorts).map(|()| laws))
        .map_err(|error| error.at(place))
}

fn read_schemas(pieces: &[(Rule, Place)], reader: Reader<'_>) -> Result<Vec<Schema>> {
    let mut schemas = Vec::new();
    for (rule, place) in pieces {
        match (rule, schemas.last_mut()) {
            (Rule::either_axis, _) => schemas.push(Schema::EitherAxis),
            (Rule::any_axis, _) => schemas.push(Schema::AnyAxis),
            (Rule::any_rank, _) => schemas.push(Schema::AnyRank),
            (Rule::dual, _) => schemas.push(Schema::Dual),
            (Rule::dyad, _) => schemas.push(Schema::EitherSide(reader(place)?)),
            (Rule::variable, _) => schemas.push(Schema::ForEach(reader(place)?, Vec::new())),
            (Rule::value, Some(Schema::ForEach(name, values))) => {
                let value = reader(place)?;
                if name.as_name().is_none() || value.sort() != name.sort() {
                    return Err(Error::syntax(format!("{name} cannot stand for {value}")).at(place));
                }
                values.push(value);
            }
            _ => {}
        }
    }
    Ok(schemas)
}

/// The text up to its first comment or line end, without the space round it.
fn trimmed(place: &Place) -> Place {
    let text = place.text();
    let start = text.len() - text.trim_start().len();
    let line = text[start..].split(['\n', '\r']).next().unwrap_or_default();
    place.part(start..start + line.trim_end().len())
}

fn check_sorts(law: &Law) -> Result<()> {
    if law.left.sort() == Sort::Operator || law.right.sort() == Sort::Operator {
        return Err(Error::syntax("an operator needs its operands"));
    }
    if law.left.sort() != law.right.sort() {
        let error = Error::syntax("one side is a function and the other is an array");
        return Err(error.with_help("apply the function to ⍵"));
    }
    if law.in_every_part && !law.left.is_function() {
        return Err(Error::syntax(
            "only functions have parts, and these sides are arrays",
        ));
    }
    if law.for_values_only && (!law.two_way || law.in_every_part || law.undoes) {
        let error =
            Error::syntax("a law for values only says nothing of where its sides are defined");
        return Err(
            error.with_help("write it with ←→, and without \"in every part\" or \"to undo\"")
        );
    }
    if law.left.has_effects() || law.right.has_effects() {
        return Err(Error::domain(
            "no law holds of an expression that assigns, rolls or executes",
        ));
    }
    Ok(())
}

fn read_test(place: &Place, reader: Reader<'_>) -> Result<Term> {
    let test = reader(place)?;
    if test.sort() != Sort::Array {
        return Err(Error::syntax("a test is an array of ones and zeros, such as ⍵>0").at(place));
    }
    Ok(test)
}

/// Reads a test such as `a≠0`, or a fact such as `elementwise f`.
pub(crate) fn read_condition(place: &Place, reader: Reader<'_>) -> Result<Condition> {
    let text = place.text();
    let word = text.split_whitespace().next().unwrap_or_default();
    let Some(predicate) = Predicate::named(word) else {
        let is_word = word.len() > 3
            && word
                .chars()
                .all(|char| char.is_ascii_lowercase() || char == '-');
        return read_test(place, reader)
            .map(Condition::Test)
            .map_err(|error| {
                if !is_word {
                    return error;
                }
                let known: Vec<&str> = super::PREDICATES
                    .iter()
                    .map(|predicate| predicate.name)
                    .collect();
                let error = Error::syntax(format!("{word} is not a known condition")).at(place);
                error.with_help(format!(
                    "a condition is a test such as a≠0, or one of: {}",
                    known.join(", ")
                ))
            });
    };
    let rest = place.part(text.find(word).unwrap_or(0) + word.len()..text.len());
    // Bare names are told apart by the spaces between them.
    let is_bare = rest
        .text()
        .chars()
        .all(|char| char.is_ascii_alphabetic() || " ⍺⍵".contains(char));
    let places: Vec<Place> = if is_bare {
        let offset = |word: &str| word.as_ptr().addr() - rest.text().as_ptr().addr();
        rest.text()
            .split_whitespace()
            .map(|word| rest.part(offset(word)..offset(word) + word.len()))
            .collect()
    } else {
        syntax::sentence(&rest)?
            .phrases
            .into_iter()
            .map(|phrase| phrase.place)
            .collect()
    };
    let arguments = places.iter().map(reader).collect::<Result<_>>()?;
    Condition::fact(predicate, arguments).map_err(|error| error.at(place))
}
