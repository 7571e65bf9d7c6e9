/* A process that makes many runs of a search. src/front_end/rewind.rs explains the idea. */

#include "preload.h"

/* What rewind.c needs to know of one thread of the pool. The main thread is the first. */
struct member {
    pthread_t thread;
    void *result, *first_block;
    /* The modes of floating-point arithmetic, which a new thread inherits. */
    uint32_t sse_modes;
    uint16_t x87_modes;
};

/* How many threads the pool has. The pool's threads own the first slots. It is 0 in any other process. */
extern uint32_t pool_size;
/* NULL in a thread that is not from the pool. */
extern PER_THREAD struct member *own_member;

/* rewind.c */
void prepare_to_rewind(void);
void await_turn_or_rewind(_Atomic uint32_t *turn);
/* The slot of a thread that waits to be started, if there is one with these attributes. */
struct slot *take_from_pool(const pthread_attr_t *attributes);
struct member *member_at(const struct slot *slot);
struct member *member_for(pthread_t thread);

/* watch.c */
void note_own_code(uintptr_t start, uintptr_t end);
bool prepare_to_watch(void);
bool watch_own_thread(void);
void begin_watching(void);

/* threads.c */
void bind_to_slot(struct slot *slot);
void *run_thread(void *slot);
