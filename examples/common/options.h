/*
 * Command-line options, declared as tables. Each entry points at a variable that holds the default
 * and receives the value, given as "--name VALUE" or "--name=VALUE". --help shows the default,
 * unless it lies outside the range: that is how to say "chosen later".
 */
#ifndef EXAMPLE_OPTIONS_H
#define EXAMPLE_OPTIONS_H

#include <stdbool.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum option_kind {
    OPTION_END,
    OPTION_FLAG,
    OPTION_INTEGER,
    OPTION_REALS,
    OPTION_CHOICE,
    OPTION_TEXT,
    OPTION_OPERAND
} option_kind;

typedef struct option {
    option_kind kind;
    bool given;
    const char *name, *form, *help;
    void *value;
    double low, high;
} option;

option option_flag(const char *name, bool *value, const char *help);
option option_integer(const char *name, int *value, int low, int high, const char *help);
option option_real(const char *name, double *value, double low, double high, const char *help);

/* As many numbers as form has names, between commas: "x0,x1,y0,y1". */
option option_reals(const char *name, const char *form, double *values, const char *help);

/* One of the words in choices, such as "explicit|implicit"; *index counts from 0. */
option option_choice(const char *name, const char *choices, int *index, const char *help);

/* Any text that is not empty; form names it in the help, as "DIR". */
option option_text(const char *name, const char *form, const char **value, const char *help);

/* A required argument that follows no option, such as "FILE". */
option option_operand(const char *name, const char **value, const char *help);

/* Ends a table. */
option option_end(void);

/* Adds a table, which may be null, to those that the command line is read against. */
void options_add(const option *table);

/* Reads the command line. Returns null, or one line that says what is wrong with it. */
const char *options_parse(int argc, char **argv);

/* Whether the command line held this option. */
bool option_given(const char *name);

void options_print_help(FILE *stream, const char *program, const char *purpose);

#ifdef __cplusplus
}
#endif

#endif
