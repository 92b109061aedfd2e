/* What happens each period: sample, protect, switch, log. */
#include "hil_internal.h"
#include <string.h>

#define UNSEEN UINT16_MAX

static void apply(hil_device_t *device, uint16_t input)
{
    device->mode = input;
    if (device->config->pwm) {
        device->config->pwm->set_level(input);
    } else {
        hil_board_set_mode((uint8_t)input);
    }
}

void hil_run_make_safe(hil_device_t *device)
{
    device->mode = device->config->safe_mode;
    hil_board_set_mode(device->config->pwm ? (uint8_t)HIL_OPEN : device->config->safe_mode);
}

static void latch(hil_device_t *device, uint8_t fault, uint8_t channel, uint32_t tick)
{
    device->state = HIL_FAULTED;
    device->fault = fault;
    device->fault_channel = channel;
    device->fault_tick = tick;
    device->token++;
    device->log.status_due = true;
    if (device->options & HIL_ENVELOPES) {
        device->log.after_fault = device->batch_capacity / 4;
        device->log.has_capture = device->log.capture_due = device->log.after_fault == 0;
    }
}

static bool is_too_high(const hil_device_t *device, uint8_t channel)
{
    return hil_sends_counts(device->config) ? device->readings.counts[channel] > device->high_count[channel]
                                            : device->readings.values[channel] > device->config->channels[channel].high;
}

uint8_t hil_run_tripped_channel(const hil_device_t *device)
{
    for (uint8_t channel = 0; channel < device->config->channel_count; channel++) {
        /* Written so that NaN is not high enough. */
        bool high_enough = hil_sends_counts(device->config)
                               ? device->readings.counts[channel] >= device->low_count[channel]
                               : device->readings.values[channel] >= device->config->channels[channel].low;
        if (!high_enough || is_too_high(device, channel)) {
            return (uint8_t)(channel + 1);
        }
    }
    return 0;
}

static uint8_t cause_of_trip(const hil_device_t *device, uint8_t channel)
{
    uint8_t kind = is_too_high(device, channel) ? device->config->channels[channel].kind : HIL_OTHER;
    if (kind == HIL_CURRENT) {
        return HIL_OVER_CURRENT;
    }
    return kind == HIL_VOLTAGE ? HIL_OVER_VOLTAGE : HIL_OUT_OF_RANGE;
}

/* The first channel, counting from 1, whose count has stood still for too long; or 0. */
static uint8_t frozen_channel(hil_device_t *device)
{
    if (device->unwatched > 0) {
        device->unwatched--;
        return 0;
    }
    for (uint8_t channel = 0; channel < device->stillness_count; channel++) {
        hil_stillness_t *still = &device->stillness[channel];
        bool must_move = still->limit > 0 && (still->input == HIL_ANY_INPUT || still->input == device->mode);
        if (still->periods == UNSEEN || still->last != device->readings.counts[channel]) {
            still->last = device->readings.counts[channel];
            still->periods = 0;
        } else if (must_move && ++still->periods >= still->limit) {
            return (uint8_t)(channel + 1);
        }
    }
    return 0;
}

static uint16_t ask_table(hil_device_t *device, uint16_t pending)
{
    const hil_config_t *config = device->config;
    const uint16_t *counts = device->readings.counts;
    if (config->pwm) {
        return config->pwm->law->level(counts, device->mode, pending);
    }
    if (config->table_step) {
        return config->table_step(counts, (uint8_t)device->mode, (uint8_t)pending, device->step_memory);
    }
    return config->table->lookup(counts, (uint8_t)device->mode, (uint8_t)pending);
}

static uint16_t decide(hil_device_t *device)
{
    const hil_config_t *config = device->config;
    bool delays = hil_table_delays(config);
    uint16_t pending = delays ? device->pending_mode : device->mode;
    uint16_t chosen = ask_table(device, pending);
    if (!hil_is_input(config, chosen)) {
        return HIL_NO_INPUT;
    }
    device->pending_mode = chosen;
    return delays ? pending : chosen;
}

/* Applies this tick's input, or gives the fault that there is none. */
static uint8_t switch_over(hil_device_t *device, uint32_t age)
{
    bool on_device = device->options & HIL_ON_DEVICE;
    uint16_t input = on_device ? decide(device) : hil_plan_mode(&device->plan, age);
    if (input == HIL_NO_INPUT) {
        return on_device ? HIL_NO_MODE : HIL_PLAN_EXHAUSTED;
    }
    apply(device, input);
    return HIL_NO_FAULT;
}

static void control(hil_device_t *device, uint32_t tick)
{
    uint16_t previous_mode = device->mode;
    uint32_t age = device->options & HIL_IMMEDIATE ? 0 : tick - device->fed_tick;
    uint8_t fault = HIL_NO_FAULT;
    uint8_t channel = hil_run_tripped_channel(device);
    if (channel) {
        fault = cause_of_trip(device, (uint8_t)(channel - 1));
    } else if (device->stillness_count > 0 && (channel = frozen_channel(device)) != 0) {
        fault = HIL_STUCK_SENSOR;
    } else if (!hil_is_lockstep(device) && age > device->watchdog) {
        fault = HIL_WATCHDOG;
    } else if (!(device->options & HIL_IMMEDIATE)) {
        fault = switch_over(device, age);
    }

    if (fault) {
        hil_run_make_safe(device);
        hil_log_add(device, tick, previous_mode, 0, fault);
        latch(device, fault, channel, tick);
    } else {
        hil_log_add(device, tick, previous_mode, age < UINT16_MAX ? (uint16_t)age : UINT16_MAX, HIL_NO_FAULT);
    }
}

