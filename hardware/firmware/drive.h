// A motor with its sensor. gearmotor/ and servo/ each hold one, and a build takes one of them.
#pragma once
#include "protocol.h"
#include <stdbool.h>

// One count in a tick is a large speed, so differences of the angle are smoothed by this share a tick.
#define SMOOTHING 0.5f
// rad/s: the friction that is fed forward fades out below this speed.
#define CREEP_SPEED 0.05f

// ms that a command takes to reach the motor. Setpoints are followed this much early.
extern const uint8_t drive_delay_ms;
// The limits that the firmware keeps, as the host is told them.
extern Info drive_info;

// Starts with the motor off.
void drive_start(void);
// Reads the angle (rad), once a tick. Returns FAULT_NONE, or why there is no angle, and then leaves it as it was.
uint8_t drive_sense(float *angle);
// FAULT_NONE, or why the motor must not be switched on at this angle.
uint8_t drive_refusal(float angle);
// Drives the motor for the tick that leads from `reference` to `ahead`. Returns about the torque that it gives (N m).
float drive_follow(const Setpoint *reference, const Setpoint *ahead, float angle, float velocity);
// Takes a tick with the motor off. `sensed` is whether the angle is recent.
void drive_idle(bool sensed);
// Takes a new feed-forward torque without a kick: the integral gives up `change` (N m).
void drive_hand_over(float change);
// Empties the integral, which would otherwise go on pushing when the error has gone.
void drive_relax(void);
