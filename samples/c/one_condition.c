/* A producer and two consumers that share one condition variable. A consumer's signal can wake the
 * other consumer instead of the producer, and then all who are left sleep for ever. */

#include <pthread.h>
#include <stdio.h>

#define CONSUMERS 2

struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    int item;
} buffer = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, 0};

void *producer(void *unused) {
    for (int item = 1; item <= CONSUMERS; item++) {
        pthread_mutex_lock(&buffer.lock);
        while (buffer.item != 0) pthread_cond_wait(&buffer.changed, &buffer.lock);
        buffer.item = item;
        pthread_cond_signal(&buffer.changed);
        pthread_mutex_unlock(&buffer.lock);
    }
    return unused;
}

void *consumer(void *unused) {
    pthread_mutex_lock(&buffer.lock);
    while (buffer.item == 0) pthread_cond_wait(&buffer.changed, &buffer.lock);
    printf("took %d\n", buffer.item);
    buffer.item = 0;
    pthread_cond_signal(&buffer.changed);
    pthread_mutex_unlock(&buffer.lock);
    return unused;
}

int main(void) {
    pthread_t threads[CONSUMERS + 1];
    for (int i = 0; i <= CONSUMERS; i++) pthread_create(&threads[i], NULL, i < CONSUMERS ? consumer : producer, NULL);
    for (int i = 0; i <= CONSUMERS; i++) pthread_join(threads[i], NULL);
    return 0;
}
