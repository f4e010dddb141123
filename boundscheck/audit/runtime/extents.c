/* The verdict mode: each pointer carries the extent of the object or member that it was made from.
 *
 * Extents travel beside pointers: as values inside a function, through `passed` across calls, and through
 * `shadow` in memory. Where that trail breaks, the extent is guessed from the address. A check that fails
 * asks the table of live objects before it believes the extent.
 */
#include "runtime.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

/* Mirrored in instrument/extents.py. */
enum { MEMBER = 1, GUESSED = 2, FLAG_BITS = 2, PASSED = 16, FENCES = 8 };

typedef struct {
    uintptr_t start;
    uint64_t bits; /* the size, then the flags */
} extent;

struct carried {
    uintptr_t key, pointer;
    extent extent;
};

enum { SHADOW_BITS = 20, FENCE_BYTE = 0xA5, HALTED = 86, LONGEST_STRING = 4096 };

static const extent UNKNOWN = {0, UINT64_MAX << FLAG_BITS};
static struct carried shadow[1 << SHADOW_BITS];
static PER_THREAD struct carried passed[PASSED], fences[FENCES];
extern uint8_t __bc_seen[]; /* by the number of a site or claim: what this process has logged about it */

static uint64_t size_of(extent of) { return of.bits >> FLAG_BITS; }

static extent whole(struct object object, unsigned flags) {
    return (extent){object.start, object.size << FLAG_BITS | flags};
}

static bool holds(extent of, uintptr_t address, uint64_t length) {
    return length <= size_of(of) && address - of.start <= size_of(of) - length;
}

/* A pointer into the middle of an object may have strayed there from another. */
extent __bc_guess(uintptr_t pointer) {
    struct object object;
    if (bc_is_sentinel(pointer) || !bc_object_at(pointer, &object))
        return UNKNOWN;
    return whole(object, pointer == object.start ? 0 : GUESSED);
}

/* The result of an allocator, which may have carved it out of a larger block. */
extent __bc_fresh(uintptr_t pointer, uint64_t size) {
    struct object object;
    if (!bc_object_at(pointer, &object))
        return UNKNOWN;
    bool carved = size < object.size && holds(whole(object, 0), pointer, size);
    return carved ? (extent){pointer, size << FLAG_BITS | MEMBER} : whole(object, 0);
}

extent __bc_member(extent outer, uintptr_t start, uint64_t size) {
    return outer.start && holds(outer, start, size) ? (extent){start, size << FLAG_BITS | MEMBER} : outer;
}

/* A pointer that steps back out of a member, or takes its start for a larger struct, has the whole object. */
extent __bc_container(extent inner, uintptr_t pointer, uint64_t size) {
    struct object object;
    if (!(inner.bits & MEMBER) || pointer > inner.start || (pointer == inner.start && size <= size_of(inner)))
        return inner;
    return bc_object_at(inner.start, &object) ? whole(object, 0) : UNKNOWN;
}

/* A cache: an entry may be lost, and the key shows one that two threads wrote at once. */
static struct carried *entry_of(uintptr_t address) {
    return &shadow[(address >> 3 ^ address >> (3 + SHADOW_BITS)) & ((1 << SHADOW_BITS) - 1)];
}

static uintptr_t key_of(uintptr_t address, extent of) { return address ^ (of.start + of.bits) * 0x9E3779B97F4A7C15; }

void __bc_stored(uintptr_t address, uintptr_t pointer, extent of) {
    *entry_of(address) = (struct carried){key_of(address, of), pointer, of};
}

extent __bc_loaded(uintptr_t address, uintptr_t pointer) {
    struct carried entry = *entry_of(address);
    if (entry.pointer == pointer && entry.key == key_of(address, entry.extent))
        return entry.extent;
    extent guessed = __bc_guess(pointer);
    if (guessed.start)
        __bc_stored(address, pointer, guessed);
    return guessed;
}

void __bc_copied(uintptr_t target, uintptr_t source, uint64_t length) {
    for (uint64_t at = -source & 7; at + 8 <= length; at += 8) {
        struct carried from = *entry_of(source + at), *to = entry_of(target + at);
        if (from.key == key_of(source + at, from.extent))
            __bc_stored(target + at, from.pointer, from.extent);
        else if (to->key == key_of(target + at, to->extent))
            to->key = 0;
    }
}

void __bc_pass(uint32_t slot, uintptr_t pointer, extent of) { passed[slot] = (struct carried){1, pointer, of}; }

extent __bc_take(uint32_t slot, uintptr_t pointer) {
    struct carried entry = passed[slot];
    passed[slot].key = 0;
    return entry.key && entry.pointer == pointer ? entry.extent : __bc_guess(pointer);
}

/* Stops where the extent does, so that a missing terminator shows as a read of one character too many. */
uint64_t __bc_string_length(uintptr_t pointer, extent of, uint32_t width) {
    if (bc_is_sentinel(pointer) || (!holds(of, pointer, 0) && !(of.bits & GUESSED)))
        return 0;
    size_t room = (holds(of, pointer, 0) && of.start ? of.start + size_of(of) - pointer : PTRDIFF_MAX) / width;
    return width == 1 ? strnlen((char *)pointer, room) : wcsnlen((wchar_t *)pointer, room);
}

int __bc_printed_list(const char *format, va_list values) {
    int saved = errno;
    va_list copy;
    va_copy(copy, values);
    int count = vsnprintf(NULL, 0, format, copy);
    va_end(copy);
    errno = saved;
    return count;
}

