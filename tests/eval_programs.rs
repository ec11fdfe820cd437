//! Names, defined functions, transliteration, the order of effects, the places of errors, and limits.

mod common;

use std::time::Duration;

use common::{check, shown};
use obverse::{ErrorKind, Limits, Workspace};

fn show(source: &str) -> String {
    shown(&mut Workspace::new(), source)
}

#[test]
fn names_take_any_class_and_a_function_keeps_the_values_of_its_operands() {
    check(
        "dot←. ⋄ 1 2+dot×3 4 ⇒ 11
        a←1 ⋄ f←a¨+ ⋄ a←2 ⋄ f 0 ⇒ 1
        g←- ⋄ f←g⍤0 ⋄ g←÷ ⋄ f 2 ⇒ ¯2
        a←- ⋄ a←5 ⋄ a ⇒ 5
        a+a←2 ⇒ 4
        (f←-)f0←3 ⇒ ¯3
        COP←3 ⋄ COP ⇒ 3
        nothing ⇒ value error
        nothing 3 ⇒ value error
        ⍵ ⇒ value error
        ⎕nothing ⇒ value error
        ⎕io←2 ⇒ domain error
        ⎕io←+ ⇒ syntax error
        ⎕IO←1 ⋄ ⎕io ⇒ 1
        ⍴⎕ai ⇒ ,4
        ⎕pw←¯ ⋄ ⎕pw ⇒ ¯
        +/ ⇒ syntax error
        1+⊣2 ⇒ value error
        a←⍎'' ⇒ value error
        ⍎'a←2 ⋄ a×a' ⇒ 4
        ⍎1 ⇒ domain error
        0≤⎕time 'a←3' ⇒ 1
        t←⎕time 'a←3' ⋄ a ⇒ 3",
    );
}

