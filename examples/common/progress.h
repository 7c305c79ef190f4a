/* A progress bar on stderr, with the time left; a line for each tenth if that is no terminal. */
#ifndef EXAMPLE_PROGRESS_H
#define EXAMPLE_PROGRESS_H

#include <stdbool.h>

typedef struct progress {
    double t_start, t_end;     /* in the flow's time */
    double started, last_draw; /* by the clock */
    int tenths_shown;
    bool on_terminal;
} progress;

progress progress_begin(double t_start, double t_end);
void progress_show(progress *bar, double t);

/* Wipes the bar, so that something else can be printed. */
void progress_clear(const progress *bar);

#endif
