// Which pulse holds the servo at which angle. Without that, the first pulse would make it leap, so it is measured with
// the arm off when the button on D4 is held, and kept in the EEPROM. The LED on D13 is lit while there is one.
#pragma once
#include <stdbool.h>
#include <stdint.h>

// Pulses at which the angle is measured, evenly spaced from MIN_PULSE to MAX_PULSE.
#define KNOTS 7

typedef struct {
  float angles[KNOTS]; // rad from the middle knot, all rising or all falling
  float lag;           // s by which the servo trails its pulses at a steady speed
  float hysteresis;    // us by which a pulse must be shorter when it falls: the dead band, and friction
  uint16_t middle;     // the sensor's count at the middle knot
} Calibration;

void calibration_start(void);
// NULL if there is none.
const Calibration *calibration(void);
// rad, from the sensor's count
float calibration_angle(uint16_t count);
// us, the pulse that brings the servo to `angle` as it rises
float calibration_pulse(float angle);
// Watches the button, once in each tick that the servo is not in use. Returns whether it is driving the servo.
bool calibration_tick(uint16_t count, bool sensed);
