#include "example.h"

#include "files.h"

#include <mpi.h>

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { EXIT_USAGE = 2 };

static struct {
    const char *name;
    int rank;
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
        /* Spares a serial run Open MPI's daemon. All such runs would then share one scratch
         * directory, and one that ends could remove it from under one that starts. */
        if (!getenv("PMIX_RANK") && !getenv("PMI_RANK")) {
            setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
            setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
        }
        MPI_Init(NULL, NULL);
        atexit(finalize_mpi);
    }
    MPI_Comm_rank(MPI_COMM_WORLD, &example.rank);
}

/* mpirun stops every rank when one fails, so none may leave before rank 0 has spoken. */
void example_exit(int status)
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
    static bool help;
    example.name = name;
    start_mpi();

    const option shared[] = {files_option(name, argv),
                             option_flag("help", &help, "print this and stop"), option_end()};
    options_add(options);
    options_add(shared);
    if (asks_for_help(argv)) {
        if (example_is_root())
            options_print_help(stdout, name, purpose);
        example_exit(EXIT_SUCCESS);
    }
    const char *fault = options_parse(argc, argv);
    if (fault) {
        example_note("%s", fault);
        example_exit(EXIT_USAGE);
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
    example_exit(EXIT_FAILURE);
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
