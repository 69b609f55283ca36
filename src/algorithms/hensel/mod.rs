//! Hensel's lemma: from an approximate root or factor of a polynomial to the exact one.

mod factors;
mod root;
