//! Storage for limbs: blocks of the thread's bump arena inside a [`scope`], of the heap outside.
//!
//! A dropped block joins the free list of its size class, so a run needs only as much memory as it
//! has live at once. The arena is reset when the outermost scope ends with no block live. A block
//! may outlive its scope and even its thread: the arena then lasts until its last block is dropped.

use std::alloc::{self, Layout};
use std::cell::{Cell, RefCell};
use std::ops::{Deref, DerefMut, Range};
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

use bumpalo::Bump;

/// An arena larger than this goes back to the system when it is reset.
const RETAINED_BYTES: usize = 64 << 20;
/// An arena that has given out no more than this is not reset, so its free lists stay warm.
const WARM_BYTES: usize = 4 << 10;
/// A thread keeps this many dropped blocks of the heap, of each length below this many limbs.
const POOLED_BLOCKS: usize = 128;
const POOLED_LIMBS: usize = 32;

/// Runs `f` with new limbs coming from this thread's arena. Scopes nest.
pub(crate) fn scope<T>(f: impl FnOnce() -> T) -> T {
    let _outermost = Outermost::enter();
    let _source = Source::set(OWN.get());
    f()
}

/// Runs `f` with new limbs coming from the heap, for values that outlive the scope.
#[inline]
pub(crate) fn outside<T>(f: impl FnOnce() -> T) -> T {
    let _source = Source::set(ptr::null());
    f()
}

/// The bytes taken from the arena by this thread's current, or else last, outermost scope.
pub(crate) fn peak_bytes() -> usize {
    PEAK.get()
}

thread_local! {
    /// This thread's arena: null before the first scope and after `KEEPER` is destroyed.
    static OWN: Cell<*const Arena> = const { Cell::new(ptr::null()) };
    /// Where new blocks come from: `OWN`, or null for the heap.
    static SOURCE: Cell<*const Arena> = const { Cell::new(ptr::null()) };
    static IN_SCOPE: Cell<bool> = const { Cell::new(false) };
    static PEAK: Cell<usize> = const { Cell::new(0) };
    static KEEPER: Keeper = Keeper::new();
}

/// Guards the `foreign` part of every arena. It is static so that it outlives them all.
static FOREIGN: Mutex<()> = Mutex::new(());

pub(super) fn lock_foreign() -> MutexGuard<'static, ()> {
    super::lock(&FOREIGN)
}

#[derive(Default)]
struct Arena {
    /// Touched only by the owning thread.
    local: RefCell<Local>,
    /// Touched only by the owning thread.
    pool: RefCell<Pool>,
    /// Touched only with `FOREIGN` held.
    foreign: RefCell<Foreign>,
    /// Whether taking the lock would find returned blocks.
    has_returned: AtomicBool,
}

#[derive(Default)]
struct Local {
    bump: Bump,
    /// The first free block of each size class.
    free: Vec<Link>,
    live: usize,
    carved_bytes: usize,
    /// Addresses in the bump's current chunk that have been written, and so need no zeroing.
    written: Range<usize>,
}

/// Short blocks of the heap, by length, which the results of small queries use again.
#[derive(Default)]
struct Pool([Vec<NonNull<Header>>; POOLED_LIMBS]);

impl Drop for Pool {
    fn drop(&mut self) {
        for (len, blocks) in self.0.iter().enumerate() {
            // SAFETY: `on_heap` allocated each with this layout, and its holder has dropped it.
            blocks.iter().for_each(|at| unsafe { alloc::dealloc(at.as_ptr().cast(), layout(len)) });
        }
    }
}

/// Calls `f` on this thread's pooled blocks of `len` limbs, if it keeps such.
#[inline]
fn pooled<T>(len: usize, f: impl FnOnce(&mut Vec<NonNull<Header>>) -> Option<T>) -> Option<T> {
    // SAFETY: `OWN` is null or this thread's live arena.
    f(unsafe { OWN.get().as_ref() }?.pool.borrow_mut().0.get_mut(len)?)
}

#[derive(Default)]
struct Foreign {
    /// Blocks that other threads have dropped.
    returned: Vec<NonNull<Header>>,
    /// The number of live blocks, once the owning thread has ended.
    orphans: Option<usize>,
}

type Link = Option<NonNull<Header>>;

/// What precedes the limbs of a block.
struct Header {
    /// Null for a block of the heap.
    owner: *const Arena,
    next: Link,
    class: usize,
    len: usize,
}

