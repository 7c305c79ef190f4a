#include "geometry/polygon.h"

#include <stdlib.h>

enum { MAX_CONTACTS = 1000, MAX_SLIVERS = 16, MAX_VISITS = 10000000 };

/* A sliver's perimeter and mean width, as fractions of the polygon's size. */
static const double sliver_perimeter = 0.1, sliver_width = 5e-5;

double hj_polygon_area(const hj_polygon *polygon)
{
    double area = 0;
    for (int k = 1; k < polygon->count; k++)
        area += hj_point_wedge(hj_point_minus(polygon->at[k].point, polygon->at[0].point),
                               hj_polygon_side(polygon, k));
    return area / 2;
}

double hj_polygon_size(const hj_polygon *polygon)
{
    hj_point low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};
    for (int k = 0; k < polygon->count; k++) {
        const hj_point p = polygon->at[k].point;
        low = (hj_point){fmin(low.x, p.x), fmin(low.y, p.y)};
        high = (hj_point){fmax(high.x, p.x), fmax(high.y, p.y)};
    }
    return hj_point_distance(low, high);
}

void hj_polygon_drop_repeats(hj_polygon *polygon)
{
    const double same = 1e-10 * hj_polygon_size(polygon);
    hj_vertex *v = polygon->at;
    int count = 0;
    for (int k = 0; k < polygon->count; k++)
        if (count > 0 && hj_point_distance(v[k].point, v[count - 1].point) <= same)
            v[count - 1].corner |= v[k].corner;
        else
            v[count++] = v[k];
    while (count > 1 && hj_point_distance(v[count - 1].point, v[0].point) <= same)
        v[0].corner |= v[--count].corner;
    polygon->count = count;
}

/* Whether the axes of two capsules come within a distance, and if so where. */
static bool come_within(const hj_capsule *a, const hj_capsule *b, double distance, hj_point *where)
{
    const hj_point ends[4] = {a->start, hj_point_step(a->start, 1, a->chord), b->start,
                              hj_point_step(b->start, 1, b->chord)};
    double side[4];
    for (int k = 0; k < 4; k++) {
        const hj_capsule *other = k < 2 ? b : a;
        *where = ends[k];
        if (hj_capsule_square(other, ends[k]) <= distance * distance)
            return true;
        side[k] = hj_point_wedge(other->chord, hj_point_minus(ends[k], other->start));
    }
    if ((side[0] < 0) == (side[1] < 0) || (side[2] < 0) == (side[3] < 0))
        return false;
    /* Between collinear segments those signs are round-off, so the point must prove itself. */
    *where = hj_point_step(a->start, side[0] / (side[0] - side[1]), a->chord);
    return hj_capsule_square(b, *where) <= distance * distance;
}

typedef struct {
    hj_curve curve;
    hj_contacts *contacts;
    int visits_left;
} search;

static hejiim_status collide(search *s, const hj_capsule *a, const hj_capsule *b)
{
    hj_point where;
    if (s->contacts->count >= MAX_CONTACTS || !come_within(a, b, a->radius + b->radius, &where))
        return HEJIIM_OK;
    HJ_REQUIRE(s->visits_left-- > 0, "the points wind too densely to be an outline");
    if (a->piece >= 0 && b->piece >= 0) {
        if (b->piece - a->piece > 1 && b->piece - a->piece < s->curve.pieces.count - 1)
            HJ_APPEND(*s->contacts, (hj_contact){a->piece, b->piece, where});
        return HEJIIM_OK;
    }
    const bool open_a = b->piece >= 0 || (a->piece < 0 && a->radius > b->radius);
    const hj_capsule *opened = open_a ? a : b, *children = &s->curve.tree[opened->children];
    for (int k = 0; k < opened->count; k++)
        HJ_TRY(collide(s, open_a ? &children[k] : a, open_a ? b : &children[k]));
    return HEJIIM_OK;
}

