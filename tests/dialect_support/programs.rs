//! Random sentences of J and BQN on nested arrays and text, with explicit functions of several sentences.

use fastrand::Rng;
use obverse::Dialect;

/// The words of one language. In a form, `F` and `G` are monads, `D` and `E` dyads, and `A` an array.
struct Grammar {
    arrays: &'static str,
    monads: &'static str,
    dyads: &'static str,
    monad_forms: &'static [&'static str],
    dyad_forms: &'static [&'static str],
}

const J: Grammar = Grammar {
    arrays: "0¦1¦2¦3¦_1¦_2¦6¦2.5¦1 0 1¦0 1 1 0¦1 2¦2 _1¦2 0 1¦3 1 4 1¦1 1 2 3¦12 18 5¦,2¦i.0¦''¦'a'¦'aba'¦'to be'¦i.2 3¦\
             3 2$1 2 1 2 0 5¦2 2$3 1 4 2¦i.0 2¦i.2 2 2¦2 3$'abcab '¦<1¦<0 1¦a:¦1;2 3¦1 2;3 4;1 2¦'ab';'c';'ab'¦1;'a';<2;3¦\
             2 2$1;2 3;'x';4¦0$a:¦(i.2 2);5¦<1 0;0",
    monads: "+ - * % | <. >. <: >: +: -: *: -. $ # , ,. ,: |. |: {. {: }. }: i. i: I. /: \\: ~. ~: = #. #: < > ; L. { q: p: A. \
             p.. \": ] [ !",
    dyads: "+ - * % | <. >. = ~: < > <: >: +. *. $ # , ,. ,: ; |. |: {. }. { {:: i. i: I. e. E. -. -: /: \\: #. #: p. A. C. ] [ ^",
    monad_forms: &[
        "F@G",
        "F@:G",
        "F&G",
        "F&.>",
        "F&>",
        "F each",
        "F\"0",
        "F\"1",
        "F\"_1",
        "D/",
        "D/\\",
        "D/\\.",
        "F\\",
        "F\\.",
        "F/.",
        "F/.~",
        "F;.1",
        "F;._2",
        "F;.2",
        "F;.0",
        "D~",
        "A&D",
        "D&A",
        "F D G",
        "D F",
        "[: F G",
        "A D F",
        "F^:2",
        "F^:_1",
        "F^:(0 1 2)",
        "F&.G",
        "F&.:G",
        "F L:0",
        "F S:0",
        "F`G@.(2>#)",
        "F^:(1<#)",
        "D/ .E",
        "D`E/",
        "|.!.0",
        "A}",
        "F&.(A&{)",
        "{{ a=. F y\n a D G a }}",
        "{{ a D a=. F y }}",
        "{{ if. 1<#y do. F y else. G y end. }}",
        "{{ 'a b'=. y\n b D a }}",
        "{{ r=. y\n if. 0=L.y do. r=. F r elseif. 2=#y do. r return. end.\n G r }}",
        "F {{ u u y }}",
        "F {{ u@:v }} G",
        "{{ select. #y case. 1;2 do. F y case. 3 do. G y case. do. 0 end. }}",
        "3 : 'y D F y'",
        "F`($:@}.)@.(1<#)",
    ],
    dyad_forms: &[
        "F@D",
        "F@:D",
        "D&F",
        "D&:F",
        "D&.>",
        "D&>",
        "D\"0",
        "D\"1",
        "D\"0 1",
        "D\"1 _",
        "D\"_1",
        "D/",
        "F\\",
        "F\\.",
        "F/.",
        "F;.1",
        "F;._1",
        "F;.2",
        "F;._3",
        "F;.3",
        "F;.0",
        "D~",
        "D E D",
        "D F",
        "D^:2",
        "D^:_1",
        "D/ .E",
        "A}",
        "{.!.1",
        "|.!.0",
        "D L:0",
        "{{ a=. x D y\n y=. F a\n x E y }}",
        "4 : 'if. x-:y do. x else. x D y end.'",
        "D&.F",
        "F : D",
    ],
};

