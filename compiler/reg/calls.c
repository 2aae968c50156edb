// reg's functions.
//
// The VM's table maps a function's number to its slot in the function map and its declaration.
// A call by a constant number skips the table: it goes to a shortcut, which checks that the
// declaration it expects still has that number, and falls into the body.
#include "compiler/reg/lowering.h"

enum { MAP_ENTRY_SIZE = 16, DECLARATION_BITS = 28 };

static const char unknown_function[] = "there is no function $ to call";

// The arguments of the dispatcher and the two routines.
#define NUMBER reg(REG_SCRATCH + SCRATCH_COUNT - 1)
#define DECLARATION reg(REG_SCRATCH + SCRATCH_COUNT - 2)
#define BODY_OFFSET reg(REG_SCRATCH + SCRATCH_COUNT - 3)

static uint32_t callee_numbered(Lowering *l, uint64_t function) {
  MapKey key = {function, 0};
  uint64_t found = map_get(&l->callee_numbers, key);
  if (found) return (uint32_t)found - 1;
  Module *module = l->compiler->module;
  if (module->register_count == MAX_REGISTERS)
    reject(l->compiler, unplaced(CODE_TOO_LARGE), "the program has too many functions");
  PUSH(&l->compiler->scratch, &l->callees,
       (Callee){function, module->register_count++, NONE, false});
  map_set(&l->compiler->scratch, &l->callee_numbers, key, l->callees.count);
  return (uint32_t)l->callees.count - 1;
}

void lower_declaration(Lowering *l, const RegCommand *command) {
  Compiler *compiler = l->compiler;
  Operand declaration = number((int64_t)command->value + 1);
  EMIT(compiler, OP_MOV, NUMBER, read_ref(l, REF_AR));
  EMIT(compiler, OP_MOV, DECLARATION, declaration);
  EMIT(compiler, OP_MOV, BODY_OFFSET, number(command->end));
  call_routine(l, ROUTINE_DECLARE);
  if (!compiler->optimize) return;

  uint64_t function;
  if (!ref_is_constant(l, REF_AR, &function)) {
    call_routine(l, ROUTINE_REBIND);
    l->shortcuts_can_miss = true;
    return;
  }
  uint32_t index = callee_numbered(l, function);
  Callee *callee = &l->callees.items[index];
  if (callee->declaration != command->value && (callee->declaration != NONE || callee->is_called))
    l->shortcuts_can_miss = true;
  callee->declaration = (uint32_t)command->value;
  EMIT(compiler, OP_MOV, reg(callee->holder), declaration);
}

void lower_declare_routine(Lowering *l) {
  Compiler *compiler = l->compiler;
  Operand count = reg(REG_FUNCTION_COUNT);
  Operand capacity = big_number(l, (l->stack_floor - l->map_floor) / MAP_ENTRY_SIZE);
  Operand slot = scratch(l);
  Operand address = scratch(l);
  Label has_slot = new_label(compiler);
  emit_branch(compiler, OP_JLT, NUMBER, number(CORE_COUNT),
              trap(l,
                   "function % can't be declared: numbers below 4 are taken, and a function's "
                   "number goes before its '{'",
                   NUMBER));
  EMIT(compiler, OP_LOOKUP, slot, NUMBER);
  EMIT(compiler, OP_SHR, slot, slot, number(DECLARATION_BITS));
  emit_branch(compiler, OP_JNE, slot, number(0), has_slot);
  emit_branch(compiler, OP_JEQ, count, capacity,
              trap(l, "the function map is full: it holds % (see --function-map-size)", capacity));
  EMIT(compiler, OP_ADD, count, count, number(1));
  EMIT(compiler, OP_MOV, slot, count);
  place_label(compiler, has_slot);

  EMIT(compiler, OP_MUL, address, slot, number(-MAP_ENTRY_SIZE));
  EMIT(compiler, OP_ADD, address, address, big_number(l, l->stack_floor));
  EMIT(compiler, OP_MOV, memory_at(address, TYPE_I64), NUMBER);
  EMIT(compiler, OP_ADD, address, address, number(8));
  EMIT(compiler, OP_MOV, memory_at(address, TYPE_I64), BODY_OFFSET);
  EMIT(compiler, OP_SHL, slot, slot, number(DECLARATION_BITS));
  EMIT(compiler, OP_OR, slot, slot, DECLARATION);
  EMIT(compiler, OP_BIND, NUMBER, slot);
}

