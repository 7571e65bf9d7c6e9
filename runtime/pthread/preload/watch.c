/* Notices that a run has changed something in the kernel, such as an open file or a mapping. Putting
 * the memory back would not undo that, so the process cannot be rewound.
 *
 * Linux's *syscall user dispatch* turns each system call from outside this library into a SIGSYS,
 * for as long as the header's `is_unspoilt` is set. The handler makes a harmless call itself. At any
 * other call it clears that flag, and has the thread repeat the call. */

#include <linux/audit.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <ucontext.h>

#include "rewind.h"

static uintptr_t own_start, own_end;

/* Called for the code of each loaded file. */
void note_own_code(uintptr_t start, uintptr_t end) {
    if (start <= (uintptr_t)note_own_code && (uintptr_t)note_own_code < end) own_start = start, own_end = end;
}

#if defined(__x86_64__)

/* Older headers lack these. */
enum { SET_DISPATCH = 59, DISPATCH_ON = 1, SIGNAL_IS_DISPATCH = 2, HAS_RESTORER = 0x04000000 };

/* Whether the next run is the same after this call as it would be in a new fork. Forks share their
 * open files too. `getpid` is not listed, because each fork gets another answer. */
static bool is_harmless(long number, long second_argument) {
    switch (number) {
    case SYS_read: case SYS_readv: case SYS_write: case SYS_writev: case SYS_lseek: case SYS_fstat: case SYS_newfstatat:
    case SYS_futex: case SYS_sched_yield: case SYS_sched_getaffinity: case SYS_getrandom:
    case SYS_clock_gettime: case SYS_clock_getres:
        return true;
    case SYS_ioctl:
        return second_argument == TCGETS;
    default:
        return false;
    }
}

static void on_system_call(int signal, siginfo_t *info, void *context) {
    enum { SYSCALL_INSTRUCTION_BYTES = 2 };
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    if (info->si_code != SIGNAL_IS_DISPATCH) {
        sigaction(signal, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
        raise(signal);
    } else if (info->si_arch == AUDIT_ARCH_X86_64 && is_harmless(info->si_syscall, registers[REG_RSI])) {
        registers[REG_RAX] = own_syscall(info->si_syscall, registers[REG_RDI], registers[REG_RSI], registers[REG_RDX],
                                         registers[REG_R10], registers[REG_R8], registers[REG_R9]);
    } else {
        header->is_unspoilt = false;
        registers[REG_RAX] = info->si_syscall;
        registers[REG_RIP] -= SYSCALL_INSTRUCTION_BYTES;
    }
}

/* A handler returns by a system call. glibc's would be outside this library, and raise SIGSYS again. */
void return_from_handler(void);
_Static_assert(SYS_rt_sigreturn == 15, "the number below");
__asm__(".pushsection .text\n"
        ".globl return_from_handler\n"
        ".hidden return_from_handler\n"
        "return_from_handler:\n"
        "  movq $15, %rax\n"
        "  syscall\n"
        "  ud2\n"
        ".popsection");

bool watch_own_thread(void) { return prctl(SET_DISPATCH, DISPATCH_ON, own_start, own_end - own_start, &header->is_unspoilt) == 0; }

/* Returns false where the kernel is older than 5.11, or the signal is not ours to use. */
bool prepare_to_watch(void) {
    struct {
        void *handler;
        unsigned long flags;
        void (*restorer)(void);
        uint64_t mask;
    } action = {on_system_call, SA_SIGINFO | SA_ONSTACK | SA_NODEFER | HAS_RESTORER, return_from_handler, 0};
    sigset_t blocked;
    struct sigaction old;
    return sigprocmask(SIG_BLOCK, NULL, &blocked) == 0 && !sigismember(&blocked, SIGSYS)
        && sigaction(SIGSYS, NULL, &old) == 0 && old.sa_handler == SIG_DFL && watch_own_thread()
        && own_syscall(SYS_rt_sigaction, SIGSYS, (long)&action, 0, sizeof action.mask, 0, 0) == 0;
}

void begin_watching(void) { header->is_unspoilt = true; }

#endif
