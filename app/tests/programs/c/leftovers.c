/* Leaves as much behind as it can, and checks that it finds nothing of an earlier run. The first
 * argument names what it does in some of its orders. Each run adds its process to the file `runs`. */

#include <assert.h>
#include <fcntl.h>
#include <fenv.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { WORKERS = 4, PAGE = 4096, PAGES = 256 };

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int runs_file, order, first_value = 7;
char wide[PAGES * PAGE];
__thread int own_value = 5;
const char *deed;

/* This comes before the fork server, so no run has to open the file. */
void open_runs_file(void) {
    runs_file = open("runs", O_WRONLY | O_CREAT | O_APPEND, 0600);
    umask(0);
}
__attribute__((section(".preinit_array"))) void (*at_start)(void) = open_runs_file;

#ifdef FORKED
/* A program that may block signals is never rewound. */
int (*unused)(int, const sigset_t *, sigset_t *) = sigprocmask;
#endif

void *work(void *id) {
    assert(own_value++ == 5 && fegetround() == FE_UPWARD);
    fesetround(FE_DOWNWARD);
    int *block = calloc(1, sizeof *block);
    *block = (intptr_t)id;
    pthread_mutex_lock(&lock);
    order = order * WORKERS + *block;
    pthread_mutex_unlock(&lock);
    if (*block % 2) pthread_exit(block);
    return block;
}

void *wait_for_lock(void *unused) { return pthread_mutex_lock(&lock), unused; }

void *do_nothing(void *unused) { return unused; }

/* Writes to a part of the stack that no earlier run may have reached. */
void go_deep(int pages) {
    volatile char far[pages * PAGE];
    assert(far[0] != 42);
    far[0] = 42;
}

void do_deed(void) {
    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    if (!strcmp(deed, "file")) assert(fcntl(100, F_GETFD) == -1 && dup2(runs_file, 100) == 100);
    if (!strcmp(deed, "mask")) assert(umask(077) == 0);
    if (!strcmp(deed, "handler")) assert(signal(SIGUSR1, SIG_IGN) == SIG_DFL);
    if (!strcmp(deed, "protection")) assert(mprotect((void *)((uintptr_t)&wide[PAGE] / PAGE * PAGE), PAGE, PROT_NONE) == 0);
    if (!strcmp(deed, "block")) memset(malloc(1 << 20), 1, 1 << 20);
    if (!strcmp(deed, "assertion")) assert(!"this order fails");
    if (!strcmp(deed, "exit")) pthread_exit(NULL);
    if (!strcmp(deed, "deadlock")) pthread_mutex_lock(&lock), pthread_create(&thread, NULL, wait_for_lock, NULL), pthread_join(thread, NULL);
    if (!strcmp(deed, "detached")) pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED), pthread_create(&thread, &attributes, do_nothing, NULL);
    if (!strcmp(deed, "stack")) pthread_attr_setstacksize(&attributes, 1 << 20), pthread_create(&thread, &attributes, do_nothing, NULL), pthread_join(thread, NULL);
}

int main(int argc, char **argv) {
    /* Unlike `getpid`, this tells the process without a system call. */
    clockid_t process;
    pthread_getcpuclockid(pthread_self(), &process);
    dprintf(runs_file, "%d\n", (int)process);
    deed = argv[argc - 1];
    assert(order == 0 && first_value++ == 7 && own_value++ == 5 && fegetround() == FE_TONEAREST);
    assert(getchar() == 'a' && rand() == 1804289383);
    fesetround(FE_UPWARD);

    pthread_t workers[WORKERS];
    for (intptr_t id = 0; id < WORKERS; id++) pthread_create(&workers[id], NULL, work, (void *)id);
    for (int id = 0; id < WORKERS; id++) {
        void *result;
        pthread_join(workers[id], &result);
        assert(*(int *)result == id);
    }
    for (int page = 0; page < PAGES; page++) assert(wide[page * PAGE] == 0);
    wide[order * PAGE] = 1;
    go_deep(order + 16);
    printf("order %d\n", order);
    if (order % 16 == 11) do_deed();
}
