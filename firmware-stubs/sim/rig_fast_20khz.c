/* hil-configs/fast-20khz.toml. It trips at 1.75 A and 16.5 V. */
#include "rig.h"

const rig_t rig = {
    .period_ns = 50000,
    .source = 12,
    .inductance = 4.7e-3,
    .inductor_resistance = 0.5,
    .capacitance = 330e-6,
    .capacitor_resistance = 0.05,
    .load = 20,
    .start = {0.5854, 11.707},
    .channels = {{HIL_CURRENT, 12, 0, 3500, 0.0005f, 0}, {HIL_VOLTAGE, 12, 0, 4000, 0.0015f, 10.5f}},
};
