// The serial port, buffered both ways so that the control loop never waits for it.
#pragma once
#include <stdbool.h>
#include <stdint.h>

void uart_start(void);
bool uart_has_input(void);
uint8_t uart_read(void);
// Sends all of the bytes or, if there is no room, none.
void uart_write(const uint8_t *bytes, uint8_t count);
