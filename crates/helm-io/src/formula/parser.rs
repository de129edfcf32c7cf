//! Parses a formula by recursive descent.
//!
//! From loosest to tightest: one comparison; `+ -`; `* /`; a sign; `^`, which groups to the right.

use num_complex::Complex64;

use super::FormulaError;
use super::functions::{Binary, Unary};
use super::graph::{Graph, Id, Node};
use crate::error::{excerpt, suggest};

/// Limits that keep a formula from exhausting the stack or the memory.
const LONGEST: usize = 20_000;
const DEEPEST: usize = 100;
const MOST_NODES: usize = 100_000;

const VARIABLES: [&str; 6] = ["x", "y", "z", "omega", "i", "pi"];

/// How a call becomes nodes.
#[derive(Clone, Copy)]
enum Call {
    Unary(Unary),
    Binary(Binary),
    /// A cylinder function of a fixed order.
    Order(Binary, f64),
    /// Built from other functions, with this many arguments.
    Compound(usize, fn(&mut Graph, &[Id]) -> Id),
}

fn positive(graph: &mut Graph, a: Id) -> Id {
    let zero = graph.constant(0.0);
    graph.binary(Binary::Less, zero, a)
}

fn sign(graph: &mut Graph, a: Id) -> Id {
    let negated = graph.affine(-1.0, a, 0.0);
    let [above, below] = [a, negated].map(|a| positive(graph, a));
    graph.binary(Binary::Subtract, above, below)
}

fn choose(graph: &mut Graph, [a, b]: [Id; 2], if_less: Id, otherwise: Id) -> Id {
    let less = graph.binary(Binary::Less, a, b);
    graph.select(less, if_less, otherwise)
}

#[rustfmt::skip]
const FUNCTIONS: &[(&[&str], Call)] = &[
    (&["sqrt"], Call::Unary(Unary::Sqrt)), (&["exp"], Call::Unary(Unary::Exp)),
    (&["log", "ln"], Call::Unary(Unary::Log)), (&["abs"], Call::Unary(Unary::Abs)),
    (&["sin"], Call::Unary(Unary::Sin)), (&["cos"], Call::Unary(Unary::Cos)),
    (&["tan"], Call::Unary(Unary::Tan)), (&["sinh"], Call::Unary(Unary::Sinh)),
    (&["cosh"], Call::Unary(Unary::Cosh)), (&["tanh"], Call::Unary(Unary::Tanh)),
    (&["asin"], Call::Unary(Unary::Asin)), (&["acos"], Call::Unary(Unary::Acos)),
    (&["atan"], Call::Unary(Unary::Atan)), (&["atan2"], Call::Binary(Binary::Atan2)),
    (&["real", "re"], Call::Unary(Unary::Real)), (&["imag", "im"], Call::Unary(Unary::Imag)),
    (&["conj"], Call::Unary(Unary::Conj)), (&["floor"], Call::Unary(Unary::Floor)),
    (&["erf"], Call::Unary(Unary::Erf)), (&["pow"], Call::Binary(Binary::Power)),
    (&["airy_ai"], Call::Unary(Unary::AiryAi)), (&["airy_ai_prime"], Call::Unary(Unary::AiryAiPrime)),
    (&["airy_bi"], Call::Unary(Unary::AiryBi)), (&["airy_bi_prime"], Call::Unary(Unary::AiryBiPrime)),
    (&["besselj", "bessel_j"], Call::Binary(Binary::BesselJ)),
    (&["bessely", "bessel_y"], Call::Binary(Binary::BesselY)),
    (&["besseli", "bessel_i"], Call::Binary(Binary::BesselI)),
    (&["besselk", "bessel_k"], Call::Binary(Binary::BesselK)),
    (&["hankel1"], Call::Binary(Binary::Hankel1)), (&["hankel2"], Call::Binary(Binary::Hankel2)),
    (&["j0"], Call::Order(Binary::BesselJ, 0.0)), (&["j1"], Call::Order(Binary::BesselJ, 1.0)),
    (&["y0"], Call::Order(Binary::BesselY, 0.0)), (&["y1"], Call::Order(Binary::BesselY, 1.0)),
    (&["step"], Call::Compound(1, |graph, a| positive(graph, a[0]))),
    (&["sign"], Call::Compound(1, |graph, a| sign(graph, a[0]))),
    (&["min"], Call::Compound(2, |graph, a| choose(graph, [a[0], a[1]], a[0], a[1]))),
    (&["max"], Call::Compound(2, |graph, a| choose(graph, [a[0], a[1]], a[1], a[0]))),
    (&["if"], Call::Compound(3, |graph, a| graph.select(a[0], a[1], a[2]))),
    (&["dx"], Call::Compound(1, |graph, a| graph.derivative(a[0], 0))),
    (&["dy", "dz"], Call::Compound(1, |graph, a| graph.derivative(a[0], 1))),
    (&["log10"], Call::Compound(1, |graph, a| {
        let log = graph.unary(Unary::Log, a[0]);
        graph.affine(std::f64::consts::LOG10_E, log, 0.0)
    })),
    (&["arg"], Call::Compound(1, |graph, a| {
        let log = graph.unary(Unary::Log, a[0]);
        graph.unary(Unary::Imag, log)
    })),
    (&["hypot"], Call::Compound(2, |graph, a| {
        let [x, y] = [a[0], a[1]].map(|a| graph.binary(Binary::Multiply, a, a));
        let sum = graph.binary(Binary::Add, x, y);
        graph.unary(Unary::Sqrt, sum)
    })),
    (&["laplacian"], Call::Compound(1, |graph, a| {
        let [x, y] = [0, 1].map(|axis| (0..2).fold(a[0], |f, _| graph.derivative(f, axis)));
        graph.binary(Binary::Add, x, y)
    })),
];

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether a definition may take this name. A function's will do, as only a call is followed by `(`.
pub(super) fn is_free_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(is_name_part)
        && !VARIABLES.contains(&name)
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
    graph: &'a mut Graph,
    names: &'a [(String, Id)],
}

