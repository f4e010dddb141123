/* The online mode: each invocation keeps the latest value of its pointers, and compares those claimed apart. */
#include "runtime.h"

#include <link.h>
#include <string.h>

struct frame {
    uint64_t epoch;
    uintptr_t latest[];
};

struct function {
    uint32_t slots;
    uint32_t probes[]; /* by slot */
};

/* One pointer, and the slots of those that it must differ from. */
struct claim {
    const struct function *function;
    uint16_t slot, count;
    uint16_t partners[];
};

static int holds_code(struct dl_phdr_info *library, size_t size, void *address) {
    for (const ElfW(Phdr) *part = library->dlpi_phdr; part < library->dlpi_phdr + library->dlpi_phnum; part++)
        if (part->p_type == PT_LOAD && part->p_flags & PF_X &&
            (uintptr_t)address - library->dlpi_addr - part->p_vaddr < part->p_memsz)
            return 1;
    return 0;
}

void __bc_open_frame(struct frame *frame, const struct function *function) {
    frame->epoch = bc_epoch;
    memset(frame->latest, 0, function->slots * sizeof *frame->latest);
}

static void __attribute__((noinline)) failed(struct frame *frame, struct claim *claim, uintptr_t address) {
    if (frame->epoch != bc_epoch) {
        /* The earlier pointer's block may have been freed and handed out again. */
        __bc_open_frame(frame, claim->function);
        frame->latest[claim->slot] = address;
        return;
    }
    if (dl_iterate_phdr(holds_code, (void *)address))
        return;
    for (uint16_t *partner = claim->partners; partner < claim->partners + claim->count; partner++) {
        if (*partner != claim->slot && frame->latest[*partner] == address) {
            const uint32_t *probes = claim->function->probes;
            bc_record(ASSERTION, probes[claim->slot], probes[*partner]);
            *partner = claim->slot; /* once is enough */
        }
    }
}

void __bc_assert(struct frame *frame, struct claim *claim, uintptr_t address) {
    uintptr_t *latest = frame->latest;
    /* Then every partner has been compared with this value, when the later of the two was set. */
    if (latest[claim->slot] == address)
        return;
    latest[claim->slot] = 0;
    if (bc_is_sentinel(address))
        return;
    const uint16_t *partner = claim->partners, *end = partner + claim->count;
    while (partner < end && latest[*partner] != address)
        partner++;
    latest[claim->slot] = address;
    if (partner < end)
        failed(frame, claim, address);
}
