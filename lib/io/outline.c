/* Reading an outline file, and finding where one outline in it ends and the next begins. */
#include <hejiim/outline.h>

#include "io/outline_layout.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_BYTES = 16 << 20,
    LEAST_ROWS = 3 /* of an outline; fewer in a closing note are a part of the note */
};

struct hejiim_outline {
    size_t count;
    double *coordinates; /* all x, then all y */
    double area;
    hejiim_interface *shape;
};

/* The outline that is being passed. */
typedef struct {
    int rows, points, width; /* the width is the count of numbers in the latest row */
    hj_point first, latest;
    double longest_side;
    bool spaced; /* a blank line or a comment came before the latest row */
    bool paused; /* one has come since */
    bool worded; /* words have come since */
    bool ended;
} progress;

typedef struct {
    int wanted, found; /* outlines, counted from 1 */
    int starts[2];     /* the lines of the first two */
    hj_text text;
    progress current;
    hj_line suspect; /* a doubtful line, damaged if rows follow it; its number is 0 if none */
    hj_line quoted[LEAST_ROWS]; /* the latest rows in a note, which may yet begin an outline */
    int quoted_count;
    hj_table table;
    hj_polygon polygon;
} reader;

static hj_point point_of(const hj_line *line)
{
    return (hj_point){line->value[0], line->value[1]};
}

static bool is_back_at_start(const progress *p)
{
    return p->points >= 4 && hj_point_distance(p->first, p->latest) <= 1.5 * p->longest_side;
}

static bool is_closed(const progress *p)
{
    return p->points >= 4 && hj_point_distance(p->first, p->latest) == 0;
}

/* Blank lines also part two surfaces, or every two rows; between outlines the points leap. */
static bool starts_another(const progress *p, const hj_line *line)
{
    if (line->count == 1)
        return p->points >= 3 && line->value[0] >= 3 && line->value[0] == floor(line->value[0]);
    if (!(p->paused || p->worded) || !is_back_at_start(p))
        return false;
    const double leap = hj_point_distance(p->latest, point_of(line));
    return leap > 2 * p->longest_side || (leap > 0 && is_closed(p));
}

static void advance(progress *p, const hj_line *line)
{
    p->rows++;
    p->width = line->count;
    p->spaced = p->paused && !p->worded;
    p->paused = p->worded = false;
    if (line->count < 2)
        return;
    const hj_point point = point_of(line);
    if (p->points++ == 0)
        p->first = point;
    else
        p->longest_side = fmax(p->longest_side, hj_point_distance(point, p->latest));
    p->latest = point;
}

static hejiim_status take_row(reader *r, const hj_line *line)
{
    if (r->suspect.number)
        return hj_text_refuse_row(&r->suspect);
    HJ_TRY(hj_text_accept_row(&r->text, line));
    if (line->count == 2 && line->value[0] == 999 && line->value[1] == 999 &&
        is_back_at_start(&r->current) &&
        hj_point_distance(point_of(line), r->current.latest) > 10 * r->current.longest_side) {
        r->current.ended = r->current.paused = true; /* MSES's mark between elements */
        return HEJIIM_OK;
    }
    if (r->found == 0 || r->current.ended || starts_another(&r->current, line)) {
        r->current = (progress){0};
        if (r->found < 2)
            r->starts[r->found] = line->number;
        r->found++;
    }
    advance(&r->current, line);
    if (r->found != r->wanted)
        return HEJIIM_OK;
    if (r->current.rows > HJ_POLYGON_MAX_POINTS)
        return HJ_BAD_LINE(line->number, "an outline may have at most %d rows",
                           HJ_POLYGON_MAX_POINTS);
    if (r->current.points <= 2)
        r->table.header = r->text.header;
    HJ_APPEND(r->table.rows, *line);
    return HEJIIM_OK;
}

/* Words that name a surface end no outline, but after its last point they head none either. */
static bool is_in_note(const progress *p)
{
    const bool is_complete = p->ended || (p->points >= 4 && hj_point_distance(p->first, p->latest) <
                                                                p->longest_side / 2);
    return is_complete && p->paused && p->worded;
}

/* Whether a row takes an outline a step nearer to its start. */
static bool helps_to_close(const progress *p, const hj_line *line)
{
    const hj_point point = point_of(line);
    return line->count == p->width &&
           hj_point_distance(point, p->latest) <= 1.5 * p->longest_side &&
           hj_point_distance(point, p->first) < hj_point_distance(p->latest, p->first);
}

