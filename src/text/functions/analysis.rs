//! Special functions.

use super::{Builtin, each, function};
use crate::Element;

#[rustfmt::skip]
pub static TABLE: &[Builtin] = &[
    function("gamma(z)", 1, "Morita's gamma function on Z_p", |a, cx| each(a, cx, Element::gamma)),
    function("zeta(s)", 1, "the Kubota-Leopoldt zeta function on Z_p, with a pole at 1", |a, cx| each(a, cx, Element::zeta)),
];
