//! Seeded random problem files whose solutions are known in closed form.

use std::f64::consts::TAU;

use fastrand::Rng;

type Recipe = fn(&mut Draw) -> String;

/// Each recipe gives `u`, the speed `c`, and the sides and sources. It works in `X` and `Y`, which
/// span `[0, aspect] × [0, 1]`, at speeds near 1 and the frequency `W`.
const RECIPES: [(&str, Recipe); 6] = [
    ("sources and walls", sources_and_walls),
    ("waves from outside", waves_from_outside),
    ("fold caustic", fold_caustic),
    ("source in a gradient", source_in_a_gradient),
    ("plane wave and source", plane_wave_and_source),
    ("waves in a gradient", waves_in_a_gradient),
];

/// The choices that all recipes share.
struct Draw {
    rng: Rng,
    aspect: f64,
    /// The unit of length, and where `X = Y = 0` is.
    length: f64,
    origin: [f64; 2],
}

impl Draw {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.rng.f64()
    }

    fn direction(&mut self) -> [f64; 2] {
        let (sin, cos) = self.between(0.0, TAU).sin_cos();
        [cos, sin]
    }

    /// One time in four it is within a wavelength or two of the top side, where waves graze.
    fn inside(&mut self) -> [f64; 2] {
        let low = if self.rng.usize(..4) == 0 { 0.995 } else { 0.01 };
        [self.between(0.01, 0.99) * self.aspect, self.between(low, 1.0)]
    }

    fn amplitude(&mut self) -> String {
        format!("{} * exp({} * i)", self.between(0.2, 1.0), self.between(0.0, TAU))
    }

    fn point_source(&self, at: [f64; 2], amplitude: &str) -> String {
        let [x, y] = [0, 1].map(|axis| self.origin[axis] + self.length * at[axis]);
        format!("[[source]]\npoint = [{x:e}, {y:e}]\namplitude = '{amplitude}'\nshot = 'all'\n")
    }

    /// `1 + g·(r - centre)` for a random `g`, and the length of `g`.
    fn gradient(&mut self) -> (String, [f64; 2], f64) {
        let ([x, y], slope) = (self.direction(), self.between(0.1, 0.5) / self.aspect);
        (
            format!("1 + {slope} * ({x} * (X - {}) + {y} * (Y - 0.5))", 0.5 * self.aspect),
            [x, y],
            slope,
        )
    }
}

const IMPEDANCE: &str = "[boundary]\nall = 'impedance'\n";

fn hankel([x, y]: [f64; 2], amplitude: &str) -> String {
    format!("{amplitude} * -i/4 * hankel2(0, W * hypot(X - {x}, Y - {y}))")
}

fn sources_and_walls(draw: &mut Draw) -> String {
    let walls =
        [0, 1].map(|_| [("open", 0), ("dirichlet", -1), ("neumann", 1)][draw.rng.usize(..3)]);
    let (mut terms, mut sources) = (Vec::new(), String::new());
    for _ in 0..draw.rng.usize(1..=if walls.iter().all(|wall| wall.1 != 0) { 1 } else { 2 }) {
        let ([x, y], amplitude) = (draw.inside(), draw.amplitude());
        sources += &draw.point_source([x, y], &amplitude);
        let images = [
            ([x, y], 1),
            ([-x, y], walls[0].1),
            ([x, -y], walls[1].1),
            ([-x, -y], walls[0].1 * walls[1].1),
        ];
        terms.extend(
            images
                .iter()
                .filter(|image| image.1 != 0)
                .map(|(at, sign)| hankel(*at, &format!("{sign} * {amplitude}"))),
        );
    }
    format!(
        "c = 1\nu = '{}'\n[boundary]\nx_min = '{}'\ny_min = '{}'\n{sources}",
        terms.join(" + "),
        walls[0].0,
        walls[1].0
    )
}

fn waves_from_outside(draw: &mut Draw) -> String {
    let wave = |draw: &mut Draw| {
        let ([x, y], range) = (draw.direction(), draw.between(0.6, 2.0) * draw.aspect.hypot(1.0));
        hankel([0.5 * draw.aspect + range * x, 0.5 + range * y], &draw.amplitude())
    };
    let terms: Vec<String> = (0..draw.rng.usize(1..=4)).map(|_| wave(draw)).collect();
    format!("c = 1\nu = '{}'\n{IMPEDANCE}", terms.join(" + "))
}

