//! Seeded random functions in each notation.
//!
//! A template stands for a function, with `Ⓜ` for any monad, `Ⓓ` for any dyad, `Ⓢ` for a scalar dyad, `Ⓒ` for a small
//! number and `Ⓡ` for a rank. The languages round, and compare with tolerance, in ways of their own. So a function is
//! either *exact*, on small binary fractions, or *smooth*, with no comparison and no divisor that may be zero.

use fastrand::Rng;
use obverse::Dialect;

/// Lists of templates, each parted by two spaces.
struct Language {
    monads: &'static str,
    exact_monads: &'static str,
    smooth_monads: &'static str,
    scalar_dyads: &'static str,
    exact_dyads: &'static str,
    derived_monads: &'static str,
    derived_dyads: &'static str,
    minus: &'static str,
}

const OBVERSE: Language = Language {
    monads: "-  |  ⊢  ⌽  ⊖  ⍉  ,  ⍪  ≢  ⍴  *¨2  1¨↓  ¯1¨↓  2¨↑  ¯3¨↑  0¨{  ¯1¨{  1 0¨{  Ⓒ¨⌽  Ⓒ¨⊖  Ⓒ¨⍪  ⍪¨Ⓒ  Ⓒ¨,  (⍳ ≢)  \
        2 3¨⍴  1 0¨⍉  2 0 1¨⍉  2⌿  1 0 2/  (⍴⍴0¨⍪)  2¨⊥  Ⓢ⌿  Ⓢ/  Ⓢ⍀  Ⓢ\\  +⍀⊂  1 2 3¨Ⓢ  Ⓢ¨1 2  Ⓒ¨Ⓢ  Ⓢ¨Ⓒ  ÷¨2",
    exact_monads: "×  ⌊  ⌈  3¨|  ⍋  ⍒  (⍋{⊢)  ∊¨1 2 3  1 2 3¨⍳  (~ 0¨<)  4 4¨⊤  (⊢≡⊖)",
    smooth_monads: "(* (- |))  1¨○  2¨○  ¯3¨○  4¨○  ○  (⍟ (1+|))  (*¨0.5 (1+|))  (÷ (1+|))  ÷¨3",
    scalar_dyads: "+  -  ×  ⌈  ⌊",
    exact_dyads: "=  ≠  <  ≤  >  ≥",
    derived_monads: "Ⓜ⍤Ⓜ  Ⓜ⍥Ⓜ  (Ⓜ Ⓜ)  (Ⓜ Ⓜ)  (Ⓜ Ⓓ Ⓜ)  (Ⓒ Ⓓ Ⓜ)  Ⓜ⍤Ⓡ  Ⓜ⍤⊢⍤Ⓡ  Ⓓ⍨  Ⓜ⍣2  Ⓜ¨⊖  Ⓜ¨⍉  Ⓜ¨-  Ⓓ}Ⓜ  Ⓓ¨1 2  1 2¨Ⓓ  2 2 ROP Ⓜ",
    derived_dyads: "Ⓢ  Ⓢ  Ⓢ  ∘.Ⓢ  1 .Ⓢ  Ⓢ.Ⓢ  ⍪  ,  ⊣  ⊢  Ⓓ⊂  Ⓓ⍨  Ⓓ⍤Ⓜ  Ⓜ⍥Ⓓ  Ⓓ⍤Ⓡ  Ⓓ⍤1 0  ∘.Ⓓ  (Ⓜ Ⓓ)  (Ⓓ Ⓢ Ⓓ)  Ⓢ¨-",
    minus: "¯",
};

