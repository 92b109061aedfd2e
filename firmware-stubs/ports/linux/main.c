/* The core as a Linux program, with the simulated rig, on a pseudo-terminal. */
#define _POSIX_C_SOURCE 200809L
#include "pty.h"
#include "rig_board.h"
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define PLAN_BYTES 990
#define LOG_ROWS 512
#define MILLISECOND 1000000
#define LONGEST_WAIT (100 * MILLISECOND)

static int port;
static uint8_t input[512], output[1 << 16];
static size_t input_length, input_taken, output_length;
static volatile sig_atomic_t stopping;

static void drain(void)
{
    ssize_t sent = output_length ? write(port, output, output_length) : 0;
    if (sent > 0) {
        output_length -= (size_t)sent;
        memmove(output, output + sent, output_length);
    }
}

int hil_board_receive(void) { return input_taken < input_length ? input[input_taken++] : -1; }

/* The tick shares this thread, so waiting for room would stop the watchdog. A cut frame is merely lost. */
void hil_board_send(const uint8_t *bytes, size_t count)
{
    if (count <= sizeof output - output_length) {
        memcpy(output + output_length, bytes, count);
        output_length += count;
    }
}

void hil_board_lock(void) {}

void hil_board_unlock(void) {}

static void stop(int signal_number) { stopping = signal_number; }

static void serve(hil_device_t *device, int64_t wait_ns)
{
    pty_wait(port, wait_ns);
    ssize_t count = read(port, input, sizeof input);
    input_length = count > 0 ? (size_t)count : 0;
    input_taken = 0;
    hil_poll(device);
    drain();
}

static void run_in_lockstep(hil_device_t *device)
{
    for (int64_t last = monotonic_ns() / MILLISECOND, now; !stopping; last = now) {
        serve(device, LONGEST_WAIT);
        now = monotonic_ns() / MILLISECOND;
        hil_wait(device, (uint32_t)(now - last));
    }
}

static void run_on_the_clock(hil_device_t *device)
{
    int64_t period = (int64_t)rig.period_ns, due = monotonic_ns();
    while (!stopping) {
        serve(device, due - monotonic_ns());
        int64_t now = monotonic_ns();
        if (now >= due) {
            /* After a stall of this process, skip ahead: a burst of ticks would use up the plan unanswered. */
            due = (now - due > period ? now : due) + period;
            rig_board_tick(device);
            serve(device, 0);
        }
    }
}

int main(int argc, char **argv)
{
    static uint8_t memory[HIL_MEMORY_BYTES(2, 8, PLAN_BYTES, LOG_ROWS)];
    static hil_config_t config = {.name = "linux", .plan_bytes = PLAN_BYTES, .log_rows = LOG_ROWS};
    static hil_device_t device;
    for (int index = 1; index < argc; index++) {
        if (strcmp(argv[index], "--lockstep") == 0) {
            config.advance = rig_board_advance;
        } else if (strcmp(argv[index], "--counts") == 0) {
            config.sends_counts = true;
        } else {
            fprintf(stderr, "Usage: %s [--lockstep] [--counts]\n", argv[0]);
            return 2;
        }
    }

    rig_board_describe(&config);
    config.watchdog = config.advance ? 10000 : (uint32_t)(2000000000 / rig.period_ns);
    if (!hil_init(&device, &config, memory, sizeof memory)) {
        fprintf(stderr, "The device's config is invalid.\n");
        return 2;
    }

    signal(SIGINT, stop);
    signal(SIGTERM, stop);
    port = pty_create();
    if (config.advance) {
        run_in_lockstep(&device);
    } else {
        run_on_the_clock(&device);
    }
    return 0;
}
