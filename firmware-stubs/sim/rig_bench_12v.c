/* hil-configs/bench-12v.toml, behind a 12-bit ADC. It trips at 1.25 A and 16 V. */
#include "rig.h"

const rig_t rig = {
    .period_ns = 2000000,
    .source = 12,
    .inductance = 0.24,
    .inductor_resistance = 1,
    .capacitance = 0.014,
    .capacitor_resistance = 0.1,
    .load = 20,
    .start = {0.5714, 11.429},
    .channels = {{HIL_CURRENT, 12, 0, 2500, 0.0005f, 0}, {HIL_VOLTAGE, 12, 0, 4000, 0.002f, 8}},
};
