/* Makes a request, and waits for its answer. */

#include <linux/futex.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unwind.h>

#include "rewind.h"

struct header *header;
struct slot *slots;
PER_THREAD struct slot *own_slot;
PER_THREAD bool has_ended;
PER_THREAD bool is_in_request;

/* Where the code of libgcc's unwinder, of the C++ library and of the program is loaded. */
static struct range { uintptr_t start, end; } unwinder, cxx_library, program;

long raw_syscall(long number, long a, long b, long c, long d, long e, long f) {
    return REAL(syscall)(number, a, b, c, d, e, f);
}

void hand_over(_Atomic uint32_t *turn, uint32_t to) {
    if (atomic_exchange(turn, to) & TURN_SLEEPING) own_syscall(SYS_futex, (long)turn, FUTEX_WAKE, 1, 0, 0, 0);
}

void await_turn(_Atomic uint32_t *turn, uint32_t wanted) {
    if (own_member) return await_turn_or_rewind(turn);
    for (;;) {
        uint32_t seen = atomic_load(turn);
        if ((seen & TURN_BRIDGE) == wanted) return;
        if (atomic_compare_exchange_strong(turn, &seen, seen | TURN_SLEEPING)) {
            raw_syscall(SYS_futex, (long)turn, FUTEX_WAIT, seen | TURN_SLEEPING, 0, 0, 0);
        }
    }
}

void note_runtime(uintptr_t start, uintptr_t end, const char *name) {
    if (strstr(name, "/libgcc_s.")) unwinder = (struct range){start, end};
    if (strstr(name, "/libstdc++.") || strstr(name, "/libc++.")) cxx_library = (struct range){start, end};
}

void note_program_code(uintptr_t start, uintptr_t end) { program = (struct range){start, end}; }

static bool contains(struct range range, uintptr_t address) { return range.start <= address && address < range.end; }

bool is_in_cxx_library(uintptr_t address) { return contains(cxx_library, address); }

/* Whether a call becomes a request. If not, the caller passes it on to glibc. A call that should be
 * a request but cannot be one, as in a signal handler, ends the process. */
bool is_intercepted(const char *call, uintptr_t caller) {
    if (!slots || contains(unwinder, caller)) return false;
    if (own_slot && !is_in_request) return true;
    if (has_ended) return false;
    snprintf(header->uncovered_call, TEXT_BYTES, "%s %s", call, own_slot ? "in a signal handler" : "on a thread that glibc started");
    raw_syscall(SYS_exit_group, 2, 0, 0, 0, 0, 0);
    return false;
}

struct walk {
    struct slot *slot;
    int count;
};

static _Unwind_Reason_Code note_frame(struct _Unwind_Context *context, void *argument) {
    struct walk *walk = argument;
    int is_exact = 0;
    uintptr_t address = _Unwind_GetIPInfo(context, &is_exact);
    /* The bridge subtracts 1 from each address, to get from a return address back to the call. The
     * address of a faulting instruction is exact already, so it gets 1 added. */
    walk->slot->frames[walk->count++] = address + is_exact;
    return walk->count < FRAMES ? _URC_NO_REASON : _URC_END_OF_STACK;
}

void unwind_into(struct slot *slot) {
    struct walk walk = {slot, 0};
    _Unwind_Backtrace(note_frame, &walk);
    if (walk.count < FRAMES) slot->frames[walk.count] = 0;
}

/* Prepares the calling thread's slot. The caller then fills in the arguments. */
struct slot *begin_request(enum call call, uintptr_t caller) {
    is_in_request = true;
    own_slot->call = call;
    own_slot->type = TYPE_NOTHING;
    own_slot->frames[0] = caller;
    own_slot->frames[1] = 0;
    own_slot->text[0] = 0;
    memset(own_slot->args, 0, sizeof own_slot->args);
    prepare_diary(call, caller);
    /* A library may have no debug information. The line that called the library is then shown. */
    if (header->always_unwinds || (caller && !contains(program, caller))) unwind_into(own_slot);
    return own_slot;
}

void set_text(struct slot *slot, const char *text) {
    strncpy(slot->text, text, TEXT_BYTES - 1);
    slot->text[TEXT_BYTES - 1] = 0;
}

/* Blocks until the bridge has answered, and returns the result. */
int64_t send_request(struct slot *slot) {
    int saved = errno;
    reset_poll_counts();
    do {
        is_in_request = true;
        slot->is_cancellable = can_be_cancelled() && is_cancellation_point(slot->call);
        if (!slot->is_cancellable && use_lease(slot)) {
            slot->result = 0;
        } else {
            hand_over(&slot->turn, TURN_BRIDGE);
            await_turn(&slot->turn, TURN_PROGRAM);
        }
        is_in_request = false;
        /* A thread that is already on its way out comes back from this, and asks again. */
        if (slot->is_cancellable && slot->result == ECANCELED) act_on_cancellation();
    } while (slot->is_cancellable && slot->result == ECANCELED);
    errno = saved;
    return slot->result;
}

/* For a request that is no event and cannot fail. In a search, a thread that is still alone *posts* a
 * copy and goes on. The bridge reads the copies before the thread's next request. */
void post_request(struct slot *slot) {
    /* An event for what has been printed gets the line of the request that follows it. */
    if (!header->is_searched || header->prints_are_events || header->spawns || header->posted >= MOST_POSTED) {
        send_request(slot);
        return;
    }
    memcpy(&slots[SLOTS + header->posted], slot, sizeof *slot);
    header->posted++;
    reset_poll_counts();
    is_in_request = false;
}

void remark(const char *text, uintptr_t caller) {
    set_text(begin_request(CALL_REMARK, caller), text);
    send_request(own_slot);
}

/* Ends the run at a call that Synscope cannot follow. */
_Noreturn void uncovered(const char *call, uintptr_t caller) {
    if (own_slot && !is_in_request) {
        set_text(begin_request(CALL_UNCOVERED, caller), call);
        send_request(own_slot);
    } else if (header) {
        strncpy(header->uncovered_call, call, TEXT_BYTES - 1);
    }
    raw_syscall(SYS_exit_group, 2, 0, 0, 0, 0, 0);
    __builtin_unreachable();
}