fn fold_caustic(draw: &mut Draw) -> String {
    let ([x, y], slope, along) =
        (draw.direction(), draw.between(0.2, 0.7) / draw.aspect, draw.between(0.75, 1.0));
    let (centre, shift) = (0.5 * draw.aspect, draw.between(-0.1, 0.3));
    format!(
        "n = '{x} * (X - {centre}) + {y} * (Y - 0.5) - {shift}'\nc = '1 / sqrt({along}^2 - {slope} * n)'\n\
         u = 'exp(-i * {along} * W * ({x} * Y - {y} * X)) * airy_ai(({slope} * W^2)^(1/3) * n)'\n{IMPEDANCE}"
    )
}

/// Where the speed is linear, rays are the geodesics of the hyperbolic plane. This is the uniform
/// asymptotic form of its Green's function, whose next term is under `d / 24μ`, or 1e-5 here.
fn source_in_a_gradient(draw: &mut Draw) -> String {
    let ((speed, _, slope), [x, y]) = (draw.gradient(), draw.inside());
    let there = speed.replace('X', &x.to_string()).replace('Y', &y.to_string());
    format!(
        "c = '{speed}'\ns = '{slope} * hypot(X - {x}, Y - {y}) / (2 * sqrt(c * ({there})))'\nd = '2 * log(s + sqrt(1 + s^2))'\n\
         u = '-i/4 * sqrt(d / sinh(d)) * hankel2(0, sqrt((W / {slope})^2 - 1/4) * d)'\n{IMPEDANCE}{}",
        draw.point_source([x, y], "1")
    )
}

fn plane_wave_and_source(draw: &mut Draw) -> String {
    let (degrees, [x, y], (wall, sign)) = (
        draw.between(185.0, 355.0),
        draw.inside(),
        [("dirichlet", -1), ("neumann", 1)][draw.rng.usize(..2)],
    );
    let ((sin, cos), [x0, y0]) =
        (degrees.to_radians().sin_cos(), draw.origin.map(|origin| origin / draw.length));
    let wave =
        |mirror: i32| format!("exp(-i * W * ({cos} * (X + {x0}) + {sin} * ({mirror} * Y + {y0})))");
    format!(
        "c = 1\nu = '{} + {sign} * {} + {} + {}'\n[boundary]\ny_min = '{wall}'\n[[source]]\nplane_wave.angle = {degrees}\nshot = 'all'\n{}",
        wave(1),
        wave(-1),
        hankel([x, y], "50"),
        hankel([x, -y], &format!("{sign} * 50")),
        draw.point_source([x, y], "50")
    )
}

/// Powers of the hyperbolic plane's Poisson kernel: waves from points where the speed would be 0.
fn waves_in_a_gradient(draw: &mut Draw) -> String {
    let (speed, [x, y], slope) = draw.gradient();
    let wave = |draw: &mut Draw| {
        let across = format!("{slope} * ({x} * Y - {y} * X) + {}", draw.between(-2.0, 2.0));
        format!(
            "{} * (c / (c^2 + ({across})^2))^(1/2 + {} * i * sqrt((W / {slope})^2 - 1/4))",
            draw.amplitude(),
            if draw.rng.bool() { 1 } else { -1 }
        )
    };
    let terms: Vec<String> = (0..draw.rng.usize(1..=3)).map(|_| wave(draw)).collect();
    format!("c = '{speed}'\nu = '{}'\n{IMPEDANCE}", terms.join(" + "))
}

/// The kind and the text of problem number `seed`, from 25 to 400 wavelengths across.
pub fn problem(seed: u64) -> (&'static str, String) {
    let mut rng = Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let (length, speed) =
        [(1.0, 1.0), (2500.0, 1500.0), (0.04, 1540.0), (1e-4, 3e8)][rng.usize(..4)];
    let mut draw = Draw {
        aspect: 1.0 + rng.f64().powi(2),
        length,
        origin: [rng.f64() - 0.5, rng.f64() - 0.5].map(|x| x * length),
        rng,
    };
    let omega =
        TAU * 25.0 * 16f64.powf(draw.rng.f64().sqrt()) / draw.aspect.sqrt() * speed / length;
    let (tolerance, [x, y]) = ([1e-2, 1e-3, 1e-3, 1e-4][draw.rng.usize(..4)], draw.origin);
    let (kind, recipe) = RECIPES[seed as usize % RECIPES.len()];
    let text = format!(
        "omega = {omega:e}\nexact = 'u'\ndomain = {{ x = [{x:e}, {:e}], y = [{y:e}, {:e}] }}\nmedium.speed = '{speed:e} * c'\n\
         solver.tolerance = {tolerance:e}\n[define]\nX = '(x - {x:e}) / {length:e}'\nY = '(y - {y:e}) / {length:e}'\nW = 'omega * {:e}'\n{}",
        x + draw.aspect * length,
        y + length,
        length / speed,
        recipe(&mut draw)
    );
    (kind, text)
}
