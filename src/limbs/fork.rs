//! Carries the library's locks safely across a `fork`.

use std::any::Any;

/// Takes every lock that a thread can wait for, and returns the guards.
pub(crate) type TakeLocks = fn() -> Box<dyn Any>;

/// Has the forking thread hold the locks during each `fork`, so that the child finds them free and
/// what they guard whole. Only the first call counts.
#[cfg(unix)]
pub(crate) fn guard_forks(take_locks: TakeLocks) {
    use std::cell::Cell;
    use std::mem::ManuallyDrop;
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

    use super::Once;

    static TAKE_LOCKS: Once<TakeLocks> = Once::new();
    static REGISTERED: AtomicBool = AtomicBool::new(false);
    thread_local! {
        static GUARDS: ManuallyDrop<Cell<Option<Box<dyn Any>>>> =
            const { ManuallyDrop::new(Cell::new(None)) };
    }
    extern "C" fn before() {
        // The arena's lock is taken under the others, so it comes last.
        let guards = (TAKE_LOCKS.get().map(|take| take()), super::arena::lock_foreign());
        GUARDS.with(|held| held.set(Some(Box::new(guards))));
    }
    extern "C" fn after() {
        GUARDS.with(|held| held.take());
    }
    TAKE_LOCKS.get_or_init(|| take_locks);
    if !REGISTERED.swap(true, SeqCst) {
        // SAFETY: the handlers take no arguments, do not unwind, and last as long as the library.
        unsafe { libc::pthread_atfork(Some(before), Some(after), Some(after)) };
    }
}

/// This system does not fork.
#[cfg(not(unix))]
pub(crate) fn guard_forks(_: TakeLocks) {}
