/* Runs an ATmega328P image in simavr, with its serial port on stdin and stdout.
   Usage: run_on_simavr IMAGE.elf MILLIVOLTS_ON_A0 ... */
#include <fcntl.h>
#include <simavr/avr_adc.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdlib.h>
#include <unistd.h>

static int serial_out;

static void forward_byte(avr_irq_t *irq, uint32_t value, void *unused) {
  unsigned char byte = value;
  if (write(serial_out, &byte, 1) != 1) exit(0);
}

int main(int count, char **arguments) {
  /* simavr prints remarks of its own, which must not mix with the serial data. */
  serial_out = dup(1);
  dup2(2, 1);
  elf_firmware_t image = {0};
  if (elf_read_firmware(arguments[1], &image)) return 1;
  avr_t *avr = avr_make_mcu_by_name("atmega328p");
  avr_init(avr);
  avr_load_firmware(avr, &image);
  avr->frequency = 16000000;
  avr->vcc = avr->avcc = avr->aref = 5000;

  uint32_t no_flags = 0;
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT),
                          forward_byte, NULL);
  for (int pin = 0; pin < count - 2; pin++)
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, pin), atoi(arguments[pin + 2]));

  fcntl(0, F_SETFL, O_NONBLOCK);
  for (long step = 1; avr_run(avr) != cpu_Crashed; step++) {
    unsigned char byte;
    ssize_t got = step % 20000 ? -1 : read(0, &byte, 1);
    if (got == 0) return 0;
    if (got == 1)
      avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), byte);
  }
  return 1;
}
