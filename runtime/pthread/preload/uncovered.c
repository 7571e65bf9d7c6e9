/* The calls that Synscope cannot follow. Each ends the run, and is named in its outcome. */

#include <signal.h>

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

/* It waits for a signal, and none will come. */
EXPORT int pause(void) {
    for (;;) rest(1000000000, CALLER);
}
