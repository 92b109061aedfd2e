/* Puts the core under a test's control. Each line of input is an order, and each gets one line back:
 * the switch's mode, how often the plant was advanced, and the bytes sent, in hex. cases.txt describes the device. */
#include "hil.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const hil_channel_t channels[] = {{HIL_CURRENT, 12, -INFINITY, 1000, 0.5f, -1},
                                         {HIL_VOLTAGE, 12, 9.5f, 2000, 0, 0}};
static hil_table_t table = {NULL, 0xC0FFEE, 0};
static hil_config_t config;
static hil_device_t device;
static uint8_t *memory, input[1 << 15], output[1 << 18];
static size_t input_length, input_taken, output_length;
static unsigned mode, advances, ticks_at_unlock;
static double sensors[2];
static bool locked;

static uint8_t lookup(const uint16_t *counts, uint8_t previous_mode, uint8_t pending_mode)
{
    return counts[0] < 500 ? 1 : counts[0] >= 900 ? 0 : previous_mode == pending_mode ? 2 : 3;
}

static uint16_t next_level(const uint16_t *counts, uint16_t previous_level, uint16_t pending_level)
{
    (void)previous_level;
    return (uint16_t)(counts[0] < 500 ? pending_level + 150 : pending_level);
}

static void set_level(uint16_t level) { mode = level; }

static void advance(void) { advances++; }

static void require(bool condition)
{
    if (!condition) {
        abort();
    }
}

void hil_board_read(hil_readings_t *readings)
{
    for (int channel = 0; channel < 2; channel++) {
        if (config.sends_counts) {
            readings->counts[channel] = (uint16_t)sensors[channel];
        } else {
            readings->values[channel] = sensors[channel];
        }
    }
}

void hil_board_set_mode(uint8_t new_mode)
{
    require(!config.pwm || new_mode == HIL_OPEN);
    mode = config.pwm ? 0 : new_mode;
}

int hil_board_receive(void) { return input_taken < input_length ? input[input_taken++] : -1; }

void hil_board_send(const uint8_t *bytes, size_t count)
{
    require(!locked && count <= sizeof output - output_length);
    memcpy(output + output_length, bytes, count);
    output_length += count;
}

void hil_board_lock(void)
{
    require(!locked);
    locked = true;
}

/* Where a timer that was held off would fire. Bit n of "interrupt" says whether it does so at the n-th unlock. */
void hil_board_unlock(void)
{
    require(locked);
    locked = false;
    if (ticks_at_unlock & 1) {
        hil_tick(&device);
    }
    ticks_at_unlock >>= 1;
}

static void power_up(const char *options)
{
    static const hil_law_t law = {next_level, 0xC0FFEE};
    static hil_pwm_t pwm = {20, 1000, 800, set_level, NULL};
    hil_config_t fresh = {
        .name = "test", .period_ns = 1000000, .mode_count = 3, .safe_mode = 2, .channel_count = 2, .channels = channels,
        .sends_counts = !strstr(options, "values"), .watchdog = 10, .plan_bytes = 4, .log_rows = 16};
    config = fresh;
    table.lookup = lookup;
    table.delay = strstr(options, "delay") != NULL;
    config.table = strstr(options, "table") ? &table : NULL;
    config.advance = strstr(options, "lockstep") ? advance : NULL;
    if (strstr(options, "pwm")) {
        pwm.law = config.table ? &law : NULL;
        config.pwm = &pwm;
        config.table = NULL;
        config.mode_count = config.safe_mode = 0;
    }
    advances = mode = 0;
    sensors[0] = 100;
    sensors[1] = 200;

    /* On the heap and of the exact size, where the address sanitizer sees any overrun. */
    size_t size = HIL_MEMORY_BYTES(2u, config.sends_counts ? 2u : 8u, 4u, 16u);
    free(memory);
    memory = malloc(size);
    require(!hil_init(&device, &config, memory, size - 1) && hil_init(&device, &config, memory, size));
}

static void read_hex(const char *text)
{
    for (input_length = input_taken = 0; text[0] > ' ' && text[1] > ' '; text += 2) {
        char pair[] = {text[0], text[1], 0};
        input[input_length++] = (uint8_t)strtoul(pair, NULL, 16);
    }
}

/* Gives each good frame's length in two bytes, and then its header and payload. */
static void decode(void)
{
    hil_decoder_t decoder = {malloc(HIL_MAX_FRAME_BYTES), HIL_MAX_FRAME_BYTES, 0, 0, 0, false};
    while (input_taken < input_length) {
        int length = hil_frame_decode(&decoder, input[input_taken++]);
        if (length > 0) {
            hil_put16(output + output_length, (uint16_t)length);
            output_length += 2;
            hil_board_send(decoder.buffer, (size_t)length);
        }
    }
    free(decoder.buffer);
}

static void obey(const char *order, char *rest)
{
    if (strcmp(order, "device") == 0) {
        power_up(rest);
    } else if (strcmp(order, "sense") == 0) {
        sensors[0] = strtod(rest, &rest);
        sensors[1] = strtod(rest, NULL);
    } else if (strcmp(order, "tick") == 0) {
        for (long left = atol(rest); left > 0; left--) {
            uint16_t announced = hil_next_input(&device);
            hil_tick(&device);
            bool decides_at_once = config.table && !table.delay;
            require(decides_at_once || mode == announced || device.state == HIL_FAULTED);
        }
    } else if (strcmp(order, "wait") == 0) {
        hil_wait(&device, (uint32_t)atol(rest));
    } else if (strcmp(order, "trip") == 0) {
        hil_trip(&device);
    } else if (strcmp(order, "skip") == 0) {
        /* Lets a connection that has not been armed begin just before the tick wraps. */
        device.tick = (uint32_t)atoll(rest);
    } else if (strcmp(order, "interrupt") == 0) {
        ticks_at_unlock = (unsigned)atol(rest);
        return;
    } else if (strcmp(order, "receive") == 0) {
        read_hex(rest);
    } else if (strcmp(order, "encode") == 0) {
        read_hex(rest);
        hil_frame_send(input, input_taken = input_length);
    } else {
        require(strcmp(order, "decode") == 0);
        read_hex(rest);
        decode();
    }
    do {
        hil_poll(&device);
    } while (input_taken < input_length);
}

int main(void)
{
    static char line[2 * sizeof input - 16];
    power_up("");
    while (fgets(line, sizeof line, stdin)) {
        char *rest = line + strcspn(line, " \n");
        *rest++ = 0;
        output_length = 0;
        obey(line, rest);
        printf("%u %u ", mode, advances);
        for (size_t index = 0; index < output_length; index++) {
            printf("%02X", output[index]);
        }
        puts("");
        fflush(stdout);
    }
    free(memory);
    return 0;
}
