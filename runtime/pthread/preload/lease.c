/* Calls that need no request, because the bridge has given the thread a *lease*: a table of calls,
 * with the states of their objects in which the model allows them. runtime/bridge/src/lease.rs
 * explains it, and src/front_end/lease.rs has the same layout.
 *
 * In a recording the thread also writes each call's line into the journal, before the call returns.
 * So the trace has every call that the program has made, even if the bridge is killed too. */

#include <sys/mman.h>

#include "memory.h"

struct leased_call {
    uint64_t signature[SIGNATURE_WORDS]; /* the call and its type, the object, and the frames */
    uint64_t clock;
    uint8_t transitions[LEASE_STATES]; /* by the object's state: the next state, or NO_TRANSITION */
    uint8_t object, operation, line_bytes;
    char line[LINE_BYTES];
};

struct lease_use {
    uint64_t clock;
    uint32_t footprints; /* how many were in the thread's diary before the call */
    uint16_t call;
    uint16_t operation; /* the one that the bridge demands here, or ANY_OPERATION */
};

struct lease {
    uint32_t call_count, most_uses, use_count, last_call;
    uint64_t position, end; /* the part of the journal that is still free */
    uint8_t states[LEASE_CALLS];
    struct leased_call calls[LEASE_CALLS];
    struct lease_use uses[LEASE_USES];
};
_Static_assert(sizeof(struct lease) == LEASE_BYTES, "the bridge's layout");

/* The mapped part of the journal, and its offset in that file. */
static struct {
    char *start;
    uint64_t offset, bytes;
} window;

/* The program must not find a descriptor that it has not opened. So the file is closed, and its
 * mapping is later slid along it. Until then a stray pointer cannot write there. */
void map_journal(void) {
    const char *descriptor = getenv("SYNSCOPE_JOURNAL");
    if (!descriptor) return;
    int fd = atoi(descriptor);
    unsetenv("SYNSCOPE_JOURNAL");
    char *start = mmap(NULL, getpagesize(), PROT_NONE, MAP_SHARED, fd, 0);
    if (start != MAP_FAILED) window.start = start, window.bytes = getpagesize();
    close(fd);
}

/* Makes the window hold the lease's part of the journal, and nothing before that. */
static bool slide_window(const struct lease *lease) {
    if (lease->end <= window.offset + window.bytes) return true;
    uint64_t page = getpagesize(), bytes = (lease->end - window.offset + page - 1) / page * page;
    char *start = window.start ? mremap(window.start, window.bytes, bytes, MREMAP_MAYMOVE) : MAP_FAILED;
    if (start == MAP_FAILED) return false;
    uint64_t passed = (lease->position - window.offset) / page * page;
    if (passed) munmap(start, passed);
    window.start = start + passed, window.offset += passed, window.bytes = bytes - passed;
    if (mprotect(window.start, window.bytes, PROT_READ | PROT_WRITE) == 0) return true;
    window.start = NULL, window.bytes = 0;
    return false;
}

static bool write_line(struct lease *lease, const struct leased_call *call) {
    if (lease->position + call->line_bytes >= lease->end || !slide_window(lease)) return false;
    char *line = window.start + (lease->position - window.offset);
    memcpy(line, call->line, call->line_bytes);
    /* Whoever sees the end of a line must see all of it. */
    atomic_store_explicit((_Atomic char *)&line[call->line_bytes], '\n', memory_order_release);
    lease->position += call->line_bytes + 1;
    return true;
}

static bool matches(const uint64_t *signature, const struct slot *slot) {
    if (signature[0] != ((uint64_t)slot->type << 32 | slot->call) || signature[1] != slot->object[0] || signature[2] != slot->object[1]) return false;
    for (int index = 0; index < FRAMES; index++) {
        if (signature[3 + index] != slot->frames[index]) return false;
        if (!slot->frames[index]) break;
    }
    return true;
}

/* A loop makes its calls in the order in which they are listed, so the search starts after the last. */
static const struct leased_call *find_call(struct lease *lease, const struct slot *slot) {
    for (uint32_t step = 0; step < lease->call_count; step++) {
        if (++lease->last_call >= lease->call_count) lease->last_call = 0;
        if (matches(lease->calls[lease->last_call].signature, slot)) return &lease->calls[lease->last_call];
    }
    return NULL;
}

static bool make_call(struct lease *lease, struct slot *slot) {
    const struct leased_call *call = lease->use_count < lease->most_uses ? find_call(lease, slot) : NULL;
    if (!call) return false;
    struct lease_use *use = &lease->uses[lease->use_count];
    uint8_t next = call->transitions[lease->states[call->object]];
    if (next == NO_TRANSITION || (use->operation != ANY_OPERATION && use->operation != call->operation)) return false;
    if (call->line_bytes && !write_line(lease, call)) return false;
    lease->states[call->object] = next;
    use->call = call - lease->calls;
    use->clock = slot->clock;
    use->footprints = own_diary ? own_diary->floor = own_diary->count : 0;
    if (slot->clock < call->clock) slot->clock = call->clock;
    /* The process may be killed at any instruction, and the bridge then reads the uses. */
    atomic_signal_fence(memory_order_release);
    lease->use_count++;
    return true;
}

/* Makes the call in the slot, if the thread has a lease that allows it. The bridge may end a lease
 * at any moment, except while LESSEE_BUSY is set. */
bool use_lease(struct slot *slot) {
    uint32_t own = slot - slots + 1;
    if (header->lessee != own || !atomic_compare_exchange_strong(&header->lessee, &(uint32_t){own}, own | LESSEE_BUSY)) return false;
    bool is_made = make_call((struct lease *)(slots + SLOTS + MOST_POSTED), slot);
    atomic_store_explicit(&header->lessee, own, memory_order_release);
    return is_made;
}
