/* Mutexes, condition variables, semaphores, read-write locks, barriers and spin locks.
 *
 * glibc never sees these objects, so their last eight bytes are free for a tag. Whatever initialises
 * an object anew clears or changes that, which tells it from an earlier one at the same address. */

#include <fcntl.h>
#include <limits.h>
#include <semaphore.h>
#include <stdarg.h>

#include "preload.h"

#define TAG(object) ((_Atomic uint64_t *)((char *)(object) + sizeof *(object)) - 1)

static _Atomic uint64_t tags;

static uint64_t tag_of(_Atomic uint64_t *tag) {
    if (!*tag) atomic_compare_exchange_strong(tag, &(uint64_t){0}, ++tags);
    return *tag;
}

static struct slot *on(enum call call, uintptr_t caller, enum type type, const volatile void *object, uint64_t tag) {
    struct slot *slot = begin(call, caller);
    slot->type = type;
    slot->object[0] = (uintptr_t)object;
    slot->object[1] = tag;
    return slot;
}

static int with(struct slot *slot, uint64_t argument) {
    slot->args[0] = argument;
    return ask(slot);
}

#define ON(call, type, object) on(call, CALLER, type, object, tag_of(TAG(object)))
#define UNLESS_FOLLOWED(name, ...) if (!is_followed(#name, CALLER)) return REAL(name)(__VA_ARGS__)

static void remark_if_shared(int sharing, uintptr_t caller) {
    if (sharing != PTHREAD_PROCESS_PRIVATE) remark("A process-shared object is not covered: it is taken as private to this process.", caller);
}

/* The C++ library's own locks guard its own tables, and nothing is called while they are held. */
#define UNLESS_THE_PROGRAM_S(name, ...) if (is_in_cxx_library(CALLER) && !*TAG(mutex)) return REAL(name)(__VA_ARGS__); UNLESS_FOLLOWED(name, __VA_ARGS__)

static enum type type_of(const pthread_mutex_t *mutex) {
    switch (mutex->__data.__kind & 3) {
    case PTHREAD_MUTEX_RECURSIVE: return TYPE_RECURSIVE_MUTEX;
    case PTHREAD_MUTEX_ERRORCHECK: return TYPE_CHECKED_MUTEX;
    default: return TYPE_MUTEX;
    }
}

#define ON_MUTEX(call) ON(call, type_of(mutex), mutex)

EXPORT int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes) {
    UNLESS_FOLLOWED(pthread_mutex_init, mutex, attributes);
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
    return ask(ON_MUTEX(CALL_INIT));
}

EXPORT int pthread_mutex_destroy(pthread_mutex_t *mutex) {
    UNLESS_THE_PROGRAM_S(pthread_mutex_destroy, mutex);
    return ask(ON_MUTEX(CALL_DESTROY));
}

EXPORT int pthread_mutex_lock(pthread_mutex_t *mutex) {
    UNLESS_THE_PROGRAM_S(pthread_mutex_lock, mutex);
    return ask(ON_MUTEX(CALL_LOCK));
}

EXPORT int pthread_mutex_trylock(pthread_mutex_t *mutex) {
    UNLESS_THE_PROGRAM_S(pthread_mutex_trylock, mutex);
    return ask(ON_MUTEX(CALL_TRY_LOCK));
}

EXPORT int pthread_mutex_unlock(pthread_mutex_t *mutex) {
    UNLESS_THE_PROGRAM_S(pthread_mutex_unlock, mutex);
    return ask(ON_MUTEX(CALL_UNLOCK));
}

/* A time is checked only if the call would have to wait. Till then it is a try. */
#define TIMED(timed, untimed, type, object, clock, time) \
    (is_valid_time(time) ? with(ON(timed, type, object), deadline_of(clock, time)) : ask(ON(untimed, type, object)) ? EINVAL : 0)

#define TIMED_LOCKS(timed_name, clock_name, lock_type, timed, untimed, type)                  \
    EXPORT int timed_name(lock_type *lock, const struct timespec *time) {                     \
        UNLESS_FOLLOWED(timed_name, lock, time);                                              \
        return TIMED(timed, untimed, type, lock, CLOCK_REALTIME, time);                       \
    }                                                                                         \
    EXPORT int clock_name(lock_type *lock, clockid_t clock, const struct timespec *time) {    \
        UNLESS_FOLLOWED(clock_name, lock, clock, time);                                       \
        return TIMED(timed, untimed, type, lock, clock, time);                                \
    }

TIMED_LOCKS(pthread_mutex_timedlock, pthread_mutex_clocklock, pthread_mutex_t, CALL_TIMED_LOCK, CALL_TRY_LOCK, type_of(lock))
TIMED_LOCKS(pthread_rwlock_timedwrlock, pthread_rwlock_clockwrlock, pthread_rwlock_t, CALL_TIMED_LOCK, CALL_TRY_LOCK, TYPE_RW_LOCK)
TIMED_LOCKS(pthread_rwlock_timedrdlock, pthread_rwlock_clockrdlock, pthread_rwlock_t, CALL_TIMED_READ_LOCK, CALL_TRY_READ_LOCK, TYPE_RW_LOCK)

