/* C11's <threads.h>. glibc builds it on pthreads, but calls those directly, so each function is
 * replaced here by the pthread call that it stands for. The objects have the same layout. `tss_`,
 * `thrd_current` needs no help. */

#include <sched.h>
#include <threads.h>

#include "preload.h"

#define MUTEX(mutex) ((pthread_mutex_t *)(mutex))
#define CONDITION(condition) ((pthread_cond_t *)(condition))

static int result_of(int error) {
    switch (error) {
    case 0: return thrd_success;
    case ENOMEM: return thrd_nomem;
    case ETIMEDOUT: return thrd_timedout;
    case EBUSY: return thrd_busy;
    default: return thrd_error;
    }
}

/* The thread's `int` comes back in the low half of the register that would hold a pointer. */
EXPORT int thrd_create(thrd_t *thread, thrd_start_t start, void *argument) {
    return result_of(pthread_create(thread, NULL, (void *(*)(void *))(void *)start, argument));
}

EXPORT int thrd_join(thrd_t thread, int *status) {
    void *result;
    int error = pthread_join(thread, &result);
    if (!error && status) *status = (int)(uintptr_t)result;
    return result_of(error);
}

EXPORT void thrd_exit(int status) { pthread_exit((void *)(intptr_t)status); }

EXPORT int thrd_detach(thrd_t thread) { return result_of(pthread_detach(thread)); }

EXPORT int thrd_sleep(const struct timespec *duration, struct timespec *left) {
    int error = clock_nanosleep(CLOCK_REALTIME, 0, duration, left);
    return error == 0 ? 0 : error == EINTR ? -1 : -2;
}

EXPORT void thrd_yield(void) { sched_yield(); }

EXPORT void call_once(once_flag *flag, void (*initialise)(void)) { pthread_once((pthread_once_t *)flag, initialise); }

EXPORT int mtx_init(mtx_t *mutex, int type) {
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    if (type & mtx_recursive) pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
    return result_of(pthread_mutex_init(MUTEX(mutex), &attributes));
}

EXPORT void mtx_destroy(mtx_t *mutex) { pthread_mutex_destroy(MUTEX(mutex)); }

EXPORT int mtx_lock(mtx_t *mutex) { return result_of(pthread_mutex_lock(MUTEX(mutex))); }

EXPORT int mtx_trylock(mtx_t *mutex) { return result_of(pthread_mutex_trylock(MUTEX(mutex))); }

EXPORT int mtx_timedlock(mtx_t *restrict mutex, const struct timespec *restrict time) {
    return result_of(pthread_mutex_timedlock(MUTEX(mutex), time));
}

EXPORT int mtx_unlock(mtx_t *mutex) { return result_of(pthread_mutex_unlock(MUTEX(mutex))); }

EXPORT int cnd_init(cnd_t *condition) { return result_of(pthread_cond_init(CONDITION(condition), NULL)); }

EXPORT void cnd_destroy(cnd_t *condition) { pthread_cond_destroy(CONDITION(condition)); }

EXPORT int cnd_signal(cnd_t *condition) { return result_of(pthread_cond_signal(CONDITION(condition))); }

EXPORT int cnd_broadcast(cnd_t *condition) { return result_of(pthread_cond_broadcast(CONDITION(condition))); }

EXPORT int cnd_wait(cnd_t *condition, mtx_t *mutex) { return result_of(pthread_cond_wait(CONDITION(condition), MUTEX(mutex))); }

EXPORT int cnd_timedwait(cnd_t *restrict condition, mtx_t *restrict mutex, const struct timespec *restrict time) {
    return result_of(pthread_cond_timedwait(CONDITION(condition), MUTEX(mutex), time));
}
