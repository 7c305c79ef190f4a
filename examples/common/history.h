/* The bodies' loads and positions, step by step: in memory, in forces.csv, and summed up. */
#ifndef EXAMPLE_HISTORY_H
#define EXAMPLE_HISTORY_H

#include "simulation.h"

/* Adds a sample of the present state. */
void history_record(simulation *s);

void history_write_header(const simulation *s, FILE *file);
void history_write_sample(const simulation *s, const sample *at, FILE *file);

/* Prints each body's results, with a note if they are not those of a settled cycle. */
void history_report(const simulation *s);

#endif