// Tells the shortcuts about a declaration whose number was not a constant.
void lower_rebind_routine(Lowering *l) {
  for (size_t i = 0; i < l->callees.count; i++) {
    Label other = new_label(l->compiler);
    emit_branch(l->compiler, OP_JNE, NUMBER, big_number(l, l->callees.items[i].number), other);
    EMIT(l->compiler, OP_MOV, reg(l->callees.items[i].holder), DECLARATION);
    place_label(l->compiler, other);
  }
}

// Functions 1 and 2: r1 is the descriptor, r2 the address and r3 the length.
static void lower_core_transfer(Lowering *l, Opcode op, Builtin first, Builtin last) {
  Operand result = scratch(l);
  EMIT(l->compiler, OP_MOV, result, number(-1));
  for (Builtin stream = first; stream <= last; stream++) {
    Label other = new_label(l->compiler);
    emit_branch(l->compiler, OP_JNE, reg(1), number(stream), other);
    EMIT(l->compiler, OP_MOV, result, reg(3));
    EMIT(l->compiler, op, result, memory_at(reg(2), TYPE_U8), pointer_operand(stream));
    place_label(l->compiler, other);
  }
  write_ref(l, REF_AR, result);
}

static void lower_core(Lowering *l, uint64_t function) {
  if (function == CORE_EXIT) EMIT(l->compiler, OP_HALT, read_ref(l, REF_OP0));
  if (function == CORE_WRITE) lower_core_transfer(l, OP_WRITE, BUILTIN_OUTPUT, BUILTIN_ERRORS);
  if (function == CORE_READ) lower_core_transfer(l, OP_RECEIVE, BUILTIN_INPUT, BUILTIN_INPUT);
  if (function == CORE_LENGTH) lower_length(l);
}

static Label shortcut_to(Lowering *l, uint64_t function) {
  Compiler *compiler = l->compiler;
  MapKey key = {function, 0};
  Context context = l->context;
  for (Field field = 0; field < FIELD_COUNT; field++) {
    if (!(l->program.live_in_functions & BIT(field))) context.fields[field] = UNKNOWN;
    key.second = key.second * (UNKNOWN + 1) + context.fields[field];
  }
  uint64_t found = map_get(&l->shortcut_labels, key);
  if (found) return (Label)found - 1;
  Shortcut shortcut = {new_label(compiler), 0, context, callee_numbered(l, function)};
  shortcut.miss = new_label(compiler);
  PUSH(&compiler->scratch, &l->shortcuts, shortcut);
  map_set(&compiler->scratch, &l->shortcut_labels, key, shortcut.label + 1);
  return shortcut.label;
}

void lower_call(Lowering *l, uint32_t index) {
  Compiler *compiler = l->compiler;
  uint64_t function;
  bool is_constant = ref_is_constant(l, REF_AR, &function);
  if (is_constant && function < CORE_COUNT) {
    lower_core(l, function);
    return;
  }
  Context before = l->context;
  for (Field field = 0; field < FIELD_BASE; field++)
    if (before.fields[field] == UNKNOWN) EMIT(compiler, OP_SAVE, field_value(l, field));
  bool has_shortcut = is_constant && compiler->optimize;
  if (!has_shortcut) EMIT(compiler, OP_MOV, NUMBER, read_ref(l, REF_AR));
  emit_call(compiler, has_shortcut ? shortcut_to(l, function) : version_for(l, DISPATCHER_PLACE));
  l->known = 0;
  for (Field field = FIELD_BASE; field-- > 0;) {
    if (before.fields[field] == UNKNOWN)
      EMIT(compiler, OP_RESTORE, field_value(l, field));
    else
      set_field(l, field, field_value(l, field));
  }
  if (!l->program.functions_set_base || before.fields[FIELD_BASE] == UNKNOWN) return;

  // Most functions that change the base put it back, so go on as if it were the same.
  l->context.fields[FIELD_BASE] = UNKNOWN;
  l->program.commands.items[index + 1].is_join = true;
  emit_branch(compiler, OP_JNE, field_value(l, FIELD_BASE), number(before.fields[FIELD_BASE]),
              version_for(l, index + 1));
  l->context = before;
}

