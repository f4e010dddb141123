/* The live objects: logged for the offline mode, and kept in a tree for the verdict mode. */
#include "runtime.h"

#include <pthread.h>
#include <search.h>
#include <string.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static void *tree;
PER_THREAD bool bc_inside;

static PER_THREAD struct {
    uintptr_t *starts;
    size_t count, room;
} locals;

void bc_lock(void) {
    bc_inside = true;
    pthread_mutex_lock(&mutex);
}

void bc_unlock(void) {
    pthread_mutex_unlock(&mutex);
    bc_inside = false;
}

/* False in a signal handler that interrupted the runtime. Its objects go untracked. */
static bool enter_tree(void) {
    if (!bc_mode(VERDICTS) || bc_inside)
        return false;
    bc_lock();
    return true;
}

static uintptr_t end_of(const struct object *object) { return object->start + (object->size ? object->size : 1); }

/* Objects that overlap count as equal. */
static int compare(const void *left, const void *right) {
    const struct object *one = left, *other = right;
    return end_of(one) <= other->start ? -1 : end_of(other) <= one->start;
}

static struct object *find(uintptr_t address) {
    struct object **node = tfind(&(struct object){address, 1, 0}, &tree, compare);
    return node ? *node : NULL;
}

static void forget(struct object *object) {
    tdelete(object, &tree, compare);
    __libc_free(object);
}

void bc_born(struct object object) {
    if (bc_mode(OFFLINE)) {
        bc_record(OPERAND, 0, object.size);
        bc_record(ALLOCATE, object.origin, object.start);
    }
    if (!enter_tree())
        return;
    struct object *kept = __libc_malloc(sizeof *kept), **node;
    if (kept) {
        *kept = object;
        while ((node = tsearch(kept, &tree, compare)) && *node != kept)
            forget(*node);
    }
    bc_unlock();
}

static void untrack(uintptr_t start) {
    if (!enter_tree())
        return;
    struct object *object = find(start);
    if (object && object->start == start)
        forget(object);
    bc_unlock();
}

void bc_died(uintptr_t start) {
    if (bc_mode(OFFLINE))
        bc_record(FREE, 0, start);
    untrack(start);
}

/* An address just past an object belongs to it, thanks to the padding. */
bool bc_object_at(uintptr_t address, struct object *found) {
    bc_begin_thread();
    if (!enter_tree())
        return false;
    struct object *object = find(address);
    if (object || (object = find(address - 1)))
        *found = *object;
    bc_unlock();
    return object;
}

void __bc_global(void *start, size_t size, uint32_t origin) { bc_born((struct object){(uintptr_t)start, size, origin}); }

void __bc_local(void *start, size_t size, uint32_t origin) {
    if (bc_mode(VERDICTS) && !bc_inside) {
        bc_begin_thread();
        if (locals.count == locals.room) {
            bc_lock();
            uintptr_t *grown = __libc_realloc(locals.starts, (2 * locals.room + 64) * sizeof *grown);
            if (grown)
                locals.starts = grown, locals.room = 2 * locals.room + 64;
            bc_unlock();
            if (!grown)
                return;
        }
        locals.starts[locals.count++] = (uintptr_t)start;
    }
    __bc_global(start, size, origin);
}

/* Says which call of the program made a heap block. */
void __bc_allocated(void *start, uint32_t origin) {
    if (bc_mode(OFFLINE))
        bc_record(ORIGIN, origin, (uintptr_t)start);
    if (!enter_tree())
        return;
    struct object *object = find((uintptr_t)start);
    if (object && object->start == (uintptr_t)start && !object->origin)
        object->origin = origin;
    bc_unlock();
}

size_t __bc_mark(void) { return locals.count; }

/* Ends the locals that were made since the mark. */
void __bc_release(size_t mark) {
    while (locals.count > mark)
        untrack(locals.starts[--locals.count]);
}

/* Ends the variable-length arrays of a scope. The stack grows downward. */
void __bc_release_below(size_t mark, void *top) {
    while (locals.count > mark && locals.starts[locals.count - 1] < (uintptr_t)top)
        untrack(locals.starts[--locals.count]);
}

void bc_end_thread(void) {
    __bc_release(0);
    __libc_free(locals.starts);
    locals.starts = NULL, locals.room = 0;
}

void __bc_clear(void *start, size_t size) { memset(start, 0, size); }