int __bc_printed(const char *format, ...) {
    va_list values;
    va_start(values, format);
    int count = __bc_printed_list(format, values);
    va_end(values);
    return count;
}

static bool first_time(uint32_t number, enum kind kind) {
    uint8_t bit = 1 << (kind - RAN);
    return !(__bc_seen[number] & bit) && (__bc_seen[number] |= bit);
}

/* Of a range that an extent does not hold. It puts right an extent that is out of date. */
static bool is_outside(uintptr_t address, uint64_t length, extent *of, struct object *object) {
    struct object other;
    if (bc_is_sentinel(address) || !of->start || !bc_object_at(of->start, object))
        return false; /* null and freed pointers are no bounds matter */
    bool stale = of->bits & MEMBER ? !holds(whole(*object, 0), of->start, size_of(*of))
                                   : object->start != of->start || object->size != size_of(*of);
    if (stale || of->bits & GUESSED) {
        if (bc_object_at(address, &other) && holds(whole(other, 0), address, length))
            return false;
        if (stale && !holds(whole(*object, 0), address, 0))
            return false;
        *of = stale ? whole(*object, 0) : *of;
    }
    return true;
}

static void overflowed(uint32_t site, uintptr_t address, uint64_t length, extent of, bool at_least) {
    struct object object;
    if (!is_outside(address, length, &of, &object))
        return;
    if (!first_time(site, OVERFLOW))
        return;
    uint64_t operands[] = {size_of(of), length, object.origin, of.bits & MEMBER, at_least};
    for (size_t each = 0; each < sizeof operands / sizeof *operands; each++)
        bc_record(OPERAND, 0, operands[each]);
    bc_record(OVERFLOW, site, address - of.start);
    const char *halt = getenv("BOUNDSCHECK_AUDIT_HALT");
    if (halt && *halt && *halt != '0')
        _exit(HALTED);
}

void __bc_check(uint32_t site, uintptr_t address, uint64_t length, extent of) {
    if (first_time(site, RAN))
        bc_record(RAN, site, 0);
    if (length && !holds(of, address, length))
        overflowed(site, address, length, of, false);
}

/* For a call such as gets, whose length only its data decides: watch the object's byte of padding. */
void __bc_fence(uint32_t slot, uintptr_t address, extent of) {
    struct object object;
    bool padded = of.start && bc_object_at(of.start + size_of(of), &object) && object.start == of.start &&
                  object.size == size_of(of);
    fences[slot] = (struct carried){padded, address, of};
    if (padded)
        *(uint8_t *)(of.start + size_of(of)) = FENCE_BYTE;
}

void __bc_check_fence(uint32_t site, uint32_t slot) {
    struct carried fence = fences[slot];
    uintptr_t end = fence.extent.start + size_of(fence.extent);
    if (fence.key && first_time(site, RAN))
        bc_record(RAN, site, 0);
    if (fence.key && *(uint8_t *)end != FENCE_BYTE && fence.pointer <= end)
        overflowed(site, fence.pointer, end + 1 - fence.pointer, fence.extent, true);
}

/* A pointer that is null, of unknown extent or out of bounds already puts no span to the test. */
static bool is_tested(uint32_t claim, uintptr_t pointer, extent of) {
    if (bc_is_sentinel(pointer) || !of.start || !holds(of, pointer, 0))
        return false;
    if (first_time(claim, TESTED))
        bc_record(TESTED, claim, 0);
    return true;
}

static void check_span(uint32_t claim, uintptr_t pointer, uint64_t length, extent of) {
    struct object object;
    if (!is_tested(claim, pointer, of) || holds(of, pointer, length) ||
        !is_outside(pointer, length, &of, &object) || !first_time(claim, SHORTFALL))
        return;
    bc_record(OPERAND, 0, of.start + size_of(of) - pointer);
    bc_record(OPERAND, 0, object.origin);
    bc_record(SHORTFALL, claim, length);
}

/* A negative count, like an end that lies behind, is a sentinel and claims nothing. */
void __bc_counted_span(uint32_t claim, uintptr_t pointer, extent of, int64_t count, uint64_t unit, uint64_t slack) {
    uint64_t length;
    if (__builtin_mul_overflow((uint64_t)count, unit, &length) || __builtin_add_overflow(length, slack, &length))
        length = UINT64_MAX;
    if (count >= 0)
        check_span(claim, pointer, length, of);
}

void __bc_end_span(uint32_t claim, uintptr_t pointer, extent of, uintptr_t end, uint64_t slack) {
    if (end >= pointer && !bc_is_sentinel(end))
        check_span(claim, pointer, end - pointer + slack, of);
}

/* Only in a small object, since this runs at every call. */
void __bc_string_span(uint32_t claim, uintptr_t pointer, extent of) {
    struct object object;
    uint64_t room = of.start + size_of(of) - pointer;
    if (!of.start || !holds(of, pointer, 0) || room > LONGEST_STRING || !bc_object_at(pointer, &object) ||
        !holds(whole(object, 0), pointer, room))
        return;
    check_span(claim, pointer, strnlen((char *)pointer, room) + 1, of);
}

/* The address itself if so many bytes are there. Otherwise, that of a zero. */
const void *__bc_readable(uintptr_t address, uint64_t length) {
    static const int64_t nothing = 0;
    struct object object;
    bool fits = bc_object_at(address, &object) && holds(whole(object, 0), address, length);
    return fits ? (const void *)address : &nothing;
}
