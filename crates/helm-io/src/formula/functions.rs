//! The functions that formulas can call.

use num_complex::Complex64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Unary {
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Sinh,
    Cosh,
    Tanh,
    Asin,
    Acos,
    Atan,
    Abs,
    Real,
    Imag,
    Conj,
    Floor,
    Erf,
    AiryAi,
    AiryAiPrime,
    AiryBi,
    AiryBiPrime,
}

/// The cylinder functions take the order first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    Atan2,
    BesselJ,
    BesselY,
    BesselI,
    BesselK,
    Hankel1,
    Hankel2,
}

const NAN: Complex64 = Complex64::new(f64::NAN, f64::NAN);
/// Higher orders would take too long to evaluate.
const HIGHEST_ORDER: f64 = 1e5;

/// On a branch cut, a real number takes the upper side whatever the sign of its zero.
fn upper(z: Complex64) -> Complex64 {
    Complex64::new(z.re, z.im + 0.0)
}

impl Unary {
    /// The value at a real argument; NaN where that is not real.
    #[inline]
    pub fn real(self, x: f64) -> f64 {
        match self {
            Self::Sqrt => x.sqrt(),
            Self::Exp => x.exp(),
            Self::Log => x.ln(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Abs => x.abs(),
            Self::Real | Self::Conj => x,
            Self::Imag => 0.0,
            Self::Floor => x.floor(),
            Self::Erf => libm::erf(x),
            Self::AiryAi | Self::AiryAiPrime | Self::AiryBi | Self::AiryBiPrime => {
                self.complex(x.into()).re
            }
        }
    }

    #[inline]
    pub fn complex(self, z: Complex64) -> Complex64 {
        match self {
            Self::Sqrt => upper(z).sqrt(),
            Self::Exp => z.exp(),
            Self::Log => upper(z).ln(),
            Self::Sin => z.sin(),
            Self::Cos => z.cos(),
            Self::Tan => z.tan(),
            Self::Sinh => z.sinh(),
            Self::Cosh => z.cosh(),
            Self::Tanh if z.re.abs() > 20.0 => z.re.signum().into(),
            Self::Tanh => z.tanh(),
            Self::Asin => z.asin(),
            Self::Acos => z.acos(),
            Self::Atan => z.atan(),
            Self::Abs => z.norm().into(),
            Self::Real => z.re.into(),
            Self::Imag => z.im.into(),
            Self::Conj => z.conj(),
            Self::Floor | Self::Erf if z.im == 0.0 => self.real(z.re).into(),
            Self::Floor | Self::Erf => NAN,
            _ if !z.is_finite() => NAN,
            Self::AiryAi => complex_bessel::airy(z).unwrap_or(NAN),
            Self::AiryAiPrime => complex_bessel::airyprime(z).unwrap_or(NAN),
            Self::AiryBi => complex_bessel::biry(z).unwrap_or(NAN),
            Self::AiryBiPrime => complex_bessel::biryprime(z).unwrap_or(NAN),
        }
    }
}

impl Binary {
    /// The value at real arguments; NaN where that is not real, or has no quick real form.
    #[inline]
    pub fn real(self, a: f64, b: f64) -> f64 {
        let whole = || a.fract() == 0.0 && a.abs() <= HIGHEST_ORDER;
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => a.powf(b),
            Self::Less if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Less => f64::from(a < b),
            Self::Atan2 => a.atan2(b),
            Self::BesselJ if whole() => libm::jn(a as i32, b),
            Self::BesselY if whole() => libm::yn(a as i32, b),
            _ => f64::NAN,
        }
    }

    #[inline]
    pub fn complex(self, a: Complex64, b: Complex64) -> Complex64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power if a == Complex64::ZERO && b.re > 0.0 => a,
            Self::Power => upper(a).powc(b),
            Self::Less | Self::Atan2 if a.im == 0.0 && b.im == 0.0 => self.real(a.re, b.re).into(),
            _ if a.im != 0.0 || !a.is_finite() || a.re.abs() > HIGHEST_ORDER || !b.is_finite() => {
                NAN
            }
            _ => self.cylinder(a.re, upper(b)),
        }
    }

    fn cylinder(self, order: f64, z: Complex64) -> Complex64 {
        let quick = z.im == 0.0 && z.re > 0.0 && order.fract() == 0.0;
        let hankel = |sign: f64| {
            Complex64::new(Self::BesselJ.real(order, z.re), sign * Self::BesselY.real(order, z.re))
        };
        match self {
            Self::Hankel1 if quick => Ok(hankel(1.0)),
            Self::Hankel2 if quick => Ok(hankel(-1.0)),
            Self::Hankel1 => complex_bessel::hankel1(order, z),
            Self::Hankel2 => complex_bessel::hankel2(order, z),
            Self::BesselJ => complex_bessel::besselj(order, z),
            Self::BesselY => complex_bessel::bessely(order, z),
            Self::BesselI => complex_bessel::besseli(order, z),
            Self::BesselK => complex_bessel::besselk(order, z),
            _ => Ok(NAN),
        }
        .unwrap_or(NAN)
    }
}
