//! Short lists of integers whose storage a thread uses again, so that small queries in an extension
//! allocate nothing.

use std::cell::RefCell;
use std::mem::take;
use std::ops::{Deref, DerefMut};

use super::Int;

/// A thread keeps this many empty lists of each capacity up to this length.
const KEPT: usize = 64;
const MAX_LEN: usize = 32;

thread_local! {
    static SPARE: RefCell<[Vec<Vec<Int>>; MAX_LEN + 1]> = const { RefCell::new([const { Vec::new() }; _]) };
}

#[inline]
fn spare<T>(len: usize, f: impl FnOnce(&mut Vec<Vec<Int>>) -> Option<T>) -> Option<T> {
    if !(1..=MAX_LEN).contains(&len) {
        return None;
    }
    SPARE.try_with(|spare| f(&mut spare.borrow_mut()[len])).ok()?
}

/// A vector that leaves its storage for [`List::room`].
#[derive(Debug)]
pub(crate) struct List(Vec<Int>);

impl List {
    /// An empty vector with room for `len` integers.
    #[inline]
    pub(crate) fn room(len: usize) -> Vec<Int> {
        spare(len, Vec::pop).unwrap_or_else(|| Vec::with_capacity(len))
    }

    #[inline]
    pub(crate) fn collect(all: impl Iterator<Item = Int>) -> Vec<Int> {
        let mut list = Self::room(all.size_hint().0);
        list.extend(all);
        list
    }

    pub(crate) fn into_vec(mut self) -> Vec<Int> {
        take(&mut self.0)
    }
}

impl From<Vec<Int>> for List {
    #[inline]
    fn from(all: Vec<Int>) -> Self {
        Self(all)
    }
}

impl Clone for List {
    fn clone(&self) -> Self {
        Self(Self::collect(self.iter().cloned()))
    }
}

impl Drop for List {
    #[inline(never)]
    fn drop(&mut self) {
        self.0.clear();
        spare(self.0.capacity(), |kept| (kept.len() < KEPT).then(|| kept.push(take(&mut self.0))));
    }
}

impl Deref for List {
    type Target = [Int];

    #[inline]
    fn deref(&self) -> &[Int] {
        &self.0
    }
}

impl DerefMut for List {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Int] {
        &mut self.0
    }
}
