//! One suite of properties for every space.

use helm_basis::{Error, Orthonormal, Part, Polynomials, RaySpace, Space};
use helm_mesh::Cell;
use num_complex::Complex64;

const CELL: Cell = Cell::Triangle([[0.1, 0.2], [0.2, 0.2], [0.2, 0.3]]);

fn rays(angles: &[f64]) -> RaySpace {
    RaySpace::new(
        CELL.centre(),
        CELL.disc().1,
        angles.iter().map(|a| [10.0 * a.cos(), 10.0 * a.sin()]).collect(),
    )
}

fn spaces() -> Vec<(&'static str, Box<dyn Space>)> {
    vec![
        ("total degree 4", Box::new(Polynomials::total(CELL.bounds(), 4))),
        ("tensor 5 by 2", Box::new(Polynomials::tensor(CELL.bounds(), [5, 2]))),
        ("three rays", Box::new(rays(&[0.3, 2.0, 4.0]))),
        ("orthonormal rays", Box::new(Orthonormal::new(rays(&[0.3, 2.0]), &CELL).unwrap())),
        ("merged rays", Box::new(Orthonormal::new(rays(&[0.3, 0.3 + 1e-9]), &CELL).unwrap())),
    ]
}

#[test]
fn derivatives_match_differences() {
    let ([x, y], h) = ([0.17, 0.23], 1e-5);
    for (name, space) in spaces() {
        let table = space.tabulate(&[[x, y], [x + h, y], [x - h, y], [x, y + h], [x, y - h]]);
        for function in 0..space.dimension() {
            let u = table.column(Part::Value, function);
            for (first, second, k) in [(Part::Dx, Part::Dxx, 1), (Part::Dy, Part::Dyy, 3)] {
                let slope = (u[k] - u[k + 1]) / (2.0 * h);
                let bend = (u[k] - 2.0 * u[0] + u[k + 1]) / (h * h);
                assert!((slope - table.get(first, 0, function)).norm() < 1e-3, "{name}");
                assert!((bend - table.get(second, 0, function)).norm() < 1e-1, "{name}");
            }
        }
    }
}

#[test]
fn evaluation_matches_the_table() {
    for (name, space) in spaces() {
        let coefficients: Vec<_> =
            (0..space.dimension()).map(|k| Complex64::cis(k as f64)).collect();
        let table = space.tabulate(&[[0.18, 0.22]]);
        let sum: Complex64 =
            coefficients.iter().enumerate().map(|(k, c)| c * table.get(Part::Value, 0, k)).sum();
        assert!((space.evaluate(&coefficients, &[[0.18, 0.22]])[0] - sum).norm() < 1e-9, "{name}");
    }
}

#[test]
fn dimensions() {
    let lines: Vec<_> =
        spaces().iter().map(|(name, space)| format!("{name}: {}", space.dimension())).collect();
    assert_eq!(spaces()[4].1.dimension(), 2, "two rays that coincide are one");
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn orthonormal_bases_are_orthonormal() {
    let space = Orthonormal::new(Polynomials::total(CELL.bounds(), 4), &CELL).unwrap();
    let rule = CELL.quadrature(12);
    let table = space.tabulate(&rule.points);
    for (i, j) in (0..15).flat_map(|i| (0..15).map(move |j| (i, j))) {
        let term = |k: usize| {
            rule.weights[k] * table.get(Part::Value, k, i).conj() * table.get(Part::Value, k, j)
        };
        let mean = (0..rule.points.len()).map(term).sum::<Complex64>() / CELL.area();
        assert!((mean - f64::from(i == j)).norm() < 1e-9);
    }
    assert_eq!(Orthonormal::new(rays(&[f64::NAN]), &CELL).unwrap_err(), Error::Degenerate);
}
