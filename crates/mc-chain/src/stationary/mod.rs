//! Stationary laws.

mod gth;

use mc_rng::Rule;
use ndarray::{Array1, ArrayRef1};

use crate::{Chain, Error};

impl Chain {
    /// The stationary law: in the long run, the share of time spent in each state.
    ///
    /// It is found without subtraction, so even the smallest probability has nearly all its digits
    /// right, and periodic chains are no harder than others. The time is cubic in the size of the
    /// closed class.
    ///
    /// # Errors
    ///
    /// If there are several closed classes, or parts of the chain are joined only by paths whose
    /// probability is too small for `f64`.
    pub fn stationary(&self) -> Result<Array1<f64>, Error> {
        match &self.closed_classes()[..] {
            [class] => self.stationary_on(class),
            classes => Err(Error::NotUnique { classes: classes.len() }),
        }
    }

    /// The stationary law of each [closed class](Self::closed_classes), over all states. Every
    /// stationary law is a mixture of these.
    ///
    /// # Errors
    ///
    /// If parts of a class are joined only by paths whose probability is too small for `f64`.
    pub fn stationary_laws(&self) -> Result<Vec<Array1<f64>>, Error> {
        self.closed_classes().iter().map(|class| self.stationary_on(class)).collect()
    }

    /// How far one step moves a law, in the L1 norm: 0 for a stationary law, but for rounding.
    ///
    /// # Errors
    ///
    /// If the law has another number of states, or an entry that is not a probability.
    pub fn residual(&self, law: &ArrayRef1<f64>) -> Result<f64, Error> {
        if law.len() != self.states() {
            return Err(Error::LawLength { states: self.states(), got: law.len() });
        }
        Rule::Probability.check_each("law", law)?;
        let mut next = vec![0.0; law.len()];
        for (from, mass) in law.iter().enumerate() {
            self.moves(from).iter().for_each(|&(to, probability)| next[to] += mass * probability);
        }
        Ok(next.iter().zip(law).map(|(after, before)| (after - before).abs()).sum())
    }

    fn stationary_on(&self, class: &[usize]) -> Result<Array1<f64>, Error> {
        let mut places = vec![0; self.states()];
        class.iter().enumerate().for_each(|(place, &state)| places[state] = place);
        let mut matrix = vec![0.0; class.len() * class.len()];
        for (row, &state) in matrix.chunks_mut(class.len()).zip(class) {
            self.moves(state).iter().for_each(|&(to, probability)| row[places[to]] = probability);
        }
        let masses = gth::solve(matrix, class.len())
            .map_err(|place| Error::Underflow { state: class[place] })?;
        let mut law = Array1::zeros(self.states());
        class.iter().zip(masses).for_each(|(&state, mass)| law[state] = mass);
        Ok(law)
    }
}
