/* Makes every covered call, and prints what it returns. The output must not depend on the preload. */

#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#define SHOW(call) (errno = 0, show(#call, (long)(call)))

static void show(const char *call, long result) { printf("%s = %ld, errno %d\n", call, result, result == -1 ? errno : 0); }

static const struct timespec *soon(clockid_t clock) {
    static __thread struct timespec time;
    clock_gettime(clock, &time);
    time.tv_sec += (time.tv_nsec + 2000000) / 1000000000;
    time.tv_nsec = (time.tv_nsec + 2000000) % 1000000000;
    return &time;
}

#define SOON soon(CLOCK_REALTIME)
#define MONOTONIC CLOCK_MONOTONIC, soon(CLOCK_MONOTONIC)
static const struct timespec invalid = {0, -1};

static void elsewhere(void *(*function)(void *), void *argument) {
    pthread_t thread;
    pthread_create(&thread, NULL, function, argument);
    pthread_join(thread, NULL);
}

static void *fail_to_lock(void *mutex) {
    SHOW(pthread_mutex_trylock(mutex));
    SHOW(pthread_mutex_timedlock(mutex, SOON));
    SHOW(pthread_mutex_clocklock(mutex, MONOTONIC));
    SHOW(pthread_mutex_timedlock(mutex, &invalid));
    return NULL;
}

static void *unlock(void *mutex) { return SHOW(pthread_mutex_unlock(mutex)), NULL; }

static void mutexes(void) {
    static pthread_mutex_t normal = PTHREAD_MUTEX_INITIALIZER, recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    SHOW(pthread_mutex_lock(&normal));
    SHOW(pthread_mutex_trylock(&normal));
    SHOW(pthread_mutex_destroy(&normal));
    elsewhere(fail_to_lock, &normal);
    elsewhere(unlock, &normal);
    SHOW(pthread_mutex_timedlock(&normal, SOON));
    SHOW(pthread_mutex_unlock(&normal));
    SHOW(pthread_mutex_destroy(&normal));

    SHOW(pthread_mutex_lock(&recursive) + pthread_mutex_lock(&recursive) + pthread_mutex_trylock(&recursive));
    elsewhere(fail_to_lock, &recursive);
    elsewhere(unlock, &recursive);
    for (int i = 0; i < 4; i++) SHOW(pthread_mutex_unlock(&recursive));

    /* The same address again, as another kind of mutex. */
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_ERRORCHECK);
    SHOW(pthread_mutex_init(&normal, &attributes));
    SHOW(pthread_mutex_unlock(&normal));
    SHOW(pthread_mutex_lock(&normal));
    SHOW(pthread_mutex_lock(&normal));
    SHOW(pthread_mutex_timedlock(&normal, SOON));
    elsewhere(unlock, &normal);
    /* And once more, by an initialiser, while it was locked. */
    normal = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    SHOW(pthread_mutex_trylock(&normal));
}

static pthread_mutex_t guard = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static int tickets;

static void *take_ticket(void *unused) {
    pthread_mutex_lock(&guard);
    while (tickets == 0) pthread_cond_wait(&changed, &guard);
    tickets--;
    pthread_mutex_unlock(&guard);
    return unused;
}

static void conditions(void) {
    SHOW(pthread_cond_wait(&changed, &guard));
    SHOW(pthread_cond_signal(&changed));
    pthread_mutex_lock(&guard);
    struct timespec deadline = *SOON, after;
    SHOW(pthread_cond_timedwait(&changed, &guard, &deadline));
    clock_gettime(CLOCK_REALTIME, &after);
    SHOW(after.tv_sec > deadline.tv_sec || (after.tv_sec == deadline.tv_sec && after.tv_nsec >= deadline.tv_nsec));
    SHOW(pthread_cond_timedwait(&changed, &guard, &invalid));
    SHOW(pthread_cond_clockwait(&changed, &guard, MONOTONIC));

    pthread_cond_t steady;
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    SHOW(pthread_cond_init(&steady, &attributes));
    SHOW(pthread_cond_timedwait(&steady, &guard, soon(CLOCK_MONOTONIC)));
    SHOW(pthread_cond_destroy(&steady));

    pthread_t takers[3];
    for (int i = 0; i < 3; i++) pthread_create(&takers[i], NULL, take_ticket, NULL);
    tickets = 3;
    SHOW(pthread_cond_broadcast(&changed));
    SHOW(pthread_mutex_unlock(&guard));
    for (int i = 0; i < 3; i++) pthread_join(takers[i], NULL);
    SHOW(tickets);
}

static void semaphores(void) {
    sem_t own;
    int value;
    SHOW(sem_init(&own, 0, (unsigned)SEM_VALUE_MAX + 1));
    SHOW(sem_init(&own, 0, 2));
    SHOW(sem_wait(&own) + sem_trywait(&own));
    SHOW(sem_trywait(&own));
    SHOW(sem_timedwait(&own, SOON));
    SHOW(sem_clockwait(&own, MONOTONIC));
    SHOW(sem_timedwait(&own, &invalid));
    SHOW(sem_post(&own) + sem_post(&own) + sem_timedwait(&own, SOON));
    SHOW((sem_getvalue(&own, &value), value));
    SHOW(sem_destroy(&own));

    char name[40];
    sprintf(name, "/synscope-test-%d", getpid());
    SHOW(sem_open(name, 0) == SEM_FAILED ? -1 : 0);
    sem_t *named = sem_open(name, O_CREAT, 0600, 3);
    SHOW(sem_open(name, O_CREAT | O_EXCL, 0600, 1) == SEM_FAILED ? -1 : 0);
    SHOW(sem_open(name, O_CREAT, 0600, 9) == named);
    SHOW(sem_unlink(name));
    SHOW(sem_unlink(name));
    SHOW((sem_wait(named), sem_getvalue(named, &value), value));
    SHOW(sem_close(named));
}

