//! Closed classes, by Tarjan's algorithm without recursion.

use crate::Chain;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// At this place on the stack of states that have no class yet.
    Open(usize),
    Classed,
}

/// A state whose moves are being followed.
struct Visit {
    state: usize,
    next_move: usize,
    /// Its own place on the stack, and the lowest that it is known to reach.
    place: usize,
    lowest: usize,
}

impl Chain {
    /// The classes that cannot be left, each in ascending order, and ordered by their first states.
    pub fn closed_classes(&self) -> Vec<Vec<usize>> {
        let mut marks = vec![Mark::Unseen; self.states()];
        let (mut closed, mut open, mut path) = (Vec::new(), Vec::new(), Vec::<Visit>::new());
        for root in 0..self.states() {
            let mut entering = (marks[root] == Mark::Unseen).then_some(root);
            loop {
                if let Some(state) = entering.take() {
                    marks[state] = Mark::Open(open.len());
                    path.push(Visit { state, next_move: 0, place: open.len(), lowest: open.len() });
                    open.push(state);
                }
                let Some(visit) = path.last_mut() else { break };
                if let Some(&(to, _)) = self.moves(visit.state).get(visit.next_move) {
                    visit.next_move += 1;
                    match marks[to] {
                        Mark::Unseen => entering = Some(to),
                        Mark::Open(place) => visit.lowest = visit.lowest.min(place),
                        Mark::Classed => {}
                    }
                    continue;
                }
                let (place, lowest) = (visit.place, visit.lowest);
                path.pop();
                if let Some(parent) = path.last_mut() {
                    parent.lowest = parent.lowest.min(lowest);
                }
                if lowest == place {
                    let mut class = open.split_off(place);
                    // Whatever else the class leads to has been classed before it.
                    let stays = class
                        .iter()
                        .flat_map(|&state| self.moves(state))
                        .all(|&(to, _)| marks[to] != Mark::Classed);
                    class.iter().for_each(|&state| marks[state] = Mark::Classed);
                    if stays {
                        class.sort_unstable();
                        closed.push(class);
                    }
                }
            }
        }
        closed.sort_unstable();
        closed
    }
}
