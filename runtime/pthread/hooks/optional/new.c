/* Wrappers for C++'s `new` and `delete`. They refer to the C++ library, which a C program lacks.
 *
 * The names are the linker's. In `_ZnwmSt11align_val_t`, `nw` is `new`, and the rest are the types
 * of its parameters. `na` is `new[]`, `dl` is `delete`, and `da` is `delete[]`. */

#define _GNU_SOURCE
#include <link.h>

#include "../wrap.h"

#define LIST(...) __VA_ARGS__

/* The letter for `size_t` depends on its width. */
#if __SIZEOF_SIZE_T__ == 8
#define SIZED(before, after) before##m##after
#else
#define SIZED(before, after) before##j##after
#endif

/* Each form is a name, the parameters after the first, and the names of those. */
#define FORMS_OF_NEW(FORM, start)                                                  \
    FORM(SIZED(start, ), (), ())                                                   \
    FORM(SIZED(start, RKSt9nothrow_t), (, void *tag), (, tag))                     \
    FORM(SIZED(start, St11align_val_t), (, size_t alignment), (, alignment))       \
    FORM(SIZED(start, St11align_val_tRKSt9nothrow_t), (, size_t alignment, void *tag), (, alignment, tag))

#define FORMS_OF_DELETE(FORM, start)                                                              \
    FORM(start, (), ())                                                                           \
    FORM(SIZED(start, ), (, size_t size), (, size))                                               \
    FORM(start##RKSt9nothrow_t, (, void *tag), (, tag))                                           \
    FORM(start##St11align_val_t, (, size_t alignment), (, alignment))                             \
    FORM(SIZED(start, St11align_val_t), (, size_t size, size_t alignment), (, size, alignment))   \
    FORM(start##St11align_val_tRKSt9nothrow_t, (, size_t alignment, void *tag), (, alignment, tag))

#define ALL_FORMS(NEW, DELETE) \
    FORMS_OF_NEW(NEW, _Znw) FORMS_OF_NEW(NEW, _Zna) FORMS_OF_DELETE(DELETE, _ZdlPv) FORMS_OF_DELETE(DELETE, _ZdaPv)

#define REAL(name) __real_##name
#define WRAPPER(name) __wrap_##name

static bool is_watched(void);

#define WRAP_NEW(name, parameters, names)                                          \
    void *REAL(name)(size_t size LIST parameters);                                 \
    HIDDEN void *WRAPPER(name)(size_t size LIST parameters) {                      \
        void *block = REAL(name)(size LIST names);                                 \
        if (block && is_watched()) synscope_hooks->allocated(block, size, CALLER); \
        return block;                                                              \
    }

#define WRAP_DELETE(name, parameters, names)                               \
    void REAL(name)(void *block LIST parameters);                          \
    HIDDEN void WRAPPER(name)(void *block LIST parameters) {               \
        if (block && is_watched()) synscope_hooks->release(block, CALLER); \
        else REAL(name)(block LIST names);                                 \
    }

ALL_FORMS(WRAP_NEW, WRAP_DELETE)

void __real_free(void *);

/* Replaces an address with the start of the segment that holds it. `dladdr` would also look for a symbol,
 * which takes longer than a whole run of a search. */
static int find_segment(struct dl_phdr_info *file, size_t size, void *untyped) {
    uintptr_t *address = untyped;
    (void)size;
    for (int i = 0; i < file->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &file->dlpi_phdr[i];
        uintptr_t start = file->dlpi_addr + segment->p_vaddr;
        if (segment->p_type == PT_LOAD && *address - start < segment->p_memsz) return *address = start, 1;
    }
    return 0;
}

static uintptr_t segment_of(void *function) {
    uintptr_t address = (uintptr_t)function;
    return dl_iterate_phdr(find_segment, &address) ? address : 0;
}

/* The library's `delete` only calls `free`, so `release` can take its place. But the library's forms
 * call one another, so if a program replaces any form, every form must run as it is. */
static bool are_all_from_the_library(void) {
#define ADDRESS(name, parameters, names) (void *)REAL(name),
    void *forms[] = {ALL_FORMS(ADDRESS, ADDRESS)};
    uintptr_t first = segment_of(forms[0]);
    if (is_in_program((uintptr_t)forms[0]) || !first) return false;
    for (size_t i = 1; i < sizeof forms / sizeof *forms; i++) {
        if (segment_of(forms[i]) != first) return false;
    }
    return true;
}

static bool is_standard;

__attribute__((constructor(101))) static void look_for_replacements(void) {
    is_standard = synscope_hooks && are_all_from_the_library();
}

static bool is_watched(void) { return is_standard && IS_WATCHED(free); }
