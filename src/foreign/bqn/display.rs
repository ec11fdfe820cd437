//! Arrays as BQN's `•Show` shows them.

use crate::array::display::{Painter, Picture};
use crate::array::{Array, Item, Kind};
use crate::error::Result;
use crate::limits::deeper;

fn numeral(number: f64) -> String {
    let text = match number.abs() {
        f64::INFINITY => number.to_string().replace("inf", "∞"),
        size if size == 0.0 || (1e-4..1e15).contains(&size) => (number + 0.0).to_string(),
        _ => format!("{number:e}"),
    };
    text.replace('-', "¯")
}

/// A character as it is shown inside quotes. One that controls the terminal has a picture in Unicode.
fn visible(character: char) -> char {
    match character as u32 {
        code @ ..32 => char::from_u32(0x2400 + code).unwrap_or(character),
        127 => '␡',
        _ => character,
    }
}

fn line(text: &str) -> Picture {
    vec![text.chars().collect()]
}

fn width(picture: &Picture) -> usize {
    picture.first().map_or(0, Vec::len)
}

/// Whether the array fits on one line, as a list does that has at most `levels` of brackets.
fn is_linear(array: &Array, levels: usize) -> bool {
    let is_word =
        array.is_atom() || (array.rank() == 1 && !array.is_empty() && array.kind() == Kind::Char);
    let is_range = array.is_empty() && array.rank() > 1 && !matches!(array.shape(), [_, 0]);
    is_word
        || is_range
        || (array.rank() == 1
            && levels > 0
            && array.elements().all(|own| is_linear(&own, levels - 1)))
}

/// The lines inside a frame that shows their array's rank.
fn framed(mut lines: Picture, rank: usize) -> Picture {
    let length = width(&lines) + 2;
    let mut top: Vec<char> = match rank {
        0 => "┌·".into(),
        1..=5 => "┌─".into(),
        _ => format!("┌{rank}"),
    }
    .chars()
    .collect();
    top.resize(length, ' ');
    for (level, line) in lines.iter_mut().enumerate() {
        line.insert(
            0,
            if level == 0 {
                ['·', '·', '╵', '╎', '┆', '┊'][rank.min(5)]
            } else {
                ' '
            },
        );
        line.push(' ');
    }
    let mut bottom = vec![' '; length];
    bottom[length - 1] = '┘';
    [vec![top], lines, vec![bottom]].concat()
}

fn text(array: &Array, painter: &mut Painter) -> Result<Picture> {
    let (&count, leading) = array.shape().split_last().unwrap_or((&1, &[]));
    let (quote, characters) = (
        if array.rank() == 0 { '\'' } else { '"' },
        array.chars().unwrap_or_default(),
    );
    let (plane, rows) = (leading.last().copied().unwrap_or(1), array.len() / count);
    let row = |(index, row): (usize, &[char])| {
        let start = if index == 0 {
            quote
        } else if index % plane == 0 {
            '·'
        } else {
            ' '
        };
        let end = if index + 1 == rows { quote } else { ' ' };
        vec![Vec::from_iter(
            [start]
                .into_iter()
                .chain(row.iter().copied().map(visible))
                .chain([end]),
        )]
    };
    painter.stack(
        characters.chunks(count).enumerate().map(row).collect(),
        leading,
    )
}

/// The pictures of one column, made equally wide. Numbers line up on their points, unless their exponents differ.
fn aligned(elements: &[Array], mut pictures: Vec<Picture>) -> Vec<Picture> {
    let are_numbers = elements
        .iter()
        .all(|own| own.is_atom() && own.kind() == Kind::Number);
    let exponent =
        |own: &Picture| Vec::from_iter(own[0].iter().skip_while(|&&own| own != 'e').copied());
    if are_numbers {
        let has_one_exponent = pictures
            .iter()
            .all(|own| exponent(own) == exponent(&pictures[0]));
        let whole = |own: &Picture| {
            own[0]
                .iter()
                .take_while(|own| !has_one_exponent || !".e".contains(**own))
                .count()
        };
        let widest = pictures.iter().map(whole).max().unwrap_or(0);
        for picture in &mut pictures {
            let indent = vec![' '; widest - whole(picture)];
            picture[0].splice(0..0, indent);
        }
    }
    let widest = pictures.iter().map(width).max().unwrap_or(0);
    pictures
        .iter_mut()
        .flatten()
        .for_each(|line| line.resize(widest, ' '));
    pictures
}

fn grid(array: &Array, painter: &mut Painter) -> Result<Picture> {
    let (&count, leading) = array.shape().split_last().unwrap_or((&1, &[]));
    let mut columns = Vec::new();
    for index in 0..count {
        let elements = Vec::from_iter(
            (index..array.len())
                .step_by(count)
                .map(|place| array.element(place)),
        );
        let pictures = elements
            .iter()
            .map(|own| deeper(|| draw(own, painter)))
            .collect::<Result<_>>()?;
        columns.push(aligned(&elements, pictures));
    }
    let mut rows = Vec::new();
    for row in 0..array.len() / count {
        let height = columns.iter().map(|own| own[row].len()).max().unwrap_or(1);
        painter.spend(height, columns.iter().map(|own| width(&own[row]) + 1).sum())?;
        let mut lines = vec![vec![' ']; height];
        for (level, line) in lines.iter_mut().enumerate() {
            for picture in columns.iter().map(|own| &own[row]) {
                let end = line.len() + width(picture) + 1;
                line.extend(picture.get(level).into_iter().flatten());
                line.resize(end, ' ');
            }
        }
        rows.push(lines);
    }
    painter.stack(rows, leading)
}

fn draw(array: &Array, painter: &mut Painter) -> Result<Picture> {
    painter.spend(1, array.len())?;
    let unit = (array.rank() == 0).then(|| array.settled());
    Ok(match (array.shape(), array.kind()) {
        _ if array.is_atom() => line(&match array.item(0) {
            Item::Char('\0') => "@".into(),
            Item::Char(character) => format!("'{}'", visible(character)),
            number => numeral(number.number().unwrap_or(0.0)),
        }),
        ([0], _) => line("⟨⟩"),
        ([0, 0], _) => vec!["┌┐".chars().collect(), "└┘".chars().collect()],
        (&[rows, 0], _) => {
            painter.spend(rows, 2)?;
            let lines = ["┌┐", "╵ "]
                .into_iter()
                .chain(std::iter::repeat_n("  ", rows - 1))
                .chain([" ┘"]);
            lines.map(|own| own.chars().collect()).collect()
        }
        (shape, _) if array.is_empty() => line(&format!(
            "↕{}",
            Vec::from_iter(shape.iter().map(usize::to_string)).join("‿")
        )),
        ([_], Kind::Char) => {
            let text = String::from_iter(
                array
                    .chars()
                    .unwrap_or_default()
                    .iter()
                    .copied()
                    .map(visible),
            );
            line(&format!("\"{}\"", text.replace('"', "\"\"")))
        }
        _ if is_linear(array, 2) => {
            vec![[vec!['⟨'], grid(array, painter)?.concat(), vec!['⟩']].concat()]
        }
        _ if unit.as_ref().unwrap_or(array).kind() == Kind::Char => {
            framed(text(unit.as_ref().unwrap_or(array), painter)?, array.rank())
        }
        _ => framed(grid(array, painter)?, array.rank()),
    })
}

pub(in crate::foreign) fn lines(array: &Array) -> Result<Vec<String>> {
    let mut painter = Painter::new(0, |_, _| Picture::new());
    Ok(draw(array, &mut painter)?
        .into_iter()
        .map(String::from_iter)
        .collect())
}
