#include "base/length-units.h"

#include "base/i18n.h"

#include <math.h>

const SwLengthUnit sw_length_units[] = {
    {N_("millimetres"), 0.001}, {N_("centimetres"), 0.01}, {N_("inches"), 0.0254},
    {N_("feet"), SW_FOOT},      {N_("kilometres"), 1000},  {NULL},
};

const SwLengthUnit *sw_length_unit_find(double metres)
{
    for (const SwLengthUnit *unit = sw_length_units; unit->name; unit++) {
        if (fabs(metres / unit->metres - 1) < 0.02)
            return unit;
    }
    return NULL;
}
