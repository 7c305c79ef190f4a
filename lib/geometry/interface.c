#include "geometry/shape.h"

#include <stdlib.h>

hejiim_interface *hj_shape_retain(hejiim_interface *shape)
{
    shape->references++;
    return shape;
}

void hejiim_interface_destroy(hejiim_interface **shape)
{
    if (!shape || !*shape)
        return;
    hejiim_interface *self = *shape;
    *shape = NULL;
    if (--self->references > 0)
        return;
    if (self->kind->release)
        self->kind->release(self);
    free(self);
}
