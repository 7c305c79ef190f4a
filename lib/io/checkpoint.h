/*
 * What a checkpoint holds. The names and codes that these files write are the format
 * (docs/files.md): they stay as they are when the structs behind them change.
 */
#ifndef HJ_CHECKPOINT_H
#define HJ_CHECKPOINT_H

#include "io/archive.h"
#include "measure/tracers.h"

/* ---- checkpoint_setup.c ---- */

void hj_setup_save(const hejiim_flow *flow, hj_archive_writer *writer);

/* Collective. Fails, naming the first difference, unless the file is for a flow set up like this.
 */
hejiim_status hj_setup_compare(const hejiim_flow *flow, const hj_archive *archive);

/* ---- checkpoint_state.c ---- */

/* Collective. */
void hj_state_save(const hejiim_flow *flow, hj_archive_writer *writer);

/* Collective. Starts a flow from the file; a failure leaves it unstarted. */
hejiim_status hj_state_restore(hejiim_flow *flow, const hj_archive *archive);

/* ---- checkpoint_tracers.c ---- */

/* Tracers that have been read, and wait until the rest of the file is accepted. Starts zeroed. */
typedef struct hj_stored_tracers {
    int count;
    hejiim_tracers *sets;
} hj_stored_tracers;

void hj_tracers_save(const hejiim_flow *flow, hj_archive_writer *writer);

/* Collective. */
hejiim_status hj_stored_tracers_read(const hejiim_flow *flow, const hj_archive *archive,
                                     hj_stored_tracers *stored);

/* Exchanges their states with those of the flow's tracers. */
void hj_stored_tracers_swap(hj_stored_tracers *stored, const hejiim_flow *flow);

void hj_stored_tracers_release(hj_stored_tracers *stored);

#endif