/* A closing note may quote a row or two, so after one, rows wait until they are an outline's. */
static hejiim_status take_numbers(reader *r, const hj_line *line)
{
    const progress *p = &r->current;
    if (r->quoted_count == 0 && (!is_in_note(p) || helps_to_close(p, line)))
        return take_row(r, line);
    r->quoted[r->quoted_count++] = *line;
    if (r->quoted_count < LEAST_ROWS)
        return HEJIIM_OK;
    r->quoted_count = 0;
    for (int k = 0; k < LEAST_ROWS; k++)
        HJ_TRY(take_row(r, &r->quoted[k]));
    return HEJIIM_OK;
}

static bool names_a_surface(const char *text)
{
    static const char *const names[] = {"pper", "PPER", "ower", "OWER"};
    for (size_t k = 0; k < sizeof names / sizeof *names; k++)
        if (strstr(text, names[k]))
            return true;
    return false;
}

/* Words end an outline, unless they follow its counts or head a surface or the columns. */
static void take_words(reader *r, const hj_line *line)
{
    r->current.worded = true;
    if (line->x_column >= 0 || names_a_surface(line->text))
        return;
    r->current.ended |= r->current.rows > 1;
    r->quoted_count = 0;
}

/*
 * A doubtful line among an outline's rows is a damaged one. It begins a note if a blank line or
 * words set it apart from them; it takes both if the line also has the form of a row.
 */
static bool is_among_rows(const progress *p, const hj_line *line)
{
    if (line->could_be_title && is_closed(p))
        return false;
    const bool has_form = line->count == p->width && !line->could_be_title;
    const int partings = (p->paused && (p->worded || !p->spaced)) + p->worded;
    return p->rows == 1 || (p->rows > 1 && partings < (has_form ? 2 : 1));
}

/* The title is the first line of words. A later one passes too if it gives a percentage. */
static hejiim_status take_doubtful(reader *r, const hj_line *line)
{
    if (is_among_rows(&r->current, line))
        return hj_text_refuse_row(line);
    const bool is_title = line->could_be_title && (!r->current.worded || strchr(line->text, '%'));
    if (!is_title && !r->suspect.number)
        r->suspect = *line;
    take_words(r, line);
    return HEJIIM_OK;
}

static hejiim_status take_line(reader *r, const hj_line *line)
{
    if (line->kind == HJ_LINE_NUMBERS)
        return take_numbers(r, line);
    if (line->kind == HJ_LINE_DOUBTFUL)
        return take_doubtful(r, line);
    if (line->kind == HJ_LINE_WORDS) {
        r->suspect.number = 0;
        take_words(r, line);
    } else {
        r->current.paused = true;
    }
    return HEJIIM_OK;
}

static hejiim_status gather(reader *r)
{
    while (r->text.next) {
        hj_line line;
        HJ_TRY(hj_text_read_line(&r->text, &line));
        HJ_TRY(take_line(r, &line));
    }
    if (r->found == 0 && r->suspect.number)
        return hj_text_refuse_row(&r->suspect);
    if (r->found == 0)
        return HJ_FAIL(HEJIIM_ERROR_FORMAT, "there are no points in it, from line 1 to its end");
    if (r->text.decimal_comma && !r->text.comma_is_sure)
        return HJ_BAD_LINE(r->text.decimal_comma, "%s",
                           "its commas may mark decimals or thousands; write decimal points");
    return HEJIIM_OK;
}

/* The points are copied before the curve is fitted, which may trim a crossed tail. */
static hejiim_status fill(hejiim_outline *outline, hj_polygon *polygon)
{
    outline->count = polygon->count;
    outline->area = fabs(hj_polygon_area(polygon));
    outline->coordinates = hj_allocate(2 * outline->count, sizeof(double));
    if (!outline->coordinates)
        return HEJIIM_ERROR_MEMORY;
    for (int k = 0; k < polygon->count; k++) {
        outline->coordinates[k] = polygon->at[k].point.x;
        outline->coordinates[polygon->count + k] = polygon->at[k].point.y;
    }
    const hejiim_status status = hj_shape_from_polygon(polygon, true, "line", &outline->shape);
    return status == HEJIIM_ERROR_ARGUMENT ? HEJIIM_ERROR_FORMAT : status;
}

