// The position loop: PID on the error, with the arm's torque, the rotor's inertia and the back EMF fed forward.
#pragma once
#include "protocol.h"

// Takes a new feed-forward torque without a kick: the integral gives up `change` (N m).
void loop_hand_over(float change);
// The duty for one tick, from the measured angle (rad) and velocity (rad/s).
float loop_duty(const Setpoint *reference, float angle, float velocity);
// The velocity (rad/s) from successive angles. Call it once a tick.
float loop_measure(float angle);
