//! The primitives, at the edges of their domains.

mod common;

use common::{check, shown};
use obverse::{Array, Workspace};

#[test]
fn integers_overflow_to_floats_and_stay_exact_until_then() {
    check(
        "9223372036854775807-9223372036854775806 ⇒ 1
        9223372036854775807 ¯9223372036854775807-9223372036854775806 5 ⇒ 1 ¯9.223372036854775e18
        -¯9223372036854775807-1 ⇒ 9.223372036854775808e18
        |¯9223372036854775807-1 ⇒ 9.223372036854775808e18
        ¯1|¯9223372036854775807-1 ⇒ 0
        4294967296×4294967296 ⇒ 1.8446744073709552e19
        (3*39)-4052555153018976266 ⇒ 1
        2*64 ⇒ 1.8446744073709552e19
        (!20)-2432902008176639999 ⇒ 1
        (33!66)-7219428434016265739 ⇒ 1
        +/3⍴9223372036854775807 ⇒ 2.7670116110564327e19
        +\\2⍴9223372036854775807 ⇒ 9223372036854775807 1.8446744073709552e19
        ×/1+⍳25 ⇒ 1.5511210043330986e25
        4294967296 1+.×4294967296 1 ⇒ 1.8446744073709552e19
        9007199254740993=9007199254740992 ⇒ 0
        ⌊1e300 2.5 ⇒ 1e300 2",
    );
}

#[test]
fn no_result_is_complex_or_not_a_number() {
    check(
        "0×¯ ⇒ domain error
        ¯÷¯ ⇒ domain error
        1÷0 ⇒ domain error
        0*¯1 ⇒ domain error
        ¯8*÷3 ⇒ domain error
        ¯¯*0.5 ⇒ domain error
        ⍟¯1 ⇒ domain error
        1⍟2 ⇒ domain error
        !¯2 ⇒ domain error
        0.5!¯2 ⇒ domain error
        3|¯ ⇒ domain error
        ¯1○2 ⇒ domain error
        ¯7○1 ⇒ domain error
        ¯6○0 ⇒ domain error
        ¯4○0 ⇒ domain error
        8○1 ⇒ domain error
        1.5○1 ⇒ domain error
        1○¯ ⇒ domain error
        ~2 ⇒ domain error
        2∧1 ⇒ domain error
        +'a' ⇒ domain error
        'a'<'b' ⇒ domain error
        1+<2 ⇒ domain error
        +/¯ 1 ¯¯ ⇒ domain error
        ÷/1 2 0 ⇒ domain error
        ÷\\1 2 0 ⇒ domain error
        ⌈.×⍨0 ¯ ⇒ ¯
        0 1.5⌈.×¯ 1 ⇒ domain error
        =5 ⇒ domain error
        1~0 ⇒ domain error",
    );
}

#[test]
fn scalar_functions_have_their_usual_values() {
    check(
        "÷¯ ⇒ 0
        *¯¯ ⇒ 0
        ⌈¯ ¯¯ 1.5 ¯1.5 ⇒ ¯ ¯¯ 2 ¯1
        ×¯ ¯0.5 0 ⇒ 1 ¯1 0
        0*0 ⇒ 1
        2*¯2 3 ⇒ 0.25 8
        1⍟1 ⇒ 1
        ¯3 3 0|7 ¯7 ¯7 ⇒ ¯2 2 ¯7
        1|¯2.25 ⇒ 0.75
        0.1|0.3 ⇒ 0
        ¯|5 ⇒ 5
        !0.5 ¯0.5 ⇒ 0.886226925452758 1.772453850905516
        2 2 3 ¯1 ¯3 ¯2!1 ¯3 ¯3 4 ¯2 ¯3 ⇒ 0 6 ¯10 0 ¯2 0
        2!0.5 ⇒ ¯0.125
        0.5!2 ⇒ 1.6976527263135504
        100!200 ⇒ 9.054851465610328e58
        0 4 ¯4○0.6 0.75 1.25 ⇒ 0.8 1.25 0.75
        ¯5 ¯6 ¯7○5 6 7○0.5 ⇒ 0.5 0.5 0.5
        0 0 1 1(⍲,⍱)0 1 0 1 ⇒ 1 1 1 0 1 0 0 0
        'abc'='a' ⇒ 1 0 0
        'a'≠97 ⇒ 1
        (1⊃2 3)=<2 3 ⇒ 0 1
        PSI 1 0.5 ¯0.5 100 ⇒ ¯0.5772156649015329 ¯1.9635100260214235 0.03648997397857652 4.600161852738087
        1 2 1 2 PSI 1 1 ¯0.5 ¯1.25 ⇒ 1.6449340668482264 ¯2.4041138063191885 8.934802200544679 123.721366783662
        PSI 0 ⇒ domain error",
    );
}

