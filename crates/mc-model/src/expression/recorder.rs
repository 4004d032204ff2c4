//! The graph that this thread is recording.
//!
//! It belongs to the thread, and not to each expression, so that expressions are `Copy` and have no
//! lifetime. Each knows only the number of its model.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicU32, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Content, Expr};
use crate::graph::{Graph, Id};
use crate::{Error, Mistake};

/// The most values in all vectors of a model. Their places in a program must fit in 32 bits.
const MAX_VALUES: usize = 1 << 29;
/// The nodes that are searched for a name, to say where a vector comes from.
const MAX_SEARCHED: usize = 200;

static MODELS: AtomicU32 = AtomicU32::new(0);

thread_local! {
    static ACTIVE: RefCell<Option<Recorder>> = const { RefCell::new(None) };
}

pub(crate) struct Recorder {
    pub graph: Graph,
    /// The model's number.
    pub model: u32,
    /// The nodes of the parameters' values.
    pub parameters: FxHashSet<Id>,
    names: FxHashMap<Id, String>,
    /// The first mistake, and the variable that it was first seen to affect.
    mistake: Option<(Mistake, Option<String>)>,
    values: usize,
}

/// Records what the closure does. Another model may be stated within it.
pub(crate) fn run(statement: impl FnOnce()) -> Result<Recorder, Error> {
    /// Puts back the outer model's recorder, after a panic too.
    struct Restore(Option<Recorder>);
    impl Drop for Restore {
        fn drop(&mut self) {
            ACTIVE.set(self.0.take());
        }
    }
    let model = MODELS.fetch_add(1, Ordering::Relaxed);
    let recorder = Recorder {
        graph: Graph::default(),
        model,
        parameters: FxHashSet::default(),
        names: FxHashMap::default(),
        mistake: None,
        values: 0,
    };
    let _restore = Restore(ACTIVE.replace(Some(recorder)));
    statement();
    let mut recorder = ACTIVE.take().expect("only this function removes a recorder");
    match recorder.mistake.take() {
        Some((mistake, variable)) => Err(Error::Statement { variable, mistake }),
        None => Ok(recorder),
    }
}

/// Returns `None` if no model is being stated.
pub(crate) fn with<T>(work: impl FnOnce(&mut Recorder) -> Option<T>) -> Option<T> {
    // The user's operation runs in here when its input is constant, and may itself use expressions.
    ACTIVE.with(|active| work(active.try_borrow_mut().ok()?.as_mut()?))
}

/// Returns the expression for the node that `work` adds.
pub(crate) fn record(work: impl FnOnce(&mut Recorder) -> Option<Id>) -> Expr {
    let expression = with(|recorder| {
        let size = recorder.graph.size();
        let id = work(recorder)?;
        let length = recorder.graph.len(id);
        recorder.values += if id.index() >= size { length } else { 0 };
        if recorder.values > MAX_VALUES {
            recorder.check_length(recorder.values)?;
        }
        Some(match recorder.graph.as_number(id) {
            Some(number) => number.into(),
            None => Expr(Content::Node { model: recorder.model, id, length: length as u32 }),
        })
    });
    expression.unwrap_or(Expr::INVALID)
}

impl Recorder {
    /// Keeps the mistake if it is the first. Always returns `None`.
    pub fn fail<T>(&mut self, mistake: Mistake) -> Option<T> {
        self.mistake.get_or_insert((mistake, None));
        None
    }

    /// Names the variable that the first mistake affects, unless one has been named.
    pub fn blame(&mut self, name: &str) {
        if let Some((_, variable)) = &mut self.mistake {
            variable.get_or_insert_with(|| name.to_owned());
        }
    }

    pub fn name(&mut self, id: Id, name: &str) {
        self.names.entry(id).or_insert_with(|| name.to_owned());
    }

    pub fn id(&mut self, expression: Expr) -> Option<Id> {
        match expression.0 {
            Content::Number(value) if value.is_nan() => {
                let (what, rule) = ("a constant".into(), "a number".into());
                self.fail(Mistake::Value { what, index: None, rule, value })
            }
            Content::Number(value) => Some(self.graph.number(value)),
            // An invalid expression is the result of an earlier mistake, or else comes from
            // elsewhere.
            _ => expression.node_in(self.model).or_else(|| self.fail(Mistake::OtherModel)),
        }
    }

    /// Checks the length of a vector that is yet to be made.
    pub fn check_length(&mut self, length: usize) -> Option<()> {
        let is_allowed = (1..=MAX_VALUES).contains(&length)
            && (length < 1 << 22 || mc_rng::memory::fits(8.0 * length as f64));
        if is_allowed {
            return Some(());
        }
        let rule = if length == 0 {
            "at least 1".into()
        } else {
            format!("at most {MAX_VALUES}, and fit in memory")
        };
        self.fail(Mistake::Value {
            what: "the number of values".into(),
            index: None,
            rule,
            value: length as f64,
        })
    }

    pub fn lengths_differ<T>(&mut self, ids: [Id; 2]) -> Option<T> {
        let (lengths, sources) = (ids.map(|id| self.graph.len(id)), ids.map(|id| self.source(id)));
        self.fail(Mistake::Lengths { lengths, sources })
    }

    /// Describes where a vector comes from, by the nearest named one of its length.
    pub fn source(&self, id: Id) -> String {
        let (mut pending, length) = (VecDeque::from([id]), self.graph.len(id));
        for _ in 0..MAX_SEARCHED {
            let Some(next) = pending.pop_front() else { break };
            if let Some(name) = self.names.get(&next) {
                return format!("`{name}`");
            }
            let is_alike = |operand| self.graph.len(operand) == length;
            self.graph
                .node(next)
                .for_each_operand(|operand| pending.extend(is_alike(operand).then_some(operand)));
        }
        if self.graph.constant(id).is_some() { "data" } else { "an expression" }.to_owned()
    }
}