#define PLAIN(name, object_type, call, type) \
    EXPORT int name(object_type *object) {   \
        UNLESS_FOLLOWED(name, object);       \
        return ask(ON(call, type, object));  \
    }

PLAIN(pthread_rwlock_destroy, pthread_rwlock_t, CALL_DESTROY, TYPE_RW_LOCK)
PLAIN(pthread_rwlock_rdlock, pthread_rwlock_t, CALL_READ_LOCK, TYPE_RW_LOCK)
PLAIN(pthread_rwlock_tryrdlock, pthread_rwlock_t, CALL_TRY_READ_LOCK, TYPE_RW_LOCK)
PLAIN(pthread_rwlock_wrlock, pthread_rwlock_t, CALL_LOCK, TYPE_RW_LOCK)
PLAIN(pthread_rwlock_trywrlock, pthread_rwlock_t, CALL_TRY_LOCK, TYPE_RW_LOCK)
PLAIN(pthread_rwlock_unlock, pthread_rwlock_t, CALL_UNLOCK, TYPE_RW_LOCK)
PLAIN(pthread_cond_destroy, pthread_cond_t, CALL_DESTROY, TYPE_CONDITION)
PLAIN(pthread_cond_signal, pthread_cond_t, CALL_SIGNAL, TYPE_CONDITION)
PLAIN(pthread_cond_broadcast, pthread_cond_t, CALL_BROADCAST, TYPE_CONDITION)
PLAIN(pthread_barrier_destroy, pthread_barrier_t, CALL_DESTROY, TYPE_BARRIER)
PLAIN(pthread_barrier_wait, pthread_barrier_t, CALL_ARRIVE, TYPE_BARRIER)

EXPORT int pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes) {
    UNLESS_FOLLOWED(pthread_rwlock_init, lock, attributes);
    int sharing = PTHREAD_PROCESS_PRIVATE;
    if (attributes) pthread_rwlockattr_getpshared(attributes, &sharing);
    remark_if_shared(sharing, CALLER);
    memset(lock, 0, sizeof *lock);
    return ask(ON(CALL_INIT, TYPE_RW_LOCK, lock));
}

EXPORT int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes, unsigned parties) {
    UNLESS_FOLLOWED(pthread_barrier_init, barrier, attributes, parties);
    if (parties == 0 || parties >= INT_MAX) return EINVAL;
    int sharing = PTHREAD_PROCESS_PRIVATE;
    if (attributes) pthread_barrierattr_getpshared(attributes, &sharing);
    remark_if_shared(sharing, CALLER);
    memset(barrier, 0, sizeof *barrier);
    return with(ON(CALL_INIT, TYPE_BARRIER, barrier), parties);
}

/* A condition variable starts with its clock, for which 0 is CLOCK_REALTIME. */
EXPORT int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes) {
    UNLESS_FOLLOWED(pthread_cond_init, condition, attributes);
    int sharing = PTHREAD_PROCESS_PRIVATE;
    clockid_t clock = CLOCK_REALTIME;
    if (attributes) {
        pthread_condattr_getpshared(attributes, &sharing);
        pthread_condattr_getclock(attributes, &clock);
    }
    remark_if_shared(sharing, CALLER);
    memset(condition, 0, sizeof *condition);
    memcpy(condition, &clock, sizeof clock);
    return ask(ON(CALL_INIT, TYPE_CONDITION, condition));
}

static int await_signal(uintptr_t caller, pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock, const struct timespec *time) {
    if (time && !is_valid_time(time)) return EINVAL;
    uint64_t deadline = time ? deadline_of(clock, time) : 0, mutex_tag = tag_of(TAG(mutex));
    struct slot *slot = on(time ? CALL_TIMED_WAIT : CALL_WAIT, caller, TYPE_CONDITION, condition, tag_of(TAG(condition)));
    slot->args[1] = (uintptr_t)mutex;
    slot->args[2] = mutex_tag;
    slot->args[3] = type_of(mutex);
    return with(slot, deadline);
}

EXPORT int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex) {
    UNLESS_FOLLOWED(pthread_cond_wait, condition, mutex);
    return await_signal(CALLER, condition, mutex, 0, NULL);
}

EXPORT int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *time) {
    UNLESS_FOLLOWED(pthread_cond_timedwait, condition, mutex, time);
    clockid_t clock;
    memcpy(&clock, condition, sizeof clock);
    return await_signal(CALLER, condition, mutex, clock, time);
}