static hejiim_status parse(reader *r, const void *bytes, size_t size, int which,
                           hejiim_outline *outline)
{
    if (size > MAX_BYTES)
        return HJ_FAIL(HEJIIM_ERROR_FORMAT, "it is larger than the limit of %d MiB",
                       MAX_BYTES >> 20);
    HJ_TRY(hj_text_decode(bytes, size, &r->text));
    HJ_TRY(gather(r));
    if (which == 0 && r->found > 1)
        return HJ_BAD_LINE(r->starts[1],
                           "a second outline starts here, after the one from line %d; there are "
                           "%d outlines, so ask for one by its number, from 1",
                           r->starts[0], r->found);
    HJ_REQUIRE(which <= r->found, "outline %d was asked for, but the last is number %d", which,
               r->found);
    HJ_TRY(hj_table_to_polygon(&r->table, &r->polygon));
    return fill(outline, &r->polygon);
}

hejiim_status hejiim_outline_parse(const void *bytes, size_t size, int which,
                                   hejiim_outline **outline)
{
    HJ_NOT_NULL(bytes);
    HJ_NOT_NULL(outline);
    HJ_REQUIRE(which >= 0, "the outline's number is %d; it must be 0 or more", which);
    hejiim_outline *made;
    HJ_NEW(made);
    reader r = {.wanted = which ? which : 1, .table.header.x_column = -1};
    const hejiim_status status = parse(&r, bytes, size, which, made);
    free(r.text.start);
    free(r.table.rows.at);
    free(r.polygon.at);
    if (status == HEJIIM_OK)
        *outline = made;
    else
        hejiim_outline_destroy(&made);
    return status;
}

/* Reads one byte past the limit at most, so that an endless stream is refused too. */
static hejiim_status load(const char *path, char *bytes, size_t *size)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return HJ_FAIL(HEJIIM_ERROR_FILE, "cannot open it: %s", strerror(errno));
    *size = fread(bytes, 1, MAX_BYTES + 1, file);
    const hejiim_status status =
        ferror(file) ? HJ_FAIL(HEJIIM_ERROR_FILE, "cannot read it: %s", strerror(errno))
                     : HEJIIM_OK;
    fclose(file);
    return status;
}

hejiim_status hejiim_outline_read(const char *path, int which, hejiim_outline **outline)
{
    HJ_NOT_NULL(path);
    HJ_NOT_NULL(outline);
    char *bytes = hj_allocate(MAX_BYTES + 1, 1);
    size_t size = 0;
    hejiim_status status = bytes ? load(path, bytes, &size) : HEJIIM_ERROR_MEMORY;
    if (status == HEJIIM_OK)
        status = hejiim_outline_parse(bytes, size, which, outline);
    free(bytes);
    if (status == HEJIIM_OK)
        return HEJIIM_OK;
    char cause[HJ_MESSAGE_SIZE];
    snprintf(cause, sizeof cause, "%s", hejiim_error_message());
    const size_t length = strlen(path), shown = 200;
    return HJ_FAIL(status, "%s: %s", length > shown ? path + length - shown : path, cause);
}

hejiim_status hejiim_outline_get_points(const hejiim_outline *outline, size_t *count,
                                        const double **x, const double **y)
{
    HJ_NOT_NULL(outline);
    HJ_OUTPUT(count, outline->count);
    HJ_OUTPUT(x, outline->coordinates);
    HJ_OUTPUT(y, outline->coordinates + outline->count);
    return HEJIIM_OK;
}

hejiim_status hejiim_outline_get_area(const hejiim_outline *outline, double *area)
{
    HJ_NOT_NULL(outline);
    HJ_NOT_NULL(area);
    *area = outline->area;
    return HEJIIM_OK;
}

hejiim_status hejiim_interface_create_outline(const hejiim_outline *outline,
                                              hejiim_interface **shape)
{
    HJ_NOT_NULL(outline);
    HJ_NOT_NULL(shape);
    *shape = hj_shape_retain(outline->shape);
    return HEJIIM_OK;
}

void hejiim_outline_destroy(hejiim_outline **outline)
{
    if (!outline || !*outline)
        return;
    hejiim_interface_destroy(&(*outline)->shape);
    free((*outline)->coordinates);
    free(*outline);
    *outline = NULL;
}
