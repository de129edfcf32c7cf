//! Evaluates a formula on batches of points, in real arithmetic wherever the values are real.

use helm_mesh::Point;
use num_complex::Complex64;

use super::functions::Binary;
use super::graph::{Graph, Id, Node};

/// Points evaluated together: enough to hide the interpreter, few enough to stay in the cache.
const BATCH: usize = 128;

/// The nodes of one formula, in order; the last is its value.
#[derive(Clone, Debug)]
pub(super) struct Program {
    nodes: Vec<Node>,
    /// Whether each node depends on the position.
    varies: Vec<bool>,
}

/// One node's values on a batch.
struct Register<'a> {
    re: &'a mut [f64],
    /// All zero while `real`.
    im: &'a mut [f64],
    real: bool,
}

impl Register<'_> {
    #[inline]
    fn get(&self, k: usize) -> Complex64 {
        Complex64::new(self.re[k], self.im[k])
    }

    #[inline]
    fn set_complex(&mut self, count: usize, value: impl Fn(usize) -> Complex64) {
        for (k, (re, im)) in self.re[..count].iter_mut().zip(&mut self.im[..count]).enumerate() {
            Complex64 { re: *re, im: *im } = value(k);
        }
        self.real = self.im[..count].iter().fold(true, |real, &im| real & (im == 0.0));
    }

    /// Returns whether every value is a number.
    #[inline]
    fn set_real(&mut self, values: impl Iterator<Item = f64>) -> bool {
        if !self.real {
            self.im.fill(0.0);
            self.real = true;
        }
        self.re.iter_mut().zip(values).fold(true, |numbers, (re, value)| {
            *re = value;
            numbers & !value.is_nan()
        })
    }

    #[inline(always)]
    fn set_binary(&mut self, function: Binary, a: &Register, b: &Register, count: usize) {
        let reals = a.re[..count].iter().zip(&b.re[..count]).map(|(&a, &b)| function.real(a, b));
        if !(a.real && b.real && self.set_real(reals)) {
            self.set_complex(count, |k| function.complex(a.get(k), b.get(k)));
        }
    }
}

impl Program {
    pub fn new(graph: &Graph, root: Id) -> Self {
        let ids = graph.reachable(root);
        let (mut nodes, mut varies) = (Vec::new(), Vec::<bool>::new());
        for &id in &ids {
            let mut moves = matches!(graph.nodes[id], Node::Coordinate(_));
            nodes.push(graph.nodes[id].map(|operand| {
                let place = ids.partition_point(|&other| other < operand);
                moves |= varies[place];
                place
            }));
            varies.push(moves);
        }
        Self { nodes, varies }
    }

    pub fn constant(&self) -> Option<Complex64> {
        self.nodes.last()?.value()
    }

    pub fn run(&self, points: &[Point], omega: f64) -> Vec<Complex64> {
        let width = points.len().clamp(1, BATCH);
        let mut storage = vec![0.0; 2 * width * self.nodes.len()];
        let halves = storage.chunks_mut(2 * width).map(|chunk| chunk.split_at_mut(width));
        let mut registers: Vec<Register> =
            halves.map(|(re, im)| Register { re, im, real: true }).collect();
        let mut values = Vec::with_capacity(points.len());
        for batch in points.chunks(width) {
            for (place, (&node, &varies)) in self.nodes.iter().zip(&self.varies).enumerate() {
                let (operands, rest) = registers.split_at_mut(place);
                if varies {
                    step(node, batch, omega, operands, &mut rest[0]);
                } else if values.is_empty() {
                    step(node, &batch[..1], omega, operands, &mut rest[0]);
                    let value = rest[0].get(0);
                    rest[0].set_complex(width, |_| value);
                }
            }
            values.extend((0..batch.len()).map(|k| registers[self.nodes.len() - 1].get(k)));
        }
        values
    }
}

fn step(node: Node, points: &[Point], omega: f64, operands: &[Register], result: &mut Register) {
    let count = points.len();
    match node {
        Node::Constant(_) | Node::Omega => {
            result.set_complex(count, |_| node.value().unwrap_or(omega.into()))
        }
        Node::Coordinate(axis) => _ = result.set_real(points.iter().map(|point| point[axis])),
        Node::Unary(function, a) => {
            let a = &operands[a];
            if !(a.real && result.set_real(a.re[..count].iter().map(|&a| function.real(a)))) {
                result.set_complex(count, |k| function.complex(a.get(k)));
            }
        }
        // Naming the four operations gives each a loop of its own, which the compiler vectorises.
        Node::Binary(Binary::Add, a, b) => {
            result.set_binary(Binary::Add, &operands[a], &operands[b], count)
        }
        Node::Binary(Binary::Subtract, a, b) => {
            result.set_binary(Binary::Subtract, &operands[a], &operands[b], count)
        }
        Node::Binary(Binary::Multiply, a, b) => {
            result.set_binary(Binary::Multiply, &operands[a], &operands[b], count)
        }
        Node::Binary(Binary::Divide, a, b) => {
            result.set_binary(Binary::Divide, &operands[a], &operands[b], count)
        }
        Node::Binary(function, a, b) => {
            result.set_binary(function, &operands[a], &operands[b], count)
        }
        Node::Select([condition, then, otherwise]) => {
            result.set_complex(count, |k| match operands[condition].get(k) {
                condition if condition.is_nan() => condition,
                condition => {
                    operands[if condition == Complex64::ZERO { otherwise } else { then }].get(k)
                }
            })
        }
    }
}
