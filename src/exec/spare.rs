//! The storage of a thread's last program and tape, kept for its next.
//!
//! The allocator hands large blocks back to the system, and a fresh page costs more than the
//! instructions that fill it.

use std::cell::Cell;
use std::thread::LocalKey;

use rug::Integer;
use xpadic_ir::Program;

/// Storage for more instructions than this is not kept.
const MAX_KEPT: usize = 1 << 18;
/// The allocator keeps a shorter list itself.
const MIN_KEPT: usize = 1 << 12;

pub(crate) type Spare<T> = LocalKey<Cell<Option<T>>>;

thread_local! {
    pub(super) static PROGRAM: Cell<Option<Program>> = const { Cell::new(None) };
}

pub(crate) fn take<T>(spare: &'static Spare<T>) -> Option<T> {
    spare.try_with(Cell::take).ok().flatten()
}

/// Keeps `storage`, which held `len` instructions.
pub(super) fn keep<T>(spare: &'static Spare<T>, len: usize, storage: T) {
    if len <= MAX_KEPT {
        _ = spare.try_with(|spare| spare.set(Some(storage)));
    }
}

/// An empty program over Q_p.
pub(crate) fn new_program(prime: &Integer) -> Program {
    let mut program = take(&PROGRAM).unwrap_or_else(|| Program::new(Integer::new()));
    program.reset(prime);
    program
}

/// An empty list with room for about `len` items.
pub(super) fn list<T>(spare: &'static Spare<Vec<T>>, len: usize) -> Vec<T> {
    let fits = |list: &Vec<T>| (len..4 * len).contains(&list.capacity());
    let kept = (len >= MIN_KEPT).then(|| take(spare).filter(fits)).flatten();
    kept.unwrap_or_else(|| Vec::with_capacity(len))
}

pub(crate) fn keep_list<T>(spare: &'static Spare<Vec<T>>, mut list: Vec<T>) {
    if list.capacity() >= MIN_KEPT {
        list.clear();
        keep(spare, list.capacity(), list);
    }
}
