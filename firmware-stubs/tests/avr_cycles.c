/* Counts the ATmega328P cycles of a two-channel table's lookup, and of a whole tick around it, on a grid of counts.
 * The board does nothing here, so a real tick also takes its ADC conversions. A checksum of the answers lets a test
 * hold them against the host's. */
#include "hil_internal.h"
#include "hil_table.h"
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <stdio.h>

#define GRID 128u
#define LOG_ROWS 64

typedef struct {
    uint32_t sum, count;
    uint16_t most;
} tally_t;

static uint16_t counts[2];

#ifdef HIL_TABLE_MEMORY_WORDS
/* The memory runs on from point to point, and asking again lengthens the dwell. */
#define ASKS 3
#define LOOKUP NULL
#define STEP hil_table_step
static uint16_t course[HIL_TABLE_MEMORY_WORDS];
static uint8_t ask(uint8_t mode) { return hil_table_step(counts, mode, mode, course); }
#else
#define ASKS 1
#define LOOKUP hil_table_lookup
#define STEP NULL
static uint8_t ask(uint8_t mode) { return hil_table_lookup(counts, mode, mode); }
#endif

void hil_board_read(hil_readings_t *readings)
{
    readings->counts[0] = counts[0];
    readings->counts[1] = counts[1];
}

void hil_board_set_mode(uint8_t mode) { PORTB = mode; }
int hil_board_receive(void) { return -1; }
void hil_board_send(const uint8_t *bytes, size_t count) { (void)bytes, (void)count; }
void hil_board_lock(void) {}
void hil_board_unlock(void) {}

static int put(char letter, FILE *stream)
{
    (void)stream;
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)letter;
    return 0;
}

static void add(tally_t *tally, uint16_t cycles)
{
    tally->sum += cycles;
    tally->count++;
    tally->most = cycles > tally->most ? cycles : tally->most;
}

int main(void)
{
    static const hil_channel_t channels[] = {{HIL_CURRENT, 0, 0, 65535, 0, 0}, {HIL_VOLTAGE, 0, 0, 65535, 0, 0}};
    static const hil_table_t table = {LOOKUP, HIL_TABLE_HASH, HIL_TABLE_DELAY};
    static const hil_config_t config = {
        .name = "", .period_ns = HIL_TABLE_PERIOD_NS, .mode_count = HIL_TABLE_MODES, .safe_mode = HIL_TABLE_SAFE_MODE,
        .channel_count = 2, .channels = channels, .sends_counts = true, .watchdog = 9, .plan_bytes = 1,
        .log_rows = LOG_ROWS, .table = &table, .table_step = STEP};
    static uint8_t memory[HIL_MEMORY_BYTES(2, 2, 1, LOG_ROWS)];
    static hil_device_t device;
    tally_t lookup = {0, 0, 0}, tick = {0, 0, 0};
    uint32_t checksum = 0;

    UCSR0B = _BV(TXEN0);
    TCCR1B = _BV(CS10);
    fdevopen(put, NULL);
    hil_init(&device, &config, memory, sizeof memory);
    for (uint32_t turn = 0; turn < (uint32_t)GRID * GRID * HIL_TABLE_MODES * ASKS; turn++) {
        uint8_t packed = (uint8_t)(turn / ASKS % HIL_TABLE_MODES), mode = (uint8_t)(packed + 1);
        uint32_t point = turn / ASKS / HIL_TABLE_MODES;
        counts[0] = (uint16_t)((point % GRID << HIL_TABLE_ADC_BITS) / GRID);
        counts[1] = (uint16_t)((point / GRID << HIL_TABLE_ADC_BITS) / GRID);

        uint16_t began = TCNT1;
        uint8_t answer = ask(mode);
        uint16_t ended = TCNT1;
        checksum = checksum * 31u + answer;
        if (answer != 0) {
            /* The slowest tick that switches: one that also closes an envelope. */
            hil_arm_t arm = {0, 9, 0, 1, 0, 0, HIL_ON_DEVICE | HIL_ENVELOPES, {&packed, 1, 1, 5, 0}, NULL, 0};
            add(&lookup, ended - began);
            hil_run_arm(&device, &arm);
            began = TCNT1;
            hil_tick(&device);
            add(&tick, TCNT1 - began);
        }
    }

    printf("%lu points in the domain, checksum %lu\n", lookup.count, checksum);
    printf("lookup: mean %lu cycles, most %u\n", lookup.sum / lookup.count, lookup.most);
    printf("tick: mean %lu cycles, most %u\n", tick.sum / tick.count, tick.most);
    loop_until_bit_is_set(UCSR0A, TXC0);
    cli();
    sleep_mode();
}
