//! Forward and backward substitution along the tree.
//!
//! `values` holds a subtree's pivots in the order of elimination, one column per right-hand side:
//! those of the low child, those of the high child, and then the node's own.

use faer::MatMut;
use faer::reborrow::{Reborrow, ReborrowMut};

use crate::dissection::{Node, Parts};
use crate::front::{Dense, Elimination, Factor, Scalar, parallelism, subtract_product};

impl Elimination<'_> {
    /// Overwrites right-hand sides with solutions.
    pub fn substitute<T: Scalar>(&self, factor: &Factor<T>, mut values: MatMut<T>) {
        let border = self.forward(&self.dissection.root, Some(factor), values.rb_mut(), 0);
        self.backward(&self.dissection.root, Some(factor), values, &border, 0);
    }

    /// Returns what the subtree adds to the right-hand side on its border.
    fn forward<T: Scalar>(
        &self,
        node: &Node,
        factor: Option<&Factor<T>>,
        values: MatMut<T>,
        depth: u32,
    ) -> Dense<T> {
        let Some(factor) = factor else {
            return self.forward(node, Some(&self.run(node, depth).0), values, depth);
        };
        let (below, mut own) = values.split_at_row_mut(node.subtree_pivots - node.pivots);
        let mut border = Dense::zeros(node.border, own.ncols());
        if let Parts::Children(children) = &node.parts {
            let (low, high) = below.split_at_row_mut(children[0].subtree_pivots);
            let pass = |k: usize, values| {
                self.forward(&children[k], factor.children[k].as_deref(), values, depth + 1)
            };
            let (low, high) = rayon::join(|| pass(0, low), || pass(1, high));
            for (child, update) in children.iter().zip([low, high]) {
                for run in &child.runs {
                    let mut target = match run.to.checked_sub(node.pivots) {
                        None => own.rb_mut().subrows_mut(run.to, run.len),
                        Some(row) => border.view_mut().subrows_mut(row, run.len),
                    };
                    target += update.view().subrows(run.from, run.len);
                }
            }
        }
        let par = parallelism(depth);
        let divided = factor.divide(own.rb(), par);
        match &factor.coupling {
            Some(coupling) => {
                subtract_product(border.view_mut(), coupling.view(), divided.view(), par)
            }
            None => subtract_product(
                border.view_mut(),
                factor.response.view().transpose(),
                own.rb(),
                par,
            ),
        }
        own.copy_from(divided.view());
        border
    }

    /// Finishes the subtree, given the solution on its border.
    fn backward<T: Scalar>(
        &self,
        node: &Node,
        factor: Option<&Factor<T>>,
        values: MatMut<T>,
        border: &Dense<T>,
        depth: u32,
    ) {
        let Some(factor) = factor else {
            return self.backward(node, Some(&self.run(node, depth).0), values, border, depth);
        };
        let (below, mut own) = values.split_at_row_mut(node.subtree_pivots - node.pivots);
        subtract_product(own.rb_mut(), factor.response.view(), border.view(), parallelism(depth));
        let own = own.rb();
        if let Parts::Children(children) = &node.parts {
            let pass = |k: usize, values| {
                let child = &children[k];
                let mut known = Dense::zeros(child.border, own.ncols());
                for run in &child.runs {
                    let source = match run.to.checked_sub(node.pivots) {
                        None => own.subrows(run.to, run.len),
                        Some(row) => border.view().subrows(row, run.len),
                    };
                    known.view_mut().subrows_mut(run.from, run.len).copy_from(source);
                }
                self.backward(child, factor.children[k].as_deref(), values, &known, depth + 1);
            };
            let (low, high) = below.split_at_row_mut(children[0].subtree_pivots);
            rayon::join(|| pass(0, low), || pass(1, high));
        }
    }
}
