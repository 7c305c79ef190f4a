/*
 * Any bytes must give a sound shape or a message. As scripts/fuzz.sh builds it, this is a libFuzzer
 * target; otherwise it replays the files named on the command line.
 */
#include "fuzz.h"

#include <math.h>
#include <string.h>

static void check_shape(const hejiim_outline *outline)
{
    hejiim_interface *shape;
    double area, box[4], distance;
    require(hejiim_interface_create_outline(outline, &shape) == HEJIIM_OK, "it makes a shape");
    hejiim_interface_get_moments(shape, &area, NULL, NULL);
    hejiim_interface_get_bounds(shape, box);
    const double width = box[1] - box[0], height = box[3] - box[2];
    require(area > 0 && area <= 1.001 * width * height, "its area fits its bounds");
    for (int k = 0; k < 16; k++)
        if (hejiim_interface_find_nearest(shape, box[0] + width * (0.5 + cos(k)),
                                          box[2] + height * (0.5 + sin(k)), &distance, NULL,
                                          NULL) == HEJIIM_OK)
            require(distance > 0, "points beyond its bounds are outside");
    hejiim_interface_destroy(&shape);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    for (int which = 0; which <= 2; which += 2) {
        hejiim_outline *outline = NULL;
        const hejiim_status status = hejiim_outline_parse(bytes, size, which, &outline);
        if (status == HEJIIM_OK)
            check_shape(outline);
        else
            require(!outline && !strchr(hejiim_error_message(), '\n'), "a refusal is one line");
        hejiim_outline_destroy(&outline);
    }
    return 0;
}
