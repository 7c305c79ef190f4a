/*
 * PETSc's VTK viewers need a DM, and give each rank's whole part to rank 0. These files are written
 * directly: XML that describes the arrays, and then their raw bytes, each after its length.
 */
#include "io/vtk_parts.h"

#include "measure/tracers.h"

#include <inttypes.h>
#include <string.h>

enum { WORD = 8, WALL_POINTS = 1024 };

/* The XML being written, and the bytes of the arrays that it has described so far. */
typedef struct {
    hj_output *out;
    uint64_t offset;
} description;

static void describe(description *d, const char *name, const char *type, int components,
                     size_t tuples)
{
    hj_output_print(d->out,
                    "<DataArray Name=\"%s\" type=\"%s\" NumberOfComponents=\"%d\" "
                    "NumberOfTuples=\"%zu\" format=\"appended\" offset=\"%" PRIu64 "\"/>\n",
                    name, type, components, tuples, d->offset);
    d->offset += WORD + (uint64_t)WORD * components * tuples;
}

/* Every file's first array is its time, so that it can also be opened without the index. */
static description begin_description(hj_output *out, const char *type, const char *attributes)
{
    const uint16_t one = 1;
    description d = {out, 0};
    hj_output_print(out,
                    "<?xml version=\"1.0\"?>\n<VTKFile type=\"%s\" version=\"1.0\" "
                    "byte_order=\"%sEndian\" header_type=\"UInt64\">\n<%s%s>\n<FieldData>\n",
                    type, *(const char *)&one ? "Little" : "Big", type, attributes);
    describe(&d, "TimeValue", "Float64", 1, 1);
    hj_output_print(out, "</FieldData>\n");
    return d;
}

static void put_integer(hj_output *out, int64_t number)
{
    hj_output_write(out, &number, WORD);
}

static void put_point(hj_output *out, hj_point p)
{
    hj_output_write(out, (double[]){p.x, p.y, 0}, 3 * WORD);
}

static void begin_array(hj_output *out, size_t count)
{
    put_integer(out, (int64_t)count * WORD);
}

static void put_array(hj_output *out, size_t count, const double *values)
{
    begin_array(out, count);
    hj_output_write(out, values, count * WORD);
}

static void begin_data(hj_output *out, const char *type, double t)
{
    hj_output_print(out, "</Piece>\n</%s>\n<AppendedData encoding=\"raw\">\n_", type);
    put_array(out, 1, &t);
}

static void end_data(hj_output *out)
{
    hj_output_print(out, "\n</AppendedData>\n</VTKFile>\n");
}

/* ---- Fields ---- */

static int components_of(const hj_vtk_array *array)
{
    return array->fields[1] ? 3 : 1;
}

/* VTK has x running fastest, across the ranks' slabs, so an array is gathered row by row. */
static void put_nodal_array(hj_output *out, const hejiim_grid *grid, const hj_vtk_fields *fields,
                            const hj_vtk_array *array)
{
    const int n = components_of(array);
    int *counts = fields->layout, *starts = counts + grid->ranks;
    for (int rank = 0; rank < grid->ranks; rank++) {
        starts[rank] = n * grid->starts[rank];
        counts[rank] = n * grid->starts[rank + 1] - starts[rank];
    }
    double *row = fields->row;
    memset(row, 0, sizeof *row * n * grid->x.n);
    begin_array(out, (size_t)n * grid->x.n * grid->y.n);
    for (int j = 0; j < grid->y.n; j++) {
        for (int c = 0; c < 2 && array->fields[c]; c++)
            for (int i = grid->begin; i < grid->end; i++)
                row[n * (i - grid->begin) + c] = array->fields[c][hj_at(grid, i, j)];
        MPI_Gatherv(grid->rank == 0 ? MPI_IN_PLACE : row, counts[grid->rank], MPI_DOUBLE, row,
                    counts, starts, MPI_DOUBLE, 0, grid->comm);
        hj_output_write(out, row, sizeof *row * n * grid->x.n);
    }
}

void hj_vtk_write_fields(hj_output *out, const hejiim_flow *flow, const hj_vtk_fields *fields)
{
    const hejiim_grid *grid = flow->grid;
    const int nx = grid->x.n, ny = grid->y.n;
    char extent[64];
    snprintf(extent, sizeof extent, " WholeExtent=\"0 %d 0 %d 0 0\"", nx - 1, ny - 1);
    description d = begin_description(out, "RectilinearGrid", extent);
    hj_output_print(out, "<Piece Extent=\"0 %d 0 %d 0 0\">\n<Coordinates>\n", nx - 1, ny - 1);
    describe(&d, "x", "Float64", 1, nx);
    describe(&d, "y", "Float64", 1, ny);
    describe(&d, "z", "Float64", 1, 1);
    hj_output_print(out, "</Coordinates>\n<PointData Scalars=\"zeta\" Vectors=\"velocity\">\n");
    for (const hj_vtk_array *a = fields->arrays; a < fields->arrays + fields->count; a++)
        describe(&d, a->name, "Float64", components_of(a), (size_t)nx * ny);
    hj_output_print(out, "</PointData>\n");

    begin_data(out, "RectilinearGrid", flow->clock.t);
    put_array(out, nx, grid->x.x);
    put_array(out, ny, grid->y.x);
    put_array(out, 1, &(double){0});
    for (int k = 0; k < fields->count; k++)
        put_nodal_array(out, grid, fields, &fields->arrays[k]);
    end_data(out);
}

