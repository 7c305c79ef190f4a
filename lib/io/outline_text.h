/* An outline file as lines of words and numbers, whatever its encoding and dialect. */
#ifndef HJ_OUTLINE_TEXT_H
#define HJ_OUTLINE_TEXT_H

#include "base/memory.h"

enum { HJ_MAX_COLUMNS = 12 };

/* Evaluates to HEJIIM_ERROR_FORMAT, with a message that starts with the line's number. */
#define HJ_BAD_LINE(number, format, ...)                                                           \
    HJ_FAIL(HEJIIM_ERROR_FORMAT, "line %d: " format, number, __VA_ARGS__)

typedef enum hj_line_kind {
    HJ_LINE_BLANK,
    HJ_LINE_COMMENT,
    HJ_LINE_WORDS,
    HJ_LINE_DOUBTFUL, /* a damaged row, or a title or note with numbers in it: its place decides */
    HJ_LINE_NUMBERS
} hj_line_kind;

/* The decimal marks of a line. A comma is sure if it cannot be one between thousands. */
typedef struct hj_marks {
    bool point, comma, sure;
} hj_marks;

typedef struct hj_line {
    hj_line_kind kind;
    int number; /* from 1 */
    const char *text;
    int count; /* of numbers, of a header's names, or of a doubtful line's fields */
    double value[HJ_MAX_COLUMNS];
    int x_column, y_column; /* where a header names both; otherwise -1 */
    hj_marks marks;
    bool could_be_title; /* though it is doubtful */
} hj_line;

typedef struct hj_text {
    char *start; /* ASCII, with '\n' between lines; release with free() */
    char *next;  /* null after the last line */
    int lines;
    hj_line header; /* the latest line that names x and y; else its x_column is -1 */
    /* The first line with each of these, or 0: */
    int decimal_point, decimal_comma;
    bool comma_is_sure; /* some comma cannot have been one between thousands */
} hj_text;

hejiim_status hj_text_decode(const unsigned char *bytes, size_t size, hj_text *text);

/* Fails only on a line that holds a spreadsheet's error. */
hejiim_status hj_text_read_line(hj_text *text, hj_line *line);

/* Takes a line of numbers as data; fails if one is too large, or its decimal marks are new. */
hejiim_status hj_text_accept_row(hj_text *text, const hj_line *line);

/* The failure for a line that stands where a point should. */
hejiim_status hj_text_refuse_row(const hj_line *line);

#endif
