/* Starting, ending and joining threads, and `pthread_once`. */

#include <limits.h>
#include <malloc.h>
#include <sys/syscall.h>

#include "rewind.h"

static pthread_key_t ending;
/* The thread in each slot that is in use. */
static _Atomic pthread_t threads[SLOTS];
static _Atomic uint32_t threads_alive = 1;
static __typeof__(&pthread_create) real_create;
static __typeof__(&pthread_join) real_join;

/* Tells the bridge that the thread has ended. This is the destructor of a thread-specific key, and it
 * must run after the program's own destructors, which may still take locks. glibc calls a destructor
 * again if it sets its key again, so this one keeps doing that until the last round. */
static void end_thread(void *rounds) {
    if ((uintptr_t)rounds < PTHREAD_DESTRUCTOR_ITERATIONS) {
        pthread_setspecific(ending, (char *)rounds + 1);
    } else if (own_slot) {
        struct slot *slot = own_slot;
        close_diary();
        own_slot = NULL;
        has_ended = true;
        slot->call = CALL_END;
        slot->is_cancellable = false;
        slot->args[0] = 0;
        slot->frames[0] = 0;
        bool is_last = --threads_alive == 0;
        hand_over(&slot->turn, TURN_BRIDGE);
        /* glibc would end the process with its last thread, but it counts those of a pool too. */
        if (pool_size && is_last) REAL(exit)(0);
        if (own_member) await_turn_or_rewind(&slot->turn);
    }
}

/* Tells the bridge which thread of the system to signal, and gives that thread a stack for signals. */
void bind_to_slot(struct slot *slot) {
    slot->tid = raw_syscall(SYS_gettid, 0, 0, 0, 0, 0, 0);
    install_signal_stack(slot);
}

static void adopt(struct slot *slot) {
    own_slot = slot;
    threads[slot - slots] = pthread_self();
    if (!own_member) bind_to_slot(slot);
    pthread_setspecific(ending, (void *)1);
}

void resolve_thread_calls(void) {
    real_create = REAL(pthread_create);
    real_join = REAL(pthread_join);
    pthread_key_create(&ending, end_thread);
}

void adopt_main_thread(void) {
    adopt(&slots[0]);
    open_diary(0, 0);
    slots[0].is_used = true;
    slots[0].cancellation = CANCELLATION_NONE;
    begin_request(CALL_START, 0)->args[0] = pthread_self();
    post_request(own_slot);
}

struct slot *slot_of(pthread_t thread) {
    for (uint32_t index = 0; index < header->slots_used; index++) {
        if (slots[index].is_used && threads[index] == thread) return &slots[index];
    }
    return NULL;
}

/* Finds a free slot for a new thread. The slot starts with the bridge's turn, so the thread waits
 * until the bridge lets it begin. */
static struct slot *claim_slot(void) {
    for (uint32_t index = pool_size ? pool_size : 1; index < SLOTS; index++) {
        if (atomic_exchange(&slots[index].is_used, true)) continue;
        uint32_t used = header->slots_used;
        while (used <= index && !atomic_compare_exchange_weak(&header->slots_used, &used, index + 1)) {}
        slots[index].turn = TURN_BRIDGE;
        slots[index].tid = 0;
        slots[index].cancellation = CANCELLATION_NONE;
        threads[index] = 0;
        return &slots[index];
    }
    return NULL;
}

static size_t stack_size_of(const pthread_attr_t *attributes) {
    /* Attributes that are all zero stand for the default size. */
    static const pthread_attr_t defaults;
    size_t bytes = 0;
    pthread_attr_getstacksize(attributes ? attributes : &defaults, &bytes);
    return bytes;
}

/* The parent has left in the slot the thread's start function, its argument, its random seed and
 * what its diary needs. */
void *run_thread(void *untyped) {
    struct slot *slot = untyped;
    stack_top = (uintptr_t)__builtin_frame_address(0);
    void *(*start)(void *) = (void *)slot->args[0];
    void *argument = (void *)slot->args[1];
    seed_thread(slot->args[2]);
    adopt(slot);
    open_diary(slot->args[3], slot->object[0]);
    await_turn(&slot->turn, TURN_PROGRAM);
    return start(argument);
}

