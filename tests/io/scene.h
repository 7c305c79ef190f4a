/* A small flow in a channel, with whatever a test of files needs in it, and a scratch directory. */
#ifndef SCENE_H
#define SCENE_H

#include "support.h"

#include <hejiim/petsc.h>

#include <stdbool.h>

typedef enum motion { FIXED, SPINNING, HARMONIC, CALLED, SPRUNG, NO_BODY } motion;

/* Zero gives the usual scene. The last members are small changes to it, for mismatches. */
typedef struct recipe {
    motion motion;
    hejiim_scheme scheme;
    double dt, tolerance;
    bool tracers, ilu;
    int ranks; /* the first so many take part; 0 for all */
    int more_cells;
    double more_height, more_viscosity, more_speed, more_angle, more_stiffness;
} recipe;

typedef struct scene {
    hejiim_grid *grid;
    hejiim_flow *flow; /* null on a rank that takes no part */
    hejiim_tracers *tracers;
    hejiim_checkpoint *checkpoint;
    size_t nodes;
} scene;

scene scene_create(recipe r);
void scene_step(const scene *s, int steps);
void scene_destroy(scene *s);

int world_rank(void);
int world_size(void);

/* A fixture: each test runs in an empty directory of its own, the same on every rank. */
void enter_scratch(void);
void leave_scratch(void);

/* Returns the size, which must be less than `room`. */
size_t read_file(const char *path, size_t room, unsigned char *bytes);

/* Collective: rank 0 writes. */
void write_file(const char *path, size_t size, const unsigned char *bytes);

/* Limits the size of this process's files, as a full disk would; 0 lifts the limit. */
void limit_file_size(size_t size);

#endif
