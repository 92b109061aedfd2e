/* What happens each period: sample, protect, switch, log. */
#include "hil_internal.h"
#include <string.h>

static void apply(hil_device_t *device, uint8_t mode)
{
    device->mode = mode;
    hil_board_set_mode(mode);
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
        device->log.after_fault = hil_log_batch_capacity(device->config) / 4;
        device->log.has_capture = device->log.capture_due = device->log.after_fault == 0;
    }
}

static bool is_too_high(const hil_device_t *device, uint8_t channel)
{
    return device->config->sends_counts ? device->readings.counts[channel] > device->high_count[channel]
                                        : device->readings.values[channel] > device->config->channels[channel].high;
}

uint8_t hil_run_tripped_channel(const hil_device_t *device)
{
    for (uint8_t channel = 0; channel < device->config->channel_count; channel++) {
        /* Written so that NaN is not high enough. */
        bool high_enough = device->config->sends_counts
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
    return kind == HIL_CURRENT ? HIL_OVER_CURRENT : kind == HIL_VOLTAGE ? HIL_OVER_VOLTAGE : HIL_OUT_OF_RANGE;
}

static uint8_t decide(hil_device_t *device)
{
    const hil_table_t *table = device->config->table;
    uint8_t pending = table->delay ? device->pending_mode : device->mode;
    uint8_t chosen = table->lookup(device->readings.counts, device->mode, pending);
    if (chosen == 0 || chosen > device->config->mode_count) {
        return 0;
    }
    device->pending_mode = chosen;
    return table->delay ? pending : chosen;
}

static void control(hil_device_t *device, uint32_t tick)
{
    uint8_t previous_mode = device->mode, tripped = hil_run_tripped_channel(device), fault = HIL_NO_FAULT, mode = 0;
    uint32_t age = device->options & HIL_IMMEDIATE ? 0 : tick - device->fed_tick;
    if (tripped) {
        fault = cause_of_trip(device, (uint8_t)(tripped - 1));
    } else if (!hil_is_lockstep(device) && age > device->watchdog) {
        fault = HIL_WATCHDOG;
    } else if (device->options & HIL_ON_DEVICE) {
        mode = decide(device);
        fault = mode ? HIL_NO_FAULT : HIL_NO_MODE;
    } else if (!(device->options & HIL_IMMEDIATE)) {
        mode = hil_plan_mode(&device->plan, age);
        fault = mode ? HIL_NO_FAULT : HIL_PLAN_EXHAUSTED;
    }

    mode = fault ? device->config->safe_mode : mode;
    if (mode) {
        apply(device, mode);
    }
    hil_log_add(device, tick, mode, previous_mode, (uint16_t)(fault ? 0 : age), fault);
    if (fault) {
        latch(device, fault, tripped, tick);
    }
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
        hil_log_add(device, tick, device->mode, device->mode, 0, HIL_NO_FAULT);
        device->log.has_capture = device->log.capture_due = --device->log.after_fault == 0;
    }
    device->tick += device->counting;
}

static void stop(hil_device_t *device, uint8_t fault)
{
    if (hil_is_active(device)) {
        apply(device, device->config->safe_mode);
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
    take_plan(device, device->tick, &arm->plan);
    hil_log_begin(device);
}

void hil_run_disarm(hil_device_t *device)
{
    device->token++;
    if (hil_is_active(device)) {
        apply(device, device->config->safe_mode);
        device->state = HIL_IDLE;
    }
}

bool hil_run_keep_alive(hil_device_t *device, uint32_t tick)
{
    bool accepted = hil_is_active(device) && (device->options & HIL_ON_DEVICE) && hil_is_after(tick, device->fed_tick) &&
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
     * meanwhile, and the plan is taken only once the comparison has caught up with it. */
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
