#include "scene.h"

#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

static void finalize(void)
{
    MPI_Finalize();
}

int world_rank(void)
{
    int started, rank;
    MPI_Initialized(&started);
    if (!started) {
        MPI_Init(NULL, NULL);
        atexit(finalize);
    }
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

int world_size(void)
{
    int size;
    world_rank();
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    return size;
}

static int sway(void *context, double t, double displacement[3], double velocity[3])
{
    (void)context;
    displacement[0] = 0.1 * sin(4 * t), velocity[0] = 0.4 * cos(4 * t);
    displacement[2] = 0.5 * t, velocity[2] = 0.5;
    return 0;
}

static void add_body(hejiim_flow *flow, recipe r)
{
    hejiim_interface *shape;
    OK(hejiim_interface_create_ellipse(0.01, 0.02, 0.5, 0.4, 0.5 + r.more_angle, &shape));
    OK(hejiim_flow_add_body(flow, shape, NULL));
    hejiim_interface_destroy(&shape);
    if (r.motion == SPINNING)
        OK(hejiim_flow_set_body_spin(flow, 0, 1));
    if (r.motion == HARMONIC)
        OK(hejiim_flow_set_body_harmonic(flow, 0, HEJIIM_ALONG_Y, 0.15, 0.5, 0));
    if (r.motion == CALLED)
        OK(hejiim_flow_set_body_motion(flow, 0, sway, NULL));
    if (r.motion == SPRUNG) {
        OK(hejiim_flow_set_body_spring(flow, 0, HEJIIM_ALONG_Y, 1, 0.1, 8 + r.more_stiffness));
        OK(hejiim_flow_set_body_release(flow, 0, HEJIIM_ALONG_Y, 0, 0.5));
        OK(hejiim_flow_set_body_spring(flow, 0, HEJIIM_ROTATION, 0.1, 0, 0));
    }
}

static hejiim_grid *create_grid(recipe r)
{
    const double box[4] = {-1.5, 2, -1.5, 1.5 + r.more_height};
    const bool takes_part = r.ranks == 0 || world_rank() < r.ranks;
    hejiim_grid *grid = NULL;
    MPI_Comm comm;
    MPI_Comm_split(MPI_COMM_WORLD, takes_part, world_rank(), &comm);
    if (takes_part) {
        OK(hejiim_grid_create_uniform(box, 35 + r.more_cells, 30, &grid));
        OK(hejiim_grid_set_communicator(grid, comm));
    }
    MPI_Comm_free(&comm);
    return grid;
}

scene scene_create(recipe r)
{
    scene s = {.grid = create_grid(r), .nodes = (size_t)(36 + r.more_cells) * 31};
    if (!s.grid)
        return s;
    OK(hejiim_flow_create(s.grid, 0.05 + r.more_viscosity, &s.flow));
    OK(hejiim_flow_set_side(s.flow, HEJIIM_LEFT, HEJIIM_INLET));
    OK(hejiim_flow_set_side_velocity(s.flow, HEJIIM_LEFT, 1 + r.more_speed, 0));
    OK(hejiim_flow_set_side(s.flow, HEJIIM_RIGHT, HEJIIM_OUTLET));
    OK(hejiim_flow_set_side(s.flow, HEJIIM_BOTTOM, HEJIIM_NO_SLIP_WALL));
    OK(hejiim_flow_set_scheme(s.flow, r.scheme));
    OK(hejiim_flow_set_time_step(s.flow, r.dt));
    if (r.tolerance > 0)
        OK(hejiim_flow_set_tolerance(s.flow, r.tolerance));
    if (r.ilu)
        OK(hejiim_flow_set_preconditioner(s.flow, HEJIIM_PRECONDITIONER_ILU));
    if (r.motion != NO_BODY)
        add_body(s.flow, r);
    if (r.tracers) {
        OK(hejiim_tracers_create(s.flow, &s.tracers));
        OK(hejiim_tracers_add_source(s.tracers, -0.8, 0.3, 0.04, NULL));
        OK(hejiim_tracers_add_source(s.tracers, 1, -0.5, INFINITY, NULL));
    }
    OK(hejiim_checkpoint_create(s.flow, &s.checkpoint));
    return s;
}

void scene_step(const scene *s, int steps)
{
    for (int k = 0; k < steps; k++)
        OK(hejiim_flow_step(s->flow));
}

void scene_destroy(scene *s)
{
    hejiim_grid_destroy(&s->grid);
    hejiim_flow_destroy(&s->flow);
    hejiim_tracers_destroy(&s->tracers);
    hejiim_checkpoint_destroy(&s->checkpoint);
}

static char scratch[1024];

void enter_scratch(void)
{
    const char *parent = getenv("TMPDIR");
    snprintf(scratch, sizeof scratch, "%s/hejiim-XXXXXX", parent ? parent : "/tmp");
    if (world_rank() == 0)
        ck_assert_ptr_nonnull(mkdtemp(scratch));
    MPI_Bcast(scratch, sizeof scratch, MPI_CHAR, 0, MPI_COMM_WORLD);
    ck_assert_int_eq(chdir(scratch), 0);
}

static int remove_one(const char *path, const struct stat *found, int kind, struct FTW *place)
{
    (void)found, (void)kind, (void)place;
    return remove(path);
}

void leave_scratch(void)
{
    ck_assert_int_eq(chdir("/"), 0);
    MPI_Barrier(MPI_COMM_WORLD);
    if (world_rank() == 0)
        ck_assert_int_eq(nftw(scratch, remove_one, 8, FTW_DEPTH | FTW_PHYS), 0);
}

size_t read_file(const char *path, size_t room, unsigned char *bytes)
{
    FILE *file = fopen(path, "rb");
    ck_assert_msg(file, "no %s", path);
    const size_t size = fread(bytes, 1, room, file);
    fclose(file);
    ck_assert_uint_lt(size, room);
    return size;
}

void write_file(const char *path, size_t size, const unsigned char *bytes)
{
    MPI_Barrier(MPI_COMM_WORLD);
    if (world_rank() == 0) {
        remove(path); /* some file systems flush a file that is written over */
        FILE *file = fopen(path, "wb");
        ck_assert_ptr_nonnull(file);
        ck_assert_uint_eq(fwrite(bytes, 1, size, file), size);
        ck_assert_int_eq(fclose(file), 0);
    }
    MPI_Barrier(MPI_COMM_WORLD);
}

void limit_file_size(size_t size)
{
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    limit.rlim_cur = size ? size : limit.rlim_max;
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &limit);
}
