/* A simulated boost converter and its ADC, which stands in for the hardware behind every port's pins. */
#ifndef RIG_H
#define RIG_H

#include "hil.h"

enum { RIG_CLOSED = 1, RIG_OPEN = 2 };

typedef struct {
    uint64_t period_ns;
    double source, inductance, inductor_resistance, capacitance, capacitor_resistance, load;
    double start[2];           /* amperes and volts */
    hil_channel_t channels[2]; /* in counts */
} rig_t;

/* One of the rig_*.c files, each the twin of a config. */
extern const rig_t rig;

/* The exact flow of a mode over some time: state = map * (state, 1). */
typedef struct {
    double map[2][3];
} rig_flow_t;

rig_flow_t rig_flow(uint8_t mode, double seconds);
void rig_move(const rig_flow_t *flow, double state[2]);
uint16_t rig_count(uint8_t channel, double value);

#endif
