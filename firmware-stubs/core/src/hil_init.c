#include "hil_internal.h"
#include <string.h>

#define MOST_PLAN_BYTES 990
#define BATCH_HEAD_BYTES 3u

static bool has_valid_inputs(const hil_config_t *config)
{
    const hil_pwm_t *pwm = config->pwm;
    if (pwm == NULL) {
        bool has_one_function = !config->table || !config->table->lookup != !config->table_step;
        return hil_is_input(config, config->safe_mode) && config->plan_bytes >= 1 && has_one_function;
    }
    return config->mode_count == 0 && config->safe_mode == 0 && !config->table && pwm->set_level && pwm->cycles > 0 &&
           pwm->top_level >= 1 && pwm->top_level <= pwm->levels && pwm->top_level != HIL_NO_INPUT;
}

static bool is_valid(const hil_config_t *config)
{
    bool rows_are_a_power_of_two = config->log_rows >= 2 && (config->log_rows & (config->log_rows - 1)) == 0;
    bool valid = has_valid_inputs(config) && config->channel_count >= 1 && config->channel_count <= HIL_MAX_CHANNELS &&
                 config->channels && config->period_ns > 0 && config->watchdog > 0 && rows_are_a_power_of_two &&
                 config->plan_bytes <= MOST_PLAN_BYTES && config->sends_counts == hil_sends_counts(config) &&
                 (config->sends_counts || (sizeof(double) == 8 && !hil_has_table(config)));
    for (uint8_t channel = 0; valid && channel < config->channel_count; channel++) {
        valid = config->channels[channel].low < config->channels[channel].high;
    }
    return valid;
}

/* Half of the log, so that the tick can fill the other half while a batch is being sent. */
static uint16_t batch_capacity(const hil_config_t *config)
{
    unsigned room = HIL_MAX_FRAME_BYTES - HIL_HEADER_BYTES - HIL_CRC_BYTES - BATCH_HEAD_BYTES;
    unsigned most = room / (2u + 2u * config->channel_count);
    unsigned half = config->log_rows / 2u;
    return (uint16_t)(half < most ? half : most);
}

/* A limit as a whole count, so that the tick needs no floating point. Taking the float apart by hand spares a small
 * chip the library for it. */
static int32_t whole_count(float limit, bool round_up)
{
    uint32_t bits;
    memcpy(&bits, &limit, sizeof bits);
    int exponent = (int)(bits >> 23 & 0xFF) - 127;
    if (limit < 0) {
        return -1;
    }
    if (exponent < 0) {
        return round_up && limit > 0;
    }
    if (exponent >= 16) {
        return 65536;
    }
    uint32_t one = UINT32_C(1) << (23 - exponent);
    uint32_t mantissa = (bits & UINT32_C(0x7FFFFF)) | UINT32_C(0x800000);
    return (int32_t)((mantissa + (round_up ? one - 1 : 0)) >> (23 - exponent));
}

bool hil_init(hil_device_t *device, const hil_config_t *config, uint8_t *memory, size_t memory_bytes)
{
    uint32_t channels = config->channel_count, reading_bytes = config->sends_counts ? 2 : 8, rows = config->log_rows;
    if (!is_valid(config) || memory_bytes < HIL_MEMORY_BYTES(channels, reading_bytes, config->plan_bytes, rows)) {
        return false;
    }

    memset(device, 0, sizeof *device);
    device->config = config;
    device->batch_capacity = hil_has_table(config) ? batch_capacity(config) : 0;
    hil_run_make_safe(device);

    size_t input_bytes = config->plan_bytes + HIL_INPUT_SPARE;
    device->decoder.buffer = memory;
    device->decoder.capacity = (uint16_t)(input_bytes < HIL_MAX_FRAME_BYTES ? input_bytes : HIL_MAX_FRAME_BYTES);
    device->plan_memory = memory + input_bytes;
    device->log.rows = device->plan_memory + config->plan_bytes;
    device->log.row_bytes = (uint8_t)(HIL_ROW_HEAD + channels * reading_bytes);
    device->output = device->log.rows + (size_t)rows * device->log.row_bytes;
    for (uint8_t channel = 0; channel < channels; channel++) {
        device->low_count[channel] = whole_count(config->channels[channel].low, true);
        device->high_count[channel] = whole_count(config->channels[channel].high, false);
    }
    return true;
}
