/* The library that is preloaded into a C program. It defines the pthread functions, so the program
 * calls them in place of glibc's. Each call becomes a request to the bridge, through shared memory.
 * The library holds no rules: the bridge decides when a call returns, and with what result.
 *
 * docs/protocol.md describes the shared memory. src/front_end/shared_memory.rs has the same layout. */

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "numbers.h"

#define EXPORT __attribute__((visibility("default")))
#define PER_THREAD __thread __attribute__((tls_model("initial-exec")))
/* The address in the program to which the current function returns. */
#define CALLER ((uintptr_t)__builtin_return_address(0))

/* The system's own function with this name, which this library replaces. */
#define REAL(name)                                      \
    ({                                                  \
        static __typeof__(&name) real;                  \
        real ? real : (real = dlsym(RTLD_NEXT, #name)); \
    })

/* A `turn` is a futex that says which side may act next. A side sets TURN_SLEEPING before it sleeps
 * on the futex. The fork server sets TURN_DEAD when the run's process has ended. */
enum { TURN_PROGRAM = 0, TURN_BRIDGE = 1, TURN_SLEEPING = 2, TURN_DEAD = 4 };

/* Which threads the program can cancel. Without `pthread_self`, no thread can name the main thread. */
enum { CANCELLABLE_NONE, CANCELLABLE_CHILDREN, CANCELLABLE_ALL };
/* A thread's `cancellation`. It is SIGNALLED once the bridge has sent SIGNAL_TO_CANCEL. */
enum { CANCELLATION_NONE, CANCELLATION_PENDING, CANCELLATION_SIGNALLED };
#define SIGNAL_TO_CANCEL (SIGRTMAX - 4)
#define SIGNAL_TO_UNWIND (SIGRTMAX - 5)

struct header {
    _Atomic uint32_t turn;
    _Atomic uint32_t is_dead;
    _Atomic uint32_t slots_used;
    _Atomic int32_t pid;
    int32_t status;
    uint32_t is_real_time;
    uint32_t is_searched;
    uint32_t always_unwinds;
    uint64_t load_address;
    uint64_t epoch;
    uint32_t cancellable; /* one of CANCELLABLE_… */
    uint32_t prints_are_events;
    char uncovered_call[TEXT_BYTES];
    _Atomic uint32_t unwound_count; /* see unwind.c */
    uint64_t unwound_calls;
    _Atomic uint32_t lessee; /* see lease.c: the thread's slot plus 1, or 0 */
    _Atomic uint32_t posted; /* see `post_request` */
    _Atomic uint32_t spawns;
    uint32_t pool_size; /* these three are for rewind.c */
    int32_t twin;
    _Atomic bool is_unspoilt;
};

struct slot {
    _Atomic uint32_t turn;
    _Atomic uint32_t is_used;
    uint32_t call;
    uint32_t type;
    uint64_t object[2]; /* the object's address and its tag */
    uint64_t args[4];
    int64_t result;
    uint64_t clock; /* this thread's logical clock, in nanoseconds since the run began */
    uint64_t tid;
    _Atomic uint64_t sampled_address; /* where the thread was at its last sample */
    _Atomic uint64_t sampled_state;   /* a hash of its registers and stack at that moment */
    uint32_t is_cancellable;          /* whether a cancellation ends this request */
    _Atomic uint32_t cancellation;    /* a futex, which a sleeping thread waits on */
    uint64_t frames[FRAMES];
    char text[TEXT_BYTES];
};
_Static_assert(sizeof(struct slot) == SLOT_BYTES, "the bridge's layout");

extern struct header *header;
extern struct slot *slots;
/* The calling thread's slot. It is NULL before the program starts, in a thread that has ended, and
 * in a thread that glibc started for itself. */
extern PER_THREAD struct slot *own_slot;
extern PER_THREAD bool has_ended;
/* Set while the slot holds a request. A signal handler that runs then must not use the slot. */
extern PER_THREAD bool is_in_request;

/* request.c */
void hand_over(_Atomic uint32_t *turn, uint32_t to);
void await_turn(_Atomic uint32_t *turn, uint32_t wanted);
long raw_syscall(long number, long a, long b, long c, long d, long e, long f);
/* As `raw_syscall`, but watch.c does not see it. On x86-64 it returns an error's negated number. */
static inline long own_syscall(long number, long a, long b, long c, long d, long e, long f) {
#if defined(__x86_64__)
    register long fourth __asm__("r10") = d, fifth __asm__("r8") = e, sixth __asm__("r9") = f;
    __asm__ volatile("syscall" : "+a"(number) : "D"(a), "S"(b), "d"(c), "r"(fourth), "r"(fifth), "r"(sixth) : "rcx", "r11", "memory");
    return number;
#else
    return raw_syscall(number, a, b, c, d, e, f);
#endif
}
bool is_intercepted(const char *call, uintptr_t caller);
void note_runtime(uintptr_t start, uintptr_t end, const char *name);
void note_program_code(uintptr_t start, uintptr_t end);
bool is_in_cxx_library(uintptr_t address);
struct slot *begin_request(enum call call, uintptr_t caller);
void unwind_into(struct slot *slot);
void set_text(struct slot *slot, const char *text);
int64_t send_request(struct slot *slot);
void post_request(struct slot *slot);
void remark(const char *text, uintptr_t caller);
_Noreturn void uncovered(const char *call, uintptr_t caller);

/* lease.c */
void map_journal(void);
bool use_lease(struct slot *slot);

/* threads.c */
void resolve_thread_calls(void);
void adopt_main_thread(void);
struct slot *slot_of(pthread_t thread);

/* cancel.c */
/* Set by each of this library's own signals, which must not end a sleep. */
extern PER_THREAD volatile bool has_had_own_signal;
bool can_be_cancelled(void);
bool is_cancellation_point(enum call call);
void act_on_cancellation(void);
void on_cancel_signal(int signal);

/* process.c */
void start_once(void);
void install_signal_stack(const struct slot *slot);

/* diary.c, accesses.c and recurrence.c. These do nothing in a program that Synscope has not built. */
void map_diaries(void);
bool has_diaries(void);
void open_diary(uint32_t spawned_at, size_t stack_bytes);
void close_diary(void);
void prepare_diary(enum call call, uintptr_t caller);
/* Returns what the new thread passes to `open_diary`. */
uint32_t note_spawn(uintptr_t caller);
void note_use_of(const volatile void *object, uintptr_t caller);
void note_hidden_change(void);

/* uncovered.c */
/* Whether the program has set a timer that only a recording has. */
extern bool has_timer;

/* stall.c */
uint64_t hash_range(uint64_t sum, uintptr_t start, uintptr_t end);
/* The end of the thread's stack. It is 0 in the main thread. */
extern PER_THREAD uintptr_t stack_top;
extern PER_THREAD bool has_read_clock;
void note_program_data(uintptr_t start, uintptr_t end);
bool is_program_data(uintptr_t address);
void on_sample(int signal, siginfo_t *info, void *untyped);
void report_polling(uintptr_t caller);

/* futex.c */
long follow_futex(const long args[6], uintptr_t caller);

/* unwind.c */
void on_unwind_signal(int signal);

/* clock.c */
void reset_poll_counts(void);
uint64_t sleep_for(uint64_t nanoseconds, uintptr_t caller);
bool is_valid_clock(clockid_t clock);
bool is_valid_time(const struct timespec *time);
uint64_t deadline_of(clockid_t clock, const struct timespec *time);
uint64_t deadline_after(const struct timespec *duration);
uint64_t seed_for_child(void);
void seed_thread(uint64_t seed);
