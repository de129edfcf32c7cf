//! The shape of one cell.

use crate::quadrature::Rule;
use crate::{Point, Rectangle, distance};

/// The shape of a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// A triangle, with its corners in anticlockwise order.
    Triangle([Point; 3]),
    /// A rectangle with sides along the axes.
    Rectangle(Rectangle),
}

/// Twice the area of the triangle `a b c`, negative if it runs clockwise.
pub(crate) fn cross(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

impl Cell {
    /// The barycentre.
    pub fn centre(&self) -> Point {
        match self {
            Cell::Triangle([a, b, c]) => [0, 1].map(|axis| (a[axis] + b[axis] + c[axis]) / 3.0),
            Cell::Rectangle(rectangle) => rectangle.centre(),
        }
    }

    /// The area.
    pub fn area(&self) -> f64 {
        match *self {
            Cell::Triangle([a, b, c]) => 0.5 * cross(a, b, c),
            Cell::Rectangle(rectangle) => rectangle.area(),
        }
    }

    /// The largest distance between two corners.
    pub fn diameter(&self) -> f64 {
        match *self {
            Cell::Triangle([a, b, c]) => distance(a, b).max(distance(b, c)).max(distance(c, a)),
            Cell::Rectangle(rectangle) => rectangle.diameter(),
        }
    }

    /// The smallest rectangle that holds the cell.
    pub fn bounds(&self) -> Rectangle {
        match *self {
            Cell::Triangle(corners) => Rectangle::around(corners),
            Cell::Rectangle(rectangle) => rectangle,
        }
    }

    /// The centre and radius of a disc that holds the cell: the circumscribed one for a rectangle,
    /// and for a right triangle with its legs along the axes.
    pub fn disc(&self) -> (Point, f64) {
        let bounds = self.bounds();
        (bounds.centre(), 0.5 * bounds.diameter())
    }

    /// A Gauss rule with `order²` points, exact for polynomials of degree `2 order - 2`.
    pub fn quadrature(&self, order: usize) -> Rule {
        match *self {
            Cell::Triangle(corners) => Rule::triangle(corners, order),
            Cell::Rectangle(rectangle) => Rule::rectangle(&rectangle, [order; 2]),
        }
    }

    /// The distance from the point to the line of the nearest side; negative outside the cell.
    pub(crate) fn depth(&self, point: Point) -> f64 {
        match *self {
            Cell::Triangle([a, b, c]) => [(a, b), (b, c), (c, a)]
                .map(|(from, to)| cross(from, to, point) / distance(from, to))
                .into_iter()
                .fold(f64::INFINITY, f64::min),
            Cell::Rectangle(Rectangle { min, max }) => (0..2)
                .map(|axis| (point[axis] - min[axis]).min(max[axis] - point[axis]))
                .fold(f64::INFINITY, f64::min),
        }
    }
}
