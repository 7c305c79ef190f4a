/* Failing with a message, and passing a failure up. */
#ifndef HJ_STATUS_H
#define HJ_STATUS_H

#include <hejiim/base.h>

#include <stdbool.h>

enum { HJ_MESSAGE_SIZE = 512 };

/* Lengths, times and speeds beyond this are refused, so that their powers stay finite. */
#define HJ_HUGE 1e30

void hj_set_message(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Sets the message and evaluates to the status. */
#define HJ_FAIL(status, ...) (hj_set_message(__VA_ARGS__), (status))

#define HJ_TRY(call)                                                                               \
    do {                                                                                           \
        const hejiim_status hj_try_status = (call);                                                \
        if (hj_try_status != HEJIIM_OK)                                                            \
            return hj_try_status;                                                                  \
    } while (0)

/* Returns HEJIIM_ERROR_ARGUMENT with the message unless the condition holds. */
#define HJ_REQUIRE(condition, ...)                                                                 \
    do {                                                                                           \
        if (!(condition))                                                                          \
            return HJ_FAIL(HEJIIM_ERROR_ARGUMENT, __VA_ARGS__);                                    \
    } while (0)

#define HJ_NOT_NULL(name) HJ_REQUIRE((name) != NULL, "%s: %s is null", __func__, #name)

#define HJ_FINITE(name)                                                                            \
    HJ_REQUIRE(hj_is_usable(name), "%s: %s is %g; it must be finite and below 1e30 in size",       \
               __func__, #name, (double)(name))

#define HJ_POSITIVE(name)                                                                          \
    HJ_REQUIRE((name) > 1 / HJ_HUGE && (name) < HJ_HUGE,                                           \
               "%s: %s is %g; it must be positive, from 1e-30 to 1e30", __func__, #name,           \
               (double)(name))

/* Stores to an output that the caller may have left out. */
#define HJ_OUTPUT(pointer, value)                                                                  \
    do {                                                                                           \
        if (pointer)                                                                               \
            *(pointer) = (value);                                                                  \
    } while (0)

static inline bool hj_is_usable(double value)
{
    return value > -HJ_HUGE && value < HJ_HUGE;
}

/* Call a user's function and check all that it gives; `what` names it in the message. */
hejiim_status hj_call_scalar(const char *what, hejiim_scalar_fn function, void *context, double t,
                             size_t count, const double *x, const double *y, double *value);
hejiim_status hj_call_vector(const char *what, hejiim_vector_fn function, void *context, double t,
                             size_t count, const double *x, const double *y, double *u, double *v);

#endif
