//! Random expressions on large arrays give the same values and errors with and without `--plain`.
//!
//! `SPEED_ROUNDS` and `SPEED_SEED` make the search longer or different.

mod speed_support;

use fastrand::Rng;
use speed_support::Pair;

/// Shapes with short and long axes in every place, on both sides of the kernel's block and row sizes.
const SHAPES: &[&[usize]] = &[
    &[2500],
    &[40_003],
    &[70_000],
    &[700, 3],
    &[300, 8],
    &[150, 17],
    &[50, 50],
    &[7, 600],
    &[9000, 4],
    &[3, 17_000],
    &[200, 170],
    &[150, 4, 4],
    &[40, 7, 9],
    &[2, 9000, 2],
    &[2, 3, 17_001],
    &[6, 1, 20, 20],
    &[4095],
    &[8193],
    &[65, 127],
    &[33, 64, 3],
    &[16_449, 2],
];

/// Items whose arithmetic is exact, so that rounding cannot tip a comparison. `I` is a list of indices.
const ITEMS: &[&str] = &[
    "¯5+11|7×I",
    "1+5|I",
    "0.25×¯20+41|I×I",
    "0.5×1+13|3×I",
    "0=3|I×I+7|I",
    "I",
    "(97|I){(95⍴1.5 ¯2 0),¯ ¯¯",
    "(997|I){(996⍴2.5 1 4),0",
    "(89|I){(87⍴3 ¯2 1),4611686018427387904 ¯4611686018427387904",
    "2|⌊(1009|I×I)÷3",
    "0=501|I",
    "(7|I×I+1){'abc déf'",
    "(5|I){'a∊ 𝕩b'",
    "1000003|I×7919+I",
    "(1+1e¯15×3|I)×97|I×I",
    "1e12×¯40+83|I×I",
];

/// The greatest integer of each narrow width. `EDGE` in the items below is one of them.
const EDGES: &[i64] = &[1, 127, 32_767, 2_147_483_647];

/// Items that fill a width to its ends, or pass one end by 1.
const BOUNDARIES: &[&str] = &[
    "(5|I×I+1){EDGE 0 1 1,¯1-EDGE",
    "EDGE-3|I",
    "1+EDGE-3|I",
    "(3|I)-1+EDGE",
    "(3|I)-2+EDGE",
    "(1+EDGE)|I×I×7",
];

const EXACT_MONADS: &[&str] = &[
    "-", "|", "×", "⌊", "⌈", "~", "+", "⌽", "⊖", "⍉", ",", "⍪", "⊢", "⍴", "≢", "⍋", "⍒",
];
const EXACT_DYADS: &[&str] = &[
    "+", "-", "×", "⌈", "⌊", "=", "≠", "<", "≤", ">", "≥", "∧", "∨", "⍲", "+", "×", "⍱", "=",
];
const FOLDS: &[&str] = &["+", "+", "+", "⌈", "⌊", "∧", "∨", "≠", "=", "-"];
const ROUNDING: &[&str] = &[
    "÷", "*", "⍟", "○", "!", "0○", "1○", "2○", "3○", "4○", "5○", "6○", "7○", "¯1○", "¯2○", "¯3○",
    "¯5○", "2*", "0.5*", "3÷", "0÷", "2⍟", "0.75|", "¯3|", "*¨0.5", "*¨3", "*¨¯2", "*¨1.7", "*⍨",
    "÷⍨", "|⍨", "×/", "×\\", "÷¨4",
];

struct Generator {
    random: Rng,
    pair: Pair,
    /// Expressions that have values, with their shapes.
    pool: Vec<(String, Vec<usize>)>,
}

fn spelled(numbers: impl IntoIterator<Item = i64>) -> String {
    let words: Vec<String> = numbers
        .into_iter()
        .map(|number| number.to_string().replace('-', "¯"))
        .collect();
    if words.is_empty() {
        "(⍳0)".into()
    } else {
        format!("({})", words.join(" "))
    }
}

