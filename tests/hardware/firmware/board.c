// An Arduino Uno under simavr, with its UART on a pseudo-terminal.
//
// Prints the terminal's path, then obeys one line at a time, ending each answer with "done CYCLE":
//   run CYCLES BYTES    run, while BYTES bytes from the terminal arrive at 115200 baud
//   analog CHANNEL MV FLICKER_MV    the input is higher by FLICKER_MV for a third of each 1/60 s
//   hang                jump into an endless loop
// While it runs it prints "heard CYCLE", "said CYCLE" and "motors CYCLE LEFT RIGHT" (signed duties).
#include <pty.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "avr_adc.h"
#include "avr_uart.h"
#include "sim_avr.h"
#include "sim_elf.h"

enum { HERTZ = 16000000, BYTE_CYCLES = HERTZ / 11520, FLICKER_CYCLES = HERTZ / 60 };
enum { DDRB = 0x24, PORTB = 0x25, PORTD = 0x2B, TCCR0A = 0x44, OCR0A = 0x47, OCR0B = 0x48 };

static avr_t *avr;
static int terminal, uart_full, steady_mv[2], flicker_mv[2];

static void event(const char *name) { printf("%s %lu\n", name, (unsigned long)avr->cycle); }

static void on_byte(avr_irq_t *irq, uint32_t value, void *unused) {
  uint8_t byte = value;
  if (write(terminal, &byte, 1) == 1) event("said");
}

static void on_flow(avr_irq_t *irq, uint32_t value, void *full) { uart_full = full != NULL; }

static void on_conversion(avr_irq_t *irq, uint32_t value, void *unused) {
  int lit = avr->cycle % FLICKER_CYCLES < FLICKER_CYCLES / 3;
  for (int channel = 0; channel < 2; channel++)
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + channel),
                  steady_mv[channel] + lit * flicker_mv[channel]);
}

static int bit(int address, int number) { return avr->data[address] >> number & 1; }

// At duty 0 and 255 the timer lets go of the pin, and its compare register is stale.
static int duty(int timer_bit, int compare, int pin) {
  if (!bit(DDRB, 2) || !bit(PORTB, 2)) return 0;
  return bit(TCCR0A, timer_bit) ? avr->data[compare] : 255 * bit(PORTD, pin);
}

static void watch_motors(void) {
  static int last_left, last_right;
  int left = duty(5, OCR0B, 5) * (bit(PORTD, 4) - bit(PORTD, 7));
  int right = duty(7, OCR0A, 6) * (bit(PORTB, 0) - bit(PORTB, 1));
  if (left != last_left || right != last_right)
    printf("motors %lu %d %d\n", (unsigned long)avr->cycle, left, right);
  last_left = left, last_right = right;
}

static avr_irq_t *uart(int line) { return avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), line); }

// simavr times a byte as 11 bits where the wire takes 10, so input would queue up inside it.
static void drop_extra_bit(void) {
  static avr_cycle_count_t corrected;
  for (avr_io_t *io = avr->io_port; io; io = io->next) {
    avr_uart_t *port = (avr_uart_t *)io;
    if (strcmp(io->kind, "uart") == 0 && port->cycles_per_byte != corrected)
      corrected = port->cycles_per_byte = port->cycles_per_byte * 10 / 11;
  }
}

static int run(long cycles, long bytes) {
  drop_extra_bit();
  avr_cycle_count_t end = avr->cycle + cycles, next_byte = avr->cycle;
  while (avr->cycle < end || bytes) {
    if (bytes && !uart_full && avr->cycle >= next_byte) {
      uint8_t byte;
      if (read(terminal, &byte, 1) != 1) return 1;
      avr_raise_irq(uart(UART_IRQ_INPUT), byte);
      next_byte = avr->cycle + BYTE_CYCLES;
      if (--bytes == 0) event("heard");
    }
    int state = avr_run(avr);
    if (state == cpu_Done || state == cpu_Crashed) return 1;
    watch_motors();
  }
  return 0;
}

static void log_nothing(avr_t *avr, const int level, const char *format, va_list arguments) {}

int main(int count, char **arguments) {
  static elf_firmware_t firmware;
  char line[100], path[100];
  int port;
  uint32_t flags = 0;
  avr_global_logger_set(log_nothing);
  if (elf_read_firmware(arguments[1], &firmware) || openpty(&terminal, &port, path, NULL, NULL))
    return 1;
  avr = avr_make_mcu_by_name("atmega328p");
  avr_init(avr);
  firmware.frequency = HERTZ;
  firmware.vcc = firmware.avcc = firmware.aref = 5000;
  avr_load_firmware(avr, &firmware);
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
  avr_irq_register_notify(uart(UART_IRQ_OUTPUT), on_byte, NULL);
  avr_irq_register_notify(uart(UART_IRQ_OUT_XON), on_flow, NULL);
  avr_irq_register_notify(uart(UART_IRQ_OUT_XOFF), on_flow, &uart_full);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER),
                          on_conversion, NULL);
  printf("terminal %s\n", path);
  while (fflush(stdout), fgets(line, sizeof line, stdin)) {
    long a, b, c;
    if (sscanf(line, "run %ld %ld", &a, &b) == 2) {
      if (run(a, b)) return 1;
    } else if (sscanf(line, "analog %ld %ld %ld", &a, &b, &c) == 3) {
      steady_mv[a] = b, flicker_mv[a] = c;
    } else if (strcmp(line, "hang\n") == 0) {
      const uint8_t jump_to_itself[] = {0xFF, 0xCF};
      avr->pc = avr->flashend - 3;
      memcpy(avr->flash + avr->pc, jump_to_itself, 2);
    }
    event("done");
  }
  return 0;
}
