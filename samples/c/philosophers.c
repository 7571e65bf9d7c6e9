/* Five philosophers on mutexes. Each takes the left fork and then the right, so they can deadlock. */

#include <pthread.h>
#include <stdint.h>

#define N 5

pthread_mutex_t forks[N];

void *philosopher(void *argument) {
    intptr_t seat = (intptr_t)argument;
    pthread_mutex_lock(&forks[seat]);
    pthread_mutex_lock(&forks[(seat + 1) % N]);
    pthread_mutex_unlock(&forks[seat]);
    pthread_mutex_unlock(&forks[(seat + 1) % N]);
    return NULL;
}

int main(void) {
    pthread_t threads[N];
    for (int i = 0; i < N; i++) pthread_mutex_init(&forks[i], NULL);
    for (intptr_t i = 0; i < N; i++) pthread_create(&threads[i], NULL, philosopher, (void *)i);
    for (int i = 0; i < N; i++) pthread_join(threads[i], NULL);
    return 0;
}
