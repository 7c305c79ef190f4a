#include "base/status.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char message[HJ_MESSAGE_SIZE];

void hj_set_message(const char *format, ...)
{
    char text[HJ_MESSAGE_SIZE]; /* the old message may be one of the arguments */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    memcpy(message, text, strlen(text) + 1);
}

const char *hejiim_error_message(void)
{
    return message;
}

const char *hejiim_status_name(hejiim_status status)
{
#define NAME(value)                                                                                \
    case value:                                                                                    \
        return #value
    switch (status) {
        NAME(HEJIIM_OK);
        NAME(HEJIIM_ERROR_ARGUMENT);
        NAME(HEJIIM_ERROR_STATE);
        NAME(HEJIIM_ERROR_MEMORY);
        NAME(HEJIIM_ERROR_CALLBACK);
        NAME(HEJIIM_ERROR_GEOMETRY);
        NAME(HEJIIM_ERROR_SOLVER);
        NAME(HEJIIM_ERROR_DIVERGED);
        NAME(HEJIIM_ERROR_COLLISION);
        NAME(HEJIIM_ERROR_LEFT_GRID);
        NAME(HEJIIM_ERROR_IN_BODY);
        NAME(HEJIIM_ERROR_OUTSIDE);
        NAME(HEJIIM_ERROR_FILE);
        NAME(HEJIIM_ERROR_FORMAT);
        NAME(HEJIIM_ERROR_NO_CYCLE);
        NAME(HEJIIM_ERROR_RUNTIME);
    }
#undef NAME
    return "unknown status";
}

const char *hejiim_version(void)
{
    return HJ_VERSION;
}

static hejiim_status check_callback(const char *what, int code, double t, size_t count,
                                    const double *x, const double *y, const double *value)
{
    if (code != 0)
        return HJ_FAIL(HEJIIM_ERROR_CALLBACK, "the callback for %s returned %d at t = %g", what,
                       code, t);
    for (size_t k = 0; k < count; k++)
        if (!hj_is_usable(value[k]))
            return HJ_FAIL(HEJIIM_ERROR_CALLBACK, "the callback for %s gave %g at (%g, %g), t = %g",
                           what, value[k], x[k], y[k], t);
    return HEJIIM_OK;
}

hejiim_status hj_call_scalar(const char *what, hejiim_scalar_fn function, void *context, double t,
                             size_t count, const double *x, const double *y, double *value)
{
    const int code = count ? function(context, t, count, x, y, value) : 0;
    return check_callback(what, code, t, count, x, y, value);
}

hejiim_status hj_call_vector(const char *what, hejiim_vector_fn function, void *context, double t,
                             size_t count, const double *x, const double *y, double *u, double *v)
{
    const int code = count ? function(context, t, count, x, y, u, v) : 0;
    HJ_TRY(check_callback(what, code, t, count, x, y, u));
    return check_callback(what, code, t, count, x, y, v);
}
