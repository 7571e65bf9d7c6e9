/* The program's side of rewinding. See src/front_end/rewind.rs.
 *
 * Before `main`, the process starts a *pool* of threads, which `pthread_create` hands out. It then
 * forks a *twin*, which never runs, and so keeps the memory as it is at that moment.
 *
 * When a run is over, every thread sleeps in `await_turn_or_rewind`, and the bridge copies the twin's
 * memory back. A thread's `restart` is part of that memory. So when the thread next gets a turn, it
 * finds `restart` set, and jumps back to where it was before the first run. */

#include <linux/futex.h>
#include <sched.h>
#include <setjmp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include "rewind.h"

uint32_t pool_size;
PER_THREAD struct member *own_member;

static struct member members[MOST_POOLED];

struct member *member_at(const struct slot *slot) { return slot - slots < pool_size ? &members[slot - slots] : NULL; }

struct member *member_for(pthread_t thread) {
    for (uint32_t index = 0; index < pool_size; index++) {
        if (members[index].thread == thread) return &members[index];
    }
    return NULL;
}

#if defined(__x86_64__)

static _Atomic uint32_t next_member = 1;
static PER_THREAD jmp_buf beginning;
/* Set from the thread's beginning until it goes on from there: some unused stack, for `jump_back`. */
static PER_THREAD uintptr_t restart;

__attribute__((used)) _Noreturn void jump_back(void) { _longjmp(beginning, 1); }

/* Once the thread has set TURN_SLEEPING, its stack may be rewound under it. So this is assembly, which
 * keeps nothing there. */
void await_turn_or_rewind(_Atomic uint32_t *turn) {
    __asm__ volatile("1: movl (%%rdi), %%eax\n"
                     "   testl %[bridge], %%eax\n"
                     "   jz 2f\n"
                     "   movl %%eax, %%edx\n"
                     "   orl %[sleeping], %%edx\n"
                     "   lock cmpxchgl %%edx, (%%rdi)\n"
                     "   jne 1b\n"
                     "   movl %[futex], %%eax\n"
                     "   xorl %%r10d, %%r10d\n"
                     "   syscall\n"
                     "   jmp 1b\n"
                     "2: movq (%[restart]), %%rax\n"
                     "   testq %%rax, %%rax\n"
                     "   jz 3f\n"
                     "   movq %%rax, %%rsp\n"
                     "   call jump_back\n"
                     "3:"
                     :
                     : "D"(turn), "S"(FUTEX_WAIT), [restart] "r"(&restart), [futex] "i"(SYS_futex), [bridge] "i"(TURN_BRIDGE),
                       [sleeping] "i"(TURN_SLEEPING)
                     : "rax", "rcx", "rdx", "r10", "r11", "cc", "memory");
}

static void pass_on_modes(struct member *member) { __asm__ volatile("stmxcsr %0; fnstcw %1" : "=m"(member->sse_modes), "=m"(member->x87_modes)); }

/* The thread leaves its beginning, for a run. */
static void go_on(void) {
    restart = 0;
    __asm__ volatile("ldmxcsr %0; fninit; fldcw %1" : : "m"(own_member->sse_modes), "m"(own_member->x87_modes));
}

#define BELOW_THIS_FRAME (((uintptr_t)__builtin_frame_address(0) - 512) & ~(uintptr_t)15)

static void join_pool(struct slot *slot) {
    own_member = &members[slot - slots];
    own_member->thread = pthread_self();
    bind_to_slot(slot);
    /* A thread's first `malloc` maps its arena. If the block were freed, the program would get it
     * next, and would not find the zeros that a new thread finds. */
    own_member->first_block = malloc(1);
    /* The bridge may ask for a sample as soon as it has given the thread a turn. */
    own_slot = slot;
}

static void *wait_in_pool(void *untyped) {
    struct slot *slot = untyped;
    join_pool(slot);
    if (!watch_own_thread()) raw_syscall(SYS_exit_group, 2, 0, 0, 0, 0, 0);
    if (_setjmp(beginning) == 0) {
        restart = BELOW_THIS_FRAME;
        await_turn_or_rewind(&slot->turn);
    }
    go_on();
    return own_member->result = run_thread(slot);
}

static bool add_to_pool(struct slot *slot) {
    pthread_t thread;
    slot->turn = TURN_BRIDGE;
    if (REAL(pthread_create)(&thread, NULL, wait_in_pool, slot) != 0) return false;
    while (!(slot->turn & TURN_SLEEPING)) raw_syscall(SYS_sched_yield, 0, 0, 0, 0, 0, 0);
    return true;
}

/* The twin is a child of the fork server, which reaps it. It makes no call that could change its memory. */
static void fork_twin(void) {
    long twin = own_syscall(SYS_clone, CLONE_PARENT | SIGCHLD, 0, 0, 0, 0, 0);
    if (twin == 0) {
        own_syscall(SYS_prctl, PR_SET_PDEATHSIG, SIGKILL, 0, 0, 0, 0);
        for (;;) own_syscall(SYS_pause, 0, 0, 0, 0, 0, 0);
    }
    header->twin = twin > 0 ? twin : 0;
}

/* Returns once for each run that the process makes. */
void prepare_to_rewind(void) {
    uint32_t wanted = header->pool_size;
    if (wanted == 0 || wanted > MOST_POOLED || !prepare_to_watch()) return;
    /* One write to a huge page would make all of it something to put back. */
    prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
    join_pool(&slots[0]);
    pass_on_modes(own_member);
    for (pool_size = 1; pool_size < wanted; pool_size++) {
        header->slots_used = pool_size + 1;
        if (!add_to_pool(&slots[pool_size])) break;
    }
    header->slots_used = pool_size;
    if (_setjmp(beginning) == 0) {
        restart = BELOW_THIS_FRAME;
        fork_twin();
        begin_watching();
    }
    go_on();
}

/* Whether the attributes ask for nothing but, perhaps, a detached thread. */
static bool are_usual(const pthread_attr_t *attributes) {
    pthread_attr_t usual, given = *attributes;
    pthread_attr_init(&usual);
    pthread_attr_setdetachstate(&given, PTHREAD_CREATE_JOINABLE);
    return memcmp(&usual, &given, sizeof usual) == 0;
}

struct slot *take_from_pool(const pthread_attr_t *attributes) {
    if (!pool_size || (attributes && !are_usual(attributes))) return NULL;
    uint32_t index = next_member++;
    if (index >= pool_size) return NULL;
    pass_on_modes(&members[index]);
    slots[index].is_used = true;
    return &slots[index];
}

#else

/* On other processors every run is a fork. */
void prepare_to_rewind(void) {}
void await_turn_or_rewind(_Atomic uint32_t *turn) { (void)turn; }
struct slot *take_from_pool(const pthread_attr_t *attributes) { return (void)attributes, NULL; }

#endif
