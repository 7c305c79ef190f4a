#include "base/machine.h"

#include <dlfcn.h>
#include <stdbool.h>

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

static int (*get_threads)(void);
static void (*set_threads)(int);

static void find_openblas(void)
{
    static bool searched = false;
    if (searched)
        return;
    searched = true;
    void *program = getenv("OPENBLAS_NUM_THREADS") ? NULL : dlopen(NULL, RTLD_LAZY);
    if (!program)
        return;
    *(void **)&get_threads = dlsym(program, "openblas_get_num_threads");
    *(void **)&set_threads = dlsym(program, "openblas_set_num_threads");
    dlclose(program);
}

hj_machine_state hj_machine_enter(void)
{
    hj_machine_state saved = {0, 1};
#ifdef __SSE2__
    enum { FLUSH_TO_ZERO = 0x8000, DENORMALS_ARE_ZERO = 0x40 };
    saved.float_control = _mm_getcsr();
    _mm_setcsr(saved.float_control | FLUSH_TO_ZERO | DENORMALS_ARE_ZERO);
#endif
    find_openblas();
    if (get_threads && set_threads && (saved.blas_threads = get_threads()) > 1)
        set_threads(1);
    return saved;
}

void hj_machine_leave(hj_machine_state saved)
{
#ifdef __SSE2__
    _mm_setcsr(saved.float_control);
#endif
    if (saved.blas_threads > 1)
        set_threads(saved.blas_threads);
}
