/* Two threads that do nothing but take one mutex: 400,000 calls in all. */

#include <pthread.h>

enum { THREADS = 2, ROUNDS = 100000 };

static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
static long tally;

static void *count(void *unused) {
    for (int round = 0; round < ROUNDS; round++) {
        pthread_mutex_lock(&guard);
        tally++;
        pthread_mutex_unlock(&guard);
    }
    return unused;
}

int main(void) {
    pthread_t threads[THREADS];
    for (int index = 0; index < THREADS; index++) pthread_create(&threads[index], NULL, count, NULL);
    for (int index = 0; index < THREADS; index++) pthread_join(threads[index], NULL);
    return tally != THREADS * ROUNDS;
}
