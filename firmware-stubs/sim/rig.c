#include "rig.h"

/* A period is short against the converter's time constants, so this many terms reach a double's precision. */
#define TAYLOR_TERMS 20

rig_flow_t rig_flow(uint8_t mode, double seconds)
{
    double divider = rig.load / (rig.load + rig.capacitor_resistance), coupling = mode == RIG_OPEN ? divider : 0;
    double field[2][3] = {
        {-(rig.inductor_resistance + coupling * rig.capacitor_resistance) / rig.inductance, -coupling / rig.inductance,
         rig.source / rig.inductance},
        {coupling / rig.capacitance, -divider / (rig.load * rig.capacitance), 0},
    };

    /* Horner's rule for the exponential of the field, with a third row of zeros. */
    rig_flow_t flow = {{{1, 0, 0}, {0, 1, 0}}};
    for (int term = TAYLOR_TERMS; term >= 1; term--) {
        rig_flow_t inner = flow;
        for (int i = 0; i < 2; i++) {
            for (int j = 0; j < 3; j++) {
                double product = field[i][0] * inner.map[0][j] + field[i][1] * inner.map[1][j] + (j == 2 ? field[i][2] : 0);
                flow.map[i][j] = (i == j) + product * seconds / term;
            }
        }
    }
    return flow;
}

void rig_move(const rig_flow_t *flow, double state[2])
{
    double current = state[0], voltage = state[1];
    for (int i = 0; i < 2; i++) {
        state[i] = flow->map[i][0] * current + flow->map[i][1] * voltage + flow->map[i][2];
    }
}

uint16_t rig_count(uint8_t channel, double value)
{
    const hil_channel_t *adc = &rig.channels[channel];
    double count = (value - adc->offset) / adc->gain + 0.5, full_scale = (double)((1L << adc->adc_bits) - 1);
    return (uint16_t)(count < 0 ? 0 : count > full_scale ? full_scale : count);
}
