/* The device's side of HilSupervisor: docs/protocol.md in portable C99, with no heap and no globals. */
#ifndef HIL_H
#define HIL_H

#include "hil_board.h"
#include "hil_frame.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { HIL_OTHER, HIL_CURRENT, HIL_VOLTAGE };
enum { HIL_IDLE, HIL_ARMED, HIL_RUNNING, HIL_FAULTED };
enum {
    HIL_NO_FAULT,
    HIL_OVER_CURRENT,
    HIL_OVER_VOLTAGE,
    HIL_OUT_OF_RANGE,
    HIL_WATCHDOG,
    HIL_PLAN_EXHAUSTED,
    HIL_NO_MODE,
    HIL_BOARD_FAULT,
    HIL_STUCK_SENSOR
};
enum { HIL_CLOSED = 1, HIL_OPEN = 2 }; /* a converter's modes */

typedef struct {
    uint8_t kind;       /* HIL_CURRENT, HIL_VOLTAGE or HIL_OTHER */
    uint8_t adc_bits;   /* 0 if unknown */
    float low, high;    /* a reading outside these trips; in counts, for a device that sends counts */
    float gain, offset; /* value = gain * count + offset; gain 0 leaves it to the supervisor's config */
} hil_channel_t;

/* From `hil export --format c`: {hil_table_lookup, HIL_TABLE_HASH, HIL_TABLE_DELAY}. */
typedef struct {
    uint8_t (*lookup)(const uint16_t *counts, uint8_t previous_mode, uint8_t pending_mode);
    uint32_t hash;
    uint8_t delay;
} hil_table_t;

/* A table with a dwell or a visit goal has hil_table_step in place of a lookup. The core keeps its memory. */
#define HIL_STEP_WORDS 3
typedef uint8_t (*hil_step_t)(const uint16_t *counts, uint8_t previous_mode, uint8_t pending_mode, uint16_t *memory);

/* From `hil export --format c`, for a PWM converter: {hil_table_level, HIL_TABLE_HASH}. */
typedef struct {
    /* Gives a number above the top level for none. */
    uint16_t (*level)(const uint16_t *counts, uint16_t previous_level, uint16_t pending_level);
    uint32_t hash;
} hil_law_t;

/* A centre-aligned PWM timer. A period starts, and the sample is taken, in the middle of a pulse. */
typedef struct {
    uint32_t cycles;                   /* in one period */
    uint16_t levels;                   /* the duty is level / levels */
    uint16_t top_level;                /* pwm.max_duty: the core never sets a higher level */
    void (*set_level)(uint16_t level); /* also lets the timer drive the gate, after hil_board_set_mode(HIL_OPEN) */
    const hil_law_t *law;              /* NULL for none */
} hil_pwm_t;

typedef struct {
    const char *name; /* up to 32 characters */
    uint64_t period_ns;
    uint8_t mode_count, safe_mode; /* both 0 with pwm */
    uint8_t channel_count;
    const hil_channel_t *channels;
    bool sends_counts;        /* values need a 64-bit double */
    uint32_t watchdog;        /* the longest, in periods; in lockstep, in milliseconds */
    uint16_t plan_bytes;      /* eight periods of a two-mode plan per byte; at most 990, and 0 with pwm */
    uint16_t log_rows;        /* samples that can wait for the link: a power of two, at least 2 */
    const hil_table_t *table; /* NULL for none */
    void (*advance)(void);    /* NULL on hardware. Selects lockstep, and steps the simulated plant one period */
    const hil_pwm_t *pwm;     /* NULL for a device whose inputs are modes */
    hil_step_t table_step;    /* for a table whose lookup is NULL; otherwise NULL */
} hil_config_t;

/* The memory that hil_init needs. reading_bytes is 2 for counts and 8 for values. */
#define HIL_MEMORY_BYTES(channels, reading_bytes, plan_bytes, log_rows)                                             \
    (2u * (plan_bytes) + HIL_INPUT_SPARE + HIL_OUTPUT_BYTES(channels, log_rows) +                                   \
     (log_rows) * (HIL_ROW_HEAD + (channels) * (reading_bytes)))
