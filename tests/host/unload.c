/* A host that loads the library named by its argument, uses it, unloads it and exits. */
#include <hejiim/hejiim.h>

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#define FOUND(library, function) ((__typeof__(&(function)))dlsym(library, #function))

int main(int argc, char **argv)
{
    void *library = argc == 2 ? dlopen(argv[1], RTLD_NOW | RTLD_GLOBAL) : NULL;
    if (!library) {
        fprintf(stderr, "%s\n", argc == 2 ? dlerror() : "usage: unload LIBRARY");
        return EXIT_FAILURE;
    }
    const double box[4] = {0, 1, 0, 1};
    hejiim_grid *grid = NULL;
    int ranks = 0;
    FOUND(library, hejiim_grid_create_uniform)(box, 8, 8, &grid);
    FOUND(library, hejiim_grid_get_rank)(grid, NULL, &ranks);
    FOUND(library, hejiim_grid_destroy)(&grid);
    return dlclose(library) == 0 && ranks == 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
