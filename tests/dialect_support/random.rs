//! Seeded random functions in each notation.
//!
//! A template stands for a function, with `Ⓜ` for any monad, `Ⓓ` for any dyad, `Ⓢ` for a scalar dyad, `Ⓒ` for a small
//! number and `Ⓡ` for a rank. The languages round, and compare with tolerance, in ways of their own. So a function is
//! *exact*, on small binary fractions, or *smooth*, with no comparison, or *partial*, with divisors that may be zero and
//! roots that may be complex.

use fastrand::Rng;
use obverse::Dialect;

/// Lists of templates, each parted by two spaces.
struct Language {
    monads: &'static str,
    exact_monads: &'static str,
    smooth_monads: &'static str,
    partial_monads: &'static str,
    partial_dyads: &'static str,
    scalar_dyads: &'static str,
    exact_dyads: &'static str,
    derived_monads: &'static str,
    derived_dyads: &'static str,
    minus: &'static str,
}

const OBVERSE: Language = Language {
    monads: "-  |  ⊢  ⌽  ⊖  ⍉  ,  ⍪  ≢  ⍴  *¨2  1¨↓  ¯1¨↓  2¨↑  ¯3¨↑  0¨{  ¯1¨{  1 0¨{  Ⓒ¨⌽  Ⓒ¨⊖  Ⓒ¨⍪  ⍪¨Ⓒ  Ⓒ¨,  (⍳ ≢)  \
        2 3¨⍴  1 0¨⍉  2 0 1¨⍉  2⌿  1 0 2/  (⍴⍴0¨⍪)  2¨⊥  Ⓢ⌿  Ⓢ/  Ⓢ⍀  Ⓢ\\  +⍀⊂  1 2 3¨Ⓢ  Ⓢ¨1 2  Ⓒ¨Ⓢ  Ⓢ¨Ⓒ  ÷¨2  \
        1¨↑  ¯1¨↑  1 2¨↑  0 1¨↓  1 0 1⌿  1 0 1\\  1 2¨⌽  2 3 4¨⊥  -.×  ⊖⊂  ⍉⊂  Ⓒ¨+⊂  Ⓒ¨⌽⊂  (> <)  (> <⍤1)  ,¨1 2",
    exact_monads: "×  ⌊  ⌈  3¨|  ⍋  ⍒  (⍋{⊢)  ∊¨1 2 3  1 2 3¨⍳  (~ 0¨<)  4 4¨⊤  (⊢≡⊖)  (⊢∊⊖)  (,⍳⊢)  (⊢|⊖)  (∧⌿ 0¨<)  (≠⍀ 0¨<)",
    smooth_monads: "(* (- |))  1¨○  2¨○  ¯3¨○  4¨○  ○  (⍟ (1+|))  (*¨0.5 (1+|))  (÷ (1+|))  ÷¨3",
    partial_monads: "÷  ⍟  *¨0.5  *¨¯1  ¯1¨○  0¨○  2¨⍟  (+÷⊢)  (+⌿÷≢)",
    partial_dyads: "÷  ÷  (⊣+(÷ ⊢))",
    scalar_dyads: "+  -  ×  ⌈  ⌊",
    exact_dyads: "=  ≠  <  ≤  >  ≥",
    derived_monads: "Ⓜ⍤Ⓜ  Ⓜ⍥Ⓜ  (Ⓜ Ⓜ)  (Ⓜ Ⓜ)  (Ⓜ Ⓓ Ⓜ)  (Ⓒ Ⓓ Ⓜ)  Ⓜ⍤Ⓡ  Ⓜ⍤⊢⍤Ⓡ  Ⓓ⍨  Ⓜ⍣2  Ⓜ¨⊖  Ⓜ¨⍉  Ⓜ¨-  Ⓓ}Ⓜ  Ⓓ¨1 2  1 2¨Ⓓ  2 2 ROP Ⓜ  \
        Ⓓ⌿  Ⓢ⍨⍣3  Ⓜ⍣0  (Ⓜ Ⓜ Ⓓ Ⓜ)",
    derived_dyads: "Ⓢ  Ⓢ  Ⓢ  ∘.Ⓢ  1 .Ⓢ  Ⓢ.Ⓢ  ⍪  ,  ⊣  ⊢  Ⓓ⊂  Ⓓ⍨  Ⓓ⍤Ⓜ  Ⓜ⍥Ⓓ  Ⓓ⍤Ⓡ  Ⓓ⍤1 0  ∘.Ⓓ  (Ⓜ Ⓓ)  (Ⓓ Ⓢ Ⓓ)  Ⓢ¨-  \
        Ⓓ⍤0 1  Ⓢ⍣2  ⊥",
    minus: "¯",
};

