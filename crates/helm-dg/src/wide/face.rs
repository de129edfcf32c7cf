//! The form on a face of wide cells.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use helm_basis::{Carrier, oscillatory};
use helm_mesh::quadrature::{Rule, gauss};
use helm_mesh::{Cell, Face, Neighbour, Point, Side};
use helm_problem::Condition;
use num_complex::Complex64;

use super::Cells;
use crate::Error;
use crate::flux::{self, Trace, penalty};

/// The degree allowed for the medium, and for a Hankel function, along a face.
const SMOOTH_DEGREE: usize = 6;
/// A face whose waves bend apart too much for a rule of this degree is cut into pieces.
const HIGHEST_DEGREE: usize = 110;
/// Boundary data is taken to turn at most this many times as fast as a free wave.
const DATA_RATE: f64 = 1.6;

/// Functions that share a phase, on a piece of a face. The phase's linear part is taken out.
struct Wave {
    /// The radians of that part from the piece's middle to its end.
    rate: f64,
    /// One row per point: the values, and the normal derivatives.
    parts: [Mat<Complex64>; 2],
    /// The first of its unknowns. One further column, the last, is a known part of the field.
    first: usize,
    /// Its sign in a jump.
    sign: f64,
}

impl Wave {
    fn unknowns(&self) -> usize {
        self.parts[0].ncols() - 1
    }

    fn trace(&self, point: usize, column: usize) -> Trace {
        Trace { value: self.parts[0][(point, column)], slope: self.parts[1][(point, column)] }
    }
}

/// A stretch of a face, with its Gauss points.
struct Piece {
    middle: Point,
    /// From the middle to one end.
    half: Point,
    normal: Point,
    points: Vec<Point>,
    wave_numbers: Vec<f64>,
}

impl Piece {
    fn rate(&self, carrier: &Carrier) -> f64 {
        let gradient = carrier.gradient(self.middle);
        gradient[0] * self.half[0] + gradient[1] * self.half[1]
    }

    /// Puts back into `parts` all of the carrier's phase but its linear part.
    fn wave(
        &self,
        carrier: &Carrier,
        mut parts: [Mat<Complex64>; 2],
        first: usize,
        sign: f64,
    ) -> Wave {
        let (start, bend) = (carrier.phase(self.middle), 0.5 * carrier.bend(self.half));
        let chirp: Vec<Complex64> = gauss(self.points.len())
            .iter()
            .map(|&(t, _)| Complex64::cis(start + bend * t * t))
            .collect();
        for part in &mut parts {
            (0..part.ncols()).for_each(|k| {
                part.col_as_slice_mut(k)
                    .iter_mut()
                    .zip(&chirp)
                    .for_each(|(entry, factor)| *entry *= factor)
            });
        }
        Wave { rate: self.rate(carrier), parts, first, sign }
    }

    fn known(&self, carrier: &Carrier, sign: f64, trace: impl Fn(usize) -> Trace) -> Wave {
        let column = |part: fn(Trace) -> Complex64| {
            Mat::from_fn(self.points.len(), 1, |q, _| part(trace(q)))
        };
        self.wave(carrier, [column(|trace| trace.value), column(|trace| trace.slope)], 0, sign)
    }

    /// Adds the integral of `term(point, sign, v*)` times the trial traces, for each pair of waves.
    fn add(
        &self,
        form: &mut Mat<Complex64>,
        tests: &[Wave],
        trials: &[Wave],
        term: impl Fn(usize, f64, Trace) -> Trace,
    ) {
        let (count, length) = (self.points.len(), self.half[0].hypot(self.half[1]));
        for test in tests.iter().filter(|test| test.unknowns() > 0) {
            let mut factors = Mat::zeros(2 * count, test.unknowns());
            for (k, q) in (0..test.unknowns()).flat_map(|k| (0..count).map(move |q| (k, q))) {
                let Trace { value, slope } = test.trace(q, k);
                let factor = term(q, test.sign, Trace { value: value.conj(), slope: slope.conj() });
                (factors[(q, k)], factors[(count + q, k)]) = (factor.value, factor.slope);
            }
            for trial in trials {
                let (weights, size) =
                    (oscillatory::weights(count, trial.rate - test.rate), trial.unknowns());
                let mut weighted = Mat::zeros(2 * count, size + 1);
                for k in 0..=size {
                    for (half, part) in
                        weighted.col_as_slice_mut(k).chunks_mut(count).zip(&trial.parts)
                    {
                        half.iter_mut()
                            .zip(part.col_as_slice(k).iter().zip(&weights))
                            .for_each(|(entry, (u, weight))| *entry = u * weight);
                    }
                }
                for (from, to, width) in [(0, trial.first, size), (size, form.nrows(), 1)] {
                    let block = form.submatrix_mut(test.first, to, test.unknowns(), width);
                    matmul(
                        block,
                        Accum::Add,
                        factors.transpose(),
                        weighted.subcols(from, width),
                        (trial.sign * length).into(),
                        Par::Seq,
                    );
                }
            }
        }
    }
}

