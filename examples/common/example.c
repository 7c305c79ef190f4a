#include "example.h"

#include <mpi.h>

#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

enum { EXIT_USAGE = 2 };

static struct {
    const char *name, *out;
    char **arguments;
    int rank;
    FILE *manifest;
} example;

static void finalize_mpi(void)
{
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (!finalized)
        MPI_Finalize();
}

static void start_mpi(void)
{
    int initialized = 0;
    MPI_Initialized(&initialized);
    if (!initialized) {
        /* Spares a serial run the daemon that Open MPI would start for it. */
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
        MPI_Init(NULL, NULL);
        atexit(finalize_mpi);
    }
    MPI_Comm_rank(MPI_COMM_WORLD, &example.rank);
}

/* mpirun stops every rank when one fails, so none may leave before rank 0 has spoken. */
__attribute__((noreturn)) static void leave(int status)
{
    fflush(NULL);
    MPI_Barrier(MPI_COMM_WORLD);
    finalize_mpi();
    exit(status);
}

static bool asks_for_help(char **argv)
{
    while (*++argv)
        if (strcmp(*argv, "--help") == 0 || strcmp(*argv, "-h") == 0)
            return true;
    return false;
}

void example_start(int argc, char **argv, const char *name, const char *purpose,
                   const option *options)
{
    static char default_out[64];
    static bool help;
    snprintf(default_out, sizeof default_out, "out/%s", name);
    example.name = name;
    example.out = default_out;
    example.arguments = argv;
    start_mpi();

    const option shared[] = {option_text("out", "DIR", &example.out, "where files go"),
                             option_flag("help", &help, "print this and stop"), option_end()};
    options_add(options);
    options_add(shared);
    if (asks_for_help(argv)) {
        if (example_is_root())
            options_print_help(stdout, name, purpose);
        leave(EXIT_SUCCESS);
    }
    const char *fault = options_parse(argc, argv);
    if (fault) {
        example_note("%s", fault);
        leave(EXIT_USAGE);
    }
}

bool example_is_root(void)
{
    return example.rank == 0;
}

void example_result(const char *name, double value)
{
    if (example_is_root())
        printf("%s %.10g\n", name, value);
}

static void note(const char *format, va_list arguments)
{
    char line[1024];
    vsnprintf(line, sizeof line, format, arguments);
    if (example_is_root())
        fprintf(stderr, "%s: %s\n", example.name, line);
}

void example_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    note(format, arguments);
    va_end(arguments);
}

void example_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    note(format, arguments);
    va_end(arguments);
    leave(EXIT_FAILURE);
}

void *example_allocate(size_t count, size_t size)
{
    void *memory = calloc(count ? count : 1, size);
    if (!memory) {
        /* The other ranks may not be coming, so this one cannot wait for them. */
        fprintf(stderr, "%s: out of memory\n", example.name);
        _Exit(EXIT_FAILURE);
    }
    return memory;
}

double example_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Fails on every rank if rank 0 met an error, given as an errno value. */
static void require_written(int error, const char *name)
{
    MPI_Bcast(&error, 1, MPI_INT, 0, MPI_COMM_WORLD);
    if (error)
        example_fail("cannot write %s in '%.200s': %s", name, example.out, strerror(error));
}

static char *join(const char *name)
{
    static char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/%s", example.out, name) >= (int)sizeof path)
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
    if (!example.manifest) {
        example.manifest = open_on_root("manifest.txt", "w");
        fputs(example.name, example.manifest);
        for (char **argument = example.arguments + 1; *argument; argument++)
            fprintf(example.manifest, " %s", *argument);
        fputc('\n', example.manifest);
    }
    fprintf(example.manifest, "%s\n", name);
    require_written(fflush(example.manifest) ? errno : 0, "manifest.txt");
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