uint16_t hil_next_input(const hil_device_t *device)
{
    if (!hil_is_active(device)) {
        return device->config->safe_mode;
    }
    uint16_t input = device->options & HIL_ON_DEVICE ? device->pending_mode
                                                     : hil_plan_mode(&device->plan, device->tick - device->fed_tick);
    return input == HIL_NO_INPUT ? device->config->safe_mode : input;
}

void hil_tick(hil_device_t *device)
{
    uint32_t tick = device->tick;
    if (hil_is_active(device)) {
        hil_board_read(&device->readings);
        device->state = HIL_RUNNING;
        device->counting = true;
        control(device, tick);
    } else if (device->log.after_fault > 0) {
        hil_board_read(&device->readings);
        hil_log_add(device, tick, device->mode, 0, HIL_NO_FAULT);
        device->log.has_capture = device->log.capture_due = --device->log.after_fault == 0;
    }
    device->tick += device->counting;
}

static void stop(hil_device_t *device, uint8_t fault)
{
    if (hil_is_active(device)) {
        hil_run_make_safe(device);
        device->counting = true;
        latch(device, fault, 0, device->tick);
    }
}

void hil_trip(hil_device_t *device) { stop(device, HIL_BOARD_FAULT); }

void hil_wait(hil_device_t *device, uint32_t milliseconds)
{
    if (!hil_is_lockstep(device)) {
        return;
    }
    if (milliseconds > device->watchdog - device->silent_ms) {
        stop(device, HIL_WATCHDOG);
    } else {
        device->silent_ms += milliseconds;
    }
}

static void feed(hil_device_t *device, uint32_t tick)
{
    device->fed_tick = tick;
    device->silent_ms = 0;
}

static void take_plan(hil_device_t *device, uint32_t tick, const hil_plan_t *plan)
{
    memcpy(device->plan_memory, plan->packed, plan->bytes);
    device->plan = *plan;
    device->plan.packed = device->plan_memory;
    feed(device, tick);
}

void hil_run_arm(hil_device_t *device, const hil_arm_t *arm)
{
    device->state = HIL_ARMED;
    device->fault = device->fault_channel = 0;
    device->fault_tick = 0;
    device->token++;
    device->options = arm->options;
    device->watchdog = arm->watchdog;
    device->report_every = arm->options & HIL_ON_DEVICE ? arm->report_every : 1;
    device->pending_mode = hil_plan_mode(&arm->plan, 0);
    memset(device->step_memory, 0, sizeof device->step_memory);
    take_plan(device, device->tick, &arm->plan);
    hil_log_begin(device);
    device->envelope_length = arm->first_envelope ? arm->first_envelope : arm->report_every;
    device->unwatched = arm->still_from;
    device->stillness_count = arm->stillness_count;
    for (uint8_t channel = 0; channel < arm->stillness_count; channel++) {
        const uint8_t *limit = arm->stillness + channel * HIL_STILLNESS_BYTES;
        device->stillness[channel].input = hil_get16(limit);
        device->stillness[channel].limit = hil_get16(limit + 2);
        device->stillness[channel].periods = UNSEEN;
    }
}

void hil_run_disarm(hil_device_t *device)
{
    device->token++;
    if (hil_is_active(device)) {
        hil_run_make_safe(device);
        device->state = HIL_IDLE;
    }
}

bool hil_run_keep_alive(hil_device_t *device, uint32_t tick)
{
    bool accepted = hil_is_active(device) && (device->options & HIL_ON_DEVICE) &&
                    hil_is_after(tick, device->fed_tick) &&
                    (tick == device->tick || (!hil_is_lockstep(device) && hil_is_after(device->tick, tick)));
    if (accepted) {
        feed(device, tick);
    }
    return accepted;
}

bool hil_run_command(hil_device_t *device, uint32_t tick, const hil_plan_t *plan)
{
    if (device->options & HIL_IMMEDIATE) {
        if (!hil_is_active(device) || tick != device->tick - 1) {
            return false;
        }
        feed(device, tick);
        apply(device, hil_plan_mode(plan, 0));
        return true;
    }

    /* A late plan must agree with the modes already applied. Comparing them can be slow, so the tick may run
     * meanwhile, and the plan is taken only once the comparison has caught up with it.
     * A hold has one entry, so a late one is never possible. */
    for (uint32_t agreed = 0;;) {
        hil_board_lock();
        uint32_t lateness = device->tick - tick;
        bool possible = hil_is_active(device) && !(device->options & HIL_ON_DEVICE) &&
                        hil_is_after(tick, device->fed_tick) && lateness < plan->length;
        if (possible && agreed == lateness) {
            take_plan(device, tick, plan);
        }
        hil_board_unlock();
        if (!possible || agreed == lateness) {
            return possible;
        }
        for (; agreed < lateness; agreed++) {
            if (hil_plan_mode(plan, agreed) != hil_plan_mode(&device->plan, tick - device->fed_tick + agreed)) {
                return false;
            }
        }
    }
}
