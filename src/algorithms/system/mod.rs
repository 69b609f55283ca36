//! Hensel lifting for square systems: takes equations and an approximate solution, proves that an
//! exact solution is near, and gives it as one node. The lemma is in `approx::sparse`.

use xpadic_ir::{Op, Shape};

use crate::approx::sparse::{Expansion, Sparse};
use crate::approx::{Ball, Ring};
use crate::error::{Outcome, Stop};
use crate::exact::Exact;
use crate::{Element, Error, Matrix, MultivariatePolynomial, Result, Vector};

/// The solution of n equations in n unknowns that Newton's method reaches from `point`.
///
/// Nothing need be integral. With J the Jacobian matrix at the point a, this looks for integers k_i
/// such that x - J^-1 F(x) contracts the box v(x_i - a_i) >= k_i into itself, and finds them if
/// there are any. Each such box holds exactly one solution, and all hold the same one. If there is
/// none, [`Error::NotLiftable`] names a condition that fails.
///
/// The zero test knows that the solution satisfies the equations. In a large system their further
/// consequences may be [undecided](Error::Undecided).
///
/// ```
/// use xpadic::{Field, MultivariatePolynomial, hensel_system};
///
/// let q7 = Field::new(7)?;
/// let [x, y] = [0, 1].map(|i| MultivariatePolynomial::variable(&q7, i));
/// let equations = [&x + &y - 3, &x * &y - 9];
/// let solution = hensel_system(&equations, &[q7.element(1), q7.element(2)])?.entries();
/// assert_eq!(solution[0].lift(2)?, 8);
/// assert!(equations[1].evaluate(&solution)?.is_zero()?);
/// # Ok::<(), xpadic::Error>(())
/// ```
pub fn hensel_system(equations: &[MultivariatePolynomial], point: &[Element]) -> Result<Vector> {
    lift(equations, point, |expansion, ring, point| expansion.find_scales(ring, point))
}

/// As [`hensel_system`], in the box v(x_i - a_i) >= `scales[i]`. Success proves that this box holds
/// no other solution.
///
/// The equations take no scales, since J^-1 undoes any that they could have.
pub fn hensel_system_scaled(
    equations: &[MultivariatePolynomial],
    point: &[Element],
    scales: &[i64],
) -> Result<Vector> {
    lift(equations, point, |expansion, _, _| {
        expansion.check_scales(scales).map(|()| scales.to_vec())
    })
}

fn lift(
    equations: &[MultivariatePolynomial],
    point: &[Element],
    scales: impl Fn(&Expansion, &Ring, &[Ball]) -> Outcome<Vec<i64>>,
) -> Result<Vector> {
    let n = point.len();
    if equations.len() != n {
        let count = equations.len();
        return Err(Error::Shape(format!(
            "a system of {count} equations in {n} unknowns is not square"
        )));
    }
    let jacobian = MultivariatePolynomial::jacobian(equations, point)?;
    if jacobian.determinant()?.0.is_zero("whether the Jacobian matrix is singular")? {
        return Err(Error::not_liftable("the Jacobian matrix is singular at the point"));
    }
    let field = jacobian.field();
    let start = Vector::new(field, point.iter().cloned()).0.exact;
    let equations: Vec<Exact> = equations.iter().map(|f| f.exact.promoted(field)).collect();

    let (scales, digits) = start.search("whether Hensel's lemma applies", |a| {
        let snapshots = equations.iter().map(|f| f.at(a.digits)).collect::<Result<Vec<_>>>()?;
        let equations: Vec<&Sparse> = snapshots.iter().map(|f| f.sparse()).collect();
        let expansion = Expansion::new(&a.ring, &equations, a.entries());
        match expansion.and_then(|expansion| scales(&expansion, &a.ring, a.entries())) {
            Ok(scales) => Ok(Some((scales, a.digits))),
            Err(Stop::Failed(error)) => Err(error),
            Err(_) => Ok(None),
        }
    })?;
    let operands = Vec::from_iter([&start].into_iter().chain(&equations));
    let solution =
        Exact::node(field, Shape::Matrix, Op::System, scales.into_iter().collect(), &operands);
    solution.require_epoch(digits);
    Ok(Vector(Matrix::wrap(solution, n, 1)))
}
