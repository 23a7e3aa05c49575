#include "encoder.h"
#include "config.h"
#include <avr/interrupt.h>
#include <avr/io.h>
#include <math.h>
#include <util/atomic.h>

static volatile int32_t count;
// B and A, as the two low bits
static uint8_t phase;

static uint8_t read_phase(void) { return (PIND >> PD2) & 3; }

void encoder_start(void) {
  // Pull-ups, for encoders with open-collector outputs.
  PORTD |= _BV(PD2) | _BV(PD3);
  EICRA = _BV(ISC00) | _BV(ISC10);
  phase = read_phase();
  EIMSK = _BV(INT0) | _BV(INT1);
}

float encoder_angle(void) {
  int32_t counted;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { counted = count; }
  return counted * (float)(2 * M_PI / COUNTS_PER_TURN);
}

ISR(INT0_vect) {
  // By old phase, then new. Forwards is 00, 01, 11, 10; a change of both bits has no direction.
  static const int8_t step[4][4] = {{0, 1, -1, 0}, {-1, 0, 0, 1}, {1, 0, 0, -1}, {0, -1, 1, 0}};
  uint8_t now = read_phase();
  count += step[phase][now];
  phase = now;
}

ISR(INT1_vect, ISR_ALIASOF(INT0_vect));
