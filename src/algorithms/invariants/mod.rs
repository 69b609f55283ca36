//! The ramification invariants of an extension.
//!
//! Takes a field and a field below it, and gives the [`Ramification`] between them. Each
//! Eisenstein step yields its own from valuations alone, and Herbrand's theorem joins them.

mod eisenstein;
mod ramification;

pub use ramification::Ramification;

use crate::error::Result;
use crate::exact::Field;

impl Field {
    /// The ramification of this field over `base`, which is any field below it in its tower.
    ///
    /// ```
    /// use xpadic::{Field, Polynomial};
    ///
    /// let q2 = Field::new(2)?;
    /// let field = q2.totally_ramified(&Polynomial::from_rationals(&q2, [2, 0, 0, 0, 1]))?;
    /// let ramification = field.ramification(&q2)?;
    /// assert_eq!(ramification.discriminant_exponent(), 11);
    /// assert_eq!(ramification.wild_slopes(), [3, 4]);
    /// # Ok::<(), xpadic::Error>(())
    /// ```
    pub fn ramification(&self, base: &Field) -> Result<Ramification> {
        let mut ramification = Ramification::unramified(self.prime(), 1);
        for step in self.steps_over(base)? {
            let above = match step.ramification_index() {
                1 => Ramification::unramified(self.prime(), step.degree()),
                _ => Ramification::of_polygon(self.prime(), &eisenstein::polygon(&step)?),
            };
            ramification = above.over(&ramification);
        }
        Ok(ramification)
    }
}
