/* Telling a thread that waits in a loop from one that gets somewhere, by a hash of its state. See
 * src/front_end/stall.rs. */

#include <ucontext.h>

#include "preload.h"

/* Where glibc's start-up code left the main thread's stack. */
extern void *__libc_stack_end;

PER_THREAD uintptr_t stack_top;
PER_THREAD bool has_read_clock;

static uintptr_t data_start, data_end, heap_start;

void note_program_data(uintptr_t start, uintptr_t end) {
    data_start = start, data_end = end;
    heap_start = (uintptr_t)sbrk(0);
}

bool is_program_data(uintptr_t address) { return data_start <= address && address < data_end; }

/* Adds the words of a range to a hash, in the manner of FNV-1a. Only the start of a large range counts. */
uint64_t hash_range(uint64_t sum, uintptr_t start, uintptr_t end) {
    enum { MOST_BYTES = 1 << 19 };
    start = (start + 7) & ~(uintptr_t)7;
    for (uintptr_t at = start; at + 8 <= end && at - start < MOST_BYTES; at += 8) {
        sum = (sum ^ *(const volatile uint64_t *)at) * 0x100000001b3;
        sum ^= sum >> 29;
    }
    return sum;
}

/* All that a loop is likely to count its rounds in. The result is never 0, which means "no sample". */
static uint64_t hash_state(uint64_t registers, uintptr_t stack) {
    enum { LARGEST_STACK = 1 << 28, FEW_FRAMES = 384 };
    uintptr_t top = stack_top ? stack_top : (uintptr_t)__libc_stack_end;
    /* A program that switches stacks may be on one whose end we do not know. */
    uint64_t sum = hash_range(registers, stack, top - stack < LARGEST_STACK ? top : stack + FEW_FRAMES);
    sum = hash_range(hash_range(sum, data_start, data_end), heap_start, (uintptr_t)sbrk(0));
    /* A loop that reads the clock may be waiting for it. */
    if (has_read_clock) sum += own_slot->clock << 1;
    has_read_clock = false;
    return sum | 1;
}

void on_sample(int signal, siginfo_t *info, void *untyped) {
    (void)signal, (void)info;
    has_had_own_signal = true;
    const mcontext_t *state = &((ucontext_t *)untyped)->uc_mcontext;
    uintptr_t counter = 0, stack = 0;
    uint64_t sum = 0;
#if defined(__x86_64__)
    counter = state->gregs[REG_RIP], stack = state->gregs[REG_RSP];
    sum = hash_range(counter, (uintptr_t)state->gregs, (uintptr_t)&state->gregs[REG_RIP]);
    sum = hash_range(sum, (uintptr_t)state->fpregs->_xmm, (uintptr_t)state->fpregs->_xmm + sizeof state->fpregs->_xmm);
#elif defined(__aarch64__)
    counter = state->pc, stack = state->sp;
    sum = hash_range(counter, (uintptr_t)state->regs, (uintptr_t)state->regs + sizeof state->regs);
    sum = hash_range(sum, (uintptr_t)state->__reserved, (uintptr_t)state->__reserved + 528);
#endif
    if (!own_slot || !stack) return;
    /* A leaf function keeps its variables below the stack pointer. */
    enum { RED_ZONE = 128 };
    /* The bridge subtracts 1, as it does from a return address. */
    own_slot->sampled_address = counter + 1;
    own_slot->sampled_state = hash_state(sum, stack - RED_ZONE);
}

/* Not inlined, so that its frame lies below that of a caller which has saved the registers. */
__attribute__((noinline)) static uint64_t hash_callers(void) { return hash_state(0, (uintptr_t)__builtin_frame_address(0)); }

void report_polling(uintptr_t caller) {
    static PER_THREAD uint64_t previous;
    /* Puts on the stack every register in which the user's loop may keep a counter. */
    __builtin_unwind_init();
    uint64_t state = hash_callers();
    begin_request(CALL_POLL, caller)->args[0] = state == previous;
    previous = state;
    send_request(own_slot);
}
