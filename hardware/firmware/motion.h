// What the motor is to do, and all that keeps it safe. Times are in ms.
#pragma once
#include "protocol.h"

// Clears a fault, and holds the arm where it is, unless the drive cannot be switched on.
void motion_engage(uint32_t now);
// Takes `count` setpoints. After a fault, and before the first engage, they are ignored.
void motion_receive(const Setpoints *message, uint8_t count, uint32_t now);
// Reads the angle, and drives the motor for one tick.
Sample motion_tick(uint32_t now);
