//! Values that threads share: counted or everlasting pointers, and caches that never make one wait.
//!
//! A thread that waits for another would wait for ever in the child of a `fork`, where the other
//! is gone. So a cache that is busy is done without.

use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A value that is made on first use. Threads that race each make it, and one result is kept.
pub(crate) struct Once<T>(once_cell::race::OnceBox<T>);

impl<T> Once<T> {
    pub(crate) const fn new() -> Self {
        Self(once_cell::race::OnceBox::new())
    }

    #[inline]
    pub(crate) fn get(&self) -> Option<&T> {
        self.0.get()
    }

    #[inline]
    pub(crate) fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
        self.0.get_or_init(|| Box::new(make()))
    }
}

impl<T> Default for Once<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> std::fmt::Debug for Once<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(if self.get().is_some() { "made" } else { "not made" })
    }
}

/// Locks a mutex whose contents no panic leaves half changed.
#[inline]
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A shared pointer. Copies of an everlasting one write to no count, so threads do not contend.
pub(crate) enum Shared<T: 'static> {
    Everlasting(&'static T),
    Counted(Arc<T>),
}

impl<T> Shared<T> {
    pub(crate) fn new(value: T) -> Self {
        Self::Counted(Arc::new(value))
    }

    /// A value that is never freed if `everlasting`.
    pub(crate) fn lasting(value: T, everlasting: bool) -> Self {
        if everlasting { Self::Everlasting(Box::leak(Box::new(value))) } else { Self::new(value) }
    }

    /// Whether the two point to one value.
    #[inline]
    pub(crate) fn is(&self, other: &Self) -> bool {
        std::ptr::eq::<T>(&**self, &**other)
    }
}

impl<T> Clone for Shared<T> {
    #[inline]
    fn clone(&self) -> Self {
        match self {
            Self::Everlasting(value) => Self::Everlasting(value),
            Self::Counted(value) => Self::Counted(Arc::clone(value)),
        }
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        match self {
            Self::Everlasting(value) => value,
            Self::Counted(value) => value,
        }
    }
}
