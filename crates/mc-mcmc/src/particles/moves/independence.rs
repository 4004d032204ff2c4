//! Independence Metropolis-Hastings moves, which also jump between modes. They were first fitted to
//! a population by Chopin (2002), <https://doi.org/10.1093/biomet/89.3.539>.

use super::{Candidates, Group, Mover};
use crate::Error;

impl Mover<'_> {
    pub(super) fn independence_sweeps(
        &mut self,
        group: &mut Group<'_>,
        sweeps: usize,
    ) -> Result<(), Error> {
        let (proposal, Group { particles, correlations, .. }) = (group.proposal(), group);
        let mut ln_proposals = proposal.densities(&particles.positions).ln_totals;
        let mut positions = vec![0.0; particles.positions.len()];
        let all: Vec<usize> = (0..particles.count()).collect();
        for _ in 0..sweeps {
            let heights = self.draw_heights(particles, &ln_proposals);
            proposal.draw(self.rng, &mut positions);
            let candidates = Candidates { particles: &all, positions: &mut positions };
            for (i, ln_proposal) in self.accept_above(&heights, proposal, candidates, particles)? {
                (correlations[i], ln_proposals[i]) = (0.0, ln_proposal);
            }
        }
        Ok(())
    }
}
