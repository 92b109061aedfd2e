#include "rig_board.h"

#ifdef WITH_TABLE
#include "hil_table.h"
#endif

static rig_flow_t flows[2];
static hil_channel_t value_channels[2];
static hil_pwm_t pwm;
static double state[2];
static uint8_t switch_mode = HIL_OPEN;
static uint16_t level;
static bool sends_counts;
static bool released;

/* A period starts in the middle of a pulse, if there is one. */
static void set_level(uint16_t new_level)
{
    level = new_level;
    switch_mode = level > 0 ? HIL_CLOSED : HIL_OPEN;
}

static void build_table_in(hil_config_t *config)
{
#if defined HIL_TABLE_LEVELS
    static const hil_law_t law = {hil_table_level, HIL_TABLE_HASH};
    pwm.law = &law;
#elif defined HIL_TABLE_MEMORY_WORDS
    static const hil_table_t table = {NULL, HIL_TABLE_HASH, HIL_TABLE_DELAY};
    config->table = &table;
    config->table_step = hil_table_step;
#elif defined HIL_TABLE_MODES
    static const hil_table_t table = {hil_table_lookup, HIL_TABLE_HASH, HIL_TABLE_DELAY};
    config->table = &table;
#endif
    (void)config;
}

static void describe_values(hil_config_t *config)
{
    for (uint8_t i = 0; i < 2; i++) {
        const hil_channel_t *adc = &rig.channels[i];
        hil_channel_t in_values = {adc->kind, 0, -adc->high * adc->gain, adc->high * adc->gain + adc->offset, 0, 0};
        value_channels[i] = in_values;
    }
    config->channels = value_channels;
}

void rig_board_describe(hil_config_t *config)
{
    state[0] = rig.start[0];
    state[1] = rig.start[1];
    config->period_ns = rig.period_ns;
    config->channel_count = 2;
    config->channels = rig.channels;
    if (rig.cycles > 0) {
        hil_pwm_t timer = {rig.cycles, rig.levels, rig.top_level, set_level, NULL};
        pwm = timer;
        config->pwm = &pwm;
    } else {
        flows[0] = rig_flow(HIL_CLOSED, (double)rig.period_ns / 1e9);
        flows[1] = rig_flow(HIL_OPEN, (double)rig.period_ns / 1e9);
        config->mode_count = 2;
        config->safe_mode = HIL_OPEN;
    }

    sends_counts = config->sends_counts;
    if (sends_counts) {
        build_table_in(config);
    } else {
        describe_values(config);
    }
}

void rig_board_advance(void)
{
    if (rig.cycles > 0) {
        rig_pulse(level, state);
    } else {
        rig_move(&flows[switch_mode - 1], state);
    }
}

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
            readings->counts[channel] = rig_round(channel, rig_sense(channel, state, switch_mode));
        } else {
            readings->values[channel] = rig_value(channel, state, switch_mode);
        }
    }
}

void hil_board_set_mode(uint8_t mode)
{
    switch_mode = mode;
    level = 0;
}
