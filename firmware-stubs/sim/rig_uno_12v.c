/* hil-configs/uno-12v.toml. The sketch has its own trip limits. */
#include "rig.h"

const rig_t rig = {
    .period_ns = 4000000,
    .source = 12,
    .inductance = 0.24,
    .inductor_resistance = 1,
    .capacitance = 0.014,
    .capacitor_resistance = 0.1,
    .load = 20,
    .start = {0.5714, 11.429},
    .channels = {{HIL_CURRENT, 10, 0, 1023, 0.00125f, 0}, {HIL_VOLTAGE, 10, 0, 1023, 0.004f, 10.75f}},
};
