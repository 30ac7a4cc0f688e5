; The interrupt table and what runs before main(), so that no C library is linked.

#include <avr/io.h>

  .macro vector number
  .weak __vector_\number
  .set __vector_\number, reset
  jmp __vector_\number
  .endm

  .section .vectors, "ax", @progbits
  jmp reset
  .irp number, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25
  vector \number
  .endr

  .section .init0, "ax", @progbits
reset:
  clr r1  ; the compiler keeps zero here
  out _SFR_IO_ADDR(SREG), r1
  ldi r28, lo8(RAMEND)
  ldi r29, hi8(RAMEND)
  out _SFR_IO_ADDR(SPH), r29
  out _SFR_IO_ADDR(SPL), r28

; The compiler's code that gives variables their first values comes between these two sections.

  .section .init9, "ax", @progbits
  jmp main
