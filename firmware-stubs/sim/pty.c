#define _GNU_SOURCE
#include "pty.h"
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <time.h>

int pty_create(void)
{
    /* The other end stays open here too, so that supervisors can come and go without hanging it up. */
    struct termios settings;
    int master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    int slave = master < 0 || grantpt(master) || unlockpt(master) ? -1 : open(ptsname(master), O_RDWR | O_NOCTTY);
    if (slave < 0 || tcgetattr(slave, &settings)) {
        perror("cannot create a pseudo-terminal");
        exit(2);
    }
    cfmakeraw(&settings);
    tcsetattr(slave, TCSANOW, &settings);
    printf("Ready on serial:%s\n", ptsname(master));
    fflush(stdout);
    return master;
}

void pty_wait(int descriptor, int64_t nanoseconds)
{
    struct pollfd request = {descriptor, POLLIN, 0};
    struct timespec timeout = {(time_t)(nanoseconds / 1000000000), (long)(nanoseconds % 1000000000)};
    if (nanoseconds > 0) {
        ppoll(&request, 1, &timeout, NULL);
    }
}

int64_t monotonic_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}
