/* Stands in for glibc's allocator, so that blocks from strdup, getline and other libraries are seen too.
 * The definitions are weak: a program with a malloc of its own keeps it. */
#include "runtime.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define WEAK __attribute__((weak))

enum { MAX_DEFERRED = 1 << 14, MAX_DEFERRED_BYTES = 64 << 20 };

uint64_t bc_epoch;
static void *deferred[MAX_DEFERRED];
static size_t deferred_count, deferred_bytes;

static bool watches_aliases(void) { return bc_mode(ONLINE | OFFLINE); }

/* One byte more, so that a pointer just past a block is not a pointer into the next. */
static size_t padded(size_t size) { return size + (size != SIZE_MAX); }

static void *track(void *block, size_t size) {
    if (block && bc_started && !bc_inside)
        bc_born((struct object){(uintptr_t)block, size, 0});
    return block;
}

/* A zeroed block holds no stale pointer. */
WEAK void *malloc(size_t size) {
    return track(watches_aliases() ? __libc_calloc(1, padded(size)) : __libc_malloc(padded(size)), size);
}

WEAK void *calloc(size_t count, size_t each) {
    size_t size;
    if (__builtin_mul_overflow(count, each, &size))
        size = SIZE_MAX;
    return track(__libc_calloc(1, padded(size)), size);
}

WEAK void *memalign(size_t alignment, size_t size) {
    void *block = __libc_memalign(alignment, padded(size));
    return track(block && watches_aliases() ? memset(block, 0, size) : block, size);
}

WEAK void *aligned_alloc(size_t alignment, size_t size) { return memalign(alignment, size); }

WEAK void *valloc(size_t size) { return memalign(getpagesize(), size); }

WEAK int posix_memalign(void **result, size_t alignment, size_t size) {
    if (alignment < sizeof(void *) || alignment & (alignment - 1))
        return EINVAL;
    void *block = memalign(alignment, size);
    if (!block)
        return ENOMEM;
    *result = block;
    return 0;
}

/* Within one epoch no address is handed out twice, so equal addresses mean the same object. */
static void defer(void *block) {
    bc_lock();
    deferred[deferred_count++] = block;
    deferred_bytes += malloc_usable_size(block);
    if (deferred_count == MAX_DEFERRED || deferred_bytes > MAX_DEFERRED_BYTES) {
        __atomic_add_fetch(&bc_epoch, 1, __ATOMIC_SEQ_CST);
        if (bc_mode(ONLINE) && __bc_header.logged_functions)
            bc_record(FORGET, 1, 0);
        while (deferred_count)
            __libc_free(deferred[--deferred_count]);
        deferred_bytes = 0;
    }
    bc_unlock();
}

WEAK void free(void *block) {
    if (!block || !bc_started || bc_inside)
        return __libc_free(block);
    int saved = errno;
    bc_begin_thread();
    bc_died((uintptr_t)block);
    watches_aliases() ? defer(block) : __libc_free(block);
    errno = saved;
}

/* Always moves the block: the new object must not share an address with the old one. */
WEAK void *realloc(void *block, size_t size) {
    void *moved = block && !size ? NULL : malloc(size);
    if (block && moved) {
        size_t old = malloc_usable_size(block);
        memcpy(moved, block, old < size ? old : size);
    }
    if (moved || !size)
        free(block);
    return moved;
}
