//! Bessel functions of the first kind and any whole order.

/// `Jₗ(x)`.
pub(crate) fn j(order: i32, x: f64) -> f64 {
    let value = puruspe::Jn(order.unsigned_abs(), x);
    // puruspe returns infinity where the value underflows.
    let value = if value.is_infinite() { 0.0 } else { value };
    if order < 0 && order % 2 != 0 { -value } else { value }
}

/// `Jₗ'(x)`.
pub(crate) fn j_prime(order: i32, x: f64) -> f64 {
    0.5 * (j(order - 1, x) - j(order + 1, x))
}