EXPORT int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    start_once();
    if (!is_intercepted("pthread_create", CALLER)) return REAL(pthread_create)(thread, attributes, start, argument);
    struct slot *child = take_from_pool(attributes);
    if (!child && !(child = claim_slot())) return EAGAIN;
    child->args[0] = (uintptr_t)start;
    child->args[1] = (uintptr_t)argument;
    child->args[2] = seed_for_child();
    child->args[3] = note_spawn(CALLER);
    child->object[0] = stack_size_of(attributes);
    /* The bridge names a thread after the first of the user's functions that it finds in `frames`.
     * A `std::thread` starts in the C++ library, and has the user's function somewhere in `*argument`. */
    memset(child->frames, 0, sizeof child->frames);
    child->frames[0] = (uintptr_t)start;
    if (is_in_cxx_library((uintptr_t)start)) {
        size_t bytes = malloc_usable_size(argument), room = sizeof child->frames - sizeof *child->frames;
        memcpy(&child->frames[1], argument, bytes < room ? bytes : room);
    }
    int state = PTHREAD_CREATE_JOINABLE;
    if (attributes) pthread_attr_getdetachstate(attributes, &state);
    const struct member *member = member_at(child);
    int error = member ? 0 : real_create(thread, attributes, run_thread, child);
    if (error) {
        child->is_used = false;
        return error;
    }
    if (member) *thread = member->thread;
    if (member && state == PTHREAD_CREATE_DETACHED) REAL(pthread_detach)(*thread);
    threads_alive++;
    header->spawns++;
    threads[child - slots] = *thread;
    struct slot *slot = begin_request(CALL_SPAWN, CALLER);
    slot->args[0] = *thread;
    slot->args[1] = child - slots;
    slot->args[2] = state == PTHREAD_CREATE_DETACHED;
    return send_request(slot);
}

static int join(enum call call, uintptr_t caller, pthread_t thread, void **result, uint64_t deadline) {
    if (!is_intercepted("pthread_join", caller)) return REAL(pthread_join)(thread, result);
    struct slot *slot = begin_request(call, caller);
    slot->args[0] = deadline;
    slot->args[1] = thread;
    int error = send_request(slot);
    if (error) return error;
    const struct member *member = member_for(thread);
    if (!member) return real_join(thread, result);
    if (result) *result = member->result;
    return 0;
}

EXPORT void pthread_exit(void *result) {
    if (own_member) own_member->result = result;
    REAL(pthread_exit)(result);
    __builtin_unreachable();
}

EXPORT int pthread_join(pthread_t thread, void **result) { return join(CALL_JOIN, CALLER, thread, result, 0); }

EXPORT int pthread_tryjoin_np(pthread_t thread, void **result) { return join(CALL_TRY_JOIN, CALLER, thread, result, 0); }

static int join_until(uintptr_t caller, pthread_t thread, void **result, clockid_t clock, const struct timespec *time) {
    if (!is_valid_clock(clock)) return EINVAL;
    if (!time) return join(CALL_JOIN, caller, thread, result, 0);
    return join(CALL_TIMED_JOIN, caller, thread, result, deadline_of(clock, time));
}

EXPORT int pthread_timedjoin_np(pthread_t thread, void **result, const struct timespec *time) {
    return join_until(CALLER, thread, result, CLOCK_REALTIME, time);
}

EXPORT int pthread_clockjoin_np(pthread_t thread, void **result, clockid_t clock, const struct timespec *time) {
    return join_until(CALLER, thread, result, clock, time);
}

EXPORT int pthread_detach(pthread_t thread) {
    if (is_intercepted("pthread_detach", CALLER)) {
        begin_request(CALL_DETACH, CALLER)->args[1] = thread;
        int error = send_request(own_slot);
        if (error) return error;
    }
    return REAL(pthread_detach)(thread);
}

struct initialisation {
    pthread_once_t *once;
    uintptr_t caller;
    enum call ending;
};

static int send_once_request(enum call call, pthread_once_t *once, uintptr_t caller) {
    struct slot *slot = begin_request(call, caller);
    slot->type = TYPE_ONCE;
    slot->object[0] = (uintptr_t)once;
    slot->object[1] = (uint32_t)*once;
    return send_request(slot);
}

/* A clean-up function, so it also runs when an exception or `pthread_exit` leaves `pthread_once`. */
static void end_initialisation(struct initialisation *begun) { send_once_request(begun->ending, begun->once, begun->caller); }

EXPORT int pthread_once(pthread_once_t *once, void (*initialise)(void)) {
    /* glibc keeps its state in the two lowest bits of `*once`. Our tag (see objects.c) uses the other bits. */
    static _Atomic int tags;
    if (*once & 3 || is_in_cxx_library(CALLER) || !is_intercepted("pthread_once", CALLER)) return REAL(pthread_once)(once, initialise);
    if (!*once) atomic_compare_exchange_strong((_Atomic int *)once, &(int){0}, ++tags << 2);
    if (send_once_request(CALL_BEGIN_ONCE, once, CALLER) == 0) {
        __attribute__((cleanup(end_initialisation))) struct initialisation begun = {once, CALLER, CALL_ABANDON_ONCE};
        initialise();
        begun.ending = CALL_FINISH_ONCE;
    }
    return 0;
}
