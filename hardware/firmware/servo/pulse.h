// A hobby servo: its pulses on D9, and the switch of its supply on D8.
#pragma once
#include <stdbool.h>

// Starts with the servo off.
void pulse_start(void);
// Whether this tick must give a width, as the last of a frame must. Call it once a tick while the servo is on.
bool pulse_is_due(void);
// Sets the width (us) of the next pulse, and switches the servo on.
void pulse_send(float width);
// Cuts the supply too, because a digital servo goes on holding when its pulses end.
void pulse_stop(void);
