/* The few registers of Arm's MPS2 AN385 (a Cortex-M3 at 25 MHz) that the port uses. */
#ifndef MPS2_H
#define MPS2_H

#include <stdint.h>

#define CLOCK_HZ 25000000u

typedef struct {
    volatile uint32_t data, state, control, interrupts, baud_divider;
} uart_t;

typedef struct {
    volatile uint32_t control, reload, value;
} systick_t;

#define UART0 ((uart_t *)0x40004000u)
#define UART_TX_FULL 1u
#define UART_RX_FULL 2u
#define UART_TX_ENABLE 1u
#define UART_RX_ENABLE 2u
#define UART_RX_INTERRUPT_ENABLE 8u
#define UART_RX_INTERRUPT 2u

#define SYSTICK ((systick_t *)0xE000E010u)
#define SYSTICK_RUN_WITH_INTERRUPT 7u
#define SYSTICK_PRIORITY (*(volatile uint8_t *)0xE000ED23u)
#define NVIC_ENABLE (*(volatile uint32_t *)0xE000E100u)
#define UART0_RX_LINE 1u

int main(void);
void on_reset(void);
void on_crash(void);
void on_systick(void);
void on_uart_byte(void);

#endif
