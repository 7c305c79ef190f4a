/* Telling a line of numbers from a title, and either from a damaged line. No locale is used. */
#include "io/outline_text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_LINE = 1024, MAX_DIGITS = 80 };

static const char digits[] = "0123456789";
static const char padding[] = " \t;|,\"'";

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool is_letter(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

/* Reads [sign] digits [mark digits] [exponent], and returns its end; null if there is none. */
static const char *read_number(const char *s, double *value)
{
    /* strtod is given no decimal mark, since that is the one thing it takes from the locale. */
    char plain[MAX_DIGITS + 32];
    const size_t sign = *s == '-' || *s == '+', whole = strspn(s + sign, digits);
    const char *fraction = s + sign + whole + (s[sign + whole] == '.');
    const size_t decimals = strspn(fraction, digits);
    const char *end = fraction + decimals;
    if (whole + decimals == 0 || whole + decimals > MAX_DIGITS)
        return NULL;
    long exponent = 0;
    if (*end && strchr("eEdD", *end)) {
        const size_t marks = 1 + (end[1] == '-' || end[1] == '+'),
                     size = strspn(end + marks, digits);
        if (size == 0 || size > 3)
            return NULL;
        exponent = strtol(end + 1, NULL, 10);
        end += marks + size;
    }
    snprintf(plain, sizeof plain, "%.*s%.*se%ld", (int)(sign + whole), s, (int)decimals, fraction,
             exponent - (long)decimals);
    *value = strtod(plain, NULL);
    return end;
}

static char *trim(char *s, const char *unwanted)
{
    s += strspn(s, unwanted);
    for (size_t n = strlen(s); n > 0 && strchr(unwanted, s[n - 1]); n--)
        s[n - 1] = '\0';
    return s;
}

/* Drops a trailing comment, padding, and brackets round the whole line, as in "(1, 0),". */
static char *strip(char *s)
{
    s[strcspn(s, "#!")] = '\0';
    char *slashes = strstr(s, "//");
    if (slashes)
        *slashes = '\0';
    s = trim(s, padding);
    const size_t n = strlen(s);
    if (n > 2 && strchr("([{", s[0]) && strcspn(s, ")]}") == n - 1) {
        s[n - 1] = '\0';
        s = trim(s + 1, padding);
    }
    return s;
}

static bool is_inner_comma(const char *line, const char *c)
{
    return *c == ',' && c > line && (is_digit(c[-1]) || c[-1] == '-') && is_digit(c[1]);
}

static bool could_part_thousands(const char *line, const char *comma)
{
    const char *first = comma;
    while (first > line && is_digit(first[-1]))
        first--;
    return strspn(comma + 1, digits) == 3 && !is_letter(comma[4]) && comma > first &&
           comma - first <= 3 && *first != '0';
}

static void settle_commas(char *line, bool are_decimal, hj_marks *found)
{
    found->point |= strchr(line, '.') != NULL;
    for (char *c = line; are_decimal && *c; c++)
        if (is_inner_comma(line, c)) {
            found->comma = true;
            found->sure |= !could_part_thousands(line, c);
            *c = '.';
        }
}

/* Fixed-width columns may leave no gap before a minus sign. */
static bool read_numbers(const char *s, hj_line *line)
{
    for (line->count = 0; *s; line->count++) {
        const char *start = s;
        if (line->count == HJ_MAX_COLUMNS || !(s = read_number(s, &line->value[line->count])))
            return false;
        const size_t gap = strspn(s, padding);
        const bool abuts =
            *s == '-' && memchr(start, '.', s - start) && s[1 + strspn(s + 1, digits)] == '.';
        if (*s && gap == 0 && !abuts)
            return false;
        s += gap;
    }
    return true;
}

/* What spreadsheets and programs write in place of a number. */
static bool is_missing_value(const char *field)
{
    static const char *const names[] = {"nan", "inf", "infinity", "na", "n/a", "null", "none"};
    field += *field == '-' || *field == '+';
    const size_t length = strcspn(field, padding);
    for (size_t k = 0; k < sizeof names / sizeof *names; k++) {
        size_t same = 0;
        while (same < length && names[k][same] == (field[same] | ' '))
            same++;
        if (same == length && !names[k][same])
            return true;
    }
    return false;
}

static bool has_spreadsheet_error(const char *s)
{
    static const char *const errors[] = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NAME?"};
    for (size_t k = 0; k < sizeof errors / sizeof *errors; k++)
        if (strstr(s, errors[k]))
            return true;
    return false;
}

static const char *next_field(const char *s)
{
    s += strcspn(s, padding);
    return s + strspn(s, padding);
}

/* The digits after the mark of a field that is a number; -1 if it is none. */
static int decimals_of(const char *field)
{
    double value;
    const char *end = read_number(field, &value);
    if (!end || (*end && !strchr(padding, *end)))
        return -1;
    const char *mark = memchr(field, '.', end - field);
    return mark ? (int)strspn(mark + 1, digits) : 0;
}

static bool has_word(const char *s)
{
    for (; s[0] && s[1]; s++)
        if ((is_letter(s[0]) || s[0] == '?') && (is_letter(s[1]) || s[1] == '?'))
            return true;
    return false;
}

/* Whether a field is a number, or is one but for brackets, dots or a letter misread for a digit. */
static bool resembles_a_number(const char *field)
{
    const size_t length = strcspn(field, padding);
    return strspn(field, "0123456789.+-()[]lIoO") >= length &&
           strcspn(field, "0123456789.") < length;
}

/* What a line that is not all numbers is made of. */
typedef struct {
    int count, missing, numbers;
    int last, last_but_one; /* the decimals of those two fields */
    double last_value;
} field_tally;

static field_tally tally_fields(const char *s)
{
    field_tally t = {.last = -1, .last_but_one = -1};
    for (const char *field = s; *field; field = next_field(field), t.count++) {
        t.last_but_one = t.last;
        t.last = decimals_of(field);
        t.missing += is_missing_value(field);
        t.numbers += t.last >= 0;
        read_number(field, &t.last_value);
    }
    return t;
}

static bool has_missing_values(field_tally t)
{
    return t.missing > 0 && t.missing + t.numbers == t.count;
}

/* Passing over such a line as words might lose a point in silence. */
static bool looks_like_a_point(const char *s, field_tally t)
{
    if (has_missing_values(t)) /* NaN 0 */
        return true;
    if (decimals_of(s) > 0 ||
        (decimals_of(s) == 0 && t.count == 2 && !is_digit(s[1]))) /* 1.0 ... */
        return true;
    if (strpbrk(s, ":=")) /* chord: 1.0000 */
        return false;
    if (!has_word(s)) /* l.0 O.01, but not 63-215 or E 387 */
        return (strchr(s, '.') && strpbrk(s, digits)) ||
               (t.count == 2 && t.last < 0 && t.numbers == 1);
    return (t.last > 0 && t.last_but_one > 0) || (t.count == 2 && t.last > 3); /* about 1.0 0.0 */
}

/* A name comes first, as in R.A.F. 15 or 4412 9.5%, and no ordinate such as 0.0 or .0013 last. */
static bool looks_like_a_title(const char *s, field_tally t)
{
    const bool ends_in_ordinate =
        t.last > 0 && (t.last_value == 0 || (t.last > 2 && fabs(t.last_value) < 1));
    const bool is_named =
        !resembles_a_number(s) || (t.numbers == 1 && decimals_of(s) == 0 && strchr(s, '%'));
    return is_named && !has_missing_values(t) && !ends_in_ordinate;
}

/* Finds the columns headed x and y, as in "Y (mm);X (mm)" or "id,x/c,y/c". */
static void read_header(const char *s, hj_line *line)
{
    const char *separators = strpbrk(s, ",;\t|") ? ",;\t|" : " ";
    int column[2] = {-1, -1}, found[2] = {0};
    s += strspn(s, "#!%/");
    s += strspn(s, padding); /* rows lose their empty first columns too */
    for (int k = 0; *s; k++) {
        const char *name = s + strspn(s, " \"'");
        const int axis = (*name | ' ') - 'x';
        if ((axis == 0 || axis == 1) && !is_letter(name[1])) {
            column[axis] = k;
            found[axis]++;
        }
        k -= *name == '(' || *name == '['; /* a unit, parted from its name by a space */
        if (!strchr(padding, *name))
            line->count = k + 1;
        s += strcspn(s, separators);
        s += *separators == ' ' ? strspn(s, " ") : *s != '\0';
    }
    if (found[0] == 1 && found[1] == 1) {
        line->x_column = column[0];
        line->y_column = column[1];
    }
}

/* Copies the cells under a header's x and y; false unless the line has the header's cells. */
static bool pick_cells(const hj_line *header, const char *s, char cells[2][MAX_LINE])
{
    const char *separator = strpbrk(header->text, ",;\t|");
    int column = 0, length = 0;
    bool quoted = false;
    cells[0][0] = cells[1][0] = '\0';
    for (; separator && *s && length < MAX_LINE - 1; s++) {
        quoted ^= *s == '"';
        if (*s == *separator && !quoted) {
            column++;
            length = 0;
        } else if (column == header->x_column || column == header->y_column) {
            cells[column == header->y_column][length++] = *s;
            cells[column == header->y_column][length] = '\0';
        }
    }
    return separator && !*s && column + 1 == header->count;
}

/* Under a header, other columns may hold labels and notes. Returns how many of x and y are read. */
static int read_named(const hj_line *header, hj_line *line)
{
    char cells[2][MAX_LINE];
    if (header->x_column < 0 || header->count > HJ_MAX_COLUMNS ||
        !pick_cells(header, line->text, cells))
        return 0;
    int read = 0;
    line->marks = (hj_marks){0};
    for (int k = 0; k < 2; k++) {
        char *cell = trim(cells[k], " \"'");
        settle_commas(cell, true, &line->marks);
        const char *end = read_number(cell, &line->value[k ? header->y_column : header->x_column]);
        read += end && !*end;
    }
    line->count = header->count;
    return read;
}

hejiim_status hj_text_accept_row(hj_text *text, const hj_line *line)
{
    const hj_marks found = line->marks;
    if (found.point && !text->decimal_point)
        text->decimal_point = line->number;
    if (found.comma && !text->decimal_comma)
        text->decimal_comma = line->number;
    text->comma_is_sure |= found.sure;
    if (text->decimal_point && text->decimal_comma)
        return HJ_BAD_LINE(line->number,
                           "\"%.60s\": numbers are written both with points and with commas; use "
                           "one decimal mark, and none between thousands",
                           line->text);
    for (int k = 0; k < line->count; k++)
        if (!hj_is_usable(line->value[k]))
            return HJ_BAD_LINE(line->number, "\"%.60s\" holds a number beyond 1e30", line->text);
    return HEJIIM_OK;
}

hejiim_status hj_text_refuse_row(const hj_line *line)
{
    return HJ_BAD_LINE(line->number,
                       "\"%.60s\" is not a pair of numbers; mend it, or start it with # if it is "
                       "no point",
                       line->text);
}

/* Tells the kind of a line that is not all numbers. */
static void classify_mixed(const hj_line *header, const char *content, hj_line *line)
{
    const int named = read_named(header, line);
    const field_tally fields = tally_fields(content);
    if (named > 0) {
        line->kind = named == 2 ? HJ_LINE_NUMBERS : HJ_LINE_DOUBTFUL;
    } else if (looks_like_a_point(content, fields)) {
        line->kind = HJ_LINE_DOUBTFUL;
        line->count = fields.count;
        line->could_be_title = looks_like_a_title(content, fields);
    } else {
        line->kind = HJ_LINE_WORDS;
        read_header(line->text, line);
    }
}

static hejiim_status classify(hj_text *text, hj_line *line)
{
    const char *first = line->text + strspn(line->text, padding);
    if (!*first)
        return HEJIIM_OK;
    if (has_spreadsheet_error(first))
        return hj_text_refuse_row(line);
    if (strchr("#!%", *first) || strncmp(first, "//", 2) == 0) {
        line->kind = HJ_LINE_COMMENT;
        read_header(line->text, line);
        return HEJIIM_OK;
    }
    char copy[MAX_LINE];
    const bool whole = snprintf(copy, sizeof copy, "%s", first) < MAX_LINE;
    char *content = strip(copy);
    /* A comma within digits is a decimal mark if something else parts the columns. */
    settle_commas(content, strpbrk(content, " \t;|\"'") != NULL, &line->marks);
    if (whole && *content && read_numbers(content, line))
        line->kind = HJ_LINE_NUMBERS;
    else
        classify_mixed(&text->header, content, line);
    return HEJIIM_OK;
}

hejiim_status hj_text_read_line(hj_text *text, hj_line *line)
{
    *line = (hj_line){.number = ++text->lines, .text = text->next, .x_column = -1, .y_column = -1};
    text->next = strchr(text->next, '\n');
    if (text->next)
        *text->next++ = '\0';
    HJ_TRY(classify(text, line));
    if (line->x_column >= 0)
        text->header = *line;
    return HEJIIM_OK;
}