const J: Language = Language {
    monads: "-  |  ]  [  |.  |:  ,  ,.  ,:  #  $  *:  +:  -:  >:  <:  -.  {.  {:  }.  }:  2&{.  _3&{.  1&}.  1 0&{  Ⓒ&|.  \
        Ⓒ&,  ,&Ⓒ  i.@#  2 3&$  1 0&|:  0&|:  1 2 0&|:  2&#  #.  2 3 4&#.  Ⓢ/  Ⓢ/\\  Ⓢ/\\.  2&(Ⓢ/\\)  1 2 3&Ⓢ  Ⓢ&1 2  \
        Ⓒ&Ⓢ  Ⓢ&Ⓒ  3:  Ⓒ\"Ⓡ  1 2 1&p.  +/\\^:_1  1&{.  _1&{.  1 2&{.  0 1&}.  1 0 1&#  2&$  _1&{  -/ .*  |.^:_1  |:inv  \
        Ⓒ&+^:_1  Ⓒ&|.^:_1  >@:<  >@:(<\"1)  >@:(] ; |.)  i.@$",
    exact_monads: "*  <.  >.  3&|  /:  \\:  /:~  ~.  ~:  e.&1 2 3  1 2 3&i.  4 4&#:  -:|.  e. |.  , i. ]  | |.  I.@:>&0  *./@:>&0  \\:~",
    smooth_monads: "^@-@|  1&o.  2&o.  _3&o.  o.  ^.@>:@|  %:@>:@|  %@>:@|  %&3  1r3&*  3&%:@>:@|",
    partial_monads: "%  ^.  %:  ^&_1  _1&o.  0&o.  2&^.  +/ % #  ^^:_1  *:inv",
    partial_dyads: "%  %  + %",
    scalar_dyads: "+  -  *  >.  <.",
    exact_dyads: "=  ~:  <  <:  >  >:",
    derived_monads: "Ⓜ@Ⓜ  Ⓜ@:Ⓜ  Ⓜ&Ⓜ  Ⓜ&:Ⓜ  [: Ⓜ Ⓜ  Ⓜ Ⓓ Ⓜ  Ⓓ Ⓜ  Ⓒ Ⓓ Ⓜ  Ⓜ\"Ⓡ  Ⓜ\"Ⓡ\"Ⓡ  Ⓓ~  Ⓜ^:2  Ⓜ&.|.  Ⓜ&.:-  Ⓜ&.>:  Ⓜ&.|:  \
        Ⓜ&.(2&*)  Ⓓ&1 2  1 2&Ⓓ  {{ (Ⓜ y) Ⓓ Ⓜ y }}  Ⓜ : Ⓓ  Ⓓ/  Ⓢ~^:3  Ⓜ^:0  Ⓜ&.:|.  Ⓜ&.(Ⓒ&|.)  Ⓜ Ⓓ Ⓜ Ⓓ Ⓜ  Ⓓ Ⓜ Ⓓ Ⓜ",
    derived_dyads: "Ⓢ  Ⓢ  Ⓢ  Ⓢ/  Ⓢ/ .Ⓢ  ,  ,.  ,:  [  ]  Ⓓ~  Ⓓ&Ⓜ  Ⓓ&:Ⓜ  Ⓜ@Ⓓ  Ⓜ@:Ⓓ  Ⓓ\"Ⓡ  Ⓓ\"1 0  Ⓓ Ⓜ  Ⓓ Ⓢ Ⓓ  Ⓢ&.-  {{ y Ⓓ Ⓜ x }}  \
        Ⓓ\"0 1  Ⓓ\"1 _  Ⓢ^:2  [: Ⓜ Ⓓ  #.",
    minus: "_",
};