const J: Language = Language {
    monads: "-  |  ]  [  |.  |:  ,  ,.  ,:  #  $  *:  +:  -:  >:  <:  -.  {.  {:  }.  }:  2&{.  _3&{.  1&}.  1 0&{  Ⓒ&|.  \
        Ⓒ&,  ,&Ⓒ  i.@#  2 3&$  1 0&|:  0&|:  1 2 0&|:  2&#  #.  2 3 4&#.  Ⓢ/  Ⓢ/\\  Ⓢ/\\.  2&(Ⓢ/\\)  1 2 3&Ⓢ  Ⓢ&1 2  \
        Ⓒ&Ⓢ  Ⓢ&Ⓒ  3:  Ⓒ\"Ⓡ  1 2 1&p.  +/\\^:_1",
    exact_monads: "*  <.  >.  3&|  /:  \\:  /:~  ~.  ~:  e.&1 2 3  1 2 3&i.  4 4&#:  -:|.",
    smooth_monads: "^@-@|  1&o.  2&o.  _3&o.  o.  ^.@>:@|  %:@>:@|  %@>:@|  %&3  1r3&*  3&%:@>:@|",
    scalar_dyads: "+  -  *  >.  <.",
    exact_dyads: "=  ~:  <  <:  >  >:",
    derived_monads: "Ⓜ@Ⓜ  Ⓜ@:Ⓜ  Ⓜ&Ⓜ  Ⓜ&:Ⓜ  [: Ⓜ Ⓜ  Ⓜ Ⓓ Ⓜ  Ⓓ Ⓜ  Ⓒ Ⓓ Ⓜ  Ⓜ\"Ⓡ  Ⓜ\"Ⓡ\"Ⓡ  Ⓓ~  Ⓜ^:2  Ⓜ&.|.  Ⓜ&.:-  Ⓜ&.>:  Ⓜ&.|:  \
        Ⓜ&.(2&*)  Ⓓ&1 2  1 2&Ⓓ  {{ (Ⓜ y) Ⓓ Ⓜ y }}  Ⓜ : Ⓓ  Ⓓ/",
    derived_dyads: "Ⓢ  Ⓢ  Ⓢ  Ⓢ/  Ⓢ/ .Ⓢ  ,  ,.  ,:  [  ]  Ⓓ~  Ⓓ&Ⓜ  Ⓓ&:Ⓜ  Ⓜ@Ⓓ  Ⓜ@:Ⓓ  Ⓓ\"Ⓡ  Ⓓ\"1 0  Ⓓ Ⓜ  Ⓓ Ⓢ Ⓓ  Ⓢ&.-  {{ y Ⓓ Ⓜ x }}",
    minus: "_",
};

