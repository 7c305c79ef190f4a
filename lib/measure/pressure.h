/* For handles that keep a pressure alive. */
#ifndef HJ_PRESSURE_H
#define HJ_PRESSURE_H

#include <hejiim/pressure.h>

hejiim_pressure *hj_pressure_retain(hejiim_pressure *pressure);
const hejiim_flow *hj_pressure_flow(const hejiim_pressure *pressure);

#endif