pub(super) fn parse(
    text: &str,
    graph: &mut Graph,
    names: &[(String, Id)],
) -> Result<Id, FormulaError> {
    let mut parser = Parser { text, rest: text.trim_start(), depth: 0, graph, names };
    if text.len() > LONGEST {
        return Err(parser.fault(format!(
            "it is over {LONGEST} characters long; name its parts in [define], or use a grid"
        )));
    }
    let id = parser.comparison()?;
    if parser.rest.is_empty() {
        Ok(id)
    } else {
        Err(parser.unexpected("an operator, such as * for a product"))
    }
}

impl<'a> Parser<'a> {
    fn fault(&self, message: String) -> FormulaError {
        FormulaError {
            position: self.text[..self.text.len() - self.rest.len()].chars().count(),
            message,
        }
    }

    fn unexpected(&self, wanted: &str) -> FormulaError {
        let found = if self.rest.is_empty() {
            "the end".into()
        } else {
            format!("`{}`", excerpt(self.rest))
        };
        self.fault(format!("expected {wanted}, but found {found}"))
    }

    /// Takes the first of the symbols that comes next, if any does.
    fn take(&mut self, symbols: &[&'static str]) -> Option<&'static str> {
        let symbol = symbols.iter().find(|symbol| self.rest.starts_with(**symbol))?;
        self.rest = self.rest[symbol.len()..].trim_start();
        Some(symbol)
    }

    fn comparison(&mut self) -> Result<Id, FormulaError> {
        let left = self.sum()?;
        let Some(symbol) = self.take(&["<=", ">=", "<", ">"]) else { return Ok(left) };
        let right = self.sum()?;
        let (a, b) = if matches!(symbol, "<" | ">=") { (left, right) } else { (right, left) };
        let less = self.graph.binary(Binary::Less, a, b);
        Ok(if symbol.len() == 1 { less } else { self.graph.affine(-1.0, less, 1.0) })
    }

    fn sum(&mut self) -> Result<Id, FormulaError> {
        let mut sum = self.product()?;
        while let Some(symbol) = self.take(&["+", "-", "\u{2212}"]) {
            let term = self.product()?;
            sum = self.graph.binary(
                if symbol == "+" { Binary::Add } else { Binary::Subtract },
                sum,
                term,
            );
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<Id, FormulaError> {
        let mut product = self.signed()?;
        while let Some(symbol) = self.take(&["*", "/"]) {
            let factor = self.signed()?;
            product = self.graph.binary(
                if symbol == "*" { Binary::Multiply } else { Binary::Divide },
                product,
                factor,
            );
        }
        Ok(product)
    }

    /// Every recursion passes through here, so this is where the limits are kept.
    fn signed(&mut self) -> Result<Id, FormulaError> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(self.fault(format!(
                "it is nested more than {DEEPEST} deep; name its parts in [define]"
            )));
        }
        let id = if let Some(sign) = self.take(&["+", "-", "\u{2212}"]) {
            let operand = self.signed()?;
            self.graph.affine(if sign == "+" { 1.0 } else { -1.0 }, operand, 0.0)
        } else {
            let base = self.atom()?;
            match self.take(&["^", "**"]) {
                Some(_) => self
                    .signed()
                    .map(|exponent| self.graph.binary(Binary::Power, base, exponent))?,
                None => base,
            }
        };
        self.depth -= 1;
        if self.graph.nodes.len() > MOST_NODES {
            return Err(self.fault(format!("the formulas need over {MOST_NODES} operations; take fewer derivatives, or use a grid")));
        }
        Ok(id)
    }

    fn atom(&mut self) -> Result<Id, FormulaError> {
        if self.take(&["("]).is_some() {
            let inner = self.comparison()?;
            return self
                .take(&[")"])
                .map(|_| inner)
                .ok_or_else(|| self.unexpected("`)` or an operator"));
        }
        match self.rest.chars().next() {
            Some(c) if c.is_ascii_digit() || c == '.' => self.number(),
            Some(c) if is_name_part(c) => self.name(),
            _ => Err(self.unexpected("a number, a name or `(`")),
        }
    }

    fn number(&mut self) -> Result<Id, FormulaError> {
        let mut end =
            self.rest.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(self.rest.len());
        if let Some(exponent) = self.rest[end..].strip_prefix(['e', 'E']) {
            let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            end = self.rest.len() - digits.trim_start_matches(|c: char| c.is_ascii_digit()).len();
        }
        let value = self.rest[..end].parse().ok().filter(|value: &f64| value.is_finite());
        let value = value.ok_or_else(|| self.unexpected("a finite number such as 1.5e3"))?;
        self.rest = self.rest[end..].trim_start();
        Ok(self.graph.constant(value))
    }

    fn name(&mut self) -> Result<Id, FormulaError> {
        let (name, after) =
            self.rest.split_at(self.rest.find(|c| !is_name_part(c)).unwrap_or(self.rest.len()));
        let defined = self.names.iter().find(|defined| defined.0 == name);
        let function = FUNCTIONS.iter().find(|function| function.0.contains(&name));
        let id = match (name, defined, function) {
            (_, _, Some(&(_, call))) if after.trim_start().starts_with('(') => {
                return self.call(name, call, after);
            }
            ("x", ..) => self.graph.node(Node::Coordinate(0)),
            ("y" | "z", ..) => self.graph.node(Node::Coordinate(1)),
            ("omega", ..) => self.graph.node(Node::Omega),
            ("i", ..) => self.graph.constant(Complex64::I),
            ("pi", ..) => self.graph.constant(std::f64::consts::PI),
            (_, Some(defined), _) => defined.1,
            (_, _, Some(_)) => {
                return Err(self.fault(format!("`{name}` is a function; write {name}(…)")));
            }
            _ => {
                let known: Vec<&str> = if after.trim_start().starts_with('(') {
                    FUNCTIONS.iter().map(|function| function.0[0]).collect()
                } else {
                    VARIABLES
                        .into_iter()
                        .chain(self.names.iter().map(|defined| defined.0.as_str()))
                        .collect()
                };
                return Err(self.fault(format!(
                    "`{}` is not defined; {}",
                    excerpt(name),
                    suggest(name, &known)
                )));
            }
        };
        self.rest = after.trim_start();
        Ok(id)
    }

    fn call(&mut self, name: &str, call: Call, after: &'a str) -> Result<Id, FormulaError> {
        let (start, mut arguments) = (self.rest, Vec::new());
        self.rest = after.trim_start();
        while self.take(if arguments.is_empty() { &["("] } else { &[","] }).is_some() {
            arguments.push(self.comparison()?);
        }
        self.take(&[")"]).ok_or_else(|| self.unexpected("`)`, `,` or an operator"))?;
        match (call, &arguments[..]) {
            (Call::Unary(function), &[a]) => Ok(self.graph.unary(function, a)),
            (Call::Binary(function), &[a, b]) => Ok(self.graph.binary(function, a, b)),
            (Call::Order(function, order), &[a]) => {
                let order = self.graph.constant(order);
                Ok(self.graph.binary(function, order, a))
            }
            (Call::Compound(count, build), arguments) if arguments.len() == count => {
                Ok(build(self.graph, arguments))
            }
            _ => {
                self.rest = start;
                let wanted = match call {
                    Call::Binary(Binary::Atan2 | Binary::Power) | Call::Compound(2, _) => {
                        "two arguments"
                    }
                    Call::Binary(_) => "two arguments, the order first",
                    Call::Compound(3, _) => "a condition and two values",
                    _ => "one argument",
                };
                Err(self.fault(format!("`{name}` takes {wanted}, but has {}", arguments.len())))
            }
        }
    }
}