const BQN: Language = Language {
    monads: "-  |  ⊢  ⊣  ⌽  ⍉  ⍉⁼  ⥊  ≍  ≠  ≢  =  ¬  ⊏  ⊑  »  «  2⊸↑  ¯3⊸↑  1⊸↓  1‿0⊸⊏  Ⓒ⊸⌽  Ⓒ⊸∾  ∾⟜Ⓒ  Ⓒ⊸»  ↕∘≠  2‿3⊸⥊  \
        1‿0⊸⍉  1‿2‿0⊸⍉  2⊸/  Ⓢ´  Ⓢ˝  Ⓢ`  +`⁼  1‿2‿3⊸Ⓢ  Ⓢ⟜1‿2  Ⓒ⊸Ⓢ  Ⓢ⟜Ⓒ  Ⓒ˙  Ⓒ¨  ÷⟜2  ⋆⟜2",
    exact_monads: "×  ⌊  ⌈  3⊸|  ⍋  ⍒  ∧  ∨  ⍷  ∊  ∊⟜1‿2‿3  1‿2‿3⊸⊐  ≡⟜⌽",
    smooth_monads: "⋆∘-∘|  •math.Sin  •math.Cos  •math.Atan  π⊸×  ⋆⁼1+|  √1+|  ÷1+|  ÷⟜3  3√1+|",
    scalar_dyads: "+  -  ×  ⌈  ⌊  ¬  ∧  ∨",
    exact_dyads: "=  ≠  <  ≤  >  ≥",
    derived_monads: "Ⓜ∘Ⓜ  Ⓜ○Ⓜ  Ⓜ Ⓜ  · Ⓜ Ⓜ  Ⓜ Ⓓ Ⓜ  Ⓜ⊸Ⓓ  Ⓓ⟜Ⓜ  Ⓒ Ⓓ Ⓜ  Ⓜ⎉Ⓡ  Ⓜ˘  Ⓜ¨  Ⓓ˜  Ⓜ⍟2  Ⓜ⌾⌽  Ⓜ⌾-  Ⓜ⌾⍉  Ⓜ⌾(2⊸×)  \
        Ⓓ⟜1‿2  {(Ⓜ 𝕩) Ⓓ Ⓜ 𝕩}  Ⓜ⊘Ⓓ  Ⓓ˝",
    derived_dyads: "Ⓢ  Ⓢ  Ⓢ  Ⓢ⌜  Ⓢ¨  +˝∘×⎉1‿∞  ∾  ≍  ⊣  ⊢  Ⓓ˜  Ⓓ○Ⓜ  Ⓜ∘Ⓓ  Ⓜ⊸Ⓓ  Ⓓ⟜Ⓜ  Ⓓ⎉Ⓡ  Ⓓ⎉1‿0  Ⓓ˘  Ⓓ Ⓢ Ⓓ  Ⓢ⌾-  {𝕩 Ⓓ Ⓜ 𝕨}",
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
    let templates: Vec<&str> =
        lists.iter().flat_map(|list| list.split("  ")).filter(|template| !template.is_empty()).collect();
    templates[rng.usize(..templates.len())]
}

fn fill(rng: &mut Rng, language: &Language, template: &str, is_exact: bool, depth: usize) -> String {
    let (own_monads, own_dyads) =
        if is_exact { (language.exact_monads, language.exact_dyads) } else { (language.smooth_monads, "") };
    let mut text = String::new();
    for char in template.chars() {
        let inner = match char {
            'Ⓜ' if depth > 0 && rng.u8(..4) > 0 => pick(rng, &[language.derived_monads]),
            'Ⓜ' => pick(rng, &[language.monads, own_monads]),
            'Ⓓ' if depth > 0 => pick(rng, &[language.derived_dyads]),
            'Ⓓ' | 'Ⓢ' => pick(rng, &[language.scalar_dyads, language.scalar_dyads, own_dyads]),
            'Ⓒ' | 'Ⓡ' => {
                let number = pick(rng, &[if char == 'Ⓒ' { "1  2  3  -1  -2" } else { "0  1  1  2  -1" }]);
                text += &format!("({})", number.replace('-', language.minus));
                continue;
            }
            _ => {
                text.push(char);
                continue;
            }
        };
        text += &format!("({})", fill(rng, language, inner, is_exact, depth.saturating_sub(1)));
    }
    text
}

/// A monad of Obverse, J or BQN.
pub fn function(rng: &mut Rng, dialect: Dialect) -> String {
    let (is_exact, depth) = (rng.bool(), rng.usize(1..=2));
    fill(rng, language(dialect), "Ⓜ", is_exact, depth)
}

/// The same few arrays, in each notation: a scalar, a list, two matrices and an array of three axes.
pub fn arguments(dialect: Dialect) -> Vec<String> {
    let items = ["3", "-1", "4", "1.5", "-5", "2", "6", "-2.5", "7", "1", "-3"];
    let (apart, reshape) = match dialect {
        Dialect::J => (" ", "$"),
        Dialect::Bqn => ("‿", "⥊"),
        _ => (" ", "⍴"),
    };
    let list = items.join(apart).replace('-', language(dialect).minus);
    let arrays = ["3", "3 3", "2 3", "2 3 4"].map(|shape| format!("{}{reshape}{list}", shape.replace(' ', apart)));
    ["2".to_string()].into_iter().chain(arrays).collect()
}