/* Any two sides part company at exactly one pair of a capsule's children. */
static hejiim_status collide_within(search *s, const hj_capsule *capsule)
{
    const hj_capsule *children = &s->curve.tree[capsule->children];
    for (int i = 0; i < capsule->count; i++) {
        for (int j = i + 1; j < capsule->count; j++)
            HJ_TRY(collide(s, &children[i], &children[j]));
        HJ_TRY(collide_within(s, &children[i]));
    }
    return HEJIIM_OK;
}

static hejiim_status search_contacts(search *s, const hj_polygon *polygon)
{
    for (int k = 0; k < polygon->count; k++)
        HJ_APPEND(s->curve.pieces,
                  hj_piece_line(polygon->at[k].point, hj_polygon_vertex(polygon, k + 1)->point));
    hj_curve_close(&s->curve);
    HJ_TRY(hj_curve_finish(&s->curve));
    return collide_within(s, s->curve.tree);
}

hejiim_status hj_polygon_find_contacts(const hj_polygon *polygon, hj_contacts *contacts)
{
    search s = {.contacts = contacts, .visits_left = MAX_VISITS};
    contacts->count = 0;
    const hejiim_status status = search_contacts(&s, polygon);
    hj_curve_free(&s.curve);
    return status;
}

/* One of the two loops into which a contact divides the polygon: vertices first to last. */
typedef struct {
    int first, last;
    hj_point tip;
    double perimeter, area;
} lobe;

/* Gives up, with the perimeter so far, once that passes the limit. */
static lobe measure_lobe(const hj_polygon *polygon, int first, int last, hj_point tip, double limit)
{
    lobe l = {first, last, tip, 0, 0};
    hj_point before = {0, 0};
    for (int k = first; k <= last && l.perimeter <= limit; k++) {
        const hj_point r = hj_point_minus(hj_polygon_vertex(polygon, k)->point, tip);
        l.perimeter += hj_point_distance(r, before);
        l.area += hj_point_wedge(before, r) / 2;
        before = r;
    }
    l.perimeter += hj_point_length(before);
    return l;
}

static bool find_sliver(const hj_polygon *polygon, const hj_contact *c, double size, lobe *sliver)
{
    const double limit = sliver_perimeter * size;
    *sliver = measure_lobe(polygon, c->first + 1, c->second, c->point, limit);
    if (sliver->perimeter > limit)
        *sliver = measure_lobe(polygon, c->second + 1, c->first + polygon->count, c->point, limit);
    return sliver->perimeter <= limit &&
           fabs(sliver->area) <= sliver_width * size * sliver->perimeter / 2;
}

static void cut_off(hj_polygon *polygon, const lobe *sliver)
{
    for (int k = sliver->first; k <= sliver->last; k++) {
        hj_polygon_vertex(polygon, k)->point = sliver->tip;
        hj_polygon_vertex(polygon, k)->corner = true;
    }
    hj_polygon_drop_repeats(polygon);
}

static hejiim_status untangle(hj_polygon *polygon, const char *noun, hj_contacts *contacts)
{
    const double size = hj_polygon_size(polygon);
    for (int slivers = 0;; slivers++) {
        HJ_REQUIRE(polygon->count >= 3,
                   "an outline needs three distinct points that enclose an area");
        HJ_TRY(hj_polygon_find_contacts(polygon, contacts));
        if (contacts->count == 0)
            return HEJIIM_OK;
        lobe longest = {.perimeter = -1}, sliver;
        for (const hj_contact *c = contacts->at; c < contacts->at + contacts->count; c++) {
            HJ_REQUIRE(slivers < MAX_SLIVERS && find_sliver(polygon, c, size, &sliver),
                       "the outline crosses itself at (%g, %g), after %s %d and after %s %d; the "
                       "points must go once round it, in order",
                       c->point.x, c->point.y, noun, polygon->at[c->first].label, noun,
                       polygon->at[c->second].label);
            if (sliver.perimeter > longest.perimeter)
                longest = sliver;
        }
        cut_off(polygon, &longest);
    }
}

hejiim_status hj_polygon_untangle(hj_polygon *polygon, const char *noun)
{
    hj_contacts contacts = {0};
    const hejiim_status status = untangle(polygon, noun, &contacts);
    free(contacts.at);
    return status;
}
