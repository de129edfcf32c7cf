//! The ray method, with rays learned from numerical probes, against closed forms.

use helm_problem::Green;
use helm_problem::reference::Reference;
use helm_solver::*;

fn by_rays(problem: &Problem, omega: f64, tolerance: f64) -> Solution {
    let mut options = Options::default();
    (options.method, options.tolerance) = (Method::Ray, tolerance);
    solve(problem, omega, &options).unwrap()
}

#[test]
fn errors_fall_as_one_over_omega() {
    let mut lines = Vec::new();
    for (name, reference, ceiling) in [
        ("example 1", Reference::example_1(), 5e-3),
        ("example 2", Reference::example_2(), 2e-3),
        ("four sources", Reference::four_sources(), 1e-4),
    ] {
        let [low, high] = [30.0, 60.0].map(|omega| {
            let solution = by_rays(&reference.problem, omega, 0.1);
            let error = solution.error().unwrap();
            assert!((0.9..3.0).contains(&(solution.estimated_error() / error)), "{name}");
            error
        });
        let order = (low / high).log2();
        assert!((0.9..1.6).contains(&order) && high < ceiling, "{name}: {low:e} {high:e}");
        lines.push(format!("{name}: {high:.0e}, order {order:.1}"));
    }
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn a_point_source_gets_polynomials_around_it_in_any_units() {
    let errors = [(1.0, 1.0), (1e3, 1500.0)].map(|(length, speed)| {
        let at = [0.05 * length, 0.1 * length];
        let problem = Problem::new(
            Rectangle::new([0.0, length], [0.0, length]).unwrap(),
            Medium::uniform(speed),
        )
        .with_source(Source::point(at))
        .with_exact(move |point, omega: f64| {
            Green::new(at, Complex64::ONE, omega / speed).value(point)
        });
        by_rays(&problem, 30.0 * speed / length, 0.1).error().unwrap()
    });
    assert!(errors[0] < 0.05 && (errors[0] / errors[1] - 1.0).abs() < 0.1, "{errors:?}");
}

#[test]
fn cells_are_upgraded_until_the_tolerance_is_met() {
    let problem = Reference::example_1().problem;
    let [plain, upgraded] = [0.1, 5e-4].map(|tolerance| by_rays(&problem, 30.0, tolerance));
    assert!(plain.error().unwrap() > 5e-3 && upgraded.unknowns() > plain.unknowns());
    assert!(upgraded.meets_tolerance() && upgraded.error().unwrap() < 5e-4);
}

#[test]
fn every_learner_finds_two_waves_from_numerical_probes() {
    use helm_solver::ray::{RayField, Steps};
    let reference = Reference::outside_sources(&[
        ([-0.73, -0.36], Complex64::ONE),
        ([1.46, -0.65], Complex64::ONE),
    ]);
    for (name, ceiling) in [
        ("nmla", 0.15),
        ("dual-impedance", 0.2),
        ("dual-impedance-folded", 0.03),
        ("dual-impedance-repaired", 0.05),
        ("joint-fit", 3e-4),
    ] {
        let mut options = Options::default();
        options.learner = name.parse().unwrap();
        let learned =
            Steps::new(&reference.problem, 400.0, &options, &Silent).unwrap().learn(0).unwrap();
        for point in Rectangle::UNIT.lattice([4, 4]) {
            let found = learned.rays(point).unwrap();
            let nearest = |ray| {
                found
                    .iter()
                    .map(|&other| helm_rays::angle_between(ray, other))
                    .fold(f64::MAX, f64::min)
            };
            let error = reference.rays(point).into_iter().map(nearest).fold(0.0, f64::max);
            assert!(found.len() == 2 && error < ceiling, "{name} at {point:?}: {error} {found:?}");
        }
    }
}
