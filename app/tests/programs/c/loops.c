/* Loops that make enough calls to get leases. The first argument names one. */

#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

enum { ROUNDS = 3000, ACCOUNTS = 5 };

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER, other = PTHREAD_MUTEX_INITIALIZER, account_locks[ACCOUNTS];
pthread_rwlock_t table = PTHREAD_RWLOCK_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
pthread_barrier_t meeting;
sem_t spaces, items;
unsigned long digest, accounts[ACCOUNTS], entry, unguarded;
const char *ending;

/* The digest depends on the order of the threads, and on their clocks. */
void take_turns(pthread_mutex_t *mutex, intptr_t id, int rounds) {
    for (int round = 0; round < rounds; round++) {
        struct timespec now;
        pthread_mutex_lock(mutex);
        clock_gettime(CLOCK_MONOTONIC, &now);
        if (id) digest = digest * 31 + id + now.tv_nsec;
        pthread_mutex_unlock(mutex);
    }
}

void *count(void *id) { return take_turns(&lock, (intptr_t)id, ROUNDS), NULL; }

void *bank(void *id) {
    for (int round = 0; round < ROUNDS; round++) {
        int account = rand() % ACCOUNTS;
        pthread_mutex_lock(&account_locks[account]);
        accounts[account] = accounts[account] * 31 + (intptr_t)id;
        pthread_cond_signal(&changed);
        pthread_mutex_unlock(&account_locks[account]);
    }
    return NULL;
}

void *share(void *id) {
    unsigned long seen = 0;
    for (int round = 0; round < ROUNDS; round++) {
        if (round % 3) pthread_rwlock_rdlock(&table), seen = seen * 31 + entry;
        else pthread_rwlock_wrlock(&table), entry = entry * 31 + seen + (intptr_t)id;
        pthread_rwlock_unlock(&table);
    }
    return NULL;
}

void *pass(void *id) {
    static int buffer[16];
    for (int round = 0; round < ROUNDS; round++) {
        if ((intptr_t)id == 1) sem_wait(&spaces), buffer[round % 16] = round, sem_post(&items);
        else sem_wait(&items), digest = digest * 31 + buffer[round % 16], sem_post(&spaces);
    }
    return NULL;
}

void *deadlock(void *id) {
    pthread_mutex_t *first = (intptr_t)id == 1 ? &lock : &other, *second = first == &lock ? &other : &lock;
    take_turns(first, 0, ROUNDS);
    pthread_mutex_lock(first);
    pthread_barrier_wait(&meeting);
    take_turns(second, 0, 1);
    return NULL;
}

/* Each thread has a lock of its own, so the one shared write in the middle is a race. */
void *race(void *id) {
    for (int round = 0; round < ROUNDS; round++) {
        pthread_mutex_lock(&account_locks[(intptr_t)id]);
        if (round == ROUNDS / 2) unguarded = (intptr_t)id;
        pthread_mutex_unlock(&account_locks[(intptr_t)id]);
    }
    return NULL;
}

/* Counts the calls that have returned in a file, which outlives a kill. */
void *endless(void *id) {
    volatile uint64_t *counts = mmap(NULL, 16, PROT_READ | PROT_WRITE, MAP_SHARED, open("counts", O_RDWR), 0);
    for (volatile uint64_t *own = &counts[(intptr_t)id - 1];;) {
        pthread_mutex_lock(&lock), ++*own;
        pthread_mutex_unlock(&lock), ++*own;
    }
}

/* Does something unusual in the middle of a loop. */
void surprise(void) {
    int *block = malloc(sizeof *block), departs = access("depart", F_OK) == 0;
    for (int round = 0; round < 2 * ROUNDS; round++) {
        const char *now = round == ROUNDS ? ending : "";
        if (!strcmp(now, "fault")) raise(SIGSEGV);
        if (!strcmp(now, "kill")) raise(SIGKILL);
        if (!strcmp(now, "free")) free(block);
        pthread_mutex_t *mutex = round % 2 || (departs && round == ROUNDS) ? &other : &lock;
        if (strcmp(now, "unlock")) pthread_mutex_lock(mutex);
        *block = round;
        pthread_mutex_unlock(mutex);
    }
}

int main(int argc, char **argv) {
    const struct { const char *name; void *(*loop)(void *); } loops[] = {
        {"count", count}, {"bank", bank}, {"share", share}, {"pass", pass}, {"deadlock", deadlock}, {"race", race}, {"for-ever", endless},
    };
    ending = argv[argc - 1];
    sem_init(&spaces, 0, 16), sem_init(&items, 0, 0), pthread_barrier_init(&meeting, NULL, 2);
    for (size_t index = 0; index < sizeof loops / sizeof *loops; index++) {
        if (strcmp(ending, loops[index].name)) continue;
        pthread_t threads[2];
        for (intptr_t id = 0; id < 2; id++) pthread_create(&threads[id], NULL, loops[index].loop, (void *)(id + 1));
        for (int id = 0; id < 2; id++) pthread_join(threads[id], NULL);
        for (int account = 0; account < ACCOUNTS; account++) digest += accounts[account];
        printf("digest %lu\n", digest + entry);
        return 0;
    }
    surprise();
}
