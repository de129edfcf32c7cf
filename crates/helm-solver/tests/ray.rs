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