/* ---- Bodies and tracers ---- */

/* Cells of one kind, "Lines" or "Verts", with so many points each. */
typedef struct {
    const char *kind;
    size_t count, points;
    bool closed; /* each returns to its first point */
} cells;

static description begin_polygonal(hj_output *out, cells c)
{
    description d = begin_description(out, "PolyData", "");
    hj_output_print(out, "<Piece NumberOfPoints=\"%zu\" NumberOf%s=\"%zu\">\n<%s>\n",
                    c.count * c.points, c.kind, c.count, c.kind);
    describe(&d, "connectivity", "Int64", 1, c.count * (c.points + c.closed));
    describe(&d, "offsets", "Int64", 1, c.count);
    hj_output_print(out, "</%s>\n<Points>\n", c.kind);
    describe(&d, "points", "Float64", 3, c.count * c.points);
    hj_output_print(out, "</Points>\n<PointData>\n");
    return d;
}

/* Leaves off where the points are to follow. */
static void begin_polygonal_data(hj_output *out, cells c, double t)
{
    const size_t length = c.points + c.closed;
    hj_output_print(out, "</PointData>\n");
    begin_data(out, "PolyData", t);
    begin_array(out, c.count * length);
    for (size_t cell = 0; cell < c.count; cell++)
        for (size_t k = 0; k < length; k++)
            put_integer(out, (int64_t)(cell * c.points + k % c.points));
    begin_array(out, c.count);
    for (size_t cell = 0; cell < c.count; cell++)
        put_integer(out, (int64_t)((cell + 1) * length));
    begin_array(out, 3 * c.count * c.points);
}

static void put_wall(hj_output *out, const hj_wall *wall)
{
    double x[WALL_POINTS] = {0}, y[WALL_POINTS] = {0};
    hejiim_interface_sample_loop(wall->shape, 0, WALL_POINTS, x, y, NULL, NULL);
    for (int k = 0; k < WALL_POINTS; k++)
        put_point(out, hj_placed_point(&wall->placement, (hj_point){x[k], y[k]}));
}

void hj_vtk_write_bodies(hj_output *out, const hejiim_flow *flow)
{
    const cells walls = {"Lines", flow->bodies.count, WALL_POINTS, true};
    description d = begin_polygonal(out, walls);
    describe(&d, "body", "Float64", 1, walls.count * WALL_POINTS);

    begin_polygonal_data(out, walls, flow->clock.t);
    for (int b = 0; b < flow->bodies.count; b++)
        put_wall(out, &flow->bodies.at[b].at[HJ_NOW]->wall);
    begin_array(out, walls.count * WALL_POINTS);
    for (int b = 0; b < flow->bodies.count; b++)
        for (int k = 0; k < WALL_POINTS; k++)
            hj_output_write(out, &(double){b}, WORD);
    end_data(out);
}

typedef enum { POSITION, SOURCE, RELEASED } particle_property;

/* Sources are numbered on from one set of tracers to the next. */
static void put_particles(hj_output *out, const hejiim_flow *flow, particle_property property)
{
    int first_source = 0;
    for (hejiim_tracers *set = NULL; (set = hj_tracers_next(flow, set));) {
        for (int k = 0; k < set->particles.count; k++) {
            const hj_particle *p = &set->particles.at[k];
            const double value = property == SOURCE ? first_source + p->source : p->released;
            if (property == POSITION)
                put_point(out, p->at);
            else
                hj_output_write(out, &value, WORD);
        }
        first_source += set->sources.count;
    }
}

void hj_vtk_write_tracers(hj_output *out, const hejiim_flow *flow)
{
    cells particles = {"Verts", 0, 1, false};
    for (hejiim_tracers *set = NULL; (set = hj_tracers_next(flow, set));)
        particles.count += set->particles.count;
    description d = begin_polygonal(out, particles);
    describe(&d, "source", "Float64", 1, particles.count);
    describe(&d, "released", "Float64", 1, particles.count);

    begin_polygonal_data(out, particles, flow->clock.t);
    put_particles(out, flow, POSITION);
    for (particle_property property = SOURCE; property <= RELEASED; property++) {
        begin_array(out, particles.count);
        put_particles(out, flow, property);
    }
    end_data(out);
}
