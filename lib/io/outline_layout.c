#include "io/outline_layout.h"

/* Below this many points, long sides and gaps are taken to be meant. */
enum { MANY_POINTS = 10 };

/* Ends this close, as a share of the outline's diagonal, are an open tail and no sign of damage. */
static const double open_tail = 0.05;

typedef struct {
    const hj_line *at;
    int count;
} rows;

static bool is_count(double value, double least)
{
    return value >= least && value == floor(value);
}

static bool is_constant(rows r, int column)
{
    for (int k = 1; k < r.count; k++)
        if (r.at[k].value[column] != r.at[0].value[column])
            return false;
    return true;
}

static bool is_index(rows r, int column)
{
    for (int k = 0; k < r.count; k++)
        if (r.at[k].value[column] != floor(r.at[0].value[column]) + k)
            return false;
    return true;
}

/* Those that a header names; or the two that are left, apart from an index and a constant z. */
static hejiim_status choose_columns(rows r, const hj_line *header, int column[2])
{
    const int width = r.at[0].count, unnamed = width - header->count;
    column[0] = header->x_column + unnamed;
    column[1] = header->y_column + unnamed;
    if (header->x_column >= 0 && (unnamed == 0 || (unnamed == 1 && is_index(r, 0))) &&
        !is_constant(r, column[0]) && !is_constant(r, column[1]))
        return HEJIIM_OK;
    const int first = width > 2 && is_index(r, 0);
    int varying = 0;
    for (int k = first; k < width && width - first <= 3; k++)
        if ((width == 2 || !is_constant(r, k)) && varying++ < 2)
            column[varying - 1] = k;
    if (varying != 2)
        return HJ_BAD_LINE(r.at[0].number,
                           "cannot tell x and y among the %d numbers of \"%.60s\"; head the "
                           "columns x and y, and part them with ; if commas are decimal",
                           width, r.at[0].text);
    return HEJIIM_OK;
}

static hejiim_status take_points(rows r, const hj_line *header, hj_polygon *polygon)
{
    if (r.count < 3)
        return HJ_BAD_LINE(r.at[r.count - 1].number, "%s",
                           "an outline needs at least three points");
    const int width = r.at[r.count / 2].count;
    for (int k = 0; k < r.count; k++)
        if (r.at[k].count != width || width < 2)
            return HJ_BAD_LINE(r.at[k].number, "expected %d numbers, but \"%.60s\" has %d",
                               width < 2 ? 2 : width, r.at[k].text, r.at[k].count);
    int column[2];
    HJ_TRY(choose_columns(r, header, column));
    for (const hj_line *row = r.at; row < r.at + r.count; row++)
        HJ_APPEND(*polygon,
                  (hj_vertex){{row->value[column[0]], row->value[column[1]]}, row->number, false});
    return HEJIIM_OK;
}

/*
 * Where the second surface starts, if the points from `first` on sweep the chord twice from the
 * same end, as in Lednicer's layout; otherwise 0.
 */
static int second_surface(const hj_polygon *polygon, int first)
{
    const hj_vertex *v = polygon->at;
    const double chord = v[polygon->count - 1].point.x - v[first].point.x;
    int second = 0;
    for (int k = first + 1; k < polygon->count && chord != 0; k++) {
        const double advance = (v[k].point.x - v[k - 1].point.x) / chord;
        if (advance > -0.02)
            continue;
        if (second || advance > -0.9 ||
            hj_point_distance(v[k].point, v[first].point) > 0.1 * fabs(chord))
            return 0;
        second = k;
    }
    return second >= first + 2 && second <= polygon->count - 2 ? second : 0;
}

static void reverse(hj_vertex *v, int count)
{
    for (int i = 0, j = count - 1; i < j; i++, j--) {
        const hj_vertex early = v[i];
        v[i] = v[j];
        v[j] = early;
    }
}

static void drop_first(hj_polygon *polygon)
{
    polygon->count--;
    for (int k = 0; k < polygon->count; k++)
        polygon->at[k] = polygon->at[k + 1];
}

/* Whether a first row of two whole numbers counts the surfaces rather than giving a point. */
static bool starts_with_counts(const hj_polygon *polygon)
{
    const hj_point counts = polygon->at[0].point;
    if (!is_count(counts.x, 2) || !is_count(counts.y, 2))
        return false;
    if (second_surface(polygon, 1))
        return !second_surface(polygon, 0);
    const hj_polygon rest = {polygon->at + 1, polygon->count - 1, 0};
    return counts.x + counts.y == rest.count &&
           hj_point_distance(counts, rest.at[0].point) > 2 * hj_polygon_size(&rest);
}

/* Real files have the two counts in either order, so the points say where the surfaces part. */
static hejiim_status check_counts(const hj_polygon *polygon, hj_point counts, int line)
{
    const int upper = second_surface(polygon, 0), lower = polygon->count - upper;
    if (counts.x + counts.y == polygon->count && (!upper || counts.x == upper || counts.y == upper))
        return HEJIIM_OK;
    return HJ_BAD_LINE(line, "the counts are %g and %g, but the surfaces have %d and %d points",
                       counts.x, counts.y, upper, lower);
}

