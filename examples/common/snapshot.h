/* The files from which scripts/plot.py draws a flow. docs/examples.md describes them. */
#ifndef EXAMPLE_SNAPSHOT_H
#define EXAMPLE_SNAPSHOT_H

#include "simulation.h"

/* The present fields, the bodies' walls, and what to show of them. */
void snapshot_write(const simulation *s);

/* The frames that --animate keeps. */
typedef struct film {
    FILE *times; /* null without --animate */
    int frame_count;
    double next, interval;
} film;

/* For a run that starts at time t. */
film film_begin(const simulation *s, double t);

/* Keeps the state, which is at time t, if a frame is due. */
void film_offer(film *frames, const simulation *s, double t);

void film_end(film *frames);

#endif
