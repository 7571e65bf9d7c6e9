/* Mutexes, condition variables, semaphores, read-write locks, barriers and spin locks.
 *
 * An address does not identify an object: a function's local mutex may have the same address in
 * every call. So each object also gets a *tag*, a unique number, when it is first used. The tag is
 * kept in the object's last eight bytes, which are free because glibc never sees the object.
 * Initialising the object again, even with PTHREAD_MUTEX_INITIALIZER, clears the tag. The bridge then
 * sees a new tag, and knows that this is a new object. */

#include <fcntl.h>
#include <limits.h>
#include <semaphore.h>
#include <stdarg.h>

#include "preload.h"

/* The end of a read-write lock holds its kind, so its tag is in the eight bytes before. */
#define TAG(object) \
    ((_Atomic uint64_t *)((char *)(object) + sizeof *(object)) - _Generic(object, pthread_rwlock_t *: 2, default: 1))

static _Atomic uint64_t tags;

static uint64_t tag_of(_Atomic uint64_t *tag) {
    if (!*tag) atomic_compare_exchange_strong(tag, &(uint64_t){0}, ++tags);
    return *tag;
}

static struct slot *begin_on_object(enum call call, uintptr_t caller, enum type type, const volatile void *object, uint64_t tag) {
    note_use_of(object, caller);
    struct slot *slot = begin_request(call, caller);
    slot->type = type;
    slot->object[0] = (uintptr_t)object;
    slot->object[1] = tag;
    return slot;
}

static int send_with(struct slot *slot, uint64_t argument) {
    slot->args[0] = argument;
    return send_request(slot);
}

/* A new object is named after its variable. Only a global's is sure to be there after the thread has gone on. */
static int send_init(struct slot *slot, uint64_t argument) {
    slot->args[0] = argument;
    if (has_diaries() && !is_program_data(slot->object[0])) return send_request(slot);
    return post_request(slot), 0;
}

#define ON(call, type, object) begin_on_object(call, CALLER, type, object, tag_of(TAG(object)))
/* Returns from the current function with glibc's result, if the call is not to become a request. */
#define FORWARD_UNLESS_INTERCEPTED(name, ...) if (!is_intercepted(#name, CALLER)) return REAL(name)(__VA_ARGS__)

static void remark_if_shared(int sharing, uintptr_t caller) {
    if (sharing != PTHREAD_PROCESS_PRIVATE) remark("A process-shared object is not covered: it is taken as private to this process.", caller);
}

/* The same, but it also leaves the C++ library's private mutexes to glibc. The library makes no
 * request while it holds one of them, so they cannot block a run. */
#define FORWARD_UNLESS_USER_MUTEX(name, ...)                                       \
    if (is_in_cxx_library(CALLER) && !*TAG(mutex)) return REAL(name)(__VA_ARGS__); \
    FORWARD_UNLESS_INTERCEPTED(name, __VA_ARGS__)

static enum type type_of(const pthread_mutex_t *mutex) {
    switch (mutex->__data.__kind & 3) {
    case PTHREAD_MUTEX_RECURSIVE: return TYPE_RECURSIVE_MUTEX;
    case PTHREAD_MUTEX_ERRORCHECK: return TYPE_CHECKED_MUTEX;
    default: return TYPE_MUTEX;
    }
}

/* glibc ignores PTHREAD_RWLOCK_PREFER_WRITER_NP, and lets readers in as it does by default. */
static enum type type_of_rwlock(const pthread_rwlock_t *lock) {
    return lock->__data.__flags == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP ? TYPE_WRITER_PREFERRING_RW_LOCK : TYPE_RW_LOCK;
}

#define ON_MUTEX(call) ON(call, type_of(mutex), mutex)

EXPORT int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes) {
    FORWARD_UNLESS_INTERCEPTED(pthread_mutex_init, mutex, attributes);
    int kind = PTHREAD_MUTEX_DEFAULT, sharing = PTHREAD_PROCESS_PRIVATE, robustness = PTHREAD_MUTEX_STALLED;
    if (attributes) {
        pthread_mutexattr_gettype(attributes, &kind);
        pthread_mutexattr_getpshared(attributes, &sharing);
        pthread_mutexattr_getrobust(attributes, &robustness);
    }
    if (robustness != PTHREAD_MUTEX_STALLED) uncovered("pthread_mutex_init for a robust mutex", CALLER);
    remark_if_shared(sharing, CALLER);
    memset(mutex, 0, sizeof *mutex);
    mutex->__data.__kind = kind;
    return send_init(ON_MUTEX(CALL_INIT), 0);
}

EXPORT int pthread_mutex_destroy(pthread_mutex_t *mutex) {
    FORWARD_UNLESS_USER_MUTEX(pthread_mutex_destroy, mutex);
    return send_request(ON_MUTEX(CALL_DESTROY));
}