/// The class and the capacity of a block of `len` limbs. Each doubling has four classes.
fn size_class(len: usize) -> (usize, usize) {
    let last = len.max(8) - 1;
    let shift = last.ilog2() as usize - 2;
    (4 * shift + (last >> shift), ((last >> shift) + 1) << shift)
}

fn layout(capacity: usize) -> Layout {
    let limbs = Layout::array::<u64>(capacity);
    let block = limbs.and_then(|limbs| Layout::new::<Header>().extend(limbs));
    block.expect("budgets keep sizes in the address space").0
}

impl Local {
    #[inline]
    fn take(&mut self, owner: &Arena, len: usize) -> NonNull<Header> {
        self.live += 1;
        self.reuse(len).unwrap_or_else(|| self.carve(owner, len))
    }

    #[inline(always)]
    fn reuse(&mut self, len: usize) -> Link {
        let first = self.free.get_mut(size_class(len).0)?;
        let mut block = (*first)?;
        // SAFETY: a block on a free list is initialized and nothing else refers to it.
        let header = unsafe { block.as_mut() };
        (*first, header.len) = (header.next, len);
        Some(block)
    }

    #[inline(never)]
    fn carve(&mut self, owner: &Arena, len: usize) -> NonNull<Header> {
        self.reclaim(owner);
        if let Some(block) = self.reuse(len) {
            return block;
        }
        let (class, capacity) = size_class(len);
        self.free.resize(self.free.len().max(class + 1), None);
        self.carved_bytes += layout(capacity).size();
        PEAK.set(self.carved_bytes);
        let memory = self.bump.alloc_layout(layout(capacity));
        let (start, end) = (memory.addr().get(), memory.addr().get() + layout(capacity).size());
        // A bump goes down through its chunk, and a reset takes it back to the top.
        let adjoins = (self.written.start..=self.written.end).contains(&end);
        let is_written = adjoins && start >= self.written.start;
        if !is_written {
            self.written = start..if adjoins { self.written.end } else { end };
            super::memory::prefault(memory.as_ptr(), end - start);
        }
        // SAFETY: the memory is unused and has room for `capacity` limbs, written before or zeroed.
        unsafe { initialize(memory, OWN.get(), class, len, if is_written { 0 } else { capacity }) }
    }

    /// Frees the blocks that other threads have dropped.
    fn reclaim(&mut self, owner: &Arena) {
        if owner.has_returned.load(Relaxed) {
            let _lock = lock_foreign();
            owner.has_returned.store(false, Relaxed);
            for block in owner.foreign.borrow_mut().returned.drain(..) {
                // SAFETY: its holder has dropped it.
                unsafe { self.put(block) };
            }
        }
    }

    /// # Safety
    /// The block is from this arena and is not used again.
    #[inline]
    unsafe fn put(&mut self, mut block: NonNull<Header>) {
        // SAFETY: the caller gives up the only reference.
        let header = unsafe { block.as_mut() };
        header.next = self.free[header.class].replace(block);
        self.live -= 1;
    }
}

/// # Safety
/// `memory` is unused and has room for a header and a block's limbs, which are initialized but for
/// the first `fresh`.
unsafe fn initialize(
    memory: NonNull<u8>,
    owner: *const Arena,
    class: usize,
    len: usize,
    fresh: usize,
) -> NonNull<Header> {
    let block = memory.cast::<Header>();
    // SAFETY: the layout has room for a header and then the limbs.
    unsafe {
        block.write(Header { owner, next: None, class, len });
        block.add(1).cast::<u64>().write_bytes(0, fresh);
    }
    block
}

/// Owns the thread's arena, and at the thread's end frees it or leaves it to its live blocks.
struct Keeper(*mut Arena);

impl Keeper {
    fn new() -> Self {
        let arena = Box::into_raw(Box::default());
        OWN.set(arena);
        Keeper(arena)
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        OWN.set(ptr::null());
        SOURCE.set(ptr::null());
        let _lock = lock_foreign();
        // SAFETY: this is the owning thread and it holds the lock. With no block live, nothing
        // else points to the arena.
        unsafe {
            let foreign = (*self.0).foreign.get_mut();
            let live = (*self.0).local.get_mut().live - foreign.returned.len();
            foreign.orphans = Some(live);
            if live == 0 {
                drop(Box::from_raw(self.0));
            }
        }
    }
}

/// Restores the source of blocks when dropped.
struct Source(*const Arena);

impl Source {
    fn set(arena: *const Arena) -> Self {
        Source(SOURCE.replace(arena))
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        SOURCE.set(self.0);
    }
}

/// Resets the arena when dropped, if no block is live.
struct Outermost(*const Arena);