#[test]
fn tolerance_reaches_comparisons_rounding_and_searches() {
    check(
        "0.3(=,≠,<,≤,>,≥)0.1+0.2 ⇒ 1 0 0 1 0 1
        ⎕ct←0 ⋄ 0.3(=,<)0.1+0.2 ⇒ 0 1
        0=1e¯300 ⇒ 0
        1e308 ¯=¯ ⇒ 0 1
        ⌊3-1e¯15 ⇒ 3
        (⌊. 0)3-1e¯15 ⇒ 2
        10(=. 0.2)11 ⇒ 1
        (<0.3)≡<0.1+0.2 ⇒ 1
        (0.1×⍳20)⍳(⍳20)÷10 ⇒ ⍳20
        ⎕ct←0 ⋄ 0.3∊0.1×⍳20 ⇒ 0
        ⍳0.1×3×10 ⇒ 0 1 2
        ⎕ct←1 ⇒ domain error",
    );
}

#[test]
fn arrays_join_and_change_shape() {
    check(
        "(⍳0)⍴5 6 ⇒ 5
        ¯1⍴0 ⇒ domain error
        1.5⍴0 ⇒ domain error
        (2 1⍴2)⍴7 8 ⇒ 2 2⍴7 8
        '',1 2 ⇒ 1 2
        (0⍴∘),'ab' ⇒ 'ab'
        ''≡⍳0 ⇒ 1
        (<'')≡∘ ⇒ 1
        (2 2⍴⍳4),8 9 ⇒ 2 3⍴0 1 8 2 3 9
        (2 2⍴⍳4),0.5 ⇒ 2 3⍴0 1 0.5 2 3 0.5
        (2 2 2⍴0),1 2 ⇒ rank error
        (<1),2 ⇒ domain error
        ⍴⍪5 ⇒ 1 1
        ⍴⍪2 3 4⍴0 ⇒ 2 12
        1 ¯1⌽2 3⍴⍳6 ⇒ 2 3⍴1 2 0 5 3 4
        0 1 2⊖2 3⍴⍳6 ⇒ 2 3⍴0 4 2 3 1 5
        1 2 3⌽2 3⍴0 ⇒ length error
        (2 2⍴1)⌽2 3⍴0 ⇒ rank error
        0 0 1⍉2 3 2⍴⍳12 ⇒ 2 2⍴0 1 8 9
        ⎕io←1 ⋄ 2 1⍉1 2⍴5 ⇒ 2 1⍴5
        0 2⍉2 2⍴0 ⇒ domain error
        1 1⍉2 2⍴0 ⇒ domain error
        0⍉2 2⍴0 ⇒ length error
        ⍴1⊃2 3⊃4 ⇒ ,3
        ⊃<1 ⇒ <1
        >1⊃'a' ⇒ domain error
        ⍳2 3 ⇒ length error
        ⍳¯1 ⇒ domain error",
    );
}

