/* The checkpoint's handle, the host's arrays, and the order in which a file is taken in. */
#include <hejiim/checkpoint.h>

#include "io/checkpoint.h"

#include <string.h>

enum { LONGEST_NAME = 48, MOST_VALUES = 1000000000 };

static const char host_prefix[] = "host/";

typedef struct {
    hj_key key;
    size_t count;
    double *values;
} host_array;

typedef HJ_LIST(host_array) host_arrays;

struct hejiim_checkpoint {
    hejiim_flow *flow;
    host_arrays arrays;
};

hejiim_status hejiim_checkpoint_create(hejiim_flow *flow, hejiim_checkpoint **checkpoint)
{
    HJ_NOT_NULL(flow);
    HJ_NOT_NULL(checkpoint);
    hejiim_checkpoint *made;
    HJ_NEW(made);
    made->flow = hj_flow_retain(flow);
    *checkpoint = made;
    return HEJIIM_OK;
}

static void release_arrays(host_arrays *arrays)
{
    for (int k = 0; k < arrays->count; k++)
        free(arrays->at[k].values);
    free(arrays->at);
}

void hejiim_checkpoint_destroy(hejiim_checkpoint **checkpoint)
{
    if (!checkpoint || !*checkpoint)
        return;
    release_arrays(&(*checkpoint)->arrays);
    hejiim_flow_destroy(&(*checkpoint)->flow);
    free(*checkpoint);
    *checkpoint = NULL;
}

static hejiim_status key_for(const char *name, const char *caller, hj_key *key)
{
    HJ_REQUIRE(name, "%s: name is null", caller);
    int length = 0;
    while (length < LONGEST_NAME && name[length] > ' ' && name[length] <= '~')
        length++;
    HJ_REQUIRE(length > 0 && name[length] == '\0',
               "%s: name must be 1 to %d printable ASCII characters, with no space", caller,
               LONGEST_NAME);
    *key = hj_key_of("%s%s", host_prefix, name);
    return HEJIIM_OK;
}

static host_array *find_array(const host_arrays *arrays, hj_key key)
{
    for (int k = 0; k < arrays->count; k++)
        if (strcmp(arrays->at[k].key.text, key.text) == 0)
            return &arrays->at[k];
    return NULL;
}

hejiim_status hejiim_checkpoint_set_array(hejiim_checkpoint *checkpoint, const char *name,
                                          size_t count, const double *values)
{
    hj_key key;
    HJ_NOT_NULL(checkpoint);
    HJ_TRY(key_for(name, __func__, &key));
    HJ_REQUIRE(count <= MOST_VALUES, "%s: count is %zu; it must be at most 1e9", __func__, count);
    HJ_REQUIRE(values || count == 0, "%s: values is null", __func__);
    host_arrays *arrays = &checkpoint->arrays;
    HJ_RESERVE(*arrays, arrays->count + 1);
    double *copy = hj_allocate(count, sizeof *copy);
    if (!copy)
        return HEJIIM_ERROR_MEMORY;
    if (count > 0)
        memcpy(copy, values, count * sizeof *copy);

    host_array *array = find_array(arrays, key);
    if (array)
        free(array->values);
    else
        array = &arrays->at[arrays->count++];
    *array = (host_array){key, count, copy};
    return HEJIIM_OK;
}

hejiim_status hejiim_checkpoint_get_array(const hejiim_checkpoint *checkpoint, const char *name,
                                          size_t *count, const double **values)
{
    hj_key key;
    HJ_NOT_NULL(checkpoint);
    HJ_TRY(key_for(name, __func__, &key));
    const host_array *array = find_array(&checkpoint->arrays, key);
    HJ_OUTPUT(count, array ? array->count : 0);
    HJ_OUTPUT(values, array ? array->values : NULL);
    return HEJIIM_OK;
}

hejiim_status hejiim_checkpoint_save(hejiim_checkpoint *checkpoint, const char *path)
{
    HJ_NOT_NULL(checkpoint);
    HJ_TRY(hj_grid_begin_call(checkpoint->flow->grid));
    hejiim_flow *flow = checkpoint->flow;
    HJ_TRY(hj_agree(flow->grid->comm, hj_check_path(path, __func__)));
    const bool was_started = flow->started;
    HJ_TRY(hejiim_flow_start(flow));

    hj_archive_writer writer;
    hj_archive_begin(&writer, flow->grid, path);
    hj_setup_save(flow, &writer);
    hj_state_save(flow, &writer);
    hj_tracers_save(flow, &writer);
    for (int k = 0; k < checkpoint->arrays.count; k++) {
        const host_array *array = &checkpoint->arrays.at[k];
        hj_archive_put(&writer, array->key, array->count, array->values);
    }
    return hj_flow_end_call(flow, was_started, hj_archive_commit(&writer));
}

static hejiim_status list_arrays(const hj_archive *archive, host_arrays *arrays)
{
    for (int k = 0; k < archive->entries.count; k++) {
        const hj_key key = archive->entries.at[k].key;
        if (strncmp(key.text, host_prefix, strlen(host_prefix)) == 0)
            HJ_APPEND(*arrays, (host_array){.key = key});
    }
    return HEJIIM_OK;
}

/* The flow comes last: once it has started, nothing else can fail. */
static hejiim_status take_in(hejiim_flow *flow, const hj_archive *archive, host_arrays *arrays,
                             hj_stored_tracers *tracers)
{
    HJ_TRY(hj_setup_compare(flow, archive));
    HJ_TRY(hj_stored_tracers_read(flow, archive, tracers));
    HJ_TRY(hj_agree(flow->grid->comm, list_arrays(archive, arrays)));
    for (int k = 0; k < arrays->count; k++) {
        host_array *array = &arrays->at[k];
        HJ_TRY(hj_archive_get_rows(archive, array->key, 1, &array->count, &array->values));
    }
    return hj_state_restore(flow, archive);
}

static hejiim_status restore_from(hejiim_checkpoint *checkpoint, const hj_archive *archive)
{
    host_arrays arrays = {0};
    hj_stored_tracers tracers = {0};
    const hejiim_status status = take_in(checkpoint->flow, archive, &arrays, &tracers);
    if (status == HEJIIM_OK) {
        const host_arrays old = checkpoint->arrays;
        checkpoint->arrays = arrays;
        arrays = old;
        hj_stored_tracers_swap(&tracers, checkpoint->flow);
    }
    release_arrays(&arrays);
    hj_stored_tracers_release(&tracers);
    return status;
}

hejiim_status hejiim_checkpoint_restore(hejiim_checkpoint *checkpoint, const char *path)
{
    HJ_NOT_NULL(checkpoint);
    HJ_TRY(hj_grid_begin_call(checkpoint->flow->grid));
    const hejiim_grid *grid = checkpoint->flow->grid;
    HJ_TRY(hj_agree(grid->comm, hj_check_path(path, __func__)));
    HJ_TRY(hj_flow_check_unstarted(checkpoint->flow, __func__));

    hj_archive archive;
    hejiim_status status = hj_archive_open(&archive, grid, path);
    if (status == HEJIIM_OK)
        status = restore_from(checkpoint, &archive);
    hj_archive_close(&archive);
    return status;
}