const BQN: Language = Language {
    monads: "-  |  ⊢  ⊣  ⌽  ⍉  ⍉⁼  ⥊  ≍  ≠  ≢  =  ¬  ⊏  ⊑  »  «  2⊸↑  ¯3⊸↑  1⊸↓  1‿0⊸⊏  Ⓒ⊸⌽  Ⓒ⊸∾  ∾⟜Ⓒ  Ⓒ⊸»  ↕∘≠  2‿3⊸⥊  \
        1‿0⊸⍉  1‿2‿0⊸⍉  2⊸/  Ⓢ´  Ⓢ˝  Ⓢ`  +`⁼  1‿2‿3⊸Ⓢ  Ⓢ⟜1‿2  Ⓒ⊸Ⓢ  Ⓢ⟜Ⓒ  Ⓒ˙  Ⓒ¨  ÷⟜2  ⋆⟜2  1⊸↑  ¯1⊸↑  1‿2⊸↑  0‿1⊸↓  1‿0‿1⊸/  \
        ¯1⊸⊏  1⊸⊑  Ⓒ⊸«  ⌽⁼  Ⓒ⊸+⁼  Ⓒ⊸⌽⁼  >∘<  >∘(<˘)",
    exact_monads: "×  ⌊  ⌈  3⊸|  ⍋  ⍒  ∧  ∨  ⍷  ∊  ∊⟜1‿2‿3  1‿2‿3⊸⊐  ≡⟜⌽  ∊⟜⥊  ⥊⊸⊐  |⟜⌽  /0⊸<  ∧˝0⊸<",
    smooth_monads: "⋆∘-∘|  •math.Sin  •math.Cos  •math.Atan  π⊸×  ⋆⁼1+|  √1+|  ÷1+|  ÷⟜3  3√1+|",
    partial_monads: "÷  ⋆⁼  √  ⋆⟜¯1  •math.Asin  2⊸(⋆⁼)  +˝÷≠  √⁼",
    partial_dyads: "÷  ÷  +⟜÷",
    scalar_dyads: "+  -  ×  ⌈  ⌊  ¬  ∧  ∨",
    exact_dyads: "=  ≠  <  ≤  >  ≥",
    derived_monads: "Ⓜ∘Ⓜ  Ⓜ○Ⓜ  Ⓜ Ⓜ  · Ⓜ Ⓜ  Ⓜ Ⓓ Ⓜ  Ⓜ⊸Ⓓ  Ⓓ⟜Ⓜ  Ⓒ Ⓓ Ⓜ  Ⓜ⎉Ⓡ  Ⓜ˘  Ⓜ¨  Ⓓ˜  Ⓜ⍟2  Ⓜ⌾⌽  Ⓜ⌾-  Ⓜ⌾⍉  Ⓜ⌾(2⊸×)  \
        Ⓓ⟜1‿2  {(Ⓜ 𝕩) Ⓓ Ⓜ 𝕩}  Ⓜ⊘Ⓓ  Ⓓ˝  Ⓢ˜⍟3  Ⓜ⍟0  Ⓜ⌾(Ⓒ⊸⌽)  Ⓜ⌾(1⊸+)  Ⓜ Ⓜ Ⓓ Ⓜ",
    derived_dyads: "Ⓢ  Ⓢ  Ⓢ  Ⓢ⌜  Ⓢ¨  +˝∘×⎉1‿∞  ∾  ≍  ⊣  ⊢  Ⓓ˜  Ⓓ○Ⓜ  Ⓜ∘Ⓓ  Ⓜ⊸Ⓓ  Ⓓ⟜Ⓜ  Ⓓ⎉Ⓡ  Ⓓ⎉1‿0  Ⓓ˘  Ⓓ Ⓢ Ⓓ  Ⓢ⌾-  {𝕩 Ⓓ Ⓜ 𝕨}  \
        Ⓓ⎉0‿1  Ⓓ⎉1‿∞  Ⓢ⍟2  Ⓜ Ⓓ",
    minus: "¯",
};

