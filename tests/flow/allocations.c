/* A settled step allocates nothing. The linker sends our calls here, but not PETSc's. */
#include "setups.h"

static long allocations;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
void *__real_malloc(size_t size), *__wrap_malloc(size_t size);
void *__real_calloc(size_t count, size_t size), *__wrap_calloc(size_t count, size_t size);
void *__real_realloc(void *memory, size_t size), *__wrap_realloc(void *memory, size_t size);

void *__wrap_malloc(size_t size)
{
    allocations++;
    return __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    allocations++;
    return __real_calloc(count, size);
}

void *__wrap_realloc(void *memory, size_t size)
{
    allocations++;
    return __real_realloc(memory, size);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

START_TEST(a_settled_step_allocates_nothing)
{
    enum { STEPS_PER_PERIOD = 100 };
    const bool moves = _i;
    const double box[4] = {-2, 4, -1.5, 1.5};
    run r = run_uniform(box, 72, 36, 0.05);
    blow(&r);
    add_circle(&r, 0, 0.02, 0.4);
    if (moves)
        OK(hejiim_flow_set_body_harmonic(r.flow, 0, HEJIIM_ALONG_Y, 0.1, 1, 0));

    /* A moving wall's lists have their full size once it has been everywhere. */
    march(&r, 2, 2 * STEPS_PER_PERIOD);

    /* Check's assertions allocate, so they wait until the count is taken. */
    double drag;
    int failures = 0;
    allocations = 0;
    for (int step = 0; step < STEPS_PER_PERIOD; step++)
        failures += hejiim_flow_step(r.flow) || hejiim_forces_get(r.forces, 0, &drag, NULL, NULL);
    const long made = allocations;
    ck_assert_int_eq(failures, 0);
    ck_assert_int_eq(made, 0);
    run_end(&r);
}
END_TEST

START_TEST(the_librarys_allocations_are_counted)
{
    hejiim_signal *signal;
    allocations = 0;
    const hejiim_status status = hejiim_signal_create(&signal);
    const long made = allocations;
    OK(status);
    ck_assert_int_gt(made, 0);
    hejiim_signal_destroy(&signal);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_librarys_allocations_are_counted);
    tcase_add_loop_test(tests, a_settled_step_allocates_nothing, 0, 2);
}