static hejiim_status arrange(rows r, const hj_line *header, hj_polygon *polygon)
{
    const hj_line *lead = r.at;
    const int width = r.at[r.count / 2].count;
    const bool total = lead->count == 1 && width > 1 && is_count(lead->value[0], 3);
    const bool counts = lead->count == 2 && width > 2;
    const bool domain = (lead->count == 4 || lead->count == 5) && width == 2; /* MSES's box */
    if (total || counts || domain)
        r = (rows){r.at + 1, r.count - 1};
    HJ_TRY(take_points(r, header, polygon));
    if (total && lead->value[0] != r.count)
        return HJ_BAD_LINE(lead->number,
                           "the count is %g, but %d points follow; mend it, or start the line "
                           "with # if it is a title",
                           lead->value[0], r.count);
    if (counts)
        HJ_TRY(check_counts(polygon, (hj_point){lead->value[0], lead->value[1]}, lead->number));
    if (r.at == lead && width == 2 && starts_with_counts(polygon)) {
        const hj_point given = polygon->at[0].point;
        drop_first(polygon);
        HJ_TRY(check_counts(polygon, given, lead->number));
    }
    reverse(polygon->at, second_surface(polygon, 0));
    return HEJIIM_OK;
}

/* The longest side but for `skipped` of them, from side `first` on. */
static double longest_other_side(const hj_polygon *polygon, int first, int skipped)
{
    double longest = 0;
    for (int k = first + skipped; k < first + polygon->count; k++)
        longest = fmax(longest, hj_point_length(hj_polygon_side(polygon, k % polygon->count)));
    return longest;
}

/*
 * Whether a point far from its neighbours lies where the outline leads: along a straight stretch,
 * or at a tail that the two surfaces run towards. The limits leave room for a section whose last
 * four fifths are straight, and for a hollow tail; a slipped decimal mark goes ten times too far.
 */
static bool is_led_to(const hj_polygon *polygon, int k)
{
    const double gentle = 0.5; /* radians */
    const hj_point in = hj_polygon_side(polygon, k - 1), out = hj_polygon_side(polygon, k);
    const double turn = hj_point_turn(in, out);
    if (fabs(turn) < gentle)
        return true;
    const double before = hj_point_turn(hj_polygon_side(polygon, k - 2), in);
    const double after = hj_point_turn(out, hj_polygon_side(polygon, k + 1));
    const double opening = M_PI - fabs(turn), hollow = (turn > 0 ? -1 : 1) * (before + after);
    double rest = 0;
    for (int i = k + 1; i < k + polygon->count - 1; i++)
        rest += hj_point_length(hj_polygon_side(polygon, i % polygon->count));
    return fabs(before) < gentle && fabs(after) < gentle && hollow < opening &&
           hj_point_length(in) + hj_point_length(out) < 5 * rest;
}

/* A slipped decimal mark throws one point far from both its neighbours. */
static hejiim_status check_for_stray(const hj_polygon *polygon)
{
    int stray = 0;
    double farthest = 0;
    for (int k = 0; k < polygon->count; k++) {
        const double apart = fmin(hj_point_length(hj_polygon_side(polygon, k - 1)),
                                  hj_point_length(hj_polygon_side(polygon, k)));
        if (apart > farthest) {
            farthest = apart;
            stray = k;
        }
    }
    if (farthest <= 3 * longest_other_side(polygon, stray - 1, 2) || is_led_to(polygon, stray))
        return HEJIIM_OK;
    const hj_vertex *v = &polygon->at[stray];
    return HJ_BAD_LINE(v->label,
                       "(%g, %g) lies far from all the other points; mend it, or if it is meant, "
                       "add points along the sides that reach it",
                       v->point.x, v->point.y);
}

/*
 * Whether the ends lie side by side at the rear of a section, and not one behind the other. The
 * back may lean by a quarter, as one square to a strong camber line does. The section must be
 * longer than it is thick, since the ends of a circle that is cut short lie side by side too.
 */
static bool has_flat_back(const hj_polygon *polygon)
{
    const hj_point back = hj_polygon_side(polygon, -1);
    const hj_point middle = hj_point_step(polygon->at[0].point, -0.5, back);
    hj_point chord = {0, 0};
    for (int k = 0; k < polygon->count; k++)
        if (hj_point_distance(polygon->at[k].point, middle) > hj_point_length(chord))
            chord = hj_point_minus(polygon->at[k].point, middle);
    const hj_point along = hj_point_unit(chord);
    double left = 0, right = 0;
    for (int k = 0; k < polygon->count; k++) {
        const double across = hj_point_wedge(along, hj_point_minus(polygon->at[k].point, middle));
        left = fmax(left, across);
        right = fmax(right, -across);
    }
    const double lean = fabs(hj_point_dot(back, along));
    return lean <= fmin(hj_point_length(back) / 4, open_tail * hj_polygon_size(polygon)) &&
           hj_point_length(chord) > 1.2 * (left + right);
}

/* A file that is cut short leaves its ends far apart. So does a flat back, between corners. */
static hejiim_status close_ends(hj_polygon *polygon)
{
    const double gap = hj_point_length(hj_polygon_side(polygon, -1));
    if (gap <= 2.5 * longest_other_side(polygon, -1, 1) ||
        gap <= open_tail * hj_polygon_size(polygon))
        return HEJIIM_OK;
    if (has_flat_back(polygon)) {
        polygon->at[0].corner = hj_polygon_vertex(polygon, -1)->corner = true;
        return HEJIIM_OK;
    }
    return HJ_BAD_LINE(hj_polygon_vertex(polygon, -1)->label,
                       "the outline ends %g away from its start on line %d; if no points are "
                       "missing, repeat the first to close it",
                       gap, polygon->at[0].label);
}

hejiim_status hj_table_to_polygon(const hj_table *table, hj_polygon *polygon)
{
    HJ_TRY(arrange((rows){table->rows.at, table->rows.count}, &table->header, polygon));
    if (polygon->count >= MANY_POINTS)
        HJ_TRY(close_ends(polygon));
    hj_polygon_drop_repeats(polygon);
    return polygon->count >= MANY_POINTS ? check_for_stray(polygon) : HEJIIM_OK;
}