fn language(dialect: Dialect) -> &'static Language {
    match dialect {
        Dialect::J => &J,
        Dialect::Bqn => &BQN,
        _ => &OBVERSE,
    }
}

fn pick(rng: &mut Rng, lists: &[&'static str]) -> &'static str {
    let templates: Vec<&str> = lists
        .iter()
        .flat_map(|list| list.split("  "))
        .filter(|template| !template.is_empty())
        .collect();
    templates[rng.usize(..templates.len())]
}

fn fill(
    rng: &mut Rng,
    language: &Language,
    template: &str,
    own: [&'static str; 2],
    depth: usize,
) -> String {
    let [own_monads, own_dyads] = own;
    let mut text = String::new();
    for char in template.chars() {
        let inner = match char {
            'Ⓜ' if depth > 0 && rng.u8(..4) > 0 => pick(rng, &[language.derived_monads]),
            'Ⓜ' => pick(rng, &[language.monads, own_monads]),
            'Ⓓ' if depth > 0 => pick(rng, &[language.derived_dyads]),
            'Ⓓ' | 'Ⓢ' => pick(
                rng,
                &[language.scalar_dyads, language.scalar_dyads, own_dyads],
            ),
            'Ⓒ' | 'Ⓡ' => {
                let number = pick(
                    rng,
                    &[if char == 'Ⓒ' {
                        "1  2  3  -1  -2"
                    } else {
                        "0  1  1  2  -1"
                    }],
                );
                text += &format!("({})", number.replace('-', language.minus));
                continue;
            }
            _ => {
                text.push(char);
                continue;
            }
        };
        text += &format!(
            "({})",
            fill(rng, language, inner, own, depth.saturating_sub(1))
        );
    }
    text
}

fn any(rng: &mut Rng, dialect: Dialect, template: &str) -> String {
    let language = language(dialect);
    let own = match rng.u8(..5) {
        0 | 1 => [language.exact_monads, language.exact_dyads],
        2 | 3 => [language.smooth_monads, ""],
        _ => [language.partial_monads, language.partial_dyads],
    };
    let depth = [1, 1, 1, 2, 2, 2, 3][rng.usize(..7)];
    fill(rng, language, template, own, depth)
}

/// A monad of Obverse, J or BQN.
pub fn function(rng: &mut Rng, dialect: Dialect) -> String {
    any(rng, dialect, "Ⓜ")
}

/// A monad without operands of its own, or with scalar ones.
pub fn primitive(rng: &mut Rng, dialect: Dialect) -> String {
    let language = language(dialect);
    fill(rng, language, "Ⓜ", [language.exact_monads, ""], 0)
}

/// A monad of J or BQN that is made by `derived` from `monads`.
fn made_of(
    rng: &mut Rng,
    dialect: Dialect,
    template: &str,
    [monads, derived]: [[&'static str; 2]; 2],
) -> String {
    let side = usize::from(dialect == Dialect::Bqn);
    let language = Language {
        monads: monads[side],
        derived_monads: derived[side],
        scalar_dyads: ["+  -  *", "+  -  ×"][side],
        ..*language(dialect)
    };
    let depth = rng.usize(1..=2);
    fill(rng, &language, template, ["", ""], depth)
}

/// A monad of J or BQN that can mostly be undone.
pub fn invertible(rng: &mut Rng, dialect: Dialect) -> String {
    let monads = [
        "-  %  +:  -:  >:  -.  *:  %:  ^.  ^@-:  ^&3  Ⓒ&Ⓢ  %&Ⓒ  % >:@|  % 5&+  _5&o.  |.  |:  Ⓒ&|.  1 _1&|.  0&|:  ,:  Ⓒ&,  1 2&,  \
        ,&Ⓒ  1 2 3&+  Ⓢ/\\  Ⓢ/\\.  %/\\.  - |.!.0  {. , }. - }:  }. , {.  % #  + i.@#  2 0 1&{  +/\\^:_1",
        "-  ÷  +˜  ¬  ×˜  √  ⋆⁼  ⋆÷⟜2  ⋆⟜3  Ⓒ⊸Ⓢ  ÷⟜Ⓒ  ⊢÷1+|  ⊢÷5⊸+  •math.Asinh  ⌽  ⍉  ⍉⁼  Ⓒ⊸⌽  1‿¯1⊸⌽  1⊸⍉  ≍  Ⓒ⊸∾  ∾⟜Ⓒ  \
        1‿2‿3⊸+  Ⓢ`  -˜`  Ⓒ⊸(+`)  -⟜»  -⟜«  +⟜»  ⊢÷≠  +⟜(↕≠)  2‿0‿1⊸⊏  +`⁼",
    ];
    let derived = [
        "Ⓜ@Ⓜ  Ⓜ@:Ⓜ  [: Ⓜ Ⓜ  Ⓒ Ⓢ Ⓜ  Ⓜ\"Ⓡ  Ⓜ^:2  Ⓜ&.|.  Ⓜ&.:-  Ⓜ&.|:  Ⓜ&.>:  1 2 3 Ⓢ\"1 Ⓜ",
        "Ⓜ∘Ⓜ  Ⓜ Ⓜ  Ⓒ Ⓢ Ⓜ  Ⓜ⎉Ⓡ  Ⓜ˘  Ⓜ⍟2  Ⓜ⌾⌽  Ⓜ⌾-  Ⓜ⌾⍉  Ⓜ⌾(1⊸+)  1‿2‿3 Ⓢ⎉1 Ⓜ",
    ];
    made_of(rng, dialect, "Ⓜ", [monads, derived])
}

const SMOOTH: [[&str; 2]; 2] = [
    [
        "]  -  *:  %  %:  ^.  ^@-:  >:  -.  |  ^&3  Ⓒ&Ⓢ  1&o.  2&o.  _3&o.  7&o.  4&o.  1 2 1&p.  2&^  0&>.",
        "⊢  -  ×˜  ÷  √  ⋆⁼  ⋆÷⟜2  ¬  |  ⋆⟜3  Ⓒ⊸Ⓢ  •math.Sin  •math.Cos  •math.Atan  •math.Tanh  2⊸⋆  0⊸⌈",
    ],
    [
        "Ⓜ@(_3&o.)  >:@Ⓜ  %@Ⓜ  *:@:Ⓜ  ^.@Ⓜ  Ⓜ Ⓢ Ⓜ  Ⓢ Ⓜ  Ⓜ % Ⓜ  Ⓜ&.-  Ⓜ@-:",
        "Ⓜ∘•math.Atan  1+Ⓜ  ÷Ⓜ  ×˜∘Ⓜ  ⋆⁼Ⓜ  Ⓜ Ⓢ Ⓜ  Ⓢ⟜Ⓜ  Ⓜ ÷ Ⓜ  Ⓜ⌾-  Ⓜ÷⟜2",
    ],
];

/// A function of J or BQN on single numbers, whose slope changes slowly enough to be measured.
pub fn smooth(rng: &mut Rng, dialect: Dialect) -> String {
    made_of(rng, dialect, "Ⓜ", SMOOTH)
}

/// As `smooth`, for a function that takes a list whole.
pub fn of_a_list(rng: &mut Rng, dialect: Dialect) -> String {
    let templates = match dialect {
        Dialect::J => "+/@:Ⓜ  */@:Ⓜ  (+/ % #)@:Ⓜ  +/\\@:Ⓜ  |.@:Ⓜ  Ⓜ - +/  {.@:Ⓜ  +/@:(] * |.)@:Ⓜ",
        _ => "+´Ⓜ  ×´Ⓜ  (+´÷≠)Ⓜ  +`Ⓜ  ⌽Ⓜ  Ⓜ-+´  ⊑Ⓜ  +´∘(⊢×⌽)Ⓜ",
    };
    let template = pick(rng, &[templates]);
    made_of(rng, dialect, template, SMOOTH)
}

/// A monad of J or BQN under an operator that has no model.
pub fn wrapped(rng: &mut Rng, dialect: Dialect) -> String {
    let templates = match dialect {
        Dialect::J => ">@:(Ⓜ&.>)@:(<\"1)  Ⓜ\\  Ⓜ\\.  2&(Ⓜ\\)  Ⓜ/.~  Ⓜ@~.\"1  ~.@:Ⓜ",
        _ => ">Ⓜ¨∘(<˘)  ≡∘(Ⓜ¨)  ≡∘(Ⓜ¨)∘↑  Ⓜ⌾(2⊸↑)  Ⓜ⌾⊏  Ⓓ`  Ⓜ∘⍷˘  ⍷∘Ⓜ",
    };
    let (language, template) = (language(dialect), pick(rng, &[templates]));
    fill(
        rng,
        language,
        template,
        [language.exact_monads, language.exact_dyads],
        1,
    )
}

/// An explicit function of two arguments.
pub fn dyad(rng: &mut Rng, dialect: Dialect) -> String {
    let template = match dialect {
        Dialect::J => "{{x Ⓓ y}}",
        Dialect::Bqn => "{𝕨 Ⓓ 𝕩}",
        _ => "''∇'⍺ Ⓓ ⍵'",
    };
    any(rng, dialect, template)
}

/// A monad that ignores its argument, or each item of it, and applies a function to literals.
pub fn of_constants(rng: &mut Rng, dialect: Dialect) -> String {
    let [left, right] = [(); 2].map(|()| literal(rng, dialect));
    let (constant, atop, each) = match dialect {
        Dialect::J => ("\"_", "[: ", "\"0"),
        Dialect::Bqn => ("˙", "", "⎉0"),
        _ => ("⍨", "", "⍤0"),
    };
    let template = match rng.bool() {
        true => format!("({left}{constant}) Ⓓ ({right}{constant})"),
        false => format!("{atop}Ⓜ ({right}{constant})"),
    };
    format!(
        "({}){}",
        any(rng, dialect, &template),
        if rng.bool() { each } else { "" }
    )
}

/// A small array of whole numbers, of which many are 0 or 1.
fn literal(rng: &mut Rng, dialect: Dialect) -> String {
    let shape = pick(rng, &["_  _  _  1  2  3  3  0  1 1  2 3  3 1  0 2"]);
    let items: Vec<&str> = (0..3)
        .map(|_| pick(rng, &["0  0  1  1  2  3  -1  -2"]))
        .collect();
    format!("({})", spelled(dialect, shape.trim_matches('_'), &items))
}

fn spelled(dialect: Dialect, shape: &str, items: &[&str]) -> String {
    let (apart, reshape) = match dialect {
        Dialect::J => (" ", "$"),
        Dialect::Bqn => ("‿", "⥊"),
        _ => (" ", "⍴"),
    };
    let text = match shape {
        "" => items[0].into(),
        _ => format!(
            "{}{reshape}{}",
            shape.replace(' ', apart),
            items.join(apart)
        ),
    };
    text.replace('-', language(dialect).minus)
}

/// The array of this shape, in a notation. Its items are small binary fractions, from the numbered one on.
pub fn array(dialect: Dialect, shape: &str, first: usize) -> String {
    let mut items = [
        "3", "-1", "4", "1.5", "-5", "2", "6", "-2.5", "7", "1", "-3", "0", "0.5",
    ];
    items.rotate_left(first);
    // J 9.8.0-beta6 gets 2&$&.|."1 wrong on an array that it may overwrite, and right on one that has a name.
    let name = if dialect == Dialect::J {
        format!("a{first}=:")
    } else {
        String::new()
    };
    format!("({name}{})", spelled(dialect, shape, &items))
}

/// The same arrays in each notation: of up to four axes, with zeros, with one item, and with none.
pub fn arguments(dialect: Dialect) -> Vec<String> {
    let plain = [
        "3", "3 3", "2 3", "2 3 4", "2 2 3 2", "1", "1 1", "1 3", "3 1", "0", "0 3", "2 0",
    ]
    .map(|shape| (shape, 0));
    let others = [("", 5), ("", 11), ("2", 5), ("4", 9)];
    plain
        .into_iter()
        .chain(others)
        .map(|(shape, first)| array(dialect, shape, first))
        .collect()
}

/// What the items of an argument are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Items {
    Plain,
    Nested,
    Text,
    Complex,
    /// Numbers that are within the comparison tolerance of each other, or of a whole number, or close to zero.
    Close,
}

impl Items {
    pub const ALL: [Self; 5] = [
        Self::Plain,
        Self::Nested,
        Self::Text,
        Self::Complex,
        Self::Close,
    ];

    /// The same arrays in each notation that has such items.
    pub fn arguments(self, dialect: Dialect) -> Vec<String> {
        let side = [Dialect::J, Dialect::Bqn]
            .iter()
            .position(|own| *own == dialect)
            .unwrap_or(2);
        let texts = match self {
            Self::Plain => return arguments(dialect),
            Self::Nested => [
                "1 _2;3 4 5;6  1 2;3 _4;0 2  2 3$1;2 3;_4;5 0;6;7 1",
                "⟨1‿¯2,3‿4‿5,6⟩  ⟨1‿2,3‿¯4,0‿2⟩  2‿3⥊⟨1,2‿3,¯4,5‿0,6,7‿1⟩",
                "1 ¯2⊃3 4 5⊃6  1 2⊃3 ¯4⊃0 2  2 3⍴1⊃2 3⊃¯4⊃5 0⊃6⊃7 1",
            ][side],
            Self::Text => [
                "'bba'  2 3$'hello '  ,'q'",
                "\"bba\"  2‿3⥊\"hello \"  \"q\"",
                "'bba'  2 3⍴'hello '  ,'q'",
            ][side],
            Self::Complex => [
                "_3j4  1j2 _0.5j_1 2  2 3$3j_1 0j2 _1j0.5 4 1j1 _2j_3",
                "",
                "",
            ][side],
            Self::Close => {
                let items = [
                    "1",
                    "1.000000000000003",
                    "2.999999999999998",
                    "1e-20",
                    "-2.000000000000004",
                    "3",
                ];
                return ["3", "2 3"]
                    .map(|shape| named(dialect, &spelled(dialect, shape, &items)))
                    .into();
            }
        };
        texts
            .split("  ")
            .filter(|text| !text.is_empty())
            .map(|text| named(dialect, text))
            .collect()
    }

    /// As `arguments`, for a dyad: two alike, and each beside plain numbers.
    pub fn pairs(self, dialect: Dialect) -> Vec<[String; 2]> {
        let (own, plain) = (self.arguments(dialect), array(dialect, "3", 5));
        match (self, own.get(usize::from(self == Self::Complex))) {
            (Self::Plain, _) => pairs(dialect),
            (_, Some(list)) => [[list, list], [&plain, list], [list, &plain]]
                .map(|pair| pair.map(String::clone))
                .into(),
            _ => Vec::new(),
        }
    }
}

/// The array in parentheses, and in J with a name, as `array` gives it.
fn named(dialect: Dialect, array: &str) -> String {
    format!(
        "({}{array})",
        if dialect == Dialect::J { "a=:" } else { "" }
    )
}

/// Left and right arguments, whose shapes agree in each way that some language allows.
pub fn pairs(dialect: Dialect) -> Vec<[String; 2]> {
    let shapes = "|,|3,3|,3|3,2 3|2 3,3 3|3 3,2|2 3,3|2 3,2 3|3,3 3|3,|2 3,2 3|3 2,2 3 4|2 3 4,2 3|2 3 4,\
        1|3,3|1,1|1,1 1|2 3,1 3|2 3,0|0,|0,0|3,0 3|0 3,2 0|0 2";
    let pair = |pair: &str| {
        let (left, right) = pair.split_once('|').unwrap();
        [
            array(dialect, left, 5),
            array(dialect, right, if left == right { 9 } else { 0 }),
        ]
    };
    shapes.split(',').map(pair).collect()
}
