/* Preloaded under LSan. Open MPI unloads its plug-ins at the end, which leaves their leaks nameless
 * and so beyond the reach of leaks.supp. */
#include <dlfcn.h>

int dlclose(void *handle)
{
    (void)handle;
    return 0;
}
