/* The runtime of `boundscheck audit`. Instrumented code calls the __bc_ functions; the rest is private. */
#pragma once
#define _GNU_SOURCE
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PRIVATE __attribute__((visibility("hidden")))
#define PER_THREAD __thread __attribute__((tls_model("initial-exec")))

/* These three mirror log.py. */
enum mode { VERDICTS = 1, ONLINE = 2, OFFLINE = 4 };

enum kind {
    HOLE, POINTER, INVOKE, RETURN, RESUME, CALL, ALLOCATE, ORIGIN, FREE, FORGET,
    THREAD, FORK, EXIT, OPERAND, ASSERTION, RAN, OVERFLOW, TESTED, SHORTFALL,
};

struct header {
    char magic[8];
    uint32_t version, modes;
    char program[16], build[8];
    uint64_t assertions, logged_functions;
    uint64_t records;
    uint32_t threads, full;
    uint64_t names; /* the bytes between this and the records */
};

/* What the instrumented module defines. */
extern const struct header __bc_header;
extern const char __bc_names[], __bc_default_log[];
void __bc_register_globals(void);
void __bc_register_thread_locals(void);

/* log.c */
PRIVATE extern bool bc_started;
PRIVATE void bc_begin_thread(void);
PRIVATE void bc_record(enum kind kind, uint32_t subject, uint64_t value);

/* objects.c */
struct object {
    uintptr_t start;
    size_t size;
    uint32_t origin; /* the allocation in the program, or 0 */
};

PRIVATE void bc_lock(void);
PRIVATE void bc_unlock(void);
PRIVATE extern PER_THREAD bool bc_inside; /* this thread holds the lock, so its allocations are ours */
PRIVATE void bc_born(struct object object);
PRIVATE void bc_died(uintptr_t start);
PRIVATE bool bc_object_at(uintptr_t address, struct object *found);
PRIVATE void bc_end_thread(void);

/* heap.c */
PRIVATE extern uint64_t bc_epoch; /* grows whenever freed memory may be handed out again */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
void *__libc_memalign(size_t alignment, size_t size);
void __libc_free(void *block);

static inline bool bc_mode(unsigned modes) { return __bc_header.modes & modes; }

/* Null, an offset from it, or a small number that stands for an error. */
static inline bool bc_is_sentinel(uintptr_t address) { return address + 4096 < 2 * 4096; }