EXPORT int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock, const struct timespec *time) {
    UNLESS_FOLLOWED(pthread_cond_clockwait, condition, mutex, clock, time);
    return await_signal(CALLER, condition, mutex, clock, time);
}

/* A spin lock is one int, and all of that is its tag. */
#define SPIN(name, call)                                                      \
    EXPORT int name(pthread_spinlock_t *lock) {                               \
        UNLESS_FOLLOWED(name, lock);                                          \
        return ask(on(call, CALLER, TYPE_SPIN_LOCK, lock, (uint32_t)*lock));  \
    }

SPIN(pthread_spin_destroy, CALL_DESTROY)
SPIN(pthread_spin_lock, CALL_LOCK)
SPIN(pthread_spin_trylock, CALL_TRY_LOCK)
SPIN(pthread_spin_unlock, CALL_UNLOCK)

EXPORT int pthread_spin_init(pthread_spinlock_t *lock, int sharing) {
    UNLESS_FOLLOWED(pthread_spin_init, lock, sharing);
    remark_if_shared(sharing, CALLER);
    *lock = ++tags;
    return ask(on(CALL_INIT, CALLER, TYPE_SPIN_LOCK, lock, (uint32_t)*lock));
}

/* The semaphores' calls report through errno. */
static int by_errno(int error) {
    if (error) errno = error;
    return error ? -1 : 0;
}

/* A semaphore starts with its first value, which a copy of it then has too. */
static struct slot *on_semaphore(enum call call, uintptr_t caller, sem_t *semaphore) {
    unsigned first_value;
    memcpy(&first_value, semaphore, sizeof first_value);
    struct slot *slot = on(call, caller, TYPE_SEMAPHORE, semaphore, tag_of(TAG(semaphore)));
    slot->args[1] = first_value;
    return slot;
}

static int start_semaphore(sem_t *semaphore, unsigned value, const char *name, uintptr_t caller) {
    memset(semaphore, 0, sizeof *semaphore);
    memcpy(semaphore, &value, sizeof value);
    set_text(on_semaphore(CALL_INIT, caller, semaphore), name);
    return ask(own);
}

EXPORT int sem_init(sem_t *semaphore, int is_shared, unsigned value) {
    UNLESS_FOLLOWED(sem_init, semaphore, is_shared, value);
    if (value > SEM_VALUE_MAX) return by_errno(EINVAL);
    remark_if_shared(is_shared, CALLER);
    return start_semaphore(semaphore, value, "", CALLER);
}

#define SEMAPHORE(name, call)                                         \
    EXPORT int name(sem_t *semaphore) {                               \
        UNLESS_FOLLOWED(name, semaphore);                             \
        return by_errno(ask(on_semaphore(call, CALLER, semaphore)));  \
    }

SEMAPHORE(sem_destroy, CALL_DESTROY)
SEMAPHORE(sem_wait, CALL_DOWN)
SEMAPHORE(sem_trywait, CALL_TRY_DOWN)
SEMAPHORE(sem_post, CALL_UP)

static int wait_until(uintptr_t caller, sem_t *semaphore, clockid_t clock, const struct timespec *time) {
    if (!is_valid_time(time)) return by_errno(EINVAL);
    uint64_t deadline = deadline_of(clock, time);
    return by_errno(with(on_semaphore(CALL_TIMED_DOWN, caller, semaphore), deadline));
}

EXPORT int sem_timedwait(sem_t *semaphore, const struct timespec *time) {
    UNLESS_FOLLOWED(sem_timedwait, semaphore, time);
    return wait_until(CALLER, semaphore, CLOCK_REALTIME, time);
}

EXPORT int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *time) {
    UNLESS_FOLLOWED(sem_clockwait, semaphore, clock, time);
    return wait_until(CALLER, semaphore, clock, time);
}

EXPORT int sem_getvalue(sem_t *semaphore, int *value) {
    UNLESS_FOLLOWED(sem_getvalue, semaphore, value);
    *value = ask(on_semaphore(CALL_VALUE, CALLER, semaphore));
    return 0;
}

/* Named semaphores live in this list, so no run sees what an earlier one has left. */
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
    UNLESS_FOLLOWED(sem_open, name, flags, mode, value);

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
    return by_errno(error ? error : entry ? 0 : ENOMEM) ? SEM_FAILED : &entry->semaphore;
}

EXPORT int sem_close(sem_t *semaphore) {
    struct named *entry = named;
    while (entry && &entry->semaphore != semaphore) entry = entry->next;
    return entry ? 0 : REAL(sem_close)(semaphore);
}

EXPORT int sem_unlink(const char *name) {
    UNLESS_FOLLOWED(sem_unlink, name);
    REAL(pthread_mutex_lock)(&named_lock);
    struct named *entry = find_named(name);
    if (entry) entry->is_linked = false;
    REAL(pthread_mutex_unlock)(&named_lock);
    return by_errno(entry ? 0 : ENOENT);
}
