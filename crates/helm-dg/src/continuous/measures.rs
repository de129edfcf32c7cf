//! What adaptivity measures of a field.

use std::borrow::Cow;

use helm_basis::legendre;
use helm_mesh::Rectangle;
use helm_mesh::quadrature::Rule;
use rayon::prelude::*;

use super::Field;
use super::medium::Detail;
use super::series::Series;

/// The size of a field, and how well its cells resolve it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measures {
    /// Each shot's root mean square over the domain.
    pub norms: Vec<f64>,
    /// Each shot's root mean square difference from the coarser field; zeros if there is none.
    pub distances: Vec<f64>,
    /// For each cell and axis, the mean square that lies in each Legendre degree, relative to the
    /// shot's norm and averaged over the shots. Its decay shows the local error.
    pub spectra: Vec<[Vec<f64>; 2]>,
    /// What each cell leaves out of the medium, times its share of the shots' squared norms.
    pub details: Vec<Detail>,
}

/// One cell's mean squares, with an entry for each shot.
struct Local {
    squares: Vec<f64>,
    differences: Vec<f64>,
    /// As in [`Series::spectra`].
    spectra: Vec<f64>,
}

impl Field {
    /// Measures the field, and compares it with a coarser one of the same shots, whose partition
    /// this one refines. The two go together because with many shots each pass computes the cells'
    /// polynomials anew.
    #[doc(hidden)]
    pub fn measure(&self, coarse: Option<&Field>) -> Measures {
        let (partition, shots) = (self.partition(), self.shot_count());
        let cells = 0..partition.mesh().cell_count();
        let locals: Vec<Local> =
            cells.into_par_iter().map(|cell| self.local(cell, coarse)).collect();
        let root_mean = |pick: fn(&Local) -> &[f64]| {
            let mut sums = vec![0.0; shots];
            for (cell, local) in locals.iter().enumerate() {
                let share = partition.cell(cell).area() / self.domain.area();
                sums.iter_mut().zip(pick(local)).for_each(|(sum, square)| *sum += share * square);
            }
            sums.into_iter().map(f64::sqrt).collect::<Vec<_>>()
        };
        let (norms, distances) =
            (root_mean(|local| &local.squares), root_mean(|local| &local.differences));
        let weight = |&norm: &f64| if norm > 0.0 { norm.powi(-2) / shots as f64 } else { 0.0 };
        let weights: Vec<f64> = norms.iter().map(weight).collect();
        let weighted =
            |squares: &[f64]| squares.iter().zip(&weights).map(|(a, b)| a * b).sum::<f64>();
        let detail = |(cell, local): (usize, &Local)| {
            let share = weighted(&local.squares) * partition.cell(cell).area() / self.domain.area();
            let Detail { density, speed } = self.details[cell];
            Detail {
                density: density.map(|part| part * share),
                speed: speed.map(|part| part * share),
            }
        };
        let details = locals.iter().enumerate().map(detail).collect();
        let spectrum = |(cell, local): (usize, Local)| {
            let (x, y) = local.spectra.split_at(shots * (partition.degrees(cell)[0] + 1));
            [x, y].map(|axis| axis.chunks(shots).map(weighted).collect())
        };
        let spectra = locals.into_par_iter().enumerate().map(spectrum).collect();
        Measures { norms, distances, spectra, details }
    }

    fn local(&self, cell: usize, coarse: Option<&Field>) -> Local {
        let (shape, series) = (self.partition().cell(cell), self.series(cell));
        let (shots, spectra) = (series.count, series.spectra());
        if !self.domain.contains(shape.centre()) {
            return Local { squares: Vec::new(), differences: Vec::new(), spectra };
        }
        let square = |shot: usize| match self.is_known_on(shot, &shape) {
            true => self.square_with_known(shot, &shape, &series.field(shot)),
            false => spectra[shot..].iter().step_by(shots).take(series.shape[0]).sum(),
        };
        let squares = (0..shots).map(square).collect();
        let differences =
            coarse.map(|coarse| series.into_owned().minus(&coarse.restricted(&shape)).squares());
        Local { squares, differences: differences.unwrap_or_default(), spectra }
    }

    /// The mean square of a shot's series and its known parts together.
    fn square_with_known(&self, shot: usize, cell: &Rectangle, series: &Series) -> f64 {
        let maps = series.shape.map(|order| legendre::at_gauss_points(order, order - 1));
        let values = series.transformed([maps[0].transpose(), maps[1].transpose()]).values;
        let rule = Rule::rectangle(cell, series.shape);
        let squares = (values.iter().zip(&rule.points))
            .map(|(value, &point)| (value + self.known(shot, point)).norm_sqr());
        let terms = squares.zip(&rule.weights).filter(|term| term.0.is_finite());
        terms.map(|(square, weight)| square * weight).sum::<f64>() / cell.area()
    }

    /// The series on a rectangle that is one of the cells, or a part of one.
    fn restricted(&self, shape: &Rectangle) -> Cow<'_, Series> {
        let partition = self.partition();
        let cell = self.locator.find(partition.mesh(), shape.centre()).unwrap_or(0);
        let (whole, degrees) = (partition.cell(cell), partition.degrees(cell));
        if whole == *shape {
            return self.series(cell);
        }
        let [x, y] = [0, 1].map(|k| {
            let part = [shape.min, shape.max].map(|end| whole.reference(k, end[k]));
            legendre::restriction(degrees[k], degrees[k], part)
        });
        Cow::Owned(self.series(cell).transformed([x.as_ref(), y.as_ref()]))
    }
}
