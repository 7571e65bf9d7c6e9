/* Start-up, the fork server, and the ways in which a run's process ends. */

#include <link.h>
#include <linux/futex.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "rewind.h"

enum { SIGNAL_STACK_BYTES = 1 << 16 };
#define SIGNAL_TO_SAMPLE (SIGRTMAX - 3)

static char *signal_stacks;
static PER_THREAD uintptr_t exit_caller;

/* With a separate stack, the handler of SIGSEGV can also report a stack overflow. */
void install_signal_stack(const struct slot *slot) {
    stack_t stack = {signal_stacks + (slot - slots) * SIGNAL_STACK_BYTES, 0, SIGNAL_STACK_BYTES};
    if (signal_stacks != MAP_FAILED) sigaltstack(&stack, NULL);
}

static _Noreturn void crash(int signal, const char *assertion) {
    if (own_slot && !is_in_request) {
        struct slot *slot = begin_request(CALL_CRASH, 0);
        unwind_into(slot);
        slot->args[0] = signal;
        set_text(slot, assertion);
        send_request(slot);
    } else if (has_ended && slots && slots[0].call == CALL_END) {
        /* Exit handlers run after the last thread has ended. The main thread's slot is free then,
         * and the bridge reads the crash there once the process is gone. `call` must stay as it is,
         * because the bridge may not have read it yet. */
        unwind_into(&slots[0]);
        set_text(&slots[0], assertion);
        slots[0].args[0] = signal;
    }
    sigaction(signal, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    raise(signal);
    raw_syscall(SYS_exit_group, 128 + signal, 0, 0, 0, 0, 0);
    __builtin_unreachable();
}

static void on_fatal_signal(int signal) { crash(signal, ""); }

EXPORT _Noreturn void __assert_fail(const char *assertion, const char *file, unsigned line, const char *function) {
    fprintf(stderr, "%s: %s:%u: %s: Assertion `%s' failed.\n", program_invocation_short_name, file, line, function, assertion);
    crash(SIGABRT, assertion);
}

static void report_exit(int status, void *unused) {
    (void)unused;
    if (!own_slot || is_in_request) return;
    struct slot *slot = begin_request(CALL_EXIT, exit_caller);
    slot->args[0] = status & 0xff;
    slot->args[1] = exit_caller != 0;
    send_request(slot);
    close_diary();
    own_slot = NULL;
    has_ended = true;
}

EXPORT void exit(int status) {
    exit_caller = CALLER;
    REAL(exit)(status);
    __builtin_unreachable();
}

static _Noreturn void exit_at_once(int status, uintptr_t caller) {
    exit_caller = caller;
    report_exit(status, NULL);
    raw_syscall(SYS_exit_group, status, 0, 0, 0, 0, 0);
    __builtin_unreachable();
}

EXPORT void _exit(int status) { exit_at_once(status, CALLER); }

EXPORT void _Exit(int status) { exit_at_once(status, CALLER); }

/* Called for each loaded file. The first file is the program itself. */
static int note_module(struct dl_phdr_info *module, size_t size, void *is_first) {
    (void)size;
    if (*(bool *)is_first) header->load_address = module->dlpi_addr;
    for (int index = 0; *(bool *)is_first && index < module->dlpi_phnum; index++) {
        const ElfW(Phdr) *segment = &module->dlpi_phdr[index];
        uintptr_t start = module->dlpi_addr + segment->p_vaddr;
        if (segment->p_type == PT_LOAD && segment->p_flags & PF_X) note_program_code(start, start + segment->p_memsz);
        if (segment->p_type == PT_LOAD && segment->p_flags & PF_W) note_program_data(start, start + segment->p_memsz);
    }
    *(bool *)is_first = false;
    for (int index = 0; index < module->dlpi_phnum; index++) {
        const ElfW(Phdr) *segment = &module->dlpi_phdr[index];
        uintptr_t start = module->dlpi_addr + segment->p_vaddr;
        if (segment->p_type != PT_LOAD || !(segment->p_flags & PF_X)) continue;
        note_runtime(start, start + segment->p_memsz, module->dlpi_name);
        note_own_code(start, start + segment->p_memsz);
    }
    return 0;
}

/* The fork server. It forks once for each run that the bridge asks for, and returns only in the child. */
static void serve_forks(struct slot *table) {
    for (;;) {
        hand_over(&header->turn, TURN_BRIDGE);
        await_turn(&header->turn, TURN_PROGRAM);
        /* The last child is reaped only now. Until then no other process can get its id, so the
         * bridge can safely kill it by that id. */
        while (waitpid(-1, NULL, WNOHANG) > 0) {}
        pid_t child = REAL(fork)();
        if (child == 0) return;
        siginfo_t end = {.si_code = CLD_KILLED, .si_status = SIGKILL};
        while (child > 0 && waitid(P_PID, child, &end, WEXITED | WNOWAIT) != 0 && errno == EINTR) {}
        header->status = end.si_code == CLD_EXITED ? end.si_status : -end.si_status;
        header->is_dead = true;
        for (uint32_t index = 0; index < header->slots_used; index++) {
            if ((atomic_fetch_or(&table[index].turn, TURN_DEAD) & (TURN_SLEEPING | TURN_BRIDGE)) == TURN_SLEEPING) {
                raw_syscall(SYS_futex, (long)&table[index].turn, FUTEX_WAKE, 1, 0, 0, 0);
            }
        }
    }
}

/* Runs after the constructors of the system's libraries, and before the program's own. A library
 * whose constructor starts a thread, or makes an object that glibc must not set up, calls it sooner. */
__attribute__((constructor)) void start_once(void) {
    if (header) return;
    const char *descriptor = getenv("SYNSCOPE_SLOTS");
    if (!descriptor) return;
    int fd = atoi(descriptor);
    void *memory = mmap(NULL, (size_t)(1 + SLOTS + MOST_POSTED) * SLOT_BYTES + LEASE_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (memory == MAP_FAILED) exit_at_once(2, 0);
    close(fd);
    /* A process that the program starts, for example with `system`, must run without this library. */
    unsetenv("SYNSCOPE_SLOTS");
    unsetenv("LD_PRELOAD");
    const char *binding = getenv("LD_BIND_NOW");
    if (binding && strcmp(binding, "synscope") == 0) unsetenv("LD_BIND_NOW");
    header = memory;
    dl_iterate_phdr(note_module, &(bool){true});
    map_diaries();
    map_journal();
    /* Shared memory is not rewound, so the bridge need not look at these many pages. */
    int sharing = header->is_searched ? MAP_SHARED : MAP_PRIVATE;
    signal_stacks = mmap(NULL, (size_t)SLOTS * SIGNAL_STACK_BYTES, PROT_READ | PROT_WRITE, sharing | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

    const int fatal[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};
    for (size_t index = 0; index < sizeof fatal / sizeof *fatal; index++) {
        sigaction(fatal[index], &(struct sigaction){.sa_handler = on_fatal_signal, .sa_flags = SA_ONSTACK | SA_NODEFER}, NULL);
    }
    sigaction(SIGNAL_TO_SAMPLE, &(struct sigaction){.sa_sigaction = on_sample, .sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK}, NULL);
    sigaction(SIGNAL_TO_UNWIND, &(struct sigaction){.sa_handler = on_unwind_signal, .sa_flags = SA_RESTART | SA_ONSTACK | SA_NODEFER}, NULL);
    if (header->cancellable) sigaction(SIGNAL_TO_CANCEL, &(struct sigaction){.sa_handler = on_cancel_signal, .sa_flags = SA_RESTART}, NULL);
    /* Exit handlers run in reverse order, so this one runs after the program's handlers and destructors. */
    on_exit(report_exit, NULL);
    /* With line buffering, each line of output appears in the step that wrote it, and a deadlock loses none. */
    if (!header->is_searched) setvbuf(stdout, NULL, _IOLBF, 0);
    if (header->prints_are_events) setvbuf(stdout, NULL, _IONBF, 0);
    /* Do these slow look-ups before the first fork, so that no run has to repeat them. */
    resolve_thread_calls();
    unwind_into(&(struct slot){0});

    prctl(PR_SET_PDEATHSIG, SIGKILL);
    serve_forks((struct slot *)memory + 1);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (!header->is_searched) prctl(PR_SET_PTRACER, PR_SET_PTRACER_ANY);
    pid_t own_id = getpid();
    slots = (struct slot *)memory + 1;
    prepare_to_rewind();
    header->pid = own_id;
    adopt_main_thread();
}
