/* What a run keeps as it goes: checkpoints and VTK frames; and stopping it in good order. */
#ifndef EXAMPLE_KEEPING_H
#define EXAMPLE_KEEPING_H

#include "simulation.h"

typedef struct keeper {
    hejiim_checkpoint *checkpoint;
    hejiim_vtk *vtk; /* null without --vtk-every */
    char *checkpoint_path;
    double t; /* of the latest state that it was offered */
} keeper;

/* Adds --checkpoint-every, --restart and --vtk-every. */
void keeper_add_options(void);

/*
 * Starts the flow, or restores it with its history. From here on, SIGINT and SIGTERM only ask a run
 * in time to stop.
 */
keeper keeper_begin(simulation *s);

/* Does the latter for a steady run, once there is nothing left but to write its files. */
void keeper_catch_signals(void);

/* After each step: writes what is due. False if the run is to stop, and has been saved. */
bool keeper_offer(keeper *k, const simulation *s, double t);

/* Keeps the last state; that of a failed run only to look at. */
void keeper_end(keeper *k, const simulation *s, bool failed);

/* Exits as the signal would have, if one has stopped the run. */
void keeper_exit_if_stopped(void);

#endif
