/* Readers first. The first reader in takes the room for all, and the last one out gives it back. */

#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>

#define READERS 2
#define WRITERS 2

pthread_mutex_t counting = PTHREAD_MUTEX_INITIALIZER;
sem_t room;
int readers, value;

void *reader(void *unused) {
    pthread_mutex_lock(&counting);
    if (++readers == 1) sem_wait(&room);
    int first = value;
    pthread_mutex_unlock(&counting);

    pthread_mutex_lock(&counting);
    assert(value == first);
    printf("read %d\n", value);
    if (--readers == 0) sem_post(&room);
    pthread_mutex_unlock(&counting);
    return unused;
}

void *writer(void *unused) {
    sem_wait(&room);
    printf("wrote %d\n", ++value);
    sem_post(&room);
    return unused;
}

int main(void) {
    pthread_t threads[READERS + WRITERS];
    sem_init(&room, 0, 1);
    for (int i = 0; i < READERS + WRITERS; i++) pthread_create(&threads[i], NULL, i < READERS ? reader : writer, NULL);
    for (int i = 0; i < READERS + WRITERS; i++) pthread_join(threads[i], NULL);
    return 0;
}
