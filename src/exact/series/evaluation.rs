//! The value of a series at a point of its disc.

use xpadic_ir::Shape;

use super::{PowerSeries, higher};
use crate::Result;
use crate::approx::poly;
use crate::exact::{Element, Exact};
use crate::exec::Value;

/// A point with a greater valuation is treated as having this one, so that zero needs no proof.
const SMALLEST: i64 = 1 << 10;

impl PowerSeries {
    /// The sum of the series at `x`, which may lie in a field above or below that of the
    /// coefficients. Each query of it takes as many terms as its precision needs.
    ///
    /// # Errors
    ///
    /// [`Error::Domain`](crate::Error::Domain), unless the [bound](Self::valuation_bound) proves
    /// convergence at `x`.
    pub fn evaluate(&self, x: &Element) -> Result<Element> {
        let field = higher(self.field(), x.field()).clone();
        let x = field.coerce(x)?;
        let k = match x.valuation_cmp(SMALLEST)?.is_gt() {
            true => SMALLEST,
            false => x.valuation()?.finite().unwrap_or(SMALLEST),
        };
        let (series, decay) = (self.clone(), self.decay(&field, k, "evaluate")?);
        let sum = Exact::computed(x.field(), Shape::Number, "series", &[&x.0], move |ring, x| {
            let order = decay.order(ring.cap())?;
            let needed = ring.cap().saturating_sub(k.min(0).saturating_mul(order as i64));
            let terms = series.truncation(order)?.promoted(&field).exact.absolute(needed)?;
            let sum = poly::evaluate(ring, terms.polynomial(), x[0].value.number());
            Ok(Value::Number(ring.truncate(&sum, ring.cap())))
        });
        Ok(Element(sum))
    }
}
