/* What every Check program shares. Each defines add_tests(); main() is in main.c. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <hejiim/hejiim.h>

#include <check.h>
#include <math.h>
#include <string.h>

void add_tests(TCase *tests);

#define OK(call) ck_assert_msg((call) == HEJIIM_OK, "%s: %s", #call, hejiim_error_message())

/* The call must fail with this status, and a message that holds these words. */
#define FAILS(call, status, words)                                                                 \
    do {                                                                                           \
        ck_assert_str_eq(hejiim_status_name(call), hejiim_status_name(status));                    \
        ck_assert_msg(strstr(hejiim_error_message(), words), "no \"%s\" in \"%s\"", words,         \
                      hejiim_error_message());                                                     \
    } while (0)

#define CLOSE(value, exact, relative)                                                              \
    ck_assert_double_eq_tol(value, exact, fabs(exact) * (relative))

/* The slope of log(error) against log(spacing), by least squares. */
double observed_order(int count, const double *spacing, const double *error);

#endif