#define HIL_INPUT_SPARE 64u
#define HIL_ROW_HEAD 7u
#define HIL_OUTPUT_BYTES(channels, log_rows) (84u + 18u * (channels) + (log_rows) / 2u * (2u + 2u * (channels)))

/* Everything from here to the functions is private to the core. */

typedef struct {
    const uint8_t *packed;
    uint16_t length, bytes;
    uint8_t bits;   /* 0 for a hold */
    uint16_t level; /* of a hold, whose length is 1 */
} hil_plan_t;

/* How long one channel's count may stand still, and how long it has. */
typedef struct {
    uint16_t input, limit, periods, last;
} hil_stillness_t;

typedef struct {
    uint32_t first_tick, length;
    uint16_t mode, previous_mode;
    uint16_t minimum[HIL_MAX_CHANNELS], maximum[HIL_MAX_CHANNELS], last[HIL_MAX_CHANNELS];
} hil_envelope_t;

/* What the tick has gathered and the main loop has yet to send. A tick's row is at tick % log_rows. */
typedef struct {
    uint8_t *rows;
    uint8_t row_bytes;
    uint16_t held;                   /* rows of this run that are still there */
    uint32_t end_tick, sent_tick;    /* after the last row, and after the last one sent */
    uint16_t last_length;            /* of the last report, for a lockstep host that missed it */
    uint16_t after_fault;            /* rows still to take for the capture */
    hil_envelope_t gathering, ready; /* an empty one has length 0 */
    bool envelope_due, status_due, capture_due, has_capture;
} hil_log_t;

typedef struct {
    const hil_config_t *config;
    hil_decoder_t decoder;
    uint8_t *output, *plan_memory;
    int32_t low_count[HIL_MAX_CHANNELS], high_count[HIL_MAX_CHANNELS];
    uint32_t connection;
    uint8_t version;
    uint16_t batch_capacity;
    uint16_t damaged, stale, foreign;

    /* Shared with the tick, so the main loop changes these only under hil_board_lock. */
    uint16_t mode, pending_mode; /* levels, with pwm */
    uint16_t step_memory[HIL_STEP_WORDS];
    uint8_t state, options, fault, fault_channel;
    bool counting;
    uint32_t tick, fault_tick, token, watchdog, report_every, silent_ms;
    uint32_t envelope_length, unwatched; /* of the envelope being gathered; samples before stillness counts */
    uint32_t fed_tick; /* the plan's first tick, or that of the last KeepAlive */
    hil_plan_t plan;
    hil_readings_t readings;
    uint8_t stillness_count;
    hil_stillness_t stillness[HIL_MAX_CHANNELS];
    hil_log_t log;
} hil_device_t;

/* Applies the safe mode and starts idle. False if the config is invalid or the memory too small; then call nothing
 * else. Both must outlive the device. */
bool hil_init(hil_device_t *device, const hil_config_t *config, uint8_t *memory, size_t memory_bytes);

/* Call once per period, from the timer's interrupt. It samples, protects and switches, and never touches the link. */
void hil_tick(hil_device_t *device);

/* Call from the main loop, as often as possible. It handles frames and sends reports. */
void hil_poll(hil_device_t *device);

/* The mode or level that the coming hil_tick will apply, unless it trips; not for a table with no delay. A board whose
 * readings arrive after the period has started applies this itself, on time. Call both in one run of the interrupt. */
uint16_t hil_next_input(const hil_device_t *device);

/* Latches a fault that the board found itself. Call it in hil_tick's interrupt, or under the lock. */
void hil_trip(hil_device_t *device);

/* In lockstep, which has no hil_tick: tells the watchdog that wall-clock time has passed. */
void hil_wait(hil_device_t *device, uint32_t milliseconds);

#ifdef __cplusplus
}
#endif
#endif