EXPORT int pthread_mutex_lock(pthread_mutex_t *mutex) {
    FORWARD_UNLESS_USER_MUTEX(pthread_mutex_lock, mutex);
    return send_request(ON_MUTEX(CALL_LOCK));
}

EXPORT int pthread_mutex_trylock(pthread_mutex_t *mutex) {
    FORWARD_UNLESS_USER_MUTEX(pthread_mutex_trylock, mutex);
    return send_request(ON_MUTEX(CALL_TRY_LOCK));
}

EXPORT int pthread_mutex_unlock(pthread_mutex_t *mutex) {
    FORWARD_UNLESS_USER_MUTEX(pthread_mutex_unlock, mutex);
    return send_request(ON_MUTEX(CALL_UNLOCK));
}

/* POSIX reports an invalid time only if the call would have to wait. So with an invalid time we
 * make a try, and return EINVAL if the try fails. */
#define TIMED(timed, untimed, type, object, clock, time) \
    (is_valid_time(time) ? send_with(ON(timed, type, object), deadline_of(clock, time)) : send_request(ON(untimed, type, object)) ? EINVAL : 0)

#define TIMED_LOCKS(timed_name, clock_name, lock_type, timed, untimed, type)               \
    EXPORT int timed_name(lock_type *lock, const struct timespec *time) {                  \
        FORWARD_UNLESS_INTERCEPTED(timed_name, lock, time);                                \
        return TIMED(timed, untimed, type, lock, CLOCK_REALTIME, time);                    \
    }                                                                                      \
    EXPORT int clock_name(lock_type *lock, clockid_t clock, const struct timespec *time) { \
        FORWARD_UNLESS_INTERCEPTED(clock_name, lock, clock, time);                         \
        if (!is_valid_clock(clock)) return EINVAL;                                         \
        return TIMED(timed, untimed, type, lock, clock, time);                             \
    }

TIMED_LOCKS(pthread_mutex_timedlock, pthread_mutex_clocklock, pthread_mutex_t, CALL_TIMED_LOCK, CALL_TRY_LOCK, type_of(lock))
TIMED_LOCKS(pthread_rwlock_timedwrlock, pthread_rwlock_clockwrlock, pthread_rwlock_t, CALL_TIMED_LOCK, CALL_TRY_LOCK, type_of_rwlock(lock))
TIMED_LOCKS(pthread_rwlock_timedrdlock, pthread_rwlock_clockrdlock, pthread_rwlock_t, CALL_TIMED_READ_LOCK, CALL_TRY_READ_LOCK, type_of_rwlock(lock))

#define PLAIN(name, object_type, call, type)         \
    EXPORT int name(object_type *object) {           \
        FORWARD_UNLESS_INTERCEPTED(name, object);    \
        return send_request(ON(call, type, object)); \
    }

PLAIN(pthread_rwlock_destroy, pthread_rwlock_t, CALL_DESTROY, type_of_rwlock(object))
PLAIN(pthread_rwlock_rdlock, pthread_rwlock_t, CALL_READ_LOCK, type_of_rwlock(object))
PLAIN(pthread_rwlock_tryrdlock, pthread_rwlock_t, CALL_TRY_READ_LOCK, type_of_rwlock(object))
PLAIN(pthread_rwlock_wrlock, pthread_rwlock_t, CALL_LOCK, type_of_rwlock(object))
PLAIN(pthread_rwlock_trywrlock, pthread_rwlock_t, CALL_TRY_LOCK, type_of_rwlock(object))
PLAIN(pthread_rwlock_unlock, pthread_rwlock_t, CALL_UNLOCK, type_of_rwlock(object))
PLAIN(pthread_cond_destroy, pthread_cond_t, CALL_DESTROY, TYPE_CONDITION)
PLAIN(pthread_cond_signal, pthread_cond_t, CALL_SIGNAL, TYPE_CONDITION)
PLAIN(pthread_cond_broadcast, pthread_cond_t, CALL_BROADCAST, TYPE_CONDITION)
PLAIN(pthread_barrier_destroy, pthread_barrier_t, CALL_DESTROY, TYPE_BARRIER)
PLAIN(pthread_barrier_wait, pthread_barrier_t, CALL_ARRIVE, TYPE_BARRIER)

EXPORT int pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes) {
    FORWARD_UNLESS_INTERCEPTED(pthread_rwlock_init, lock, attributes);
    int sharing = PTHREAD_PROCESS_PRIVATE, kind = PTHREAD_RWLOCK_DEFAULT_NP;
    if (attributes) {
        pthread_rwlockattr_getpshared(attributes, &sharing);
        pthread_rwlockattr_getkind_np(attributes, &kind);
    }
    remark_if_shared(sharing, CALLER);
    memset(lock, 0, sizeof *lock);
    lock->__data.__flags = kind;
    return send_init(ON(CALL_INIT, type_of_rwlock(lock), lock), 0);
}