#[test]
fn a_defined_function_follows_the_seven_rules() {
    check(
        "('⎕s'⊃'⊣1'⊃'⊣2')∇'' 0 ⇒ 1 2
        ('⊣0'⊃'here:here'⊃'⊣0')∇'' 0 ⇒ 1 2
        ('1+0'⊃'⊣⎕s←⍳0'⊃'2+0')∇'' 0 ⇒ 1
        ('⎕s←2 1 1'⊃'n←2×n'⊃'n←⍵')∇'' 3 ⇒ 12
        ('⎕s←2'⊃'(('⊃'⊢7')∇'' 0 ⇒ 7
        '⎕s←1'∇'' 0 ⇒ index error
        'a←⍵ ⋄ a×a'∇'' 3 ⇒ 9
        '⍵'∇'' 3 ⇒ 3
        a←1 ⋄ 'a←a+1'∇'' 0 ⇒ value error
        a←1 ⋄ f←'a←⍵'∇'a ←⍵' ⋄ r←f 2 ⋄ s←a ⋄ r←0 f 3 ⋄ s,a ⇒ 1 3
        g←'a+⍵'∇'' ⋄ a←1 ⋄ (g 0),('a←10'⊃'g ⍵')∇'' 0 ⇒ 1 10
        (('⎕io←1'⊃'⍳⍵')∇'' 2),⍳2 ⇒ 1 2 0 1
        ('g←⍵¨+'⊃'g g 0')∇'' 4 ⇒ 8
        f←'g -⍵'∇'' ⋄ g←10 ⋄ a←f 1 ⋄ g←| ⋄ a,f 1 ⇒ 9 1
        1(''∇'('' ⍺ ''∇'''')⍵')2 ⇒ value error
        '⊣⍵'∇'' 1+1 ⇒ ⊣0
        1+'⊣⍵'∇'' 1 ⇒ value error
        ''∇'⍺' 1 ⇒ domain error
        f←1∇2 ⇒ domain error
        '⎕A'∇'' 0 ⇒ '⎕A'
        f←('⊣⎕s←1+⍵<2'⊃'⊣⎕s←0⍴r←(∆ ⍵-1)+∆ ⍵-2'⊃'r←⍵')∇'' ⋄ f 1 ⇒ 1
        f←('⎕s←1+⍵<2'⊃'(∆ ⍵-1)+∆ ⍵-2'⊃'⍵')∇'' ⋄ f 15 ⇒ 610
        ∆ 1 ⇒ value error
        ⎕s←0 ⇒ value error
        top: 1 ⇒ syntax error",
    );
}

#[test]
fn a_canonical_function_has_a_header_and_a_niladic_one_runs_where_it_is_named() {
    check(
        "⎕fx 'r←one'⊃'r←1' ⇒ 'one'
        n←0 ⋄ ⎕fx 'r←next'⊃'r←n←n+1' ⋄ next,next,next ⇒ 3 2 1
        n←0 ⋄ ⎕fx 'r←next'⊃'r←n←n+1' ⋄ a←next ⋄ a,a,n ⇒ 1 1 1
        ⎕fx 2 5⍴'r←sixr←2×3' ⋄ six ⇒ 6
        t←1 ⋄ ⎕fx 'r←x f y;t'⊃'t←x×y'⊃'r←t+1' ⋄ (2 f 3),t ⇒ 7 1
        ⎕fx 'r←f y'⊃'r←0'⊃'top:r←r+y'⊃'⊣⎕s←(r<10)/top' ⋄ f⍤0(3 4) ⇒ 12 12
        ⎕fx 'go'⊃'a←5' ⋄ go ⋄ a ⇒ 5
        ⎕fx 'go'⊃'a←5' ⋄ 1+go ⇒ value error
        ⎕fx 'r←f y'⊃'r←y' ⋄ 1 f 2 ⇒ domain error
        ⎕fx '1+1'⊃'2' ⇒ domain error
        ⎕fx 'r←a b c d' ⇒ domain error
        ⎕fx 5 ⇒ domain error",
    );
}

#[test]
fn transliteration_swaps_whole_words_wherever_they_run() {
    check(
        "⎕tr←2 1⍴'CPU'⊃'(1{⎕ai)' ⋄ (⍴CPU),0≤CPU ⇒ ,1
        ⎕tr←2 1⍴'TWO'⊃'2' ⋄ 1 TWO 3 ⇒ 1 2 3
        ⎕tr←2 1⍴'2'⊃'7' ⋄ 2 22 2.5 ⇒ 7 22 2.5
        ⎕tr←2 1⍴'PLEASE'⊃<'' ⋄ PLEASE 1+1 ⇒ 2
        ⎕tr←2 1⍴'⍴'⊃'RHO' ⋄ RHO←- ⋄ ⍴3 ⇒ ¯3
        ⎕tr←2 1⍴'THEN'⊃'⋄' ⋄ a←2 THEN a+1 ⇒ 3
        ⎕tr←2 1⍴'K'⊃'5' ⋄ ⍎'K' ⇒ 5
        K←1 ⋄ f←'K+⍵'∇'' ⋄ a←f 0 ⋄ ⎕tr←2 1⍴'K'⊃'5' ⋄ a,f 0 ⇒ 1 5
        b←1 ⋄ ⎕tr←2 1⍴'A'⊃'b' ⋄ ('A←⍵'∇'' 7),b ⇒ 7 1
        K←1 ⋄ (('⎕tr←2 1⍴''K''⊃''5'''⊃'K+0')∇'' 0),K ⇒ 5 1
        ⎕tr←2 1⍴'K'⊃'5' ⋄ ⎕tr←2 0⍴∘ ⋄ K ⇒ value error
        ⎕tr←2 1⍴'A'⊃'A+1' ⋄ 3 ⇒ 3
        ⎕tr←2 1⍴'A'⊃'A+1' ⋄ A ⇒ limit error
        ⎕tr←2 1⍴'a b'⊃'c' ⇒ domain error
        ⎕tr←'a'⊃'b' ⇒ rank error",
    );
}

#[test]
fn effects_run_from_right_to_left_and_once_for_each_cell() {
    assert_eq!(show("a←(⎕←1)((⎕←2)¨+⍤⊢⍥+)⎕←3"), "3\n2\n1");
    assert_eq!(show("p←'⎕←⍵'∇'' ⋄ a←p⍤0(1 2 3)"), "1\n2\n3");
    assert_eq!(show("p←'⎕←⍵'∇'' ⋄ a←1(+⍤p)2"), "2\n1");
    assert_eq!(show("p←'⎕←⍵'∇'' ⋄ a←((p -)+p)2"), "2\n¯2");
    assert_eq!(show("a←(''∇'⎕←⍺+⍵')/1 2 3"), "5\n6");
    assert_eq!(
        show("x←⍳9000 ⋄ (⎕←+/x)+0×⎕←⌈/x"),
        "8999\n40495500\n40495500"
    );
    assert_eq!(show("x←⍳9000 ⋄ +/(x←0×x)+x"), "40495500");
    assert_eq!(show("x←9000⍴9 ⋄ 0<+/|(?x)-?x"), "1");
}

#[test]
fn only_results_that_are_not_assigned_are_shown() {
    assert_eq!(
        show("a←1 ⋄ a ⋄ ⊣a ⋄ ⍎'b←2' ⋄ ⍎'b' ⋄ ⊢c←3 ⍝ note"),
        "1\n2\n3"
    );
    assert_eq!(show("('1+1'⊃'2+2')∇'' 0"), "4");
    assert_eq!(show("f←+/⍤⌽ ⋄ f"), "+/⍤⌽");
}

