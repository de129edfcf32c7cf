//! Numbers in binary files.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    /// The unsigned integer in up to eight bytes.
    pub(super) fn unsigned(self, bytes: &[u8]) -> u64 {
        let append = |sum: u64, &byte: &u8| sum << 8 | u64::from(byte);
        if self == ByteOrder::Big {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        }
    }
}

/// How one number is stored, with its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sample {
    /// IEEE, of 2, 4 or 8 bytes.
    Float(usize),
    /// IBM's hexadecimal float, of 4 bytes.
    Ibm,
    /// The 80-bit float of x86, padded to 16 bytes.
    Extended,
    Signed(usize),
    Unsigned(usize),
}

impl Sample {
    pub fn size(self) -> usize {
        match self {
            Sample::Float(size) | Sample::Signed(size) | Sample::Unsigned(size) => size,
            Sample::Ibm => 4,
            Sample::Extended => 16,
        }
    }

    /// All the whole numbers in the bytes.
    pub fn decode(self, bytes: &[u8], order: ByteOrder) -> impl Iterator<Item = f64> {
        bytes.chunks_exact(self.size()).map(move |bytes| {
            let bits = order.unsigned(bytes);
            match self {
                Sample::Ibm => {
                    (1.0 - 2.0 * (bits >> 31) as f64)
                        * (bits & 0xff_ffff) as f64
                        * 16f64.powi((bits >> 24 & 127) as i32 - 70)
                }
                Sample::Extended => {
                    let [fraction, top] = if order == ByteOrder::Little {
                        [&bytes[..8], &bytes[8..10]]
                    } else {
                        [&bytes[8..], &bytes[6..8]]
                    }
                    .map(|part| order.unsigned(part));
                    (1.0 - 2.0 * (top >> 15) as f64)
                        * fraction as f64
                        * 2f64.powi((top & 0x7fff) as i32 - 16446)
                }
                Sample::Float(2) => half(bits),
                Sample::Float(4) => f32::from_bits(bits as u32).into(),
                Sample::Float(_) => f64::from_bits(bits),
                Sample::Signed(size) => {
                    ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64
                }
                Sample::Unsigned(_) => bits as f64,
            }
        })
    }
}

fn half(bits: u64) -> f64 {
    let (exponent, fraction) = ((bits >> 10 & 31) as i32, (bits & 1023) as f64 / 1024.0);
    let size = match exponent {
        0 => fraction * 2f64.powi(-14),
        31 => f64::NAN,
        _ => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -size } else { size }
}
