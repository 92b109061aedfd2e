/* What the programs that run on Linux share. */
#ifndef PTY_H
#define PTY_H

#include <stdint.h>

/* Creates a raw pseudo-terminal and prints its name. Gives the device's end, non-blocking, or exits. */
int pty_create(void);

/* Waits until the descriptor can be read or the time is up. */
void pty_wait(int descriptor, int64_t nanoseconds);

int64_t monotonic_ns(void);

#endif
