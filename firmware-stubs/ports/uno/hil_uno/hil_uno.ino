// An Arduino Uno as the device for hil-configs/uno-12v.toml. It has run under simavr only: read docs/bench.md first.
// Install the core by copying firmware-stubs/core into your Arduino libraries folder.
#include <avr/wdt.h>
#include <hil.h>

// Inductor current on A0, voltage on A1, and the gate on D9, high for closed. The gate needs a pull-down resistor,
// because the pin floats during a reset and in the boot loader.
static const uint8_t CURRENT_INPUT = 0, VOLTAGE_INPUT = 1, GATE = _BV(PB1);
static const uint32_t BAUD = 500000;  // exact at 16 MHz
static const uint16_t PERIOD_US = 4000;
static const uint16_t PLAN_BYTES = 32, LOG_ROWS = 16;

// Trips at 1.25 A and 14.75 V, in counts. The config holds the calibration.
static const hil_channel_t channels[] = {{HIL_CURRENT, 10, 0, 1000, 0, 0}, {HIL_VOLTAGE, 10, 0, 1000, 0, 0}};

static uint8_t memory[HIL_MEMORY_BYTES(2, 2, PLAN_BYTES, LOG_ROWS)];
static hil_config_t config;
static hil_device_t device;
static volatile bool locked = true, tick_waits, ticked;

static uint16_t convert(uint8_t input) {
  ADMUX = _BV(REFS0) | input;
  ADCSRA |= _BV(ADSC);
  loop_until_bit_is_clear(ADCSRA, ADSC);
  return ADC;
}

// The current moves fastest against its sensor error, so it is sampled last, nearest to the switching.
void hil_board_read(hil_readings_t *readings) {
  readings->counts[1] = convert(VOLTAGE_INPUT);
  readings->counts[0] = convert(CURRENT_INPUT);
}

void hil_board_set_mode(uint8_t mode) {
  if (mode == 1) {
    PORTB |= GATE;
  } else {
    PORTB &= ~GATE;
  }
}

int hil_board_receive(void) { return Serial.read(); }

void hil_board_send(const uint8_t *bytes, size_t count) { Serial.write(bytes, count); }

static void tick() {
  hil_tick(&device);
  ticked = true;
}

// Interrupts stay on, under the lock and in the tick: the UART has room for two bytes, and one comes every 20 us.
ISR(TIMER1_COMPA_vect, ISR_NOBLOCK) {
  if (locked) {
    tick_waits = true;
  } else {
    tick();
  }
}

void hil_board_lock(void) {
  locked = true;
  asm volatile("" ::: "memory");
}

void hil_board_unlock(void) {
  asm volatile("" ::: "memory");
  locked = false;
  if (tick_waits) {
    tick_waits = false;
    tick();
  }
}

#ifdef HIL_LOCKSTEP
// For the simulator alone: each edge on D8 moves the plant on by one period.
static void advance() { PORTB ^= _BV(PB0); }

static void start_clock() {
  DDRB |= _BV(PB0);
  config.advance = advance;
  config.watchdog = 10000;
}

static void keep_time() {
  static uint32_t last;
  uint32_t now = millis();
  hil_wait(&device, now - last);
  last = now;
}
#else
static void start_clock() {
  config.watchdog = 8 * PLAN_BYTES;
  TCCR1A = 0;
  TCCR1B = _BV(WGM12) | _BV(CS11);
  OCR1A = PERIOD_US * (F_CPU / 8000000) - 1;
  TCNT1 = 0;
  TIMSK1 = _BV(OCIE1A);

  // The core's watchdog needs the tick. Should that or the main loop hang, the chip's own resets it.
  wdt_enable(WDTO_60MS);
}

static void keep_time() {
  if (ticked) {
    ticked = false;
    wdt_reset();
  }
}
#endif

void setup() {
  MCUSR = 0;
  wdt_disable();
  DDRB |= GATE;
  ADCSRA = _BV(ADEN) | _BV(ADPS2) | _BV(ADPS0);  // 26 us per conversion, in place of Arduino's 104
  Serial.begin(BAUD);

  config.name = "uno";
  config.period_ns = PERIOD_US * 1000UL;
  config.mode_count = config.safe_mode = 2;
  config.channel_count = 2;
  config.channels = channels;
  config.sends_counts = true;
  config.plan_bytes = PLAN_BYTES;
  config.log_rows = LOG_ROWS;
  start_clock();
  while (!hil_init(&device, &config, memory, sizeof memory)) {
    Serial.println(F("The device's config is invalid."));
  }
  hil_board_unlock();
}

void loop() {
  hil_poll(&device);
  keep_time();
}