impl Cells<'_> {
    /// The cells on a face, with their signs in a jump.
    fn sides(face: &Face) -> Vec<(usize, f64)> {
        let outer =
            if let Neighbour::Cell(outer) = face.outer { Some((outer, -1.0)) } else { None };
        [(face.inner, 1.0)].into_iter().chain(outer).collect()
    }

    /// The sign with which the incident waves count in a face's jump or condition, if they do.
    /// Margins hold the scattered field, and an impedance side without data lets them in.
    pub(super) fn incident_sign(&self, face: &Face) -> Option<f64> {
        let (equation, inside) =
            (&self.region.equation, |cell: usize| self.region.in_domain(&self.locals[cell].cell));
        match face.outer {
            Neighbour::Cell(outer) if inside(face.inner) != inside(outer) => {
                Some(if inside(outer) { 1.0 } else { -1.0 })
            }
            Neighbour::Boundary(side) if inside(face.inner) && !equation.side(side).driven => {
                matches!(equation.condition(side), Condition::Impedance(_)).then_some(-1.0)
            }
            _ => None,
        }
    }

    pub(super) fn has_data(&self, face: &Face, side: Side) -> bool {
        self.region.equation.side(side).driven
            && self.region.in_domain(&self.locals[face.inner].cell)
    }

    /// Each incident wave's amplitude and carrier, times the sign with which it counts on the face.
    fn incident(&self, face: &Face) -> Vec<(Complex64, Carrier)> {
        let Some((sign, incident)) =
            self.incident_sign(face).zip(self.region.equation.incident(self.region.shot))
        else {
            return Vec::new();
        };
        incident
            .waves()
            .iter()
            .map(|&(amplitude, k)| {
                (sign * amplitude, Carrier { wave_vector: [-k[0], -k[1]], ..Carrier::default() })
            })
            .collect()
    }

    /// Cuts a face into as few pieces as its rules allow. Data of unknown phase, which turns by up
    /// to `data_rate` per unit length, needs points that follow it.
    fn pieces(&self, face: &Face, data_rate: f64) -> Result<Vec<Piece>, Error> {
        let families =
            || Self::sides(face).into_iter().flat_map(|(cell, _)| &self.locals[cell].families);
        let carriers: Vec<Carrier> = families()
            .map(|family| *family.carrier())
            .chain(self.incident(face).into_iter().map(|wave| wave.1))
            .collect();
        let spread = |of: &dyn Fn(&Carrier) -> f64| {
            carriers
                .iter()
                .flat_map(|a| carriers.iter().map(move |b| of(a) - of(b)))
                .fold(0.0, f64::max)
        };
        let whole = [0, 1].map(|k| 0.5 * (face.ends[1][k] - face.ends[0][k]));
        let (bend, amplitudes) = (
            spread(&|carrier| carrier.bend(whole)),
            2 * families().map(|family| family.degree() + 1).max().unwrap_or(0),
        );
        let degree = |count: f64| {
            let chirp = 2 * oscillatory::bandwidth(0.25 * bend / (count * count));
            amplitudes
                + SMOOTH_DEGREE
                + chirp
                + oscillatory::bandwidth(0.5 * face.length() * data_rate / count)
        };
        let count = (1..100_000)
            .map(f64::from)
            .find(|&count| degree(count) <= HIGHEST_DEGREE)
            .ok_or(Error::Unsuitable("a cell is far too wide"))?;
        let piece = |index: usize| {
            let ends = [index, index + 1]
                .map(|end| [0, 1].map(|k| face.ends[0][k] + 2.0 * whole[k] * end as f64 / count));
            let (middle, half) =
                ([0, 1].map(|k| 0.5 * (ends[0][k] + ends[1][k])), whole.map(|part| part / count));
            let mut piece = Piece {
                middle,
                half,
                normal: face.normal(),
                points: Vec::new(),
                wave_numbers: Vec::new(),
            };
            let fastest =
                spread(&|carrier| piece.rate(carrier)).max(0.5 * face.length() * data_rate / count);
            piece.points = Rule::segment(ends, oscillatory::order(degree(count), fastest)).points;
            piece.wave_numbers = self.region.equation.wave_numbers(&piece.points)?;
            Ok(piece)
        };
        (0..count as usize).map(piece).collect()
    }

    fn waves(&self, face: &Face, piece: &Piece) -> Vec<Wave> {
        let (mut waves, mut first) = (Vec::new(), 0);
        for (cell, sign) in Self::sides(face) {
            let local = &self.locals[cell];
            for family in &local.families {
                waves.push(piece.wave(
                    family.carrier(),
                    family.traces(&piece.points, piece.normal),
                    first,
                    sign,
                ));
                first += family.dimension();
            }
            if let Some(known) =
                self.region.known.on(&Cell::Rectangle(local.cell), None, &piece.points)
            {
                waves.push(
                    piece.known(&Carrier::default(), sign, |q| Trace::of(known[q].0, piece.normal)),
                );
            }
        }
        for (value, carrier) in self.incident(face) {
            let slope = Complex64::I
                * value
                * (carrier.wave_vector[0] * piece.normal[0]
                    + carrier.wave_vector[1] * piece.normal[1]);
            waves.push(piece.known(&carrier, 1.0, |_| Trace { value, slope }));
        }
        waves
    }

    /// The face's part of the form, with the known parts as a last column.
    pub(super) fn face(&self, face: &Face) -> Result<Mat<Complex64>, Error> {
        let size: usize =
            Self::sides(face).iter().map(|&(cell, _)| self.locals[cell].dimension()).sum();
        let (mut form, equation) = (Mat::zeros(size, size + 1), &self.region.equation);
        let boundary = if let Neighbour::Boundary(side) = face.outer { Some(side) } else { None };
        if boundary.is_some_and(|side| matches!(equation.condition(side), Condition::Open))
            && self.locals[face.inner].has_rays()
        {
            return Ok(self.locals[face.inner].outflow());
        }
        let driven = boundary.filter(|&side| self.has_data(face, side));
        // A Hankel function has no carrier, so it counts as data of unknown phase too.
        let near_source = Self::sides(face)
            .iter()
            .any(|&(cell, _)| self.region.is_near_source(&self.locals[cell].cell));
        let data_rate = if driven.is_some() || near_source {
            DATA_RATE * equation.wave_number_quantile(1.0)
        } else {
            0.0
        };
        for piece in if size > 0 { self.pieces(face, data_rate)? } else { Vec::new() } {
            let (waves, kappa) = (self.waves(face, &piece), &piece.wave_numbers);
            match boundary.map(|side| equation.condition(side)) {
                None => piece.add(&mut form, &waves, &waves, |q, sign, v| {
                    flux::interior(penalty(kappa[q], face), v.scaled(sign), v.scaled(0.5))
                }),
                Some(condition) => {
                    // Plain polynomials hold incoming waves too, and need a condition to keep them out.
                    let condition = if matches!(condition, Condition::Open) {
                        &Condition::Impedance(None)
                    } else {
                        condition
                    };
                    let test = |q: usize, v| flux::boundary(condition, kappa[q], face, v);
                    let operator = |q: usize, value: f64, slope: f64| {
                        flux::condition(
                            condition,
                            kappa[q],
                            Trace { value: value.into(), slope: slope.into() },
                        )
                    };
                    piece.add(&mut form, &waves, &waves, |q, _, v| Trace {
                        value: test(q, v) * operator(q, 1.0, 0.0),
                        slope: test(q, v) * operator(q, 0.0, 1.0),
                    });
                    if let Some(side) = driven {
                        let data = equation.boundary_data(equation.side(side), &piece.points)?;
                        let data = piece.known(&Carrier::default(), -1.0, |q| Trace {
                            value: data[q],
                            slope: Complex64::ZERO,
                        });
                        piece.add(&mut form, &waves, &[data], |q, _, v| Trace {
                            value: test(q, v),
                            slope: Complex64::ZERO,
                        });
                    }
                }
            }
        }
        Ok(form)
    }
}
