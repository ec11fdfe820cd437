//! Every public item of the first release, with its signature, its fields and its traits.
//!
//! A program written against that release must go on compiling, so nothing here may be removed or loosened.

use std::alloc::GlobalAlloc;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use obverse::ascii::{self, Symbol};
use obverse::{
    Allocator, Array, Audit, Derivation, Dialect, Domains, Error, ErrorKind, Example,
    FunctionParts, Inverse, Item, Limits, ListedLaw, Options, Plan, Result, Rewrite, Ruling, Step,
    Translation, Verdict, Verification, Workspace,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Each type has these traits, and may be sent to and shared with other threads.
macro_rules! traits {
    ($($($type:ty),+: $bounds:tt;)*) => {$($(traits!(@one $type: $bounds);)+)*};
    (@one $type:ty: [$($bounds:tt)*]) => {
        const _: () = {
            const fn has<T: $($bounds)* + Send + Sync + Unpin + 'static>() {}
            has::<$type>();
        };
    };
}

traits! {
    Allocator: [Copy + Debug + Default + GlobalAlloc];
    Array: [Clone + Debug + Display + Eq + Hash + From<Item> + Serialize + DeserializeOwned + UnwindSafe + RefUnwindSafe];
    Item, Derivation, Step, Inverse, FunctionParts, Verdict, Example, Domains, Verification, ListedLaw, Audit:
        [Clone + Debug + Serialize + UnwindSafe + RefUnwindSafe];
    Plan, Rewrite, Translation: [Clone + Debug + Eq + Serialize + UnwindSafe + RefUnwindSafe];
    Ruling: [Copy + Debug + Display + Eq + Serialize];
    Dialect: [Copy + Debug + Default + Display + Eq + Hash + FromStr<Err = Error>];
    Error: [Clone + std::error::Error + UnwindSafe + RefUnwindSafe];
    ErrorKind: [Copy + Debug + Eq + Hash];
    Limits: [Copy + Debug + Default + Eq];
    Options: [Clone + Debug + Default + UnwindSafe + RefUnwindSafe];
    Symbol: [Debug];
    Workspace: [Clone + Default];
}

/// Each struct has these public fields, of exactly these types.
macro_rules! fields {
    ($($type:ty { $($field:ident: $kind:ty),* })*) => {
        $($(const _: fn($type) -> $kind = |value| value.$field;)*)*
    };
}

type Texts = Vec<String>;
type Text = Option<String>;

fields! {
    Audit { passed: bool, trials: usize, reason: Text, counterexample: Option<Example> }
    Derivation { question: String, result: String, provisos: Texts, steps: Vec<Step>, notes: Texts }
    Domains { forward: bool, backward: bool, only_left: Option<Example>, only_right: Option<Example> }
    Example {
        bindings: Vec<(String, String)>, left: Option<Array>, right: Option<Array>, sentences: [String; 2], error: Text,
        setup: String
    }
    FunctionParts {
        core: String, rank: Text, coherence: Text, surrogate: Text, inverse: Text, dyad: Text, derivative: Text,
        integral: Text, identity: Text
    }
    Inverse { part: Derivation, undo: Text }
    Limits {
        source: usize, nesting: usize, recursion: usize, box_depth: usize, memory: usize, exact_bits: usize,
        expansion: usize, timeout: Option<Duration>
    }
    ListedLaw { name: String, law: String, topic: Text, line: usize, audit: Option<Audit> }
    Options {
        dialect: Dialect, assume: Texts, strict: bool, functions: Texts, steps: bool, order: u32, jacobian: bool,
        parts: bool
    }
    Plan { term: String, steps: Vec<Rewrite>, passes: Texts }
    Rewrite { law: String, term: String }
    Step { law: String, term: String, statement: String, arrow: &'static str, changed: Range<usize> }
    Symbol { glyph: &'static str, word: &'static str, uses: Vec<(String, &'static str)>, ranks: Text }
    Translation { result: String, provisos: Texts, notes: Texts }
    Verdict {
        verdict: Ruling, name: Text, line: usize, claim: String, question: String, assumptions: Texts, provisos: Texts,
        steps: Vec<Step>, counterexample: Option<Example>, holds_if: Texts, witness: Option<Example>,
        domains: Option<Domains>, notes: Texts, certificate: Text
    }
    Verification {
        valid: bool, claim: String, assumptions: Texts, provisos: Texts, length: usize, step: Option<usize>,
        reason: Text, notes: Texts
    }
}

/// Each function or constant has exactly this type.
macro_rules! signatures {
    ($($($item:path),+: $kind:ty;)*) => {$($(const _: $kind = $item;)+)*};
}

type Question<T> = fn(&Workspace, &str, &Options) -> Result<T>;
type Span<'a> = Option<(&'a str, Range<usize>)>;

signatures! {
    Allocator: Allocator;
    Allocator::when_exhausted: fn(fn());
    Array::from_chars: fn(&[usize], Vec<char>) -> Result<Array>;
    Array::from_floats: fn(&[usize], Vec<f64>) -> std::result::Result<Array, Error>;
    Array::from_integers: fn(&[usize], Vec<i64>) -> Result<Array>;
    Array::shape: fn(&Array) -> &[usize];
    Dialect::ALL: &[Dialect];
    Dialect::Obverse, Dialect::Dyalog, Dialect::J, Dialect::Bqn: Dialect;
    Dialect::name: fn(Dialect) -> &'static str;
    Error::help: fn(&Error) -> Option<&str>;
    Error::kind: fn(&Error) -> ErrorKind;
    Error::message: fn(&Error) -> &str;
    Error::span: fn(&Error) -> Span<'_>;
    ErrorKind::Domain, ErrorKind::Length, ErrorKind::Rank, ErrorKind::Index, ErrorKind::Value, ErrorKind::Syntax,
        ErrorKind::Limit, ErrorKind::Law, ErrorKind::File, ErrorKind::Usage: ErrorKind;
    ErrorKind::name: fn(ErrorKind) -> &'static str;
    Item::Box: fn(Array) -> Item;
    Item::Char: fn(char) -> Item;
    Item::Float: fn(f64) -> Item;
    Item::Int: fn(i64) -> Item;
    Item::number: fn(&Item) -> Option<f64>;
    Workspace::add_laws: fn(&mut Workspace, &str, &Options) -> Result<usize>;
    Workspace::audit, Workspace::laws: fn(&Workspace, Option<&str>, &Options) -> Result<Vec<ListedLaw>>;
    Workspace::check: Question<Vec<Verdict>>;
    Workspace::derivative, Workspace::identity, Workspace::integral, Workspace::simplify: Question<Derivation>;
    Workspace::erase: fn(&mut Workspace, &str);
    Workspace::eval: fn(&mut Workspace, &str) -> Result<Option<Array>>;
    Workspace::inverse: Question<Inverse>;
    Workspace::names: fn(&Workspace) -> Texts;
    Workspace::new: fn() -> Workspace;
    Workspace::parts: Question<FunctionParts>;
    Workspace::prove: Question<Verdict>;
    Workspace::record_plans: fn(&mut Workspace);
    Workspace::set: fn(&mut Workspace, &str, Array) -> Result<()>;
    Workspace::set_interrupt: fn(&mut Workspace, Arc<AtomicBool>);
    Workspace::set_limits: fn(&mut Workspace, Limits);
    Workspace::set_plain: fn(&mut Workspace, bool);
    Workspace::take_plans: fn(&mut Workspace) -> Vec<Plan>;
    Workspace::to_python: Question<Translation>;
    Workspace::translate: fn(&Workspace, &str, Dialect, &Options) -> Result<Translation>;
    Workspace::verify: fn(&Workspace, &str) -> Result<Verification>;
    ascii::enable: fn(bool);
    ascii::symbols: fn() -> &'static [Symbol];
    ascii::to_glyphs, ascii::to_plain_picture, ascii::to_words: fn(&str) -> String;
    ascii::to_words_marked: fn(&str, &mut [usize]) -> String;
}

#[test]
fn the_generic_functions_take_what_they_took() {
    fn ends(
        mut items: impl ExactSizeIterator<Item = Item> + DoubleEndedIterator + Send,
    ) -> (usize, Option<f64>) {
        (
            items.len(),
            items.next_back().and_then(|item| item.number()),
        )
    }
    // The output may go to a closure that cannot leave its thread.
    let (mut workspace, shown) = (
        Workspace::new(),
        std::rc::Rc::new(std::cell::RefCell::new(Vec::new())),
    );
    let value: Result<Option<Array>> = workspace.run("⍳3", |text: &str| {
        shown.borrow_mut().push(text.to_owned())
    });
    assert_eq!(ends(value.unwrap().unwrap().iter()), (3, Some(2.0)));
    let value: Result<Option<Array>> = workspace.eval_with_output("⎕←4 ⋄ 5", |text: &str| {
        shown.borrow_mut().push(text.to_owned())
    });
    assert_eq!(value.unwrap(), Some(Array::from(Item::Int(5))));
    assert_eq!(*shown.borrow(), ["0 1 2", "4"]);

    let verdicts = workspace
        .check("⌽⌽⍵ ←→ ⍵\n⌽⍵ ←→ ⍵", &Options::default())
        .unwrap();
    assert_eq!(
        (
            Ruling::of_all(&verdicts),
            Ruling::of_all(verdicts.iter().take(1))
        ),
        (Ruling::Refuted, Ruling::Proved)
    );
    // A ruling is one of three, so a match on it needs no other arm.
    let code = |ruling| match ruling {
        Ruling::Proved => 0,
        Ruling::Refuted => 1,
        Ruling::Unknown => 3,
    };
    assert_eq!(code(verdicts[1].verdict), 1);
}

#[test]
fn the_defaults_and_names_are_those_released() {
    let (limits, options) = (Limits::default(), Options::default());
    assert_eq!(
        (limits.source, limits.nesting, limits.memory, limits.timeout),
        (16 << 20, 20_000, 4 << 30, None)
    );
    assert_eq!(
        (options.dialect, options.strict, options.order),
        (Dialect::Obverse, false, 1)
    );
    for name in ["obverse", "dyalog", "j", "bqn"] {
        let dialect: Dialect = name.parse().unwrap();
        assert!(dialect.name() == name && Dialect::ALL.contains(&dialect));
    }
}
