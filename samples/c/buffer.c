/* A bounded buffer on semaphores. A deposit and a withdrawal can go on at once. */

#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>
#include <stdio.h>

#define SLOTS 2
#define PAIRS 2

sem_t empty, full, deposit, withdraw;
int ring[SLOTS], deposited, withdrawn;

void *producer(void *item) {
    sem_wait(&empty);
    sem_wait(&deposit);
    assert(ring[deposited % SLOTS] == 0);
    ring[deposited++ % SLOTS] = (intptr_t)item;
    sem_post(&deposit);
    sem_post(&full);
    return NULL;
}

void *consumer(void *unused) {
    sem_wait(&full);
    sem_wait(&withdraw);
    assert(ring[withdrawn % SLOTS] != 0);
    printf("withdrew %d\n", ring[withdrawn % SLOTS]);
    ring[withdrawn++ % SLOTS] = 0;
    sem_post(&withdraw);
    sem_post(&empty);
    return unused;
}

int main(void) {
    pthread_t threads[2 * PAIRS];
    sem_init(&empty, 0, SLOTS);
    sem_init(&full, 0, 0);
    sem_init(&deposit, 0, 1);
    sem_init(&withdraw, 0, 1);
    for (intptr_t i = 0; i < 2 * PAIRS; i++) {
        pthread_create(&threads[i], NULL, i < PAIRS ? producer : consumer, (void *)(i + 1));
    }
    for (int i = 0; i < 2 * PAIRS; i++) pthread_join(threads[i], NULL);
    return 0;
}
