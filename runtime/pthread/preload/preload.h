/* The library that is preloaded into a C program. It turns each call into a request to the bridge,
 * through shared memory, and holds no rules. docs/protocol.md describes that memory. */

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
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
#define CALLER ((uintptr_t)__builtin_return_address(0))

/* The function of that name which this library hides. */
#define REAL(name)                                                \
    ({                                                            \
        static __typeof__(&name) real;                            \
        real ? real : (real = dlsym(RTLD_NEXT, #name));           \
    })

/* Whose move it is. The side that waits adds SLEEPING before it sleeps on the futex. */
enum { TURN_PROGRAM = 0, TURN_BRIDGE = 1, TURN_SLEEPING = 2, TURN_DEAD = 4 };

struct header {
    _Atomic uint32_t turn;
    _Atomic uint32_t is_dead;
    _Atomic uint32_t slots_used;
    _Atomic int32_t pid;
    int32_t status;
    uint32_t keeps_time;
    uint32_t is_searched;
    uint32_t always_unwinds;
    uint64_t base;
    uint64_t epoch;
    char stray_call[TEXT_BYTES];
};

struct slot {
    _Atomic uint32_t turn;
    _Atomic uint32_t is_used;
    uint32_t call;
    uint32_t type;
    uint64_t object[2]; /* its address and its tag */
    uint64_t args[4];
    int64_t result;
    uint64_t clock; /* nanoseconds since the run began, as this thread knows it */
    uint64_t tid;
    _Atomic uint64_t sample[2]; /* where a signal found it, and a digest of its state there */
    uint64_t reserved;
    uint64_t frames[FRAMES];
    char text[TEXT_BYTES];
};
_Static_assert(sizeof(struct slot) == SLOT_BYTES, "the bridge's layout");

extern struct header *header;
extern struct slot *slots;
/* NULL before the program starts, and in a thread that has ended or that glibc made itself. */
extern PER_THREAD struct slot *own;
extern PER_THREAD bool has_ended;
/* Set during a request, in which a signal handler may call this library again. */
extern PER_THREAD bool is_inside;

/* request.c */
void hand_over(_Atomic uint32_t *turn, uint32_t to);
void await_turn(_Atomic uint32_t *turn, uint32_t wanted);
long raw_syscall(long number, long a, long b, long c, long d, long e, long f);
bool is_followed(const char *call, uintptr_t caller);
void note_runtime(uintptr_t start, uintptr_t end, const char *name);
bool is_in_cxx_library(uintptr_t address);
struct slot *begin(enum call call, uintptr_t caller);
void unwind_into(struct slot *slot);
void set_text(struct slot *slot, const char *text);
int64_t ask(struct slot *slot);
void remark(const char *text, uintptr_t caller);
_Noreturn void uncovered(const char *call, uintptr_t caller);

/* threads.c */
void resolve_thread_calls(void);
void adopt_main_thread(void);

/* process.c */
void install_signal_stack(void);

/* clock.c */
void forget_rests(void);
void rest(uint64_t nanoseconds, uintptr_t caller);
bool is_valid_time(const struct timespec *time);
uint64_t deadline_of(clockid_t clock, const struct timespec *time);
uint64_t seed_for_child(void);
void seed_thread(uint64_t seed);
