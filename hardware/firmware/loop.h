// The position loop: PID on the error, with the arm's torque, the rotor's inertia, friction and back EMF fed forward.
#pragma once
#include "protocol.h"

// Takes a new feed-forward torque without a kick: the integral gives up `change` (N m).
void loop_hand_over(float change);
// The duty for the tick that leads from `reference` to `ahead`, given the measured angle (rad) and velocity (rad/s).
float loop_duty(const Setpoint *reference, const Setpoint *ahead, float angle, float velocity);
// The velocity (rad/s) from successive angles. Call it once a tick.
float loop_measure(float angle);
