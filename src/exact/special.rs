//! Special functions of elements. Each adds one node.

use xpadic_ir::{Data, Op, Shape};

use super::{Element, Exact};

impl Element {
    /// The power z^s with a p-adic exponent, for z = 1 modulo the uniformizer and s in Z_p: the
    /// limit of z^n as integers n tend to s.
    ///
    /// An exponent from an extension must be integral, and v(z - 1) greater than e/(p - 1). The
    /// power is then exp(s log z).
    ///
    /// ```
    /// let q7 = xpadic::Field::new(7)?;
    /// let root = q7.element(8).pow_element(&q7.element((1, 3)));
    /// assert_eq!(root.pow(3).lift(20)?, 8);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn pow_element(&self, s: &Element) -> Element {
        let operands = [&self.0, &s.0];
        Self(match s.field().absolute_degree() {
            1 => Exact::node(self.field(), Shape::Number, Op::Power, Data::NONE, &operands),
            _ => Exact::combine(Shape::Number, Op::Power, Data::NONE, &operands),
        })
    }
}