void lower_return(Lowering *l) {
  if (l->program.functions_set_base) store_field(l, FIELD_BASE);
  EMIT(l->compiler, OP_RETURN);
}

static void jump_to_body(Lowering *l, size_t declaration) {
  emit_jump(l->compiler, version_for(l, l->program.functions.items[declaration] + 1));
}

// Emits a switch on the value, and returns the label of case 0. Those of the others follow it.
static Label emit_switch(Lowering *l, Operand value, size_t cases) {
  Label first = (Label)l->compiler->labels.count;
  EMIT(l->compiler, OP_SWITCH, value, number((int64_t)cases - 1));
  for (size_t i = 0; i < cases; i++) emit_jump(l->compiler, new_label(l->compiler));
  return first;
}

void lower_dispatcher(Lowering *l) {
  Compiler *compiler = l->compiler;
  Operand function = NUMBER;
  Operand declaration = scratch(l);
  EMIT(compiler, OP_LOOKUP, declaration, function);
  EMIT(compiler, OP_AND, declaration, declaration, number(BIT(DECLARATION_BITS) - 1));
  Label undeclared = emit_switch(l, declaration, l->function_room + 1);
  PUSH(&compiler->scratch, &l->dispatchers,
       (Dispatcher){l->context, (uint32_t)(compiler->module->code.count - l->function_room)});
  for (uint32_t i = 0; i < l->function_room; i++) {
    place_label(compiler, undeclared + 1 + i);
    if (i < l->program.functions.count) jump_to_body(l, i);
  }

  place_label(compiler, undeclared);
  Label core = emit_switch(l, function, CORE_COUNT + 1);
  for (uint32_t i = 0; i < CORE_COUNT; i++) {
    place_label(compiler, core + i);
    l->scratch_used = 0;
    lower_core(l, i);
    lower_return(l);
  }
  place_label(compiler, core + CORE_COUNT);
  emit_fail(compiler, unknown_function, function);
}

// No engine has run a case that was spare, so none need know that it has changed.
void extend_dispatchers(Lowering *l, size_t first) {
  Module *module = l->compiler->module;
  begin_helper(l->compiler);
  EACH_ITEM(dispatcher, &l->dispatchers) {
    l->context = dispatcher->context;
    for (size_t i = first; i < l->program.functions.count; i++) {
      module->code.items[dispatcher->first_case + i].c.value = (int32_t)module->code.count;
      jump_to_body(l, i);
    }
  }
}

void lower_shortcut(Lowering *l, Shortcut shortcut) {
  Callee *callee = &l->callees.items[shortcut.callee];
  callee->is_called = true;
  if (callee->declaration == NONE) {
    emit_jump(l->compiler, shortcut.miss);
    return;
  }
  emit_branch(l->compiler, OP_JNE, reg(callee->holder), number(callee->declaration + 1),
              shortcut.miss);
  jump_to_body(l, callee->declaration);
}

void lower_miss(Lowering *l, Shortcut shortcut, bool can_recover) {
  Operand function = big_number(l, l->callees.items[shortcut.callee].number);
  if (!can_recover) {
    emit_fail(l->compiler, unknown_function, function);
    return;
  }
  EMIT(l->compiler, OP_MOV, NUMBER, function);
  emit_jump(l->compiler, version_for(l, DISPATCHER_PLACE));
}

// As it is written before its '{', or without its backticks. A number needs the '{' too.
uint32_t reg_find_function(const Module *module, const char *name) {
  const uint8_t *text = module->source.text.bytes;
  size_t size = strcspn(name, "{");
  const Instruction *last = NULL;
  EACH_ITEM(in, &module->code) {
    if (!(in->flags & BEGINS_COMMAND)) continue;
    if (last && text[in->position] == '{') {
      bool drops_ticks = text[last->position] == '`' && name[0] != '`';
      Span written = {text + last->position + drops_ticks,
                      last->end - last->position - 2U * drops_ticks};
      if (written.size == size && memcmp(written.bytes, name, size) == 0) return in->end;
    }
    last = in;
  }
  return NONE;
}
