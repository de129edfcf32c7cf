//! The known part of the field around a point source.

use helm_mesh::{Point, Rectangle, Side};
use helm_problem::{Equation, Green};
use num_complex::Complex64;

/// `χG`: a Hankel function `G`, times a cut-off `χ` that is 1 near the source and falls linearly to
/// 0 across one cell. Its kinks lie on mesh lines, so the rest of the field is smooth in each cell.
#[derive(Clone, Debug)]
pub(super) struct Cutoff {
    pub green: Green,
    /// Where `χ` is 1.
    plateau: Rectangle,
    /// Where `χ` is not 0. It ends with the plateau where that reaches a side of the domain.
    pub support: Rectangle,
}

impl Cutoff {
    /// The plateau takes in at least `margin` around the source. `G` gets an image in each side
    /// that the plateau reaches, which makes it obey a wall there exactly.
    pub fn new(equation: &Equation, mut green: Green, lines: &[Vec<f64>; 2], margin: f64) -> Self {
        let (mut plateau, mut support) = (Rectangle::UNIT, Rectangle::UNIT);
        for (axis, lines) in lines.iter().enumerate() {
            let (centre, last) = (green.centre()[axis], lines.len() - 1);
            let low = lines.partition_point(|&line| line <= centre - margin).saturating_sub(1);
            let high = lines.partition_point(|&line| line < centre + margin).min(last);
            (plateau.min[axis], plateau.max[axis]) = (lines[low], lines[high]);
            (support.min[axis], support.max[axis]) =
                (lines[low.saturating_sub(1)], lines[last.min(high + 1)]);
        }
        for side in
            Side::ALL.into_iter().filter(|&side| plateau.position(side) == support.position(side))
        {
            // At short range an impedance side reflects as a Neumann side does.
            green.mirror(
                side,
                plateau.position(side),
                equation.condition(side).reflection().unwrap_or(1.0),
            );
        }
        Self { green, plateau, support }
    }

    /// Whether `χ` is 1 all over the rectangle.
    pub fn is_flat_on(&self, rectangle: &Rectangle) -> bool {
        self.plateau.contains(rectangle.centre())
    }

    /// `χ` and its gradient, at a point of the support.
    pub fn weight(&self, point: Point) -> (f64, Point) {
        let [x, y] = [0, 1].map(|axis| {
            let [inner, outer] = match point[axis] {
                x if x < self.plateau.min[axis] => [self.plateau.min[axis], self.support.min[axis]],
                x if x > self.plateau.max[axis] => [self.plateau.max[axis], self.support.max[axis]],
                _ => return (1.0, 0.0),
            };
            if inner == outer {
                (1.0, 0.0)
            } else {
                ((point[axis] - outer) / (inner - outer), (inner - outer).recip())
            }
        });
        (x.0 * y.0, [x.1 * y.0, x.0 * y.1])
    }

    /// `χG` anywhere.
    pub fn value(&self, point: Point) -> Complex64 {
        if self.support.contains(point) {
            self.weight(point).0 * self.green.value(point)
        } else {
            Complex64::ZERO
        }
    }
}
