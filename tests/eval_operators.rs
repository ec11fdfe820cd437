//! The operators, and how they pass on rank, coherence, surrogates and the other parts.

mod common;

use common::check;

#[test]
fn only_single_frames_extend() {
    check(
        "(1 1⍴5)+1 2 ⇒ 6 7
        ⍴(,5)+⍳0 ⇒ ,0
        (⍳0)+1 2 ⇒ length error
        (2 1⍴0)+2 3⍴0 ⇒ length error
        (1 2⍴1 2)(1 .+)2 1⍴10 20 ⇒ 2 2 1⍴11 12 21 22
        1 2(¯ .+)3 4 ⇒ 4 6
        1 2(¯1 .+)3 4 ⇒ domain error
        -⍤'a' 1 ⇒ domain error
        -⍤1 2 3 4(1) ⇒ length error",
    );
}

#[test]
fn commute_puts_its_own_left_frame_first_and_swap_does_not() {
    check(
        "1 2(∘.-⊂)10 20 30 ⇒ 2 3⍴9 19 29 8 18 28
        1 2(∘.-⍨)10 20 30 ⇒ 3 2⍴9 8 19 18 29 28
        (2 2⍴⍳4)(,⍤0 1⊂)8 9 ⇒ 2 3⍴8 0 1 9 2 3
        (2 2⍴⍳4)(,⍤¯1⊂)2 2⍴4+⍳4 ⇒ 2 4⍴4 5 0 1 6 7 2 3",
    );
}

