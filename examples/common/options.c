#include "options.h"

#include <assert.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_OPTIONS = 64 };

static option known[MOST_OPTIONS];
static int known_count;

option option_flag(const char *name, bool *value, const char *help)
{
    return (option){OPTION_FLAG, false, name, "", help, value, 0, 0};
}

option option_integer(const char *name, int *value, int low, int high, const char *help)
{
    return (option){OPTION_INTEGER, false, name, "N", help, value, low, high};
}

option option_real(const char *name, double *value, double low, double high, const char *help)
{
    return (option){OPTION_REALS, false, name, "X", help, value, low, high};
}

option option_reals(const char *name, const char *form, double *values, const char *help)
{
    return (option){OPTION_REALS, false, name, form, help, values, -1e9, 1e9};
}

option option_choice(const char *name, const char *choices, int *index, const char *help)
{
    return (option){OPTION_CHOICE, false, name, choices, help, index, 0, 0};
}

option option_text(const char *name, const char *form, const char **value, const char *help)
{
    return (option){OPTION_TEXT, false, name, form, help, value, 0, 0};
}

option option_operand(const char *name, const char **value, const char *help)
{
    return (option){OPTION_OPERAND, false, name, "", help, value, 0, 0};
}

option option_end(void)
{
    return (option){.kind = OPTION_END};
}

void options_add(const option *table)
{
    for (; table && table->kind != OPTION_END; table++) {
        assert(known_count < MOST_OPTIONS);
        known[known_count++] = *table;
    }
}

static option *find(const char *name, size_t length)
{
    for (option *o = known; o < known + known_count; o++)
        if (o->kind != OPTION_OPERAND && strlen(o->name) == length &&
            strncmp(o->name, name, length) == 0)
            return o;
    return NULL;
}

bool option_given(const char *name)
{
    const option *o = find(name, strlen(name));
    return o && o->given;
}

static option *next_operand(void)
{
    for (option *o = known; o < known + known_count; o++)
        if (o->kind == OPTION_OPERAND && !o->given)
            return o;
    return NULL;
}

static int real_count(const option *o)
{
    int count = 1;
    for (const char *c = o->form; *c; c++)
        count += *c == ',';
    return count;
}

/* The start of a choice's word, with its length; null past the last. */
static const char *choice_word(const option *o, int index, int *length)
{
    const char *word = index < 0 ? NULL : o->form;
    for (; word && index > 0; index--) {
        word = strchr(word, '|');
        word = word ? word + 1 : NULL;
    }
    *length = word ? (int)strcspn(word, "|") : 0;
    return word;
}

static bool in_range(const option *o, double value)
{
    return value >= o->low && value <= o->high;
}

__attribute__((format(printf, 1, 2))) static const char *complaint(const char *format, ...)
{
    static char line[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    return line;
}

static const char *read_integer(const option *o, const char *text)
{
    char *end;
    const long value = strtol(text, &end, 10);
    if (end == text || *end || !in_range(o, (double)value))
        return complaint("--%s takes a whole number from %.0f to %.0f, not '%s'", o->name, o->low,
                         o->high, text);
    *(int *)o->value = (int)value;
    return NULL;
}

static const char *read_reals(const option *o, const char *text)
{
    const int count = real_count(o);
    const char *next = text;
    for (int k = 0; k < count; k++) {
        char *end;
        const double value = strtod(next, &end);
        if (end == next || *end != (k + 1 < count ? ',' : '\0') || !in_range(o, value))
            return count > 1 ? complaint("--%s takes %d numbers, as %s, not '%s'", o->name, count,
                                         o->form, text)
                             : complaint("--%s takes a number from %g to %g, not '%s'", o->name,
                                         o->low, o->high, text);
        ((double *)o->value)[k] = value;
        next = end + 1;
    }
    return NULL;
}

static const char *read_choice(const option *o, const char *text)
{
    const char *word;
    for (int k = 0, length; (word = choice_word(o, k, &length)); k++)
        if (strncmp(word, text, length) == 0 && text[length] == '\0') {
            *(int *)o->value = k;
            return NULL;
        }
    return complaint("--%s takes one of %s, not '%s'", o->name, o->form, text);
}

/* text is null if the command line gave no value. */
static const char *read_value(option *o, const char *text)
{
    o->given = true;
    if (o->kind == OPTION_FLAG) {
        *(bool *)o->value = true;
        return text ? complaint("--%s takes no value", o->name) : NULL;
    }
    if (!text || (!*text && o->kind == OPTION_TEXT))
        return complaint("--%s needs a value: --%s %s", o->name, o->name, o->form);
    if (o->kind == OPTION_INTEGER)
        return read_integer(o, text);
    if (o->kind == OPTION_REALS)
        return read_reals(o, text);
    if (o->kind == OPTION_CHOICE)
        return read_choice(o, text);
    *(const char **)o->value = text;
    return NULL;
}

static bool is_option(const char *word)
{
    return strncmp(word, "--", 2) == 0;
}

/* Reads the argument at *k, and moves *k past the value if one follows. */
static const char *read_argument(int argc, char **argv, int *k)
{
    const char *word = argv[*k];
    if (word[0] != '-') {
        option *operand = next_operand();
        return operand ? read_value(operand, word)
                       : complaint("unexpected argument '%s'; try --help", word);
    }
    const size_t length = strcspn(word, "=");
    option *o = is_option(word) ? find(word + 2, length - 2) : NULL;
    if (!o)
        return complaint("unknown option '%s'; try --help", word);
    if (word[length] == '=')
        return read_value(o, word + length + 1);
    const bool follows = o->kind != OPTION_FLAG && *k + 1 < argc && !is_option(argv[*k + 1]);
    return read_value(o, follows ? argv[++*k] : NULL);
}

const char *options_parse(int argc, char **argv)
{
    for (int k = 1; k < argc; k++) {
        const char *fault = read_argument(argc, argv, &k);
        if (fault)
            return fault;
    }
    const option *missing = next_operand();
    return missing ? complaint("%s is missing; try --help", missing->name) : NULL;
}

static void print_default(FILE *stream, const option *o)
{
    int length;
    const char *word;
    if (o->kind == OPTION_INTEGER && in_range(o, *(int *)o->value))
        fprintf(stream, " [%d]", *(int *)o->value);
    if (o->kind == OPTION_CHOICE && (word = choice_word(o, *(int *)o->value, &length)))
        fprintf(stream, " [%.*s]", length, word);
    if (o->kind == OPTION_TEXT && *(const char **)o->value)
        fprintf(stream, " [%s]", *(const char **)o->value);
    if (o->kind == OPTION_REALS && in_range(o, *(double *)o->value)) {
        for (int k = 0; k < real_count(o); k++)
            fprintf(stream, "%s%g", k ? "," : " [", ((double *)o->value)[k]);
        fputc(']', stream);
    }
}

void options_print_help(FILE *stream, const char *program, const char *purpose)
{
    fprintf(stream, "usage: %s", program);
    for (const option *o = known; o < known + known_count; o++)
        if (o->kind == OPTION_OPERAND)
            fprintf(stream, " %s", o->name);
    fprintf(stream, " [options]\n\n%s\n\n", purpose);
    for (const option *o = known; o < known + known_count; o++) {
        char usage[80];
        snprintf(usage, sizeof usage, "%s%s %s", o->kind == OPTION_OPERAND ? "" : "--", o->name,
                 o->form);
        fprintf(stream, "  %-31s %s", usage, o->help);
        print_default(stream, o);
        fputc('\n', stream);
    }
}