#[test]
fn selections_pad_with_the_fill_of_their_kind() {
    check(
        "3↑'a' ⇒ 'a  '
        2↑<1 ⇒ (<1),∘
        2↑0⍴<1 ⇒ ∘,∘
        2 ¯2↑5 ⇒ 2 2⍴0 5 0 0
        3 ¯1↑2 2⍴1 2 3 4 ⇒ 3 1⍴2 4 0
        (⍳0)↑5 ⇒ 5
        1 1↑1 2 ⇒ length error
        0↓5 ⇒ ,5
        ⍴¯ ¯1↓2 3⍴0 ⇒ 0 2
        (2 1⍴1 ¯1)↓1 2 3 ⇒ 2 2⍴2 3 1 2
        (2 2⍴0 1 ¯1 0){'abc' ⇒ 2 2⍴'abca'
        (0 1⊃1 ¯1){2 3⍴⍳6 ⇒ 1 5
        ∘{1 2 ⇒ 1 2
        ¯3{1 2 ⇒ index error
        (<0 0){1 2 ⇒ rank error
        0.5{1 2 ⇒ domain error
        0 (0 2¨{) 1 2 3 ⇒ 0 2 0
        0.5 ((<1 0)¨{) 2 2⍴⍳4 ⇒ 2 2⍴0 1 0.5 3
        8 9 (1¨{) 2 2⍴⍳4 ⇒ 2 2⍴0 1 8 9
        7 8 9 (0 1¨{) 1 2 3 ⇒ length error
        'a' (0¨{) 1 2 ⇒ domain error
        2/'ab' ⇒ 'aabb'
        1 0 2/5 ⇒ 5 5 5
        0 2⌿2 2⍴⍳4 ⇒ 2 2⍴2 3
        1 1/1 2 3 ⇒ length error
        ¯1/1 ⇒ domain error
        1 0 1\\'ab' ⇒ 'a b'
        0 1⍀1 2⍴7 ⇒ 2 2⍴0 0 7 7
        0 0\\⍳0 ⇒ 0 0
        ⍴1 0 1/0 3⍴0 ⇒ 0 2
        1 1 1\\1 2 ⇒ length error",
    );
}

#[test]
fn searches_find_the_first_place_and_grades_are_stable() {
    check(
        "'abca'⍳2 2⍴'acz' ⇒ 2 2⍴0 2 4 0
        (20⍴⍳5)⍳10⍴4 9 ⇒ 10⍴4 20
        (12⍴'ab'⊃'c'⊃1 2)⍳12⍴1 2⊃'zz' ⇒ 12⍴2 12
        (<⍤0⍳20)⍳<⍤0÷÷1+⍳20 ⇒ 1+⍳20
        (10⍴1⊃∘)⍳10⍴(1=1)⊃<'' ⇒ 10⍴0 1
        1 2⍳'a' ⇒ 2
        (2 2⍴1 5)∊2 2⍴⍳4 ⇒ 2 2⍴1 0
        ⍋2 1 2 1 ⇒ 1 3 0 2
        ⍒2 1 2 1 ⇒ 0 2 1 3
        ⍋0.5 ¯ ¯2.5 ¯¯ ¯0.25 ⇒ 3 2 4 0 1
        ⍒3 2⍴1 2 1 3 1 2 ⇒ 1 0 2
        ⍋'pear'⊃'fig'⊃'apple'⊃'figs' ⇒ 2 1 3 0
        ⍋3 0⍴0 ⇒ 0 1 2
        ⍋5 ⇒ rank error
        'cba'⍋'abzc' ⇒ 3 1 0 2
        (2 2⍴'abAB')⍋'BabA' ⇒ 1 3 2 0",
    );
}

#[test]
fn digits_and_linear_systems_solve() {
    check(
        "2⊥1 0 1 ⇒ 5
        10 10 10⊥1 ⇒ 111
        2⊥⍳0 ⇒ 0
        (2 1⍴2 10)⊥2 2⍴1 1 0 1 ⇒ 2 2⍴2 3 10 11
        1 2⊥1 2 3 ⇒ length error
        2 2 2⊤5 ¯1 ⇒ 3 2⍴1 1 0 1 1 1
        0 1⊤3.25 ⇒ 3 0.25
        10⊤123 ⇒ 3
        (2 2⍴2 10 2 10)⊤13 ⇒ 2 2⍴0 1 1 3
        ⌹4 ⇒ 0.25
        ⌹3 4 ⇒ 0.12 0.16
        5 11⌹2 2⍴1 2 3 4 ⇒ 1 2
        1 2 4⌹3 2⍴1 0 1 1 1 2 ⇒ 0.8333333333333334 1.5
        ⌹1 2⍴3 4 ⇒ 2 1⍴0.12 0.16
        ⌹2 2⍴1e20 0 0 1 ⇒ 2 2⍴1e¯20 0 0 1
        ⌹2 1 1⍴2 4 ⇒ 2 1 1⍴0.5 0.25
        ⍴⌹0 3 2⍴0 ⇒ 0 2 3
        ⌹3 3⍴⍳9 ⇒ domain error
        ⌹3 2⍴1 2 ⇒ domain error
        ⌹0 ⇒ domain error
        1 2 3⌹2 2⍴1 2 3 4 ⇒ length error",
    );
}

#[test]
fn rolls_follow_the_random_link() {
    check(
        "⎕rl←7 ⋄ a←?9⍴1000 ⋄ ⎕rl←7 ⋄ a≡?9⍴1000 ⇒ 1
        (?9⍴1000)≡?9⍴1000 ⇒ 0
        r←⎕rl ⋄ a←5?99 ⋄ ⎕rl←r ⋄ a≡5?99 ⇒ 1
        (⌊/,⌈/)?999⍴3 ⇒ 0 2
        ⎕io←1 ⋄ (⌊/,⌈/)?999⍴3 ⇒ 1 3
        r←?99⍴0 ⋄ ∧/(0<r)∧r<1 ⇒ 1
        d←50?50 ⋄ (⍋d){d ⇒ ⍳50
        ⍴3?1e15 ⇒ ,3
        ⍴3?0 1⍴0 ⇒ 0 3
        4?3 ⇒ domain error
        ?¯1 ⇒ domain error",
    );
}

#[test]
fn format_gives_the_characters_that_display_would() {
    check(
        "⍕¯1.5 2 ⇒ '¯1.5 2'
        ⍕7 ⇒ ,'7'
        ⍕2 2⍴1 10.5 ¯20 3 ⇒ 2 8⍴'  1 10.5¯20  3  '
        ⎕pp←3 ⋄ ⍕○1 1e6 1e¯9 ⇒ '3.14 3.14e6 3.14e¯9'
        ⍕¯ ¯¯ ⇒ '¯ ¯¯'
        ⍴⍕2 1 3⍴0 ⇒ 2 1 5
        ⍴⍕<1 2 ⇒ 3 5
        6 2⍕1 ¯0.125 ¯0.001 ⇒ '  1.00 ¯0.13  0.00'
        1⍕1 22.26 ⇒ ' 1.0 22.3'
        2 0 5 1⍕2.5 3 ⇒ ' 3  3.0'
        2 0⍕123 ⇒ '**'
        8 ¯2⍕1234 ⇒ '   1.2e3'
        ⍴(0 2⍴0)⍕⍤1(1 2 3) ⇒ 0 3
        ⎕pp←17 ⋄ (○1)-⍎⍕○1 ⇒ 0",
    );
}

#[test]
fn boxes_and_planes_are_drawn() {
    let show = |source| shown(&mut Workspace::new(), source);
    assert_eq!(show("2 2 2⍴⍳12"), "0 1\n2 3\n\n4 5\n6 7");
    assert_eq!(show("2 1 1 1⍴'ab'"), "a\n\n\nb");
    assert_eq!(
        show("'ab'⊃(2 1⍴1 10)⊃<<∘"),
        "┌──┬──┬────┐\n│ab│ 1│┌──┐│\n│  │10││┌┐││\n│  │  ││││││\n│  │  ││└┘││\n│  │  │└──┘│\n└──┴──┴────┘"
    );
    assert_eq!(show("2 1⍴1⊃22"), "┌──┐\n│1 │\n├──┤\n│22│\n└──┘");
    assert_eq!(
        show("⎕pw←20 ⋄ 100+⍳9"),
        "100 101 102 103 104\n      105 106 107\n      108"
    );
}

#[test]
fn json_reads_back_and_refuses_what_is_no_array() {
    let array = Workspace::new()
        .eval("(2 1⍴1.5 ¯¯)⊃'a'⊃∘")
        .unwrap()
        .unwrap();
    let text = serde_json::to_string(&array).unwrap();
    assert!(text.starts_with(
        r#"{"shape":[3],"data":[{"shape":[2,1],"data":[1.5,"-inf"]},{"shape":[],"data":["a"]}"#
    ));
    assert_eq!(serde_json::from_str::<Array>(&text).unwrap(), array);
    for bad in [
        r#"{"shape":[2],"data":[1]}"#,
        r#"{"shape":[2],"data":[1,"a"]}"#,
        r#"{"shape":[],"data":["ab"]}"#,
        "[1]",
    ] {
        assert!(serde_json::from_str::<Array>(bad).is_err(), "{bad}");
    }
}
