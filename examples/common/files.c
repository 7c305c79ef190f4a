#include "files.h"

#include "example.h"

#include <mpi.h>

#include <errno.h>
#include <limits.h>
#include <stdint.h>
#include <string.h>
#include <sys/stat.h>

static struct {
    const char *directory, *program;
    char **arguments;
    FILE *manifest;
} out;

option files_option(const char *program, char **arguments)
{
    static char usual[64];
    snprintf(usual, sizeof usual, "out/%s", program);
    out.directory = usual;
    out.program = program;
    out.arguments = arguments;
    return option_text("out", "DIR", &out.directory, "where files go");
}

/* Fails on every rank if rank 0 met an error, given as an errno value. */
static void require_written(int error, const char *name)
{
    MPI_Bcast(&error, 1, MPI_INT, 0, MPI_COMM_WORLD);
    if (error)
        example_fail("cannot write %s in '%.200s': %s", name, out.directory, strerror(error));
}

static char *join(const char *name)
{
    static char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/%s", out.directory, name) >= (int)sizeof path)
        example_fail("the path given to --out is too long");
    return path;
}

static int make_parents(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        const int error = mkdir(path, 0777) == 0 ? 0 : errno;
        *slash = '/';
        if (error && error != EEXIST)
            return error;
    }
    return 0;
}

static FILE *open_on_root(const char *name, const char *mode)
{
    char *path = join(name);
    int error = example_is_root() ? make_parents(path) : 0;
    FILE *file = error ? NULL : fopen(example_is_root() ? path : "/dev/null", mode);
    require_written(file || error ? error : errno, name);
    return file;
}

/* The manifest's first line is the command; each of the others names a file. */
static void list_in_manifest(const char *name)
{
    if (!out.manifest) {
        out.manifest = open_on_root("manifest.txt", "w");
        fputs(out.program, out.manifest);
        for (char **argument = out.arguments + 1; *argument; argument++)
            fprintf(out.manifest, " %s", *argument);
        fputc('\n', out.manifest);
    }
    fprintf(out.manifest, "%s\n", name);
    require_written(fflush(out.manifest) ? errno : 0, "manifest.txt");
}

const char *example_path(const char *name)
{
    list_in_manifest(name);
    return join(name);
}

FILE *example_open(const char *name, const char *mode)
{
    list_in_manifest(name);
    return open_on_root(name, mode);
}

void example_close(FILE *file, const char *name)
{
    const int earlier_error = ferror(file) ? EIO : 0;
    require_written(fclose(file) ? errno : earlier_error, name);
}

/* NumPy's format 1.0: a magic string, a Python dictionary padded to 128 bytes, and the values. */
static void write_array(const char *name, const char *shape, size_t count, const double *values)
{
    const uint16_t one = 1;
    char file_name[128], dictionary[118];
    snprintf(file_name, sizeof file_name, "%s.npy", name);
    snprintf(dictionary, sizeof dictionary,
             "{'descr': '%cf8', 'fortran_order': False, 'shape': (%s)}",
             *(const char *)&one ? '<' : '>', shape);
    FILE *file = example_open(file_name, "wb");
    fprintf(file, "\x93NUMPY%c%c%c%c%-117s\n", 1, 0, 118, 0, dictionary);
    if (example_is_root())
        fwrite(values, sizeof *values, count, file);
    example_close(file, file_name);
}

void example_write_field(const hejiim_grid *grid, const char *name, const double *values)
{
    int nx, ny;
    const double *x, *y;
    char shape[32];
    TRY(hejiim_grid_get_size(grid, &nx, &ny));
    TRY(hejiim_grid_get_coordinates(grid, &x, &y));
    snprintf(shape, sizeof shape, "%d,", nx);
    write_array("x", shape, nx, x);
    snprintf(shape, sizeof shape, "%d,", ny);
    write_array("y", shape, ny, y);
    snprintf(shape, sizeof shape, "%d, %d", nx, ny);
    write_array(name, shape, (size_t)nx * ny, values);
}
