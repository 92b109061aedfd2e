/* Runs the Uno's image in simavr, with the simulated rig behind its ADC and gate pin and its UART on a pseudo-terminal. */
#define _POSIX_C_SOURCE 200809L
#include "pty.h"
#include "rig.h"
#include <avr_adc.h>
#include <avr_ioport.h>
#include <avr_uart.h>
#include <sim_avr.h>
#include <sim_elf.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define CLOCK_HZ 16000000
#define SUPPLY_MV 5000
#define STEP_PIN 0
#define GATE_PIN 1
#define SLICE_CYCLES 1600

static avr_t *avr;
static bool lockstep, uart_has_room = true;
static uint8_t mode = RIG_OPEN, output[4096];
static size_t output_length;
static double state[2];
static avr_cycle_count_t plant_cycle;

static void move(double seconds)
{
    rig_flow_t flow = rig_flow(mode, seconds);
    rig_move(&flow, state);
}

/* Outside lockstep the plant runs on the chip's own cycles, so the time between sampling and switching is real. */
static void catch_up(void)
{
    if (!lockstep) {
        move((double)(avr->cycle - plant_cycle) / CLOCK_HZ);
        plant_cycle = avr->cycle;
    }
}

static void on_pin(avr_irq_t *irq, uint32_t level, void *unused)
{
    (void)unused;
    if (irq->irq == GATE_PIN) {
        catch_up();
        mode = level & 1 ? RIG_CLOSED : RIG_OPEN;
    } else if ((level & 1) != (irq->value & 1)) {
        move((double)rig.period_ns / 1e9);
    }
}

static void on_conversion(avr_irq_t *irq, uint32_t selection, void *unused)
{
    (void)irq, (void)selection, (void)unused;
    catch_up();
    for (uint8_t channel = 0; channel < 2; channel++) {
        /* simavr takes whole millivolts and rounds down, so round up to land on the ideal ADC's count. */
        uint32_t millivolts = (rig_count(channel, state[channel]) * (uint32_t)SUPPLY_MV + 1022) / 1023;
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + channel), millivolts);
    }
}

static void on_uart(avr_irq_t *irq, uint32_t value, void *unused)
{
    (void)unused;
    if (irq->irq != UART_IRQ_OUTPUT) {
        uart_has_room = irq->irq == UART_IRQ_OUT_XON || !value;
    } else if (output_length < sizeof output) {
        output[output_length++] = (uint8_t)value;
    }
}

static void listen(uint32_t unit, int line, avr_irq_notify_t handler)
{
    avr_irq_register_notify(avr_io_getirq(avr, unit, line), handler, NULL);
}

static void exchange(int port)
{
    uint8_t byte;
    while (uart_has_room && read(port, &byte, 1) == 1) {
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), byte);
    }
    ssize_t sent = output_length ? write(port, output, output_length) : 0;
    if (sent > 0) {
        output_length -= (size_t)sent;
        memmove(output, output + sent, output_length);
    }
}

int main(int argc, char **argv)
{
    static elf_firmware_t firmware;
    lockstep = argc == 3 && strcmp(argv[2], "--lockstep") == 0;
    if (argc != 2 + lockstep || elf_read_firmware(argv[1], &firmware) != 0) {
        fprintf(stderr, "Usage: %s IMAGE.elf [--lockstep]\n", argv[0]);
        return 2;
    }

    uint32_t uart_flags = 0;
    memcpy(state, rig.start, sizeof state);
    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr->frequency = CLOCK_HZ;
    avr->vcc = avr->avcc = avr->aref = SUPPLY_MV;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &uart_flags);
    listen(AVR_IOCTL_IOPORT_GETIRQ('B'), GATE_PIN, on_pin);
    listen(AVR_IOCTL_IOPORT_GETIRQ('B'), STEP_PIN, on_pin);
    listen(AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER, on_conversion);
    listen(AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT, on_uart);
    listen(AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUT_XON, on_uart);
    listen(AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUT_XOFF, on_uart);

    int port = pty_create();
    for (int64_t due = monotonic_ns();;) {
        for (avr_cycle_count_t end = avr->cycle + SLICE_CYCLES; avr->cycle < end;) {
            int condition = avr_run(avr);
            if (condition == cpu_Done || condition == cpu_Crashed) {
                fprintf(stderr, "The firmware has stopped.\n");
                return 1;
            }
        }
        catch_up();
        exchange(port);

        /* Never faster than the real chip, and never in a burst to make up for lost time. */
        int64_t now = monotonic_ns();
        due = (now - due > 1000000 ? now : due) + SLICE_CYCLES * INT64_C(1000000000) / CLOCK_HZ;
        pty_wait(-1, due - now > 300000 ? due - now : 0);
    }
}
