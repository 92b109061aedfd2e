/* The yardstick for the link benchmarks: an echo, and the plainest client that C allows.
 *
 *   round_trip serial-echo                 prints the name of a new pseudo-terminal, then echoes on it
 *   round_trip serial-client PORT N BYTES  prints N round trips in nanoseconds
 *   round_trip mqtt-echo PORT
 *   round_trip mqtt-client PORT N BYTES
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <mosquitto.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#define TO_DEVICE "hil/benchmark/to-device"
#define FROM_DEVICE "hil/benchmark/from-device"

static char frame[1024];
static int port;
static struct mosquitto *broker;
static int answered, echoes;

static void require(int holds, const char *what)
{
    if (!holds) {
        perror(what);
        exit(1);
    }
}

static long long nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static int open_raw(const char *name)
{
    struct termios settings;
    int descriptor = open(name, O_RDWR | O_NOCTTY);
    require(descriptor >= 0 && tcgetattr(descriptor, &settings) == 0, name);
    cfmakeraw(&settings);
    require(tcsetattr(descriptor, TCSANOW, &settings) == 0, name);
    return descriptor;
}

static void serial_echo(void)
{
    int master = posix_openpt(O_RDWR | O_NOCTTY);
    require(master >= 0 && grantpt(master) == 0 && unlockpt(master) == 0, "posix_openpt");
    open_raw(ptsname(master)); /* Held open, so that clients can come and go. */
    puts(ptsname(master));
    for (;;) {
        ssize_t length = read(master, frame, sizeof frame);
        require(length > 0 && write(master, frame, (size_t)length) == length, "echo");
    }
}

static void serial_trip(int bytes)
{
    struct pollfd request = {.fd = port, .events = POLLIN};
    require(write(port, frame, (size_t)bytes) == bytes, "write");
    while (bytes > 0) {
        require(poll(&request, 1, 5000) == 1, "poll");
        bytes -= (int)read(port, frame, sizeof frame);
    }
}

static void on_subscribe(struct mosquitto *client, void *context, int id, int count, const int *granted)
{
    (void)client, (void)context, (void)id, (void)count, (void)granted;
    answered = 1;
}

static void on_message(struct mosquitto *client, void *context, const struct mosquitto_message *message)
{
    (void)context;
    answered = 1;
    if (echoes) {
        mosquitto_publish(client, NULL, FROM_DEVICE, message->payloadlen, message->payload, 0, false);
    }
}

static void mqtt_wait(void)
{
    for (answered = 0; !answered;) {
        require(mosquitto_loop(broker, 1000, 1) == MOSQ_ERR_SUCCESS, "mosquitto_loop");
    }
}

static void mqtt_open(const char *number)
{
    mosquitto_lib_init();
    broker = mosquitto_new(NULL, true, NULL);
    mosquitto_int_option(broker, MOSQ_OPT_TCP_NODELAY, 1);
    mosquitto_subscribe_callback_set(broker, on_subscribe);
    mosquitto_message_callback_set(broker, on_message);
    for (int tries = 100; mosquitto_connect(broker, "127.0.0.1", atoi(number), 60) != MOSQ_ERR_SUCCESS; tries--) {
        require(tries > 0, "mosquitto_connect");
        usleep(50000);
    }
    mosquitto_subscribe(broker, NULL, echoes ? TO_DEVICE : FROM_DEVICE, 0);
    mqtt_wait();
}

static void mqtt_trip(int bytes)
{
    mosquitto_publish(broker, NULL, TO_DEVICE, bytes, frame, 0, false);
    mqtt_wait();
}

static void measure(void (*trip)(int), int count, int bytes)
{
    long long *times = calloc((size_t)count, sizeof *times);
    require(times != NULL && bytes <= (int)sizeof frame, "measure");
    for (int k = 0; k < count; k++) {
        long long began = nanoseconds();
        trip(bytes);
        times[k] = nanoseconds() - began;
    }
    for (int k = 0; k < count; k++) {
        printf("%lld\n", times[k]);
    }
    free(times);
}

int main(int argc, char **argv)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    if (argc == 2 && strcmp(argv[1], "serial-echo") == 0) {
        serial_echo();
    } else if (argc == 3 && strcmp(argv[1], "mqtt-echo") == 0) {
        echoes = 1;
        mqtt_open(argv[2]);
        puts("ready");
        for (;;) {
            mqtt_wait();
        }
    } else if (argc == 5 && strcmp(argv[1], "serial-client") == 0) {
        port = open_raw(argv[2]);
        measure(serial_trip, atoi(argv[3]), atoi(argv[4]));
    } else if (argc == 5 && strcmp(argv[1], "mqtt-client") == 0) {
        mqtt_open(argv[2]);
        measure(mqtt_trip, atoi(argv[3]), atoi(argv[4]));
    } else {
        return 2;
    }
    return 0;
}
