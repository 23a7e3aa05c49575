# make builds the firmware; make flash PORT=/dev/ttyACM0 writes it to an Uno or a Nano.
# Change config.h, or override its values: make SETTINGS="-DCOUNTS_PER_TURN=3200 -DKP=30"
BUILD ?= build
PORT ?= /dev/ttyACM0
UPLOAD_BAUD ?= 115200

FLAGS = -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu11 -O2 -Wall -Wextra -Werror

# Always rebuilt, so that a change of SETTINGS is never missed.
.PHONY: all flash clean
all:
	mkdir -p $(BUILD)
	avr-gcc $(FLAGS) $(SETTINGS) *.c -lm -o $(BUILD)/firmware.elf
	avr-objcopy -O ihex -R .eeprom $(BUILD)/firmware.elf $(BUILD)/firmware.hex
	avr-size $(BUILD)/firmware.elf

flash: all
	avrdude -p atmega328p -c arduino -P $(PORT) -b $(UPLOAD_BAUD) -U flash:w:$(BUILD)/firmware.hex:i

clean:
	rm -f $(BUILD)/firmware.elf $(BUILD)/firmware.hex
