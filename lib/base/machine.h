/* Getting the most from the processor, without leaving a trace for the host. */
#ifndef HJ_MACHINE_H
#define HJ_MACHINE_H

#include <stdlib.h>

/* Compiles a loop for each generation of vector unit; the loader picks one for the machine. */
#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12 && !defined(__SANITIZE_ADDRESS__)
#define HJ_KERNEL __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define HJ_KERNEL
#endif

/* Rows of numbers are padded to a multiple of this, so that vector loops have no remainder. */
enum { HJ_LANES = 8 };

/* That many numbers as one value, for the loops that compilers do not find by themselves. */
typedef double hj_lanes
    __attribute__((vector_size(HJ_LANES * sizeof(double)), aligned(8), may_alias));
typedef double hj_quad __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));

#define HJ_LANES_AT(pointer) (*(hj_lanes *)(pointer))

__attribute__((always_inline)) static inline double hj_lanes_sum(const hj_lanes *lanes)
{
    const hj_lanes v = *lanes;
    const hj_quad half = (hj_quad){v[0], v[1], v[2], v[3]} + (hj_quad){v[4], v[5], v[6], v[7]};
    return (half[0] + half[2]) + (half[1] + half[3]);
}

static inline int hj_padded(int count)
{
    return (count + HJ_LANES - 1) / HJ_LANES * HJ_LANES;
}

/* Unlike fmax() and fmin(), these compile to one instruction. */
static inline double hj_max(double a, double b)
{
    return a > b ? a : b;
}

static inline double hj_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double hj_clamp(double value, double low, double high)
{
    return hj_min(hj_max(value, low), high);
}

/* Rises from 0 at s = 0 to 1 at s = 1, with two continuous derivatives. */
static inline double hj_ramp(double s)
{
    s = hj_clamp(s, 0, 1);
    return s * s * s * (10 + s * (6 * s - 15));
}

typedef struct hj_machine_state {
    unsigned float_control;
    int blas_threads;
} hj_machine_state;

/*
 * Between these two, subnormal numbers are flushed to zero (vorticity decays into them, and they
 * are slow), and OpenBLAS uses one thread unless OPENBLAS_NUM_THREADS asks for more (the products
 * are small, and ranks already fill the cores).
 */
hj_machine_state hj_machine_enter(void);
void hj_machine_leave(hj_machine_state saved);

#endif
