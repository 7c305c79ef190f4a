/* The --out directory. The calls that write to it are in example.h. */
#ifndef EXAMPLE_FILES_H
#define EXAMPLE_FILES_H

#include "options.h"

/* The --out option. The command line is kept for the manifest. */
option files_option(const char *program, char **arguments);

#endif