#[test]
fn a_failure_keeps_earlier_steps_and_restores_local_names() {
    let mut workspace = Workspace::new();
    assert_eq!(shown(&mut workspace, "a←b←c←0 ⋄ a←÷0×b←2"), "domain error");
    assert_eq!(
        shown(&mut workspace, "('c←⎕io←1'⊃'÷⍵')∇'' 0"),
        "domain error"
    );
    assert_eq!(shown(&mut workspace, "⍴1 2 3+⍤1(0 2⍴0)"), "length error");
    assert_eq!(
        shown(&mut workspace, "a,b,c,⎕io ⋄ ÷0"),
        "0 2 0 0\ndomain error"
    );
}

#[test]
fn an_error_points_at_its_cause() {
    let marked = |source: &str| {
        let error = Workspace::new().eval(source).unwrap_err();
        let (text, range) = error.span().unwrap();
        format!(
            "{}«{}»{}",
            &text[..range.start],
            &text[range.clone()],
            &text[range.end..]
        )
    };
    assert_eq!(marked("1+1 2×1 2 3"), "1+1 2«×»1 2 3");
    assert_eq!(marked("1+oops×2"), "1+«oops»×2");
    assert_eq!(marked("-⍤÷⍤| 0"), "-⍤«÷»⍤| 0");
    assert_eq!(marked("⍳⍤0(1 2)"), "⍳«⍤»0(1 2)");
    assert_eq!(marked("1+÷/1 0"), "1+«÷»/1 0");
    assert_eq!(marked("⌽¨| 1"), "⌽¨«|» 1");
    assert_eq!(marked("f←('a←⍵'⊃'1+⍟a')∇'' ⋄ f 0"), "1+«⍟»a");
    assert_eq!(marked("⍎'1+÷0'"), "1+«÷»0");
    assert_eq!(
        marked("⎕tr←2 1⍴'BY'⊃'÷'\n1 BY 0"),
        "⎕tr←2 1⍴'BY'⊃'÷'\n1 «BY» 0"
    );
    assert_eq!(marked("⎕io←3"), "«⎕io»←3");
}

#[test]
fn frames_that_disagree_are_named_with_a_way_to_pair_them() {
    let error = Workspace::new().eval("10 20+2 3⍴⍳6").unwrap_err();
    assert_eq!(error.message(), "the frames 2 and 2 3 do not agree");
    assert!(error.help().unwrap().contains("(1 .+)"));
}

#[test]
fn runaways_end_in_limit_errors() {
    check(
        "'∆ ⍵'∇'' 0 ⇒ limit error
        s←'⍎s' ⋄ ⍎s ⇒ limit error
        ⍳1e12 ⇒ limit error
        1e10 1e10 1e10⍴0 ⇒ limit error
        0 1e10 1e10⍴0 ⇒ limit error
        5e8⍴<1 ⇒ limit error
        1e18↑1 ⇒ limit error
        9e18 9e18 9e18/1 ⇒ limit error
        (⍳1e5)∘.+⍳1e5 ⇒ limit error
        +/1e17 0⍴0 ⇒ limit error
        ⍴⌽1e17 0⍴0 ⇒ 1e17 0
        ⍴<⍣20000(1) ⇒ limit error
        ⍴⍕('⍵⊃<⍵'∇'')⍣60(1) ⇒ limit error
        ⎕tr←2 6⍴'A'⊃'B'⊃'C'⊃'D'⊃'E'⊃'F'⊃(20⍴'B ')⊃(20⍴'C ')⊃(20⍴'D ')⊃(20⍴'E ')⊃(20⍴'F ')⊃20⍴'1 ' ⋄ A ⇒ limit error
        f←- ⋄ '⊢⍎''f ←f⍤f ⋄ 0'''∇''⍣40(0) ⇒ limit error",
    );
}

#[test]
fn deep_recursion_and_deep_boxes_need_no_large_stack() {
    check("('⎕s←1+⍵=0'⊃'1+∆ ⍵-1'⊃'0+0')∇'' 9000 ⇒ 9000");
    let deep = || Workspace::new().eval("<⍣9999(1)").unwrap().unwrap();
    assert!(deep() == deep());
}

#[test]
fn an_endless_loop_stops_when_its_time_runs_out() {
    let mut limits = Limits::default();
    limits.timeout = Some(Duration::from_millis(20));
    let mut workspace = Workspace::new();
    workspace.set_limits(limits);
    for source in ["'⎕s←0'∇'' 0", "⌽⍣1e18(1 2)", "|\\1e6⍴2.5"] {
        assert_eq!(
            workspace.eval(source).unwrap_err().kind(),
            ErrorKind::Limit,
            "{source}"
        );
    }
}