EXPORT int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes, unsigned parties) {
    start_once();
    FORWARD_UNLESS_INTERCEPTED(pthread_barrier_init, barrier, attributes, parties);
    if (parties == 0 || parties >= INT_MAX) return EINVAL;
    int sharing = PTHREAD_PROCESS_PRIVATE;
    if (attributes) pthread_barrierattr_getpshared(attributes, &sharing);
    remark_if_shared(sharing, CALLER);
    memset(barrier, 0, sizeof *barrier);
    return send_init(ON(CALL_INIT, TYPE_BARRIER, barrier), parties);
}

/* The first bytes of a condition variable hold the id of its clock. The static initialiser leaves
 * 0 there, which is CLOCK_REALTIME, the right default. */
EXPORT int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes) {
    if (attributes) start_once();
    FORWARD_UNLESS_INTERCEPTED(pthread_cond_init, condition, attributes);
    int sharing = PTHREAD_PROCESS_PRIVATE;
    clockid_t clock = CLOCK_REALTIME;
    if (attributes) {
        pthread_condattr_getpshared(attributes, &sharing);
        pthread_condattr_getclock(attributes, &clock);
    }
    remark_if_shared(sharing, CALLER);
    memset(condition, 0, sizeof *condition);
    memcpy(condition, &clock, sizeof clock);
    return send_init(ON(CALL_INIT, TYPE_CONDITION, condition), 0);
}

static int await_signal(uintptr_t caller, pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock, const struct timespec *time) {
    if (time && !(is_valid_time(time) && is_valid_clock(clock))) return EINVAL;
    uint64_t deadline = time ? deadline_of(clock, time) : 0, mutex_tag = tag_of(TAG(mutex));
    struct slot *slot = begin_on_object(time ? CALL_TIMED_WAIT : CALL_WAIT, caller, TYPE_CONDITION, condition, tag_of(TAG(condition)));
    slot->args[1] = (uintptr_t)mutex;
    slot->args[2] = mutex_tag;
    slot->args[3] = type_of(mutex);
    return send_with(slot, deadline);
}

EXPORT int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex) {
    FORWARD_UNLESS_INTERCEPTED(pthread_cond_wait, condition, mutex);
    return await_signal(CALLER, condition, mutex, 0, NULL);
}

EXPORT int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *time) {
    FORWARD_UNLESS_INTERCEPTED(pthread_cond_timedwait, condition, mutex, time);
    clockid_t clock;
    memcpy(&clock, condition, sizeof clock);
    return await_signal(CALLER, condition, mutex, clock, time);
}

EXPORT int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock, const struct timespec *time) {
    FORWARD_UNLESS_INTERCEPTED(pthread_cond_clockwait, condition, mutex, clock, time);
    return await_signal(CALLER, condition, mutex, clock, time);
}

/* A spin lock is only one `int`, so the whole lock is its tag. */
#define SPIN(name, call)                                                                           \
    EXPORT int name(pthread_spinlock_t *lock) {                                                    \
        FORWARD_UNLESS_INTERCEPTED(name, lock);                                                    \
        return send_request(begin_on_object(call, CALLER, TYPE_SPIN_LOCK, lock, (uint32_t)*lock)); \
    }

SPIN(pthread_spin_destroy, CALL_DESTROY)
SPIN(pthread_spin_lock, CALL_LOCK)
SPIN(pthread_spin_trylock, CALL_TRY_LOCK)
SPIN(pthread_spin_unlock, CALL_UNLOCK)

EXPORT int pthread_spin_init(pthread_spinlock_t *lock, int sharing) {
    FORWARD_UNLESS_INTERCEPTED(pthread_spin_init, lock, sharing);
    remark_if_shared(sharing, CALLER);
    *lock = ++tags;
    return send_init(begin_on_object(CALL_INIT, CALLER, TYPE_SPIN_LOCK, lock, (uint32_t)*lock), 0);
}

/* Unlike the pthread functions, the semaphore functions return -1 and set `errno`. */
static int through_errno(int error) {
    if (error) errno = error;
    return error ? -1 : 0;
}

/* The first bytes of a semaphore hold its initial value. If the program copies the semaphore, the
 * bridge meets a new object with no `sem_init`, and still learns that value. */
static struct slot *on_semaphore(enum call call, uintptr_t caller, sem_t *semaphore) {
    unsigned first_value;
    memcpy(&first_value, semaphore, sizeof first_value);
    struct slot *slot = begin_on_object(call, caller, TYPE_SEMAPHORE, semaphore, tag_of(TAG(semaphore)));
    slot->args[1] = first_value;
    return slot;
}

