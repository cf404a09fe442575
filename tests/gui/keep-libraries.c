/* Preloaded into the program. What a graphics driver holds looks like a leak with no owner once the
 * driver is unloaded, so nothing is unloaded. */
#include <dlfcn.h>

int dlclose(void *handle)
{
    return 0;
}
