/* The online mode: each invocation keeps the latest value of its pointers, and compares those claimed apart.
 *
 * A pointer is asserted against all its partners at once, by 16-bit tags of their values in vector registers.
 * Only equal tags lead to a comparison of the values.
 */
#include "runtime.h"

#include <link.h>

/* These mirror instrument/online.py. */
enum { LANES = 8 };
typedef uint16_t tags __attribute__((vector_size(2 * LANES)));

struct function {
    uint32_t slots;
    uint32_t probes[]; /* by slot */
};

/* The values lie below it: that of slot n in word -1 - n. */
struct frame {
    uint64_t epoch, unused;
    tags tags[]; /* 0 for a pointer that has no value yet */
};

/* One pointer, and those that it must differ from. */
struct claim {
    const struct function *function;
    uint16_t slot, first, count, unused;
    tags own;        /* all ones in its lane */
    tags partners[]; /* likewise, for `count` vectors from `first` on */
};

static uintptr_t *value_of(struct frame *frame, size_t slot) { return (uintptr_t *)frame - 1 - slot; }

static int holds_code(struct dl_phdr_info *library, size_t size, void *address) {
    for (const ElfW(Phdr) *part = library->dlpi_phdr; part < library->dlpi_phdr + library->dlpi_phnum; part++)
        if (part->p_type == PT_LOAD && part->p_flags & PF_X &&
            (uintptr_t)address - library->dlpi_addr - part->p_vaddr < part->p_memsz)
            return 1;
    return 0;
}

void __bc_open_frame(struct frame *frame, const struct function *function) {
    frame->epoch = bc_epoch;
    for (size_t each = 0; each * LANES < function->slots; each++)
        *(volatile tags *)&frame->tags[each] = (tags){0}; /* volatile, or this becomes a slower memset */
}

static void __attribute__((noinline)) compare_values(struct frame *frame, struct claim *claim, uintptr_t address) {
    if (frame->epoch != bc_epoch) {
        /* An earlier pointer's block may have been freed and handed out again. */
        __bc_open_frame(frame, claim->function);
        return;
    }
    for (size_t lane = 0; lane < claim->count * LANES; lane++) {
        size_t slot = claim->first * LANES + lane;
        if (claim->partners[lane / LANES][lane % LANES] && frame->tags[slot / LANES][slot % LANES] &&
            *value_of(frame, slot) == address) {
            if (!dl_iterate_phdr(holds_code, (void *)address))
                bc_record(ASSERTION, claim->function->probes[claim->slot], claim->function->probes[slot]);
            claim->partners[lane / LANES][lane % LANES] = 0; /* once is enough */
        }
    }
}

void __bc_assert(struct frame *frame, struct claim *claim, uintptr_t address) {
    if (bc_is_sentinel(address))
        return;
    uint16_t folded = address ^ address >> 16;
    tags tag = (tags){0} + (uint16_t)(folded | !folded), equal = {0};
    const tags *others = frame->tags + claim->first;
    for (size_t each = 0; each < claim->count; each++)
        equal |= (tags)(others[each] == tag) & claim->partners[each];
    /* A whole vector is stored, because the next assertion could not load one from a narrower store at once. */
    tags *own = &frame->tags[claim->slot / LANES];
    *own = (*own & ~claim->own) | (tag & claim->own);
    *value_of(frame, claim->slot) = address;
    typedef uint64_t halves __attribute__((vector_size(16)));
    if (((halves)equal)[0] | ((halves)equal)[1])
        compare_values(frame, claim, address);
}