static int start_semaphore(sem_t *semaphore, unsigned value, const char *name, uintptr_t caller) {
    memset(semaphore, 0, sizeof *semaphore);
    memcpy(semaphore, &value, sizeof value);
    set_text(on_semaphore(CALL_INIT, caller, semaphore), name);
    return send_init(own_slot, 0);
}

EXPORT int sem_init(sem_t *semaphore, int is_shared, unsigned value) {
    FORWARD_UNLESS_INTERCEPTED(sem_init, semaphore, is_shared, value);
    if (value > SEM_VALUE_MAX) return through_errno(EINVAL);
    remark_if_shared(is_shared, CALLER);
    return start_semaphore(semaphore, value, "", CALLER);
}

#define SEMAPHORE(name, call)                                                      \
    EXPORT int name(sem_t *semaphore) {                                            \
        FORWARD_UNLESS_INTERCEPTED(name, semaphore);                               \
        return through_errno(send_request(on_semaphore(call, CALLER, semaphore))); \
    }

SEMAPHORE(sem_destroy, CALL_DESTROY)
SEMAPHORE(sem_wait, CALL_SEM_WAIT)
SEMAPHORE(sem_trywait, CALL_SEM_TRY_WAIT)
SEMAPHORE(sem_post, CALL_SEM_POST)

static int wait_until(uintptr_t caller, sem_t *semaphore, clockid_t clock, const struct timespec *time) {
    if (!is_valid_time(time) || !is_valid_clock(clock)) return through_errno(EINVAL);
    uint64_t deadline = deadline_of(clock, time);
    return through_errno(send_with(on_semaphore(CALL_SEM_TIMED_WAIT, caller, semaphore), deadline));
}

EXPORT int sem_timedwait(sem_t *semaphore, const struct timespec *time) {
    FORWARD_UNLESS_INTERCEPTED(sem_timedwait, semaphore, time);
    return wait_until(CALLER, semaphore, CLOCK_REALTIME, time);
}

EXPORT int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *time) {
    FORWARD_UNLESS_INTERCEPTED(sem_clockwait, semaphore, clock, time);
    return wait_until(CALLER, semaphore, clock, time);
}

EXPORT int sem_getvalue(sem_t *semaphore, int *value) {
    FORWARD_UNLESS_INTERCEPTED(sem_getvalue, semaphore, value);
    *value = send_request(on_semaphore(CALL_SEM_GET_VALUE, CALLER, semaphore));
    return 0;
}

/* Named semaphores live in this list and not in the system, so no run sees those of an earlier run. */
static struct named {
    sem_t semaphore;
    struct named *next;
    bool is_linked;
    char name[];
} *named;
static pthread_mutex_t named_lock = PTHREAD_MUTEX_INITIALIZER;

static struct named *find_named(const char *name) {
    struct named *entry = named;
    while (entry && !(entry->is_linked && strcmp(entry->name, name + strspn(name, "/")) == 0)) entry = entry->next;
    return entry;
}

EXPORT sem_t *sem_open(const char *name, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    mode_t mode = flags & O_CREAT ? va_arg(rest, mode_t) : 0;
    unsigned value = flags & O_CREAT ? va_arg(rest, unsigned) : 0;
    va_end(rest);
    start_once();
    FORWARD_UNLESS_INTERCEPTED(sem_open, name, flags, mode, value);

    const char *bare = name + strspn(name, "/");
    REAL(pthread_mutex_lock)(&named_lock);
    struct named *entry = find_named(name);
    int error = !*bare || strchr(bare, '/') ? EINVAL
        : entry ? (flags & O_CREAT && flags & O_EXCL ? EEXIST : 0)
        : !(flags & O_CREAT) ? ENOENT
        : value > SEM_VALUE_MAX ? EINVAL : 0;
    if (!error && !entry && (entry = calloc(1, sizeof *entry + strlen(bare) + 1))) {
        strcpy(entry->name, bare);
        start_semaphore(&entry->semaphore, value, name, CALLER);
        entry->is_linked = true;
        entry->next = named;
        named = entry;
    }
    REAL(pthread_mutex_unlock)(&named_lock);
    return through_errno(error ? error : entry ? 0 : ENOMEM) ? SEM_FAILED : &entry->semaphore;
}

EXPORT int sem_close(sem_t *semaphore) {
    struct named *entry = named;
    while (entry && &entry->semaphore != semaphore) entry = entry->next;
    return entry ? 0 : REAL(sem_close)(semaphore);
}

EXPORT int sem_unlink(const char *name) {
    FORWARD_UNLESS_INTERCEPTED(sem_unlink, name);
    REAL(pthread_mutex_lock)(&named_lock);
    struct named *entry = find_named(name);
    if (entry) entry->is_linked = false;
    REAL(pthread_mutex_unlock)(&named_lock);
    return through_errno(entry ? 0 : ENOENT);
}
