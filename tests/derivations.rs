//! Whole derivations, kept as snapshots to be read.

use obverse::{Derivation, Options, Workspace};

fn page(derivation: &Derivation) -> String {
    let width = derivation
        .steps
        .iter()
        .map(|step| step.term.chars().count())
        .max()
        .unwrap_or(0);
    let steps = derivation
        .steps
        .iter()
        .map(|step| format!("{:>2} {:width$}   {}", step.arrow, step.term, step.law));
    let provisos = derivation
        .provisos
        .iter()
        .map(|proviso| format!("where {proviso}"));
    let lines = [format!("   {}", derivation.question)]
        .into_iter()
        .chain(steps)
        .chain(provisos);
    lines
        .chain(derivation.notes.iter().cloned())
        .collect::<Vec<_>>()
        .join("\n")
}

fn keep(name: &str, text: String) {
    insta::with_settings!({snapshot_path => "../snapshots", prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, text);
    });
}

#[test]
fn simplifications_read_well() {
    for (name, source) in [
        ("paper_rank_replaces_rank", "⍉⍤2⍤3"),
        ("paper_intrinsic_rank", "⍉⍤2⍤⊢⍤3"),
        ("paper_rank_hands_on_the_inverse", "⍉⍤2⊂"),
        ("paper_inverse_twice", "f⍤g⍤⊢⊂⊂ ⍵"),
        ("paper_reduce_has_rank_1", "+⌿⍤1"),
        ("paper_composition_is_close", "+/⍤(*¨2)"),
        ("paper_times_is_plus_under_log", "⍺ +¨⍟ ⍵"),
        ("paper_commute_twice", "⍺ -⊂⊂ ⍵"),
        ("transposes_cancel_in_each_cell", "⍉⍤2⍤(⍉⍤2)"),
        ("reverse_under_transpose", "⌽¨⍉"),
        ("shape_of_a_turned_array", "⍴⍤⍉⍤⌽⍤⍉"),
        ("doubling_under_log", "(2¨×)¨⍟"),
        ("rotations_add", "2¨⌽⍤(3¨⌽)"),
        ("axis_permutations_compose", "1 2 0¨⍉⍤(1 2 0¨⍉)"),
        ("end_of_a_scan", "(¯1¨{ +⍀)"),
        ("transposed_product", "⍉(⍉⍵)+.×⍉⍺"),
        ("boxing_rows_needs_a_row", "(> <⍤1)"),
    ] {
        keep(
            &format!("simplify_{name}"),
            page(
                &Workspace::new()
                    .simplify(source, &Options::default())
                    .unwrap(),
            ),
        );
    }
}

#[test]
fn inverses_read_well() {
    for (name, source) in [
        ("paper_composition", "f⍤g⍤h"),
        ("paper_sine", "1¨○"),
        ("paper_enclose_at_a_rank", "<⍤3"),
        ("paper_part_that_does_not_undo", "⌽⍤-"),
        ("fahrenheit", "32¨+⍤(1.8¨×)"),
        ("logistic", "÷⍤(1¨+)⍤*⍤-"),
        ("running_sum", "+\\"),
        ("quadratic", "(⊢×1¨+)"),
        ("odds", "(⊢÷1¨-)"),
        ("clock", "24 60 60¨⊥"),
        ("times_zero", "0¨×"),
    ] {
        let found = Workspace::new()
            .inverse(source, &Options::default())
            .unwrap();
        let undo = found
            .undo
            .map(|undo| format!("\nundone by {undo}"))
            .unwrap_or_default();
        keep(&format!("inverse_{name}"), page(&found.part) + &undo);
    }
}

#[test]
fn identities_read_well() {
    for (name, source) in [
        ("paper_matrix_product", "+.×"),
        ("under_log", "+¨⍟"),
        ("shortest_paths", "⌊.+"),
    ] {
        keep(
            &format!("identity_{name}"),
            page(
                &Workspace::new()
                    .identity(source, &Options::default())
                    .unwrap(),
            ),
        );
    }
}
