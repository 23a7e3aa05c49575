// An H-bridge with two inputs, on D9 and D10, and an enable on D8.
#pragma once

// Starts with the bridge off.
void hbridge_start(void);
// Switches the bridge on. `duty` is from -1 to 1; at 0 the motor's terminals are shorted, which brakes it.
void hbridge_drive(float duty);
// Shorts the motor if the bridge is on, and leaves it off if it is off.
void hbridge_short(void);
