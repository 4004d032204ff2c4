//! Which scalars are the same formula of other numbers.

use rustc_hash::FxHashMap;

use crate::graph::{Binary, Graph, Id, Node, Unary};

/// A scalar with a longer chain of scalar steps before it, and with several uses, is taken for the
/// state of a recursion. Each of those depends on the one before, so they cannot share a vector.
const MAX_DEPTH: u32 = 24;
/// The most levels of a formula. It bounds the recursion that builds its vector.
const MAX_HEIGHT: u32 = 64;
/// A scalar with this many uses is taken to be shared by all rounds of a loop.
const SHARED_USES: u32 = 16;

/// A formula. Scalars of one shape can be computed as one vector.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Shape(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    /// Any scalar, whose own formula is not looked into.
    Opaque,
    /// This very scalar.
    Shared(Id),
    Number,
    ElementOf(Id),
    Unary(Unary, Shape),
    Binary(Binary, Shape, Shape),
}

#[derive(Clone, Copy)]
struct Facts {
    form: Form,
    height: u32,
    has_opaque_part: bool,
}

#[derive(Default)]
pub(super) struct Shapes {
    of_nodes: Vec<Shape>,
    facts: Vec<Facts>,
    known: FxHashMap<Form, Shape>,
}

impl Shapes {
    pub fn new(graph: &Graph, uses: &[u32]) -> Self {
        let (mut shapes, mut depths) = (Self::default(), vec![0_u32; graph.size()]);
        let opaque = shapes.intern(Form::Opaque);
        for id in graph.ids() {
            let (uses, of) = (uses[id.index()], |operand: Id| shapes.of(operand));
            let (form, mut depth) = match *graph.node(id) {
                _ if uses == 0 || graph.len(id) > 1 => (Form::Opaque, 0),
                Node::Number(_) => (Form::Number, 0),
                Node::Element(vector, _) => (Form::ElementOf(vector), 0),
                Node::Unary(operator, a) => (Form::Unary(operator, of(a)), depths[a.index()] + 1),
                Node::Binary(operator, a, b) => (
                    Form::Binary(operator, of(a), of(b)),
                    depths[a.index()].max(depths[b.index()]) + 1,
                ),
                _ => (Form::Opaque, 0),
            };
            let mut shape = shapes.intern(form);
            let Facts { height, has_opaque_part, .. } = shapes.facts[shape.0 as usize];
            if uses >= SHARED_USES && has_opaque_part && graph.len(id) == 1 {
                (shape, depth) = (shapes.intern(Form::Shared(id)), 0);
            } else if depth > MAX_DEPTH && uses > 1 || height > MAX_HEIGHT {
                shape = opaque;
            }
            depths[id.index()] = depth;
            shapes.of_nodes.push(shape);
        }
        shapes
    }

    fn intern(&mut self, form: Form) -> Shape {
        *self.known.entry(form).or_insert_with(|| {
            let of = |shape: Shape| self.facts[shape.0 as usize];
            let (height, has_opaque_part) = match form {
                Form::Unary(_, a) => (of(a).height + 1, of(a).has_opaque_part),
                Form::Binary(_, a, b) => (
                    of(a).height.max(of(b).height) + 1,
                    of(a).has_opaque_part || of(b).has_opaque_part,
                ),
                _ => (0, form == Form::Opaque),
            };
            self.facts.push(Facts { form, height, has_opaque_part });
            Shape(self.facts.len() as u32 - 1)
        })
    }

    pub fn of(&self, id: Id) -> Shape {
        self.of_nodes[id.index()]
    }

    pub fn form(&self, id: Id) -> Form {
        self.facts[self.of(id).0 as usize].form
    }

    /// Whether the scalar is the result of a step that a vector could take.
    pub fn is_step(&self, id: Id) -> bool {
        matches!(self.form(id), Form::Unary(..) | Form::Binary(..))
    }

    /// Whether scalars of this one's shape may depend on different scalars that are not looked
    /// into.
    pub fn has_opaque_part(&self, id: Id) -> bool {
        self.facts[self.of(id).0 as usize].has_opaque_part
    }
}