impl Outermost {
    fn enter() -> Option<Self> {
        if IN_SCOPE.get() {
            return None;
        }
        let arena = KEEPER.try_with(|keeper| keeper.0).ok()?;
        IN_SCOPE.set(true);
        // SAFETY: the keeper is alive, and this is the owning thread.
        PEAK.set(unsafe { &(*arena).local }.borrow().carved_bytes);
        Some(Outermost(arena))
    }
}

impl Drop for Outermost {
    fn drop(&mut self) {
        IN_SCOPE.set(false);
        // SAFETY: the keeper outlives every scope that found it, and this is the owning thread.
        let arena = unsafe { &*self.0 };
        let mut local = arena.local.borrow_mut();
        local.reclaim(arena);
        if local.live == 0 && local.carved_bytes > WARM_BYTES {
            local.free.clear();
            local.carved_bytes = 0;
            local.bump.reset();
            if local.bump.allocated_bytes() > RETAINED_BYTES {
                (local.bump, local.written) = (Bump::new(), 0..0);
            }
        }
    }
}

/// An owned slice of limbs.
pub(crate) struct Block(NonNull<Header>);

// SAFETY: a block owns its limbs, and `drop` reaches another thread's arena only under the lock.
unsafe impl Send for Block {}
// SAFETY: a shared block can only be read.
unsafe impl Sync for Block {}

impl Block {
    /// A block of `len` limbs with arbitrary values.
    #[inline]
    pub(crate) fn new(len: usize) -> Self {
        let arena = SOURCE.get();
        if arena.is_null() {
            return Self::on_heap(len);
        }
        // SAFETY: `SOURCE` is this thread's live arena.
        let arena = unsafe { &*arena };
        Block(arena.local.borrow_mut().take(arena, len))
    }

    pub(crate) fn zeroed(len: usize) -> Self {
        let mut block = Self::new(len);
        block.fill(0);
        block
    }

    /// Asks for the header and the first `len` limbs to be brought into the cache.
    #[inline(always)]
    pub(super) fn prefetch(&self, len: usize) {
        super::prefetch(self.0.as_ptr(), size_of::<Header>() + 8 * len + 56);
    }

    fn on_heap(len: usize) -> Self {
        if let Some(block) = pooled(len, Vec::pop) {
            return Block(block);
        }
        // SAFETY: the layout has a header, so its size is not zero.
        let memory = NonNull::new(unsafe { alloc::alloc(layout(len)) });
        let memory = memory.unwrap_or_else(|| alloc::handle_alloc_error(layout(len)));
        // SAFETY: the memory is fresh and has the layout of `len` limbs.
        Block(unsafe { initialize(memory, ptr::null(), 0, len, len) })
    }

    #[inline]
    fn header(&self) -> &Header {
        // SAFETY: the header is initialized and lives as long as the block.
        unsafe { self.0.as_ref() }
    }
}

impl Drop for Block {
    #[inline(never)]
    fn drop(&mut self) {
        let Header { owner, len, .. } = *self.header();
        if owner.is_null() {
            if pooled(len, |kept| (kept.len() < POOLED_BLOCKS).then(|| kept.push(self.0))).is_none()
            {
                // SAFETY: `on_heap` allocated it with this layout.
                unsafe { alloc::dealloc(self.0.as_ptr().cast(), layout(len)) }
            }
        } else if owner == OWN.get() {
            // SAFETY: it is from this thread's arena, and this is its last use.
            unsafe { (*owner).local.borrow_mut().put(self.0) }
        } else {
            let _lock = lock_foreign();
            // SAFETY: an arena outlives its blocks, and the lock is held.
            let arena = unsafe { &*owner };
            arena.has_returned.store(true, Relaxed);
            let mut foreign = arena.foreign.borrow_mut();
            match &mut foreign.orphans {
                None => foreign.returned.push(self.0),
                Some(1) => {
                    drop(foreign);
                    // SAFETY: the keeper is gone, and this was the last block.
                    drop(unsafe { Box::from_raw(owner.cast_mut()) });
                }
                Some(live) => *live -= 1,
            }
        }
    }
}

impl Deref for Block {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        // SAFETY: at least `len` initialized limbs follow the header.
        unsafe { std::slice::from_raw_parts(self.0.add(1).cast().as_ptr(), self.header().len) }
    }
}

impl DerefMut for Block {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u64] {
        // SAFETY: as for `deref`, and the block is borrowed uniquely.
        unsafe { std::slice::from_raw_parts_mut(self.0.add(1).cast().as_ptr(), self.header().len) }
    }
}
