#include "hbridge.h"
#include <avr/io.h>
#include <math.h>

// Phase-correct PWM at 20 kHz, above hearing.
#define TOP (F_CPU / 2 / 20000)

void hbridge_start(void) {
  ICR1 = TOP;
  TCCR1A = _BV(COM1A1) | _BV(COM1B1) | _BV(WGM11);
  TCCR1B = _BV(WGM13) | _BV(CS10);
  DDRB |= _BV(PB0) | _BV(PB1) | _BV(PB2);
}

// Between pulses both inputs are high. The current then decays slowly, and the torque is linear in the duty.
void hbridge_drive(float duty) {
  uint16_t pulse = fminf(fabsf(duty), 1) * TOP + 0.5f;
  OCR1A = duty < 0 ? TOP - pulse : TOP;
  OCR1B = duty < 0 ? TOP : TOP - pulse;
  PORTB |= _BV(PB0);
}

void hbridge_short(void) {
  if (PORTB & _BV(PB0)) hbridge_drive(0);
}
