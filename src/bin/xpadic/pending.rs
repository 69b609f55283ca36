//! Refusals for the methods that the library lacks. An inherent method takes the place of its own.
#![allow(dead_code)]
use xpadic::{Element, Error, Field, Polynomial, Rational, Result};
fn absent<T>() -> Result<T> {
    Err(Error::Program("the library lacks this function".into()))
}
pub enum Never {}
impl Never {
    pub fn leading_coefficient(&self) -> &Element {
        match *self {}
    }
    pub fn factors(&self) -> &[Never] {
        match *self {}
    }
    pub fn faces(&self) -> &[Never] {
        match *self {}
    }
    pub fn polynomial(&self) -> &Polynomial {
        match *self {}
    }
    pub fn value(&self) -> &Element {
        match *self {}
    }
    pub fn degree(&self) -> usize {
        match *self {}
    }
    pub fn width(&self) -> usize {
        match *self {}
    }
    pub fn slope(&self) -> Rational {
        match *self {}
    }
    pub fn zero_roots(&self) -> usize {
        match *self {}
    }
    pub fn multiplicity(&self) -> usize {
        match *self {}
    }
    pub fn ramification_index(&self) -> usize {
        match *self {}
    }
    pub fn residue_degree(&self) -> usize {
        match *self {}
    }
    pub fn discriminant_exponent(&self) -> u64 {
        match *self {}
    }
    pub fn wild_slopes(&self) -> Vec<Rational> {
        match *self {}
    }
    pub fn root_valuations(&self) -> Vec<Rational> {
        match *self {}
    }
    pub fn vertices(&self) -> Vec<(usize, i64)> {
        match *self {}
    }
    pub fn apply(&self, _: &Element) -> Result<Element> {
        match *self {}
    }
}
pub trait Pending {
    fn factor(&self) -> Result<Never> {
        absent()
    }
    fn roots(&self) -> Result<Vec<Never>> {
        absent()
    }
    fn newton_polygon(&self) -> Result<Never> {
        absent()
    }
    fn hensel_root(&self, _: &Element) -> Result<Element> {
        absent()
    }
    fn coordinates(&self) -> Result<Vec<Element>> {
        absent()
    }
    fn ramification(&self, _: &Field) -> Result<Never> {
        absent()
    }
    fn automorphisms(&self, _: &Field) -> Result<Vec<Never>> {
        absent()
    }
    fn extension(&self, _: &Polynomial) -> Result<Field> {
        absent()
    }
}
impl Pending for Polynomial {}
impl Pending for Element {}
impl Pending for Field {}
