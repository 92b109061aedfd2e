#include "rig_board.h"

#ifdef WITH_TABLE
#include "hil_table.h"
static const hil_table_t built_in = {hil_table_lookup, HIL_TABLE_HASH, HIL_TABLE_DELAY};
static const hil_table_t *const table = &built_in;
#else
static const hil_table_t *const table = NULL;
#endif

static rig_flow_t flows[2];
static hil_channel_t value_channels[2];
static double state[2];
static uint8_t switch_mode = RIG_OPEN;
static bool sends_counts, released;

void rig_board_describe(hil_config_t *config)
{
    sends_counts = config->sends_counts;
    for (uint8_t i = 0; i < 2; i++) {
        const hil_channel_t *adc = &rig.channels[i];
        hil_channel_t in_values = {adc->kind, 0, -adc->high * adc->gain, adc->high * adc->gain + adc->offset, 0, 0};
        value_channels[i] = in_values;
        flows[i] = rig_flow((uint8_t)(i + 1), (double)rig.period_ns / 1e9);
        state[i] = rig.start[i];
    }
    config->period_ns = rig.period_ns;
    config->mode_count = 2;
    config->safe_mode = RIG_OPEN;
    config->channel_count = 2;
    config->channels = sends_counts ? rig.channels : value_channels;
    config->table = sends_counts ? table : NULL;
}

void rig_board_advance(void) { rig_move(&flows[switch_mode - 1], state); }

void rig_board_tick(hil_device_t *device)
{
    if (released) {
        rig_board_advance();
    }
    hil_tick(device);
    released = released || device->state != HIL_IDLE;
}

void hil_board_read(hil_readings_t *readings)
{
    for (uint8_t channel = 0; channel < 2; channel++) {
        if (sends_counts) {
            readings->counts[channel] = rig_count(channel, state[channel]);
        } else {
            readings->values[channel] = state[channel];
        }
    }
}

void hil_board_set_mode(uint8_t mode) { switch_mode = mode; }