static void *read_and_fail_to_write(void *lock) {
    SHOW(pthread_rwlock_trywrlock(lock));
    SHOW(pthread_rwlock_timedwrlock(lock, SOON));
    SHOW(pthread_rwlock_clockwrlock(lock, MONOTONIC));
    int tried = pthread_rwlock_tryrdlock(lock), timed = pthread_rwlock_timedrdlock(lock, SOON), clocked = pthread_rwlock_clockrdlock(lock, MONOTONIC);
    printf("read locks: %d %d %d\n", tried, timed, clocked);
    for (int held = !tried + !timed + !clocked; held > 0; held--) SHOW(pthread_rwlock_unlock(lock));
    return NULL;
}

static void read_write_locks(void) {
    pthread_rwlock_t lock;
    SHOW(pthread_rwlock_init(&lock, NULL));
    SHOW(pthread_rwlock_rdlock(&lock));
    elsewhere(read_and_fail_to_write, &lock);
    SHOW(pthread_rwlock_unlock(&lock));
    SHOW(pthread_rwlock_wrlock(&lock));
    SHOW(pthread_rwlock_wrlock(&lock));
    SHOW(pthread_rwlock_rdlock(&lock));
    elsewhere(read_and_fail_to_write, &lock);
    SHOW(pthread_rwlock_unlock(&lock));
    SHOW(pthread_rwlock_destroy(&lock));
}

static void *arrive(void *barrier) { return (void *)(long)pthread_barrier_wait(barrier); }

static void barriers_and_spin_locks(void) {
    pthread_barrier_t barrier;
    SHOW(pthread_barrier_init(&barrier, NULL, 0));
    SHOW(pthread_barrier_init(&barrier, NULL, 2));
    pthread_t other;
    void *theirs;
    pthread_create(&other, NULL, arrive, &barrier);
    int own = pthread_barrier_wait(&barrier);
    pthread_join(other, &theirs);
    SHOW(own + (long)theirs == PTHREAD_BARRIER_SERIAL_THREAD);
    SHOW(pthread_barrier_destroy(&barrier));

    pthread_spinlock_t lock;
    SHOW(pthread_spin_init(&lock, PTHREAD_PROCESS_PRIVATE));
    SHOW(pthread_spin_lock(&lock));
    SHOW(pthread_spin_trylock(&lock));
    SHOW(pthread_spin_unlock(&lock));
    SHOW(pthread_spin_trylock(&lock) + pthread_spin_unlock(&lock) + pthread_spin_destroy(&lock));
}

static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_key_t key;
static sem_t go;
static int initialised;

static void initialise(void) { initialised++; }

static void tidy(void *what) {
    pthread_mutex_lock(&guard);
    puts(what);
    pthread_mutex_unlock(&guard);
}

static void *wait_then_exit(void *result) {
    pthread_once(&once, initialise);
    sem_wait(&go);
    if (!result) return NULL;
    pthread_setspecific(key, "a key's destructor");
    pthread_cleanup_push(tidy, "a clean-up handler");
    pthread_exit(result);
    pthread_cleanup_pop(0);
}

static void threads(void) {
    pthread_t thread;
    void *result;
    sem_init(&go, 0, 0);
    pthread_key_create(&key, tidy);
    SHOW(pthread_create(&thread, NULL, wait_then_exit, (void *)7));
    SHOW(pthread_once(&once, initialise));
    SHOW(pthread_tryjoin_np(thread, &result));
    SHOW(pthread_timedjoin_np(thread, &result, SOON));
    SHOW(pthread_join(pthread_self(), NULL));
    sem_post(&go);
    SHOW(pthread_join(thread, &result));
    SHOW((long)result + initialised);

    pthread_create(&thread, NULL, wait_then_exit, NULL);
    SHOW(pthread_detach(thread));
    SHOW(pthread_detach(thread));
    SHOW(pthread_join(thread, NULL));
    sem_post(&go);
    /* The process then ends with its last thread. */
    pthread_exit(NULL);
}

static void sleeps(void) {
    struct timeval before, after;
    gettimeofday(&before, NULL);
    SHOW(sleep(0) + usleep(1000) + sched_yield());
    SHOW(nanosleep(&(struct timespec){0, 1000000}, NULL));
    SHOW(nanosleep(&invalid, NULL));
    SHOW(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, soon(CLOCK_MONOTONIC), NULL));
    SHOW(clock_nanosleep(CLOCK_REALTIME, 0, &invalid, NULL));
    gettimeofday(&after, NULL);
    SHOW((after.tv_sec - before.tv_sec) * 1000000 + after.tv_usec - before.tv_usec >= 4000);
    SHOW(time(NULL) > 1700000000);
    srand(42);
    SHOW(rand());
}

int main(int count, char **words) {
    struct { const char *name; void (*run)(void); } groups[] = {
        {"mutexes", mutexes}, {"conditions", conditions}, {"semaphores", semaphores}, {"rwlocks", read_write_locks},
        {"barriers", barriers_and_spin_locks}, {"threads", threads}, {"sleeps", sleeps},
    };
    for (size_t i = 0; count > 1 && i < sizeof groups / sizeof *groups; i++) {
        if (strcmp(words[1], groups[i].name) == 0) groups[i].run();
    }
    return 0;
}
