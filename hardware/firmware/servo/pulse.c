#include "pulse.h"
#include "protocol.h"
#include <avr/io.h>

#define FRAME_MS 20
#define COUNTS_PER_US (F_CPU / 8 / 1000000)
// The first pulse may be cut short, and a servo leaps at that. It gets its supply when whole ones are coming.
#define SUPPLY_DELAY_TICKS (2 * FRAME_MS / TICK_MS)

static uint8_t ticks_on;

// Fast PWM, which takes a new width only between pulses.
void pulse_start(void) {
  ICR1 = FRAME_MS * 1000UL * COUNTS_PER_US - 1;
  TCCR1A = _BV(WGM11);
  TCCR1B = _BV(WGM13) | _BV(WGM12) | _BV(CS11);
  DDRB |= _BV(PB0) | _BV(PB1);
}

// Two ticks, since the last may come too late for its frame.
bool pulse_is_due(void) { return !(PORTB & _BV(PB0)) || TCNT1 >= (FRAME_MS - 2 * TICK_MS) * 1000UL * COUNTS_PER_US; }

void pulse_send(float width) {
  OCR1A = width * COUNTS_PER_US - 0.5f;
  TCCR1A |= _BV(COM1A1);
  if (ticks_on < SUPPLY_DELAY_TICKS) ticks_on++;
  else PORTB |= _BV(PB0);
}

void pulse_stop(void) {
  PORTB &= ~_BV(PB0);
  TCCR1A &= ~_BV(COM1A1);
  ticks_on = 0;
}
