//! What every search method is: an ask/tell state machine that knows nothing of budgets, clocks, files or names.

use crate::base::matrix::Matrix;
use crate::problem::population::{Id, Population};

/// The result of a method that is defined by what it keeps.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    /// The feasible designs to show as the front.
    pub front: Vec<Id>,
    /// Named arrays of whatever else the method reports.
    pub details: Vec<(&'static str, Matrix)>,
}

/// A search method. What it proposes may depend only on its settings, its seed and what it was told.
pub trait Algorithm: Send {
    /// Appends the next batch of valid designs to the empty `designs`, when none is out. Appending none ends
    /// the run.
    ///
    /// A design may be a repeat: it is then answered from the history at no cost. One that breaks the ties of the
    /// space or a cheap constraint is withdrawn, and the run's repair of it is told in its place, but see
    /// [`takes_repairs`](crate::registry::Settings::takes_repairs).
    fn ask(&mut self, designs: &mut Matrix);

    /// Like `ask`, for about `count` designs while others may be out. If it gives too few it is asked again,
    /// and a surplus is handed out later.
    fn ask_further(&mut self, _count: usize, designs: &mut Matrix) {
        self.ask(designs);
    }

    /// Whether it must never be asked while any of its designs is out.
    fn needs_whole_batches(&self) -> bool {
        false
    }

    /// Whether outputs are noisy, so that a design is evaluated as often as it is proposed. It then hears of each
    /// evaluation, and of each withdrawal, by itself.
    fn wants_repeats(&self) -> bool {
        false
    }

    /// Takes those of its designs that have been evaluated since it was last asked, in the order proposed.
    fn tell(&mut self, designs: &Population);

    /// Hears that one of its designs will never be told, however often it proposed that.
    fn withdraw(&mut self, _design: &[f64]) {}

    /// Takes evaluated designs that it did not ask for: the user's own, those that came out otherwise than
    /// planned, and unseen ones that the run supplies when only repeats keep coming.
    fn adopt(&mut self, designs: &Population) {
        self.tell(designs);
    }

    /// Takes evaluated designs that are not in the space. A number may lie beyond its bounds or off its grid,
    /// even below zero on a log scale, and an unknown choice is NaN.
    ///
    /// They may guide the search, but must never be proposed or be part of an [`Answer`]. Some may have failed.
    fn inform(&mut self, _designs: &Population) {}

    /// Its own result, if that is not simply the front of all evaluated designs.
    ///
    /// `untold` has been evaluated since it was last asked. `front` gives the front of all evaluated designs, at some cost.
    fn answer(&self, _untold: &Population, _front: &mut dyn FnMut() -> Population) -> Option<Answer> {
        None
    }

    /// The designs that an [`Answer`] may come to name even if they are dominated. A run without a
    /// history forgets all others.
    fn holds(&self) -> Vec<Id> {
        Vec::new()
    }

    /// Whether its result draws on the front of all evaluated designs. If not, a run without a history
    /// forgets that front too, which can be far larger than what the algorithm holds.
    fn needs_front(&self) -> bool {
        true
    }
}
