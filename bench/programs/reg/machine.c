/* The twin of machine.reg. */
#include <stdio.h>

enum operation { HALT, LOAD, STORE, ADD, SUBTRACT, MULTIPLY, REDUCE, IF_NEGATIVE, IF_NOT_ZERO };
enum cell { PASSES, RANDOM, SUM, ONE, MULTIPLIER, MODULUS, HALF, CELLS };

struct instruction {
  enum operation operation;
  int address;
};

struct machine {
  long accumulator;
  int next;
  long cells[CELLS];
};

static void load(struct machine *machine, int address) {
  machine->accumulator = machine->cells[address];
}

static void store(struct machine *machine, int address) {
  machine->cells[address] = machine->accumulator;
}

static void add(struct machine *machine, int address) {
  machine->accumulator += machine->cells[address];
}

static void subtract(struct machine *machine, int address) {
  machine->accumulator -= machine->cells[address];
}

static void multiply(struct machine *machine, int address) {
  machine->accumulator *= machine->cells[address];
}

static void reduce(struct machine *machine, int address) {
  machine->accumulator %= machine->cells[address];
}

static void if_negative(struct machine *machine, int address) {
  if (machine->accumulator < 0) machine->next = address;
}

static void if_not_zero(struct machine *machine, int address) {
  if (machine->accumulator != 0) machine->next = address;
}

int main(void) {
  static void (*const handlers[])(struct machine *, int) = {
      NULL, load, store, add, subtract, multiply, reduce, if_negative, if_not_zero};
  static const struct instruction program[] = {
      {LOAD, RANDOM},   {MULTIPLY, MULTIPLIER}, {ADD, ONE},      {REDUCE, MODULUS}, {STORE, RANDOM},
      {SUBTRACT, HALF}, {IF_NEGATIVE, 10},      {LOAD, SUM},     {ADD, RANDOM},     {STORE, SUM},
      {LOAD, PASSES},   {SUBTRACT, ONE},        {STORE, PASSES}, {IF_NOT_ZERO, 0},  {HALT, 0}};
  struct machine machine = {.cells = {4000000, 1, 0, 1, 75, 65537, 32768}};
  while (program[machine.next].operation != HALT) {
    struct instruction instruction = program[machine.next++];
    handlers[instruction.operation](&machine, instruction.address);
  }
  printf("%ld\n", machine.cells[SUM]);
  return 0;
}
