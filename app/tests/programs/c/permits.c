/* Programs on counting semaphores, for a reduced search. The argument picks one. */

#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>
#include <string.h>

sem_t room, ready;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int counter, slots[2], next_slot;

/* Two permits keep nobody out. */
void *too_many_permits(void *unused) {
    sem_wait(&room);
    counter++;
    sem_post(&room);
    return unused;
}

/* The slot is filled after the unlock, so the other thread's post can announce it too soon. */
void *late_write(void *unused) {
    pthread_mutex_lock(&lock);
    int slot = next_slot++;
    pthread_mutex_unlock(&lock);
    slots[slot] = 1;
    sem_post(&ready);
    return unused;
}

void *timely_write(void *unused) {
    pthread_mutex_lock(&lock);
    slots[next_slot++] = 1;
    pthread_mutex_unlock(&lock);
    sem_post(&ready);
    return unused;
}

int main(int argc, char **argv) {
    const char *name = argc > 1 ? argv[1] : "";
    void *(*body)(void *) = !strcmp(name, "too-many-permits") ? too_many_permits
                            : !strcmp(name, "late-write")     ? late_write
                                                              : timely_write;
    pthread_t threads[2];
    sem_init(&room, 0, 2);
    sem_init(&ready, 0, 0);
    for (int i = 0; i < 2; i++) pthread_create(&threads[i], NULL, body, NULL);
    if (!strcmp(name, "try")) {
        pthread_mutex_lock(&lock);
        int filled = next_slot;
        pthread_mutex_unlock(&lock);
        assert(filled == 0 || sem_trywait(&ready) == 0);
    } else if (body != too_many_permits) {
        sem_wait(&ready);
        assert(slots[0] == 1);
    }
    if (!strcmp(name, "early-destroy")) sem_destroy(&ready);
    for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
    sem_destroy(&room);
    return 0;
}