#[test]
fn an_empty_frame_runs_the_core_once_for_its_shape() {
    check(
        "⍴(⍳0)+'a' ⇒ ,0
        ⍴÷⍤(0¨×)⍳0 ⇒ ,0
        ⍴5¨{⍤2(0 2 3⍴0) ⇒ 0 3
        ⍴(1 1⍴3)⍴⍤1(0 2⍴0) ⇒ 0 3
        ⍴(2 1⍴3)(0 .⍴⍤1)0 2⍴0 ⇒ 2 0 0
        ⍴⍳⍤(3¨+)⍳0 ⇒ 0 3
        ⍴⍳⍤÷⍳0 ⇒ 0 1
        ⍴⍳⍤(4¨÷)⍳0 ⇒ 0 4
        ⍴('⍳2+⍵'∇'')⍤0⍳0 ⇒ 0 2
        ⍴1 2 3+⍤1(0 2⍴0) ⇒ length error
        ⍴⍲/0 0⍴0 ⇒ domain error
        1↑,⌽⍤1(0 2⍴'a') ⇒ ,' '
        1↑<⍤1(0 2⍴0) ⇒ ,∘
        ⍴>0⍴<1 2 ⇒ ,0
        n←0 ⋄ a←('n ←n+1'∇'')⍤0(3 0⍴0) ⋄ n ⇒ 1
        ⍴⍳ SURROGATE (''∇'⍺⍴⍴⍴⍵')⍤0(0 1 1⍴0) ⇒ 0 1 1 3
        (⍴÷⍤-⍳0),÷0 ⇒ domain error",
    );
}

#[test]
fn a_primitive_keeps_its_rank_and_a_bound_function_applies_a_negative_one_once() {
    check(
        "⌹⍤3(2 1 1⍴2 4) ⇒ 2 1 1⍴0.5 0.25
        (2 1⍴2)↑⍤¯(1 2 3) ⇒ 2 2⍴1 2
        ⍴0¨(,⍤¯1)2 3 4⍴0 ⇒ 2 3 5
        ⍴(⍪⍤¯1)¨0(2 3 4⍴0) ⇒ 2 4 4
        ⍴(⍪⍤¯1)¨0⍤3(2 3 4⍴0) ⇒ 3 3 4
        ⍴(,⍤0)¨0⍤3(2 3 4⍴0) ⇒ 2 3 4 2
        1(2¨+)3 ⇒ domain error",
    );
}

#[test]
fn reductions_go_from_the_right_and_scans_reduce_each_prefix() {
    check(
        "-/1 2 3 ⇒ 2
        */2 3 2 ⇒ 512
        ÷\\1 2 4 8 ⇒ 1 0.5 2 0.25
        ÷\\0 0 0 ⇒ 0 1 0
        <\\0 0 1 0 1 ⇒ 0 0 1 0 0
        ≠\\1 1 0 1 ⇒ 1 0 0 1
        =\\2 2 2 ⇒ 2 1 0
        ⍲\\1 1 1 0 ⇒ 1 0 1 1
        ∧/,5 ⇒ 5
        +/,'a' ⇒ 'a'
        =/'aa' ⇒ 1
        =\\'aa' ⇒ domain error
        ,⌿3 2⍴⍳6 ⇒ ⍳6
        ,⍀2 2⍴⍳4 ⇒ length error
        ,¨>\\1⊃2⊃3 ⇒ 1⊃1 2⊃1 2 3
        +.×⍀2 2 2⍴1 1 0 1 ⇒ 2 2 2⍴1 1 0 1 1 2 0 1
        ⍴,⍀0 3⍴0 ⇒ 0 3
        +/2 0⍴'a' ⇒ 0 0
        ⌊⌿0 2⍴0 ⇒ ¯ ¯
        1+/2 ⇒ domain error",
    );
}

#[test]
fn inner_products_extend_a_scalar_alone_and_minors_expand() {
    check(
        "(,2)+.×1 2 ⇒ length error
        (2 0⍴0)+.×0 3⍴0 ⇒ 2 3⍴0
        (⍳0)×.+5 ⇒ 1
        ⍴(0 2⍴0)+.×2 3⍴0 ⇒ 0 3
        (2 2⍴'abcd')∧.='cd' ⇒ 0 1
        1 2 3-.×4 5 6 ⇒ 12
        (2 2⍴⍳4)+.,2 1⍴10 20 ⇒ 2 1⍴31 35
        (2 2⍴0 3 1 0)⌊.+2 2⍴0 ¯ 1 0 ⇒ 2 2⍴0 3 1 0
        -.×2 2 2⍴1 2 3 4 2 0 0 2 ⇒ ¯2 4
        -.×0 0⍴0 ⇒ 1
        -.×7 ⇒ 7
        +.×6 6⍴1 ⇒ 720
        -.×(1+⍳6)∘.*⍳6 ⇒ 34560
        -.×⌽(0.5+⍳6)∘.*⍳6 ⇒ ¯34560
        -.×5 5⍴0.5 0 ⇒ 0
        -.×40 40⍴2,40⍴0 ⇒ 2*40
        ⌊.+3 3⍴4 1 3 2 0 5 3 2 2 ⇒ 5",
    );
}

#[test]
fn a_variant_reaches_the_core_through_rank_and_coherence() {
    check(
        "⍋⍤1 . 1(2 2⍴4 3 3 4) ⇒ 2 2⍴2 1 1 2
        ⍳. 1 . 0(2) ⇒ 0 1
        1 2(∘.=. 0.1)1.05 ⇒ 1 0
        1 2(0 .=. 0.1)1.05 ⇒ 1 0
        ⍳. 2(3) ⇒ domain error
        ('⎕C+⍵'∇'')⍤0 . 5(1 2) ⇒ 6 7
        ('1 ∆ ⍵'∇'⎕C'). 5(0) ⇒ 5",
    );
}

#[test]
fn trains_and_powers_have_infinite_rank() {
    check(
        "2(+,-)1 ⇒ 3 1
        (1 2,⌽)3 4 ⇒ 1 2 4 3
        2(-+)1 ⇒ ¯3
        1(5⍨)2 ⇒ 5
        (1¨,)⍣0(5) ⇒ 5
        2(×⍣3)1 ⇒ 8
        2(×⍣¯3)8 ⇒ 1
        1 2(+⍣¯1)3 4 ⇒ domain error
        -⍣0.5(1) ⇒ domain error",
    );
}

#[test]
fn a_given_derivative_gets_every_order_latest_first() {
    check(
        "f←- DERIVATIVE ⊣ ⋄ f DOP 1(5) ⇒ ,1
        f←- DERIVATIVE ⊣ ⋄ f DOP 4 DOP 2 ¯3(5) ⇒ 2 ¯3 4
        f←- DERIVATIVE , ⋄ f DOP 1(5 6) ⇒ 2 2⍴1 5 1 6
        f←⌽ DERIVATIVE , ⋄ f DOP 1(5 6) ⇒ 1 5 6
        f←- DERIVATIVE , ⋄ f 5 ⇒ ¯5
        ⌊ DOP 0(2.5) ⇒ 2
        * DOP 0.5(1) ⇒ domain error
        * DOP 1 'a' ⇒ domain error
        1(* DOP 1)2 ⇒ domain error",
    );
}

#[test]
fn a_derived_part_follows_the_names_and_settings_that_it_depends_on() {
    check(
        "k←2 ⋄ f←'k×⍵'∇'' ⋄ a←f⊂ 12 ⋄ k←3 ⋄ a,f⊂ 12 ⇒ 6 4
        g←2¨× ⋄ f←'1+g ⍵'∇'' ⋄ a←f⊂ 13 ⋄ g←3¨× ⋄ a,f⊂ 13 ⇒ 6 4
        g←'⍵×2'∇'' ⋄ f←'1+g ⍵'∇'' ⋄ f⊂ 13 ⇒ 6
        f←'⍵+3'∇'' ⋄ a←f⊂ 12 ⋄ ⎕tr←2 1⍴'+'⊃'×' ⋄ a,f⊂ 12 ⇒ 9 4
        f←'⍵×⎕C'∇'' ⋄ ((f. 2)⊂ 12),(f. 3)⊂ 12 ⇒ 6 4
        f←'⍵+⎕io'∇'' ⋄ a←f⊂ 5 ⋄ ⎕io←1 ⋄ a,f⊂ 5 ⇒ 5 4
        f←'3 ∆ ⍵'∇'⍺+⍵' ⋄ f⊂ 5 ⇒ 2
        f←'⍵+?9'∇'' ⋄ f⊂ 5 ⇒ domain error
        f←'1+f ⍵'∇'' ⋄ f⊂ 5 ⇒ domain error
        ⎕io←1 ⋄ ⍴2 3 1¨⍉⊂ 2 3 1⍉2 3 4⍴0 ⇒ 2 3 4",
    );
}
