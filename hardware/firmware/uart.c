#include "uart.h"
#include "config.h"
#include <avr/interrupt.h>
#include <avr/io.h>
#include <util/atomic.h>

#define OUTPUT_SIZE 64

// 256 bytes, so that its indices wrap by themselves.
static volatile uint8_t input[256], input_head, input_tail;
static volatile uint8_t output[OUTPUT_SIZE], output_head, output_tail;

void uart_start(void) {
  UBRR0 = (F_CPU / 8 + BAUD_RATE / 2) / BAUD_RATE - 1;
  UCSR0A = _BV(U2X0);
  UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
  UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
}

bool uart_has_input(void) { return input_head != input_tail; }

uint8_t uart_read(void) {
  uint8_t byte = input[input_tail];
  input_tail++;
  return byte;
}

void uart_write(const uint8_t *bytes, uint8_t count) {
  if ((uint8_t)(output_head - output_tail) + count > OUTPUT_SIZE) return;
  for (uint8_t i = 0; i < count; i++) output[(uint8_t)(output_head + i) % OUTPUT_SIZE] = bytes[i];
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    output_head += count;
    UCSR0B |= _BV(UDRIE0);
  }
}

// A byte that does not fit is lost, and its frame then fails its CRC.
ISR(USART_RX_vect) {
  uint8_t byte = UDR0;
  if ((uint8_t)(input_head + 1) != input_tail) input[input_head++] = byte;
}

ISR(USART_UDRE_vect) {
  UDR0 = output[output_tail++ % OUTPUT_SIZE];
  if (output_head == output_tail) UCSR0B &= ~_BV(UDRIE0);
}
