//! Two workspaces with the same names, one plain and one not.

use obverse::{Array, ErrorKind, Item, Limits, Plan, Workspace};

pub struct Pair {
    plain: Workspace,
    fast: Workspace,
    definitions: Vec<String>,
    /// The plans of the last expression.
    pub plans: Vec<Plan>,
    /// How many expressions had values, and on how many of those the planner gave up.
    pub values: u64,
    pub declined: u64,
}

fn close(left: &Item, right: &Item) -> bool {
    match (left, right) {
        (Item::Int(left), Item::Int(right)) => left == right,
        (Item::Char(left), Item::Char(right)) => left == right,
        (Item::Box(left), Item::Box(right)) => left == right,
        _ => left
            .number()
            .zip(right.number())
            .is_some_and(|(left, right)| {
                left == right || (left - right).abs() <= 1e-9 * left.abs().min(right.abs()).max(1.0)
            }),
    }
}

impl Pair {
    pub fn new() -> Self {
        let (mut plain, mut fast, mut limits) =
            (Workspace::new(), Workspace::new(), Limits::default());
        limits.memory = 32 << 20;
        plain.set_plain(true);
        plain.set_limits(limits);
        fast.set_limits(limits);
        fast.record_plans();
        Self {
            plain,
            fast,
            definitions: Vec::new(),
            plans: Vec::new(),
            values: 0,
            declined: 0,
        }
    }

    /// Runs sentences in both workspaces. If they fail, the names that they would define have no value.
    pub fn define(&mut self, source: &str) {
        assert_eq!(
            self.plain.eval(source).is_ok(),
            self.fast.eval(source).is_ok(),
            "{source}"
        );
        self.fast.take_plans();
        self.definitions.push(source.into());
    }

    /// As `agree`, under a derived function, so that even simple arithmetic on a few thousand items is planned.
    pub fn agree_planned(&mut self, source: &str) -> Option<Array> {
        self.agree(&format!("⊢⍤⊢({source})"))
    }

    /// Asserts that both give the same value or the same error, and gives the value.
    pub fn agree(&mut self, source: &str) -> Option<Array> {
        let (wanted, got) = (self.plain.eval(source), self.fast.eval(source));
        self.plans = self.fast.take_plans();
        let case = || {
            format!(
                "{} ⋄ {source}\n{:#?}",
                self.definitions.join(" ⋄ "),
                self.plans
            )
        };
        match (wanted, got) {
            (Ok(Some(wanted)), Ok(Some(got))) => {
                assert_eq!(wanted.shape(), got.shape(), "{}", case());
                let difference = wanted
                    .iter()
                    .zip(got.iter())
                    .enumerate()
                    .find(|(_, (x, y))| !close(x, y));
                assert!(difference.is_none(), "{difference:?} in {}", case());
                let gave_up =
                    |plan: &Plan| plan.passes.iter().any(|pass| pass.starts_with("give up"));
                self.values += 1;
                self.declined += u64::from(self.plans.iter().any(gave_up));
                Some(wanted)
            }
            // An array that is never made does not count against the limit on memory.
            (Err(error), Ok(_)) if error.kind() == ErrorKind::Limit => None,
            (wanted, got) => {
                let outline = |outcome: obverse::Result<Option<Array>>| {
                    outcome
                        .map(|value| value.is_some())
                        .map_err(|error| (error.to_string(), error.span().map(|span| span.1)))
                };
                assert_eq!(outline(wanted), outline(got), "{}", case());
                None
            }
        }
    }
}
