#include "mps2.h"
#include <string.h>

extern char data_source[], data_start[], data_end[], bss_start[], bss_end[];

void on_reset(void)
{
    memcpy(data_start, data_source, (size_t)(data_end - data_start));
    memset(bss_start, 0, (size_t)(bss_end - bss_start));
    main();
    on_crash();
}

/* The linker script puts the initial stack pointer before this. */
__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    on_reset, on_crash, on_crash, on_crash, on_crash, on_crash, 0, 0, 0, 0, on_crash, on_crash, 0, on_crash,
    on_systick, on_uart_byte,
};