fn lengths(shape: &[usize]) -> String {
    spelled(shape.iter().map(|&length| length as i64))
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn fresh(&mut self, shape: &[usize]) -> String {
        let count: usize = shape.iter().product();
        let items = match self.random.u8(..4) {
            0 => self
                .pick(BOUNDARIES)
                .replace("EDGE", &self.pick(EDGES).to_string()),
            1 => self
                .pick(&["0=3|I×I+7|I", "2|⌊(1009|I×I)÷3", "0≠501|I"])
                .into(),
            _ => self.pick(ITEMS).into(),
        };
        let items = items.replace('I', &format!("(⍳{count})"));
        format!("({}⍴{items})", lengths(shape))
    }

    /// An expression of this shape: an earlier one, a named array, or one computed in place.
    fn shaped(&mut self, shape: &[usize]) -> String {
        let earlier: Vec<&String> = self
            .pool
            .iter()
            .filter(|known| known.1 == shape)
            .map(|known| &known.0)
            .collect();
        if !earlier.is_empty() && self.random.u8(..3) > 0 {
            return earlier[self.random.usize(..earlier.len())].clone();
        }
        let fresh = self.fresh(shape);
        if self.random.bool() {
            return fresh;
        }
        let name = format!("v{}", self.random.u32(..));
        self.pair.define(&format!("{name}←{fresh}"));
        name
    }

    fn count(&mut self, length: usize) -> i64 {
        let length = length as i64;
        let any = self.random.i64(0..=length);
        self.pick(&[1, 2, any, length - 1, length, length + 2]) * self.pick(&[1, 1, -1])
    }

    fn tacit(&mut self, depth: u32) -> String {
        let (fold, dyad) = (self.pick(FOLDS), self.pick(EXACT_DYADS));
        if depth == 0 {
            return match self.random.u8(..8) {
                0 | 1 => self.pick(EXACT_MONADS).into(),
                2 => format!("({fold}⌿)"),
                3 => format!("({}⍀)", self.pick(&FOLDS[..5])),
                4 => format!("(2¨{dyad})"),
                5 => format!("({dyad}¨0.5)"),
                6 => format!(
                    "({}¨{})",
                    spelled([self.random.i64(-3..4)]),
                    self.pick(&["↑", "↓", "⌽", "{", "⊖", ","])
                ),
                _ => self
                    .pick(&[
                        "⊢",
                        "(1 0 2⌿)",
                        "(2/)",
                        "(1 0¨{)",
                        "(⊢⍳⌈⌿)",
                        "(∊¨1 2)",
                        "(0¨{ ⍋)",
                        "(¯1¨{ ⍒)",
                        "(3⍨)",
                    ])
                    .into(),
            };
        }
        let (f, g) = (self.tacit(depth - 1), self.tacit(depth - 1));
        match self.random.u8(..11) {
            0 => format!("({f}⍤{g})"),
            1 => format!("({f} {g})"),
            2 | 3 => format!("({f} {dyad} {g})"),
            4 => format!("(⊢ {dyad} {fold}⌿)"),
            5 => format!("({f}⍤{})", spelled([self.random.i64(-1..3)])),
            6 => format!("({f}¨{})", self.pick(&["-", "⌽", "⍉", "(2¨×)", "(1¨⌽)"])),
            7 => format!("({f}⍣{})", self.random.u8(..4)),
            8 => format!("({f} {} {g})", self.pick(&[",", "⍪", "⊢", "⊣"])),
            9 => format!("({dyad}}}{g})"),
            _ => format!("('({f}⍵){dyad}{g}⍵'∇'')"),
        }
    }

    /// A piece of a program on small integers, booleans or text.
    fn idiom(&mut self, y: &str, shape: &[usize]) -> String {
        let (few, edge) = (self.pick(&[3, 9, 17, 40, 300]), self.pick(EDGES));
        let divisor = self.pick(&[1, 2, 3, 10, 64, edge, edge + 1, edge + 2]);
        let (other, keys) = (self.shaped(shape), self.shaped(&[few]));
        let grade = self.pick(&["⍋", "⍒"]);
        match self.random.u8(..22) {
            0 => format!("{divisor}|{y}"),
            1 => format!("⌊{y}÷{divisor}"),
            2 => format!(
                "{}({} {divisor} 7)⊤{y}",
                self.pick(&["", "+⌿", "⌈⌿", "3⊥"]),
                self.pick(&[0, 2, 10])
            ),
            3 => format!("({grade}{{⊢),{y}"),
            4 => format!("{grade},{y}"),
            5 => format!("(,{})⍳{y}", self.pick(&[&other, &keys, y])),
            6 => format!("{}∊{y}", self.pick(&[&other, &keys])),
            7 => format!("{y}∊{keys}"),
            8 => format!("{}/(9↑{keys})∘.=,{y}", self.pick(&["+", "∨"])),
            9 => format!("+⌿(,{y})∘.=11⍴{other}"),
            10 => format!(
                "(,{y}{}{other})/{}",
                self.pick(&["=", "≠", "<"]),
                self.pick(&[&format!(",{y}"), &format!("⍳≢,{y}")])
            ),
            11 => format!(
                "{}\\,{y}={other}",
                self.pick(&["≠", "=", "∨", "∧", "<", "≤", "+"])
            ),
            12 => format!(
                "{y}{}{}⌽{y}",
                self.pick(&["≡", "≢", "≠"]),
                self.random.u32(..200)
            ),
            13 => format!(
                "({0}↓,{y}){1}(-{0})↓,{y}",
                self.random.u32(..130),
                self.pick(EXACT_DYADS)
            ),
            14 => format!(
                "w{}{}w←{y}",
                self.pick(EXACT_DYADS),
                self.pick(&["", "⌽", "1⊖"])
            ),
            15 => format!(
                "+/{}{y}(0 .(-⍤1)){}",
                self.pick(&["|", "×⍨"]),
                self.shaped(&[few, shape.last().copied().unwrap_or(1)])
            ),
            16 => format!(
                "({})|{y}",
                self.pick(&[format!("1+{divisor}||{other}"), format!("1+{other}={y}")].each_ref())
            ),
            17 => format!("(,{y})⍳{}{{,{other}", self.pick(&["0", "¯1"])),
            18 | 19 => format!("{},{y}", self.pick(&["∪", "⍧", "⊐", "⍸0=", "⍸"])),
            20 => format!(
                "(,{y}){}(,{})",
                self.pick(&["⊐", "⍧", "∩", " WITHOUT "]),
                self.pick(&[&other, &keys])
            ),
            _ => format!("+/({y}∘.-{})*2", self.shaped(&[3])),
        }
    }

    /// Something done to `y`, which has this shape.
    fn step(&mut self, y: &str, shape: &[usize]) -> String {
        let (dyad, fold, rank) = (self.pick(EXACT_DYADS), self.pick(FOLDS), shape.len());
        let (first, last) = (
            shape.first().copied().unwrap_or(1),
            shape.last().copied().unwrap_or(1),
        );
        let (axes, few) = (self.random.usize(..=rank), self.random.usize(1..12));
        match self.random.u8(..36) {
            24.. => self.idiom(y, shape),
            0 | 1 => format!("{}{y}", self.pick(EXACT_MONADS)),
            2..=4 => format!("{}{dyad}{y}", self.shaped(shape)),
            5 => format!(
                "{y}{dyad}{}",
                self.pick(&["1", "0", "¯2", "0.5", "¯", "'a'", "1 2"])
            ),
            6 => format!("{}({axes} .{dyad}){y}", self.shaped(&shape[..axes])),
            7 => format!("{y}({dyad}⍤{}){}", rank - axes, self.shaped(&shape[axes..])),
            8 => format!("{y}∘.{dyad}{}", self.shaped(&[few])),
            9 => format!("{}∘.{dyad}{y}", self.shaped(&[few])),
            10 | 11 => format!("{fold}{}{y}", self.pick(&["/", "⌿", "/,"])),
            12 => format!(
                "{}{}{y}",
                self.pick(&FOLDS[..5]),
                self.pick(&["\\", "⍀", "⍀⍤2⊢"])
            ),
            13 => {
                let counts: Vec<i64> = shape[..axes]
                    .iter()
                    .map(|&length| self.count(length))
                    .collect();
                format!("{}{}{y}", spelled(counts), self.pick(&["↑", "↓"]))
            }
            14 => format!(
                "{}{}{y}",
                spelled([self.count(first)]),
                self.pick(&["⌽", "⊖", "{"])
            ),
            15 => format!(
                "{}⍉{y}",
                spelled(
                    (0..rank)
                        .map(|_| self.random.i64(0..rank as i64))
                        .collect::<Vec<_>>()
                )
            ),
            16 => {
                let shape = self.pick(SHAPES);
                format!("{}⍴{y}", lengths(shape))
            }
            17 => {
                let other = if self.random.bool() {
                    self.shaped(shape)
                } else {
                    "2".into()
                };
                format!("{other}{}{y}", self.pick(&[",", "⍪"]))
            }
            18 => {
                let product = self.pick(&[
                    "+.×",
                    "+.×",
                    "+.×",
                    "⌈.+",
                    "∨.∧",
                    "∧.=",
                    "-.×",
                    "+.(×⍨)",
                    "⌊.+",
                    "+.∧",
                    "≠.∧",
                    "+.≠",
                    "⌈.⌊",
                    "∧.∨",
                    "⌊.×",
                ]);
                match self.random.u8(..4) {
                    0 => format!("{y}{product}{}", self.shaped(&[last, few])),
                    1 => format!("{y}{product}{}", self.shaped(&[last])),
                    2 => format!("{}{product}{y}", self.shaped(&[few, first])),
                    _ if last * last < 400_000 => format!("(⍉⍤2⊢{y})({product}⍤2){y}"),
                    _ => format!("{}{product}{y}", self.shaped(&[first])),
                }
            }
            19 => format!(
                "({}|⌊|{}){{{y}",
                first + self.random.usize(..2),
                self.shaped(&[few * few])
            ),
            21 => format!("(0<{}){}{y}", self.shaped(&[last]), self.pick(&["/", "⌿"])),
            20 => format!(
                "{}{}{y}",
                self.pick(&["0{", "¯1{", "9↑", "¯7↑", "3{", "5↑⌽"]),
                self.pick(&["⍋", "⍒"])
            ),
            _ => {
                let depth = self.random.u32(..3);
                format!("({}⍤{axes}){y}", self.tacit(depth))
            }
        }
    }

    fn round(&mut self) {
        self.pair = Pair::new();
        if self.random.u8(..8) == 0 {
            let setting = self.pick(&["⎕io←1", "⎕ct←0", "⎕ct←1e¯10"]);
            self.pair.define(setting);
        }
        self.pool.clear();
        let mut shape = self.pick(SHAPES).to_vec();
        let mut source = self.shaped(&shape);
        for _ in 0..self.random.usize(2..9) {
            self.pool.push((source.clone(), shape.clone()));
            let next = format!("({})", self.step(&source, &shape));
            let items = |shape: &[usize]| shape.iter().product::<usize>();
            if let Some(array) = self.pair.agree_planned(&next)
                && (1..120_000).contains(&items(array.shape()))
                && array.iter().all(|item| {
                    item.number()
                        .is_none_or(|x| x.abs() < 3e9 || x.is_infinite())
                })
            {
                (source, shape) = (next, array.shape().to_vec());
            }
        }
        let (function, after) = (
            self.pick(ROUNDING),
            self.pick(&["", "", "⌈/", "3↑", "⍴", "0{", "⍉", "1↓", "+⌿|"]),
        );
        self.pair
            .agree_planned(&format!("{after}{function}⊢{source}"));
    }
}

