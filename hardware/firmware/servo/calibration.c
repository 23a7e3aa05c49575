#include "calibration.h"
#include "as5600.h"
#include "config.h"
#include "numbers.h"
#include "protocol.h"
#include "pulse.h"
#include <avr/eeprom.h>
#include <avr/io.h>
#include <avr/wdt.h>
#include <stddef.h>
#include <util/crc16.h>

#define BUTTON _BV(PD4)
#define LED _BV(PB5)
#define KNOT_SPACING ((float)(MAX_PULSE - MIN_PULSE) / (KNOTS - 1))
#define MIDDLE_PULSE ((MIN_PULSE + MAX_PULSE) / 2.0f)
// us a tick: about 90 degrees a second
#define SWEEP_STEP 2.0f
// rad for each us. Servos turn by 90 to 270 degrees in 2000 us, and a step far outside that is a stop or a loose magnet.
#define LEAST_SLOPE 0.0005f
#define GREATEST_SLOPE 0.003f
// Ticks: to hold the button, to reach the middle from anywhere, to come to rest, and five whole frames.
enum { PRESS_TICKS = 500, CENTRING_TICKS = 400, SETTLING_TICKS = 100, TRAIL_TICKS = 50 };

static struct {
  Calibration values;
  uint16_t crc;
} stored;
static bool valid, has_middle;

static enum { WAITING, CENTRING, MEASURING, RETURNING_FAST, RETURNING_SLOWLY, FINISHING } stage;
static uint16_t ticks;
static uint8_t knot;
static float width;     // us
static float trails[2]; // us, at the slow rate and at the fast one

// A table that was made for other pulses does not pass.
static uint16_t checksum(void) {
  uint16_t crc = _crc_xmodem_update(MIN_PULSE, 0) ^ MAX_PULSE;
  for (uint8_t at = 0; at < sizeof stored.values; at++) crc = _crc_xmodem_update(crc, ((uint8_t *)&stored.values)[at]);
  return crc;
}

static void set_valid(bool is_valid) {
  valid = is_valid;
  PORTB = valid ? PORTB | LED : PORTB & ~LED;
}

void calibration_start(void) {
  PORTD |= BUTTON;
  DDRB |= LED;
  eeprom_read_block(&stored, NULL, sizeof stored);
  set_valid(stored.crc == checksum());
  has_middle = valid;
}

// A byte takes 3.4 ms.
static void store(bool is_valid) {
  stored.crc = is_valid ? checksum() : ~checksum();
  for (size_t at = 0; at < sizeof stored; at++) {
    eeprom_update_byte((uint8_t *)at, ((uint8_t *)&stored)[at]);
    wdt_reset();
  }
  set_valid(is_valid);
}

const Calibration *calibration(void) { return valid ? &stored.values : NULL; }

// The sensor's wrap is moved to half a turn from the middle, where no servo goes.
float calibration_angle(uint16_t count) {
  if (!has_middle) stored.values.middle = count;
  has_middle = true;
  return as5600_between(stored.values.middle, count) * (float)(2 * M_PI / AS5600_COUNTS);
}

float calibration_pulse(float angle) {
  const float *angles = stored.values.angles;
  bool rising = angles[1] > angles[0];
  uint8_t k = 0;
  while (k < KNOTS - 2 && (angle > angles[k + 1]) == rising) k++;
  float place = k + (angle - angles[k]) / (angles[k + 1] - angles[k]);
  return MIN_PULSE + KNOT_SPACING * place;
}

// A button that is stuck, or a wire left in its place, starts nothing.
static void watch_button(void) {
  static bool was_released;
  if (PIND & BUTTON) {
    was_released = true;
    ticks = 0;
  } else if (was_released && ++ticks == PRESS_TICKS) {
    was_released = false;
    store(false);
    width = MIDDLE_PULSE;
    trails[0] = trails[1] = ticks = knot = 0;
    stage = CENTRING;
  }
}

// Returns whether the pulse has got there.
static bool sweep_to(float goal, float step) {
  width = clamp(goal, width - step, width + step);
  return width == goal;
}

static void centre(uint16_t count) {
  if (++ticks < CENTRING_TICKS) return;
  stored.values.middle = count;
  ticks = 0;
  stage = MEASURING;
}

static bool is_sound_step(const float *angles) {
  float slope = (angles[knot] - angles[knot - 1]) / copysignf(KNOT_SPACING, angles[1] - angles[0]);
  return slope > LEAST_SLOPE && slope < GREATEST_SLOPE;
}

static void measure_knot(float angle) {
  if (!sweep_to(MIN_PULSE + knot * KNOT_SPACING, SWEEP_STEP) || ++ticks < SETTLING_TICKS) return;
  stored.values.angles[knot] = angle;
  ticks = 0;
  if (knot > 0 && !is_sound_step(stored.values.angles)) stage = WAITING;
  else if (++knot == KNOTS) stage = RETURNING_FAST;
}

// On the way back the servo trails by hysteresis + lag x rate, so two rates tell one from the other.
static void measure_trail(float angle) {
  bool fast = stage == RETURNING_FAST;
  float step = fast ? 2 * SWEEP_STEP : SWEEP_STEP, goal = fast ? (2 * MIDDLE_PULSE + MAX_PULSE) / 3 : MIDDLE_PULSE;
  bool arrived = sweep_to(goal, step);
  if (width < goal + TRAIL_TICKS * step) trails[fast] += (calibration_pulse(angle) - width) * (1.0f / TRAIL_TICKS);
  if (arrived) stage++;
}

static void finish(float angle) {
  if (++ticks < SETTLING_TICKS) return;
  stored.values.lag = (trails[1] - trails[0]) * (TICK_SECONDS / SWEEP_STEP);
  stored.values.hysteresis = fmaxf(2 * trails[0] - trails[1], 0);
  // A servo that has not come back was not trailing, but stuck.
  store(fabsf(angle) < MAX_HOLDING_ERROR / 2);
  stage = WAITING;
}

bool calibration_tick(uint16_t count, bool sensed) {
  if (!sensed) stage = WAITING;
  else if (stage == WAITING) watch_button();
  else if (stage == CENTRING) centre(count);
  else if (stage == MEASURING) measure_knot(calibration_angle(count));
  else if (stage == FINISHING) finish(calibration_angle(count));
  else measure_trail(calibration_angle(count));
  if (stage != WAITING) pulse_send(width);
  return stage != WAITING;
}
