/* Preloaded into a process on glibc, this counts the allocations of Rust and of GMP alike.
 * At exit it prints their number and the most bytes that were live at once. */
#include <errno.h>
#include <malloc.h>
#include <stdatomic.h>
#include <stdio.h>

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);
void __libc_free(void *);

static atomic_long calls, live, peak;

static void *count(void *block) {
    long bytes = live += malloc_usable_size(block);
    if (bytes > peak) peak = bytes;
    calls++;
    return block;
}

void *malloc(size_t size) { return count(__libc_malloc(size)); }

void *calloc(size_t n, size_t size) { return count(__libc_calloc(n, size)); }

void *realloc(void *block, size_t size) {
    live -= malloc_usable_size(block);
    return count(__libc_realloc(block, size));
}

int posix_memalign(void **block, size_t alignment, size_t size) {
    return (*block = count(__libc_memalign(alignment, size))) ? 0 : ENOMEM;
}

void free(void *block) {
    live -= malloc_usable_size(block);
    __libc_free(block);
}

__attribute__((destructor)) static void report(void) { printf("%ld %ld\n", calls, peak); }