#[test]
fn random_expressions_agree_with_the_plain_evaluator() {
    let setting =
        |name, default| std::env::var(name).map_or(default, |text| text.parse::<u64>().unwrap());
    let (seed, rounds) = (setting("SPEED_SEED", 0), setting("SPEED_ROUNDS", 150));
    let (mut values, mut declined) = (0, 0);
    for round in seed..seed + rounds {
        println!("SPEED_SEED={round}");
        let mut generator = Generator {
            random: Rng::with_seed(round),
            pair: Pair::new(),
            pool: Vec::new(),
        };
        generator.round();
        values += generator.pair.values;
        declined += generator.pair.declined;
    }
    assert!(
        values > 3 * rounds && declined * 10 < values,
        "the planner gave up on {declined} of {values} values"
    );
}

/// The instructions are chosen once in a process, so this runs the test above in others, on other seeds.
#[test]
fn each_narrower_instruction_set_agrees_too() {
    for (instructions, seed) in [("portable", "1000"), ("avx2", "2000")] {
        let output = std::process::Command::new(std::env::current_exe().unwrap())
            .arg("random_expressions_agree")
            .envs([
                ("OBVERSE_SIMD", instructions),
                ("SPEED_SEED", seed),
                ("SPEED_ROUNDS", "50"),
            ])
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(report.contains("ok. 1 passed"), "{instructions}: {report}");
    }
}
