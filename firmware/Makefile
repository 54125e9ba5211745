# Builds the sketch for an Arduino Uno or Nano with Debian's arduino-core-avr, and no Arduino IDE.
#   make -C firmware
#   make -C firmware upload PORT=/dev/ttyACM0    # needs avrdude

ARDUINO ?= /usr/share/arduino/hardware/arduino/avr
BUILD ?= ../build/firmware
# A Nano with the old bootloader needs 57600.
UPLOAD_BAUD ?= 115200

CORE := $(ARDUINO)/cores/arduino
PARTS := abi main HardwareSerial HardwareSerial0 Print hooks wiring wiring_analog wiring_digital
FLAGS := -mmcu=atmega328p -DF_CPU=16000000UL -DARDUINO_ARCH_AVR -Os -ffunction-sections \
	-fdata-sections -I$(CORE) -I$(ARDUINO)/variants/standard
CXX_FLAGS := $(FLAGS) -std=gnu++11 -fno-exceptions -fno-threadsafe-statics

$(BUILD)/bedside.hex: $(BUILD)/bedside.elf
	avr-objcopy -O ihex -R .eeprom $< $@

$(BUILD)/bedside.elf: $(BUILD)/bedside.o $(PARTS:%=$(BUILD)/%.o)
	avr-gcc $(FLAGS) -Wl,--gc-sections $^ -o $@
	avr-size $@

$(BUILD)/bedside.o: bedside/bedside.ino bedside/frame.h | $(BUILD)
	avr-g++ $(CXX_FLAGS) -Wall -Wextra -Werror -include Arduino.h -x c++ -c $< -o $@

$(BUILD)/%.o: $(CORE)/%.cpp | $(BUILD)
	avr-g++ $(CXX_FLAGS) -c $< -o $@

$(BUILD)/%.o: $(CORE)/%.c | $(BUILD)
	avr-gcc $(FLAGS) -c $< -o $@

$(BUILD):
	mkdir -p $@

.PHONY: upload
upload: $(BUILD)/bedside.hex
	$(if $(PORT),,$(error Name the board's port, as in PORT=/dev/ttyACM0))
	avrdude -p atmega328p -c arduino -P $(PORT) -b $(UPLOAD_BAUD) -D -U flash:w:$<:i
