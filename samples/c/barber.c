/* The sleeping barber. He never goes home: the program ends when main returns. */

#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

#define CUSTOMERS 3
#define CHAIRS 2

pthread_mutex_t shop = PTHREAD_MUTEX_INITIALIZER;
sem_t customers, haircuts;
int waiting;

void *barber(void *unused) {
    for (;;) {
        sem_wait(&customers);
        pthread_mutex_lock(&shop);
        assert(waiting > 0);
        waiting--;
        pthread_mutex_unlock(&shop);
        usleep(1000);
        sem_post(&haircuts);
    }
    return unused;
}

void *customer(void *number) {
    pthread_mutex_lock(&shop);
    int sits = waiting < CHAIRS;
    printf("customer %d %s\n", (int)(intptr_t)number, sits ? "sits down" : "leaves");
    waiting += sits;
    if (sits) sem_post(&customers);
    pthread_mutex_unlock(&shop);
    if (sits) sem_wait(&haircuts);
    return NULL;
}

int main(void) {
    pthread_t threads[CUSTOMERS], owner;
    sem_init(&customers, 0, 0);
    sem_init(&haircuts, 0, 0);
    pthread_create(&owner, NULL, barber, NULL);
    for (intptr_t i = 0; i < CUSTOMERS; i++) pthread_create(&threads[i], NULL, customer, (void *)(i + 1));
    for (int i = 0; i < CUSTOMERS; i++) pthread_join(threads[i], NULL);
    return 0;
}
