/* The calls that Synscope cannot follow. Each ends the run, and is named in its outcome. */

#include <sys/time.h>

#include "preload.h"

/* Under a name of its own, so that it need not match the system's declaration. */
#define UNCOVERED(name)                                         \
    EXPORT void uncovered_##name(void) __asm__(#name);          \
    void uncovered_##name(void) { uncovered(#name, CALLER); }

UNCOVERED(pthread_cancel)
UNCOVERED(fork)
UNCOVERED(vfork)
UNCOVERED(daemon)
UNCOVERED(execl)
UNCOVERED(execle)
UNCOVERED(execlp)
UNCOVERED(execv)
UNCOVERED(execve)
UNCOVERED(execvp)
UNCOVERED(pthread_kill)
UNCOVERED(sigwait)
UNCOVERED(sigsuspend)
UNCOVERED(semop)
UNCOVERED(thrd_create)
UNCOVERED(mtx_lock)
UNCOVERED(GOMP_parallel)

/* A recording has the real signal. A replay could not have it at the same moment. */
static bool may_set_timer(uintptr_t caller) {
    if (!own || is_inside) return true;
    set_text(begin(CALL_BLIND_SPOT, caller), "Timer signals are not covered, and come only in a recording. One is set");
    ask(own);
    return header->keeps_time;
}

EXPORT unsigned alarm(unsigned seconds) { return may_set_timer(CALLER) ? REAL(alarm)(seconds) : 0; }

EXPORT int setitimer(__itimer_which_t which, const struct itimerval *restrict time, struct itimerval *restrict old) {
    return REAL(setitimer)(which, may_set_timer(CALLER) ? time : &(struct itimerval){0}, old);
}

/* It waits for a signal, and none will come. */
EXPORT int pause(void) {
    for (;;) rest(1000000000, CALLER);
}
