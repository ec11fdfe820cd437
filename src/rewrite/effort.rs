//! The bounds on a search. They are counts and never times, so a question always gets the same answer.

/// The largest term that is put into a graph. A larger one is only rewritten directly.
pub(super) const MOST_TERM: usize = 600;

/// How much one search may do.
#[derive(Clone, Copy, Default)]
pub(super) struct Effort {
    pub(super) nodes: usize,
    pub(super) rounds: usize,
    /// The nodes that patterns are tried on.
    pub(super) visits: usize,
    pub(super) algebra: usize,
    /// Searches inside the cells of ranked functions.
    pub(super) cells: usize,
}

impl Effort {
    pub(super) const FULL: Self = Self {
        nodes: 1200,
        rounds: 10,
        visits: 3_000_000,
        algebra: 60,
        cells: 12,
    };

    /// For a proof that the ordinary laws have failed.
    pub(super) const WIDE: Self = Self {
        nodes: 1000,
        rounds: 10,
        visits: 400_000,
        algebra: 150,
        cells: 12,
    };

    /// For a search that an evaluation waits on. It leaves scalar algebra alone, which would change rounding.
    pub(super) const QUICK: Self = Self {
        nodes: 300,
        rounds: 8,
        visits: 3_000_000,
        algebra: 0,
        cells: 0,
    };

    /// For another spelling of a value whose part was not found. Most such values have none, so it fails quickly.
    pub(super) const PARTS: Self = Self {
        nodes: 150,
        rounds: 4,
        visits: 100_000,
        algebra: 8,
        cells: 0,
    };

    /// The effort for a search within a search.
    pub(super) fn nested(self) -> Self {
        Self {
            nodes: self.nodes / 4,
            visits: self.visits / 4,
            algebra: self.algebra / 4,
            cells: self.cells / 2,
            ..self
        }
    }

    pub(super) fn has_cells(self) -> bool {
        self.cells > 0
    }
}