const BQN: Grammar = Grammar {
    arrays: "0¦1¦2¦3¦¯1¦¯2¦6¦2.5¦1‿0‿1¦0‿1‿1‿0¦1‿2¦2‿¯1¦2‿0‿1¦3‿1‿4‿1¦1‿1‿2‿3¦⟨2⟩¦↕0¦\"\"¦'a'¦\"aba\"¦\"to be\"¦2‿3⥊↕6¦\
             3‿2⥊1‿2‿1‿2‿0‿5¦2‿2⥊3‿1‿4‿2¦0‿2⥊0¦2‿2‿2⥊↕8¦2‿3⥊\"abcab \"¦<1¦<0‿1¦⟨1,2‿3⟩¦⟨1‿2,3‿4,1‿2⟩¦\"ab\"‿\"c\"‿\"ab\"¦\
             ⟨1,'a',⟨2,⟨3⟩⟩⟩¦2‿2⥊⟨1,2‿3,'x',4⟩¦⟨⟨⟩,⟨0⟩⟩¦↕2‿2¦⟨1‿0,0‿1⟩¦[1‿2,0‿1]¦1‿'b'",
    monads: "+ - × ÷ ⌊ ⌈ | ¬ ∧ ∨ < > ≠ = ≡ ≢ ⊣ ⊢ ⥊ ∾ ≍ ⋈ ↑ ↓ ↕ « » ⌽ ⍉ / ⍋ ⍒ ⊏ ⊑ ⊐ ⊒ ∊ ⍷ ⊔",
    dyads: "+ - × ÷ ⌊ ⌈ | ¬ ∧ ∨ < > ≠ = ≤ ≥ ≡ ≢ ⊣ ⊢ ⥊ ∾ ≍ ⋈ ↑ ↓ ↕ « » ⌽ ⍉ / ⍋ ⍒ ⊏ ⊑ ⊐ ⊒ ∊ ⍷ ⊔ ⋆",
    monad_forms: &[
        "F∘G",
        "F¨",
        "F⌜",
        "F˘",
        "F⎉1",
        "F⎉¯1",
        "F⎉0",
        "F⚇0",
        "F⚇1",
        "F⚇¯1",
        "D´",
        "D˝",
        "D`",
        "D˜",
        "A⊸D",
        "D⟜A",
        "F⊸D",
        "D⟜F",
        "F D G",
        "F G",
        "A D F",
        "F⍟2",
        "F⁼",
        "F⍟(↕3)",
        "F⌾G",
        "F⌾(A⊸D)",
        "F⌾(G¨)",
        "(1<≠)◶⟨F,G⟩",
        "F⍟(1<≠)",
        "F⎊G",
        "F⊘D",
        "{a←F 𝕩 ⋄ a D G a}",
        "{a D a←F 𝕩}",
        "{1<≠𝕩 ? F 𝕩 ; G 𝕩}",
        "{a‿b←𝕩 ⋄ b D a}",
        "{𝕊 a‿b: b D a ; 𝕊 1: 0 ; F 𝕩}",
        "{a←𝕩 ⋄ a D↩ F 𝕩 ⋄ a G↩ ⋄ ⟨a,𝕩⟩}",
        "F{𝔽𝔽𝕩}",
        "F{𝔽∘𝔾}G",
        "{𝕨 D 𝕩}",
        "{a←F 𝕩 ⋄ {a D 𝕩}¨𝕩}",
        "{1<≠𝕩 ? 𝕊 1↓𝕩 ; F 𝕩}",
    ],
    dyad_forms: &[
        "F∘D",
        "D○F",
        "D¨",
        "D⌜",
        "D˘",
        "D⎉1",
        "D⎉0‿1",
        "D⎉1‿∞",
        "D⚇0",
        "D⚇0‿1",
        "D´",
        "D˝",
        "D`",
        "D˜",
        "F⊸D",
        "D⟜F",
        "D E D",
        "D⍟2",
        "D⁼",
        "D˜⁼",
        "D⌾F",
        "{a←𝕨 D 𝕩 ⋄ 𝕨 E F a}",
        "{𝕨≡𝕩 ? 𝕨 ; 𝕨 D 𝕩}",
        "{w 𝕊 x: x D w}",
        "{F 𝕩 ; 𝕨 D 𝕩}",
    ],
};

impl Grammar {
    fn array(&self, rng: &mut Rng) -> String {
        format!(
            "({})",
            rng.choice(Vec::from_iter(self.arrays.split('¦'))).unwrap()
        )
    }

    fn function(&self, rng: &mut Rng, dyadic: bool, depth: usize) -> String {
        let (words, forms) = if dyadic {
            (self.dyads, self.dyad_forms)
        } else {
            (self.monads, self.monad_forms)
        };
        if depth == 0 || rng.u8(..4) == 0 {
            return format!(
                "({})",
                rng.choice(Vec::from_iter(words.split_whitespace()))
                    .unwrap()
            );
        }
        let (form, mut text) = (rng.choice(forms).unwrap(), String::new());
        for letter in form.chars() {
            let depth = rng.usize(..depth);
            match letter {
                'F' | 'G' | 'D' | 'E' => text += &self.function(rng, letter < 'F', depth),
                'A' => text += &self.array(rng),
                _ => text.push(letter),
            }
        }
        format!("({text})")
    }
}

/// A function on one argument or two.
pub fn sentence(rng: &mut Rng, dialect: Dialect) -> String {
    let grammar = if dialect == Dialect::J { &J } else { &BQN };
    let left = rng.bool().then(|| grammar.array(rng));
    let f = grammar.function(rng, left.is_some(), 2);
    format!("{} {f} {}", left.unwrap_or_default(), grammar.array(rng))
}
