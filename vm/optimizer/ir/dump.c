// A graph as text. docs/architecture.md says how to read it.
#include "runtime/bytecode/listing.h"
#include "vm/optimizer/compilation.h"

#include <inttypes.h>

typedef struct {
  FILE *out;
  const Module *module;
  const VariableInfo *variables;
} Dump;

static void print_name(FILE *out, const char *name) {
  for (; *name; name++) fputc(*name == '_' ? *name : *name | 0x20, out);
}

static void print_variable(const Dump *d, uint32_t number) {
#define X(kind, name) name,
  static const char *const names[] = {VARIABLE_KINDS(X)};
#undef X
  const Variable *variable = &d->variables[number].variable;
  if (variable->kind == VARIABLE_REGISTER)
    fputs(module_name(d->module, OPERAND_REGISTER, variable->index).text, d->out);
  else if (variable->kind == VARIABLE_CELL)
    fprintf(d->out, variable->position ? "[%s+%" PRIu64 "]" : "[%s]",
            module_name(d->module, OPERAND_POINTER, variable->index).text, variable->position);
  else if (is_of_pointer(variable->kind))
    fprintf(d->out, "%s.%s", module_name(d->module, OPERAND_POINTER, variable->index).text,
            names[variable->kind]);
  else if (variable->kind == VARIABLE_LINK)
    fprintf(d->out, "@%u", variable->index);
  else if (is_of_stack(variable->kind))
    fprintf(d->out, "%s.%s", variable->index == STACK_SAVED ? "saved" : "frames",
            names[variable->kind]);
  else
    fputs(names[variable->kind], d->out);
}

static void print_home(FILE *out, Home home) {
  if (home != NOWHERE) fprintf(out, home < MOST_REGISTERS ? "@r%u" : "@s%u", home);
}

static void print_operation(const Dump *d, const Node *node);

// NOLINTBEGIN(misc-no-recursion): into recipes and fused nodes, which nest a few deep
static void print_value(const Dump *d, const Node *value) {
  if (is_constant(value)) {
    list_value(d->out, (Value){(uint64_t)value->number}, is_real(value) ? value->type : TYPE_I64);
  } else if (value->block && !value->is_fused) {
    fprintf(d->out, "v%u", value->id);
  } else {
    fputc('(', d->out);
    print_operation(d, value);
    fputc(')', d->out);
  }
}

static void print_details(const Dump *d, const Node *node) {
#define X(name, function) #name,
  static const char *const helper_names[] = {HELPERS(X)};
#undef X
  if (node->op == IR_INPUT || node->op == IR_OUTPUT) {
    fputc(' ', d->out);
    print_variable(d, node->variable);
  } else if (node->op == IR_CALL || node->op == IR_FUNCTION) {
    fputs(" of ", d->out);
    print_name(d->out, helper_names[node->helper]);
  } else if (node->op == IR_WITHIN || node->op == IR_ROOM) {
    fprintf(d->out, " in %" PRId64 "..%" PRId64, node->range.min, node->range.max);
  } else if (node->op == IR_SCAN) {
    fprintf(d->out, " at %" PRId64 " by %" PRId64, node->offset, node->stride);
  } else if (node->op == IR_FIELD) {
    fprintf(d->out, " %+d", (int)node->field);
  } else if (node->op == IR_SHIFT || (is_access(node) && node->offset)) {
    fprintf(d->out, " %+" PRId64, node->offset);
  }
  for (uint32_t i = 0; node->op == IR_PHI && i < node->incoming.count; i++) {
    fputs(i ? ", " : " ", d->out);
    print_value(d, node->incoming.items[i]);
  }
}

static void print_operation(const Dump *d, const Node *node) {
#define X(name, traits) #name,
  static const char *const op_names[] = {IR_OPS(X)};
#undef X
  static const char *const tests[] = {" == ", " != ", " < ", " >= "};
  bool has_type = node_is(node, IR_PURE | IR_RESULT) || node->op == IR_STORE;
  print_name(d->out, op_names[node->op]);
  if (has_type && node->type != TYPE_U64) fprintf(d->out, ".%s", type_names[node->type]);
  if (node_is(node, IR_TESTS) || node->op == IR_EXTEND || node->op == IR_MERGE ||
      node->op == IR_CONVERT)
    fprintf(d->out, ".%s", type_names[node->from]);
  const char *separator = " ";
  for (unsigned i = 0; i < COUNT_OF(node->in); i++) {
    if (!node->in[i]) continue;
    fputs(i == 1 && node_is(node, IR_TESTS) ? tests[node->test] : separator, d->out);
    separator = ", ";
    print_value(d, node->in[i]);
    if (node->allocation && node->block) print_home(d->out, node->allocation->inputs[i]);
  }
  print_details(d, node);
}
// NOLINTEND(misc-no-recursion)

static void print_node(const Dump *d, const Node *node) {
  const EdgeList *edges = &node->block->successors;
  fputs("  ", d->out);
  if (node_is(node, IR_PURE | IR_RESULT)) fprintf(d->out, "v%u", node->id);
  if (node->allocation) print_home(d->out, node->allocation->result);
  if (node_is(node, IR_PURE | IR_RESULT) || node->op == IR_MOVE ||
      (node->op == IR_OUTPUT && node->allocation))
    fputs(" = ", d->out);
  print_operation(d, node);
  for (uint32_t i = 0; !node->next && i < edges->count; i++) {
    if (node->op == IR_SWITCH) fprintf(d->out, " %" PRIu64, edges->items[i].key);
    fprintf(d->out, "%s b%u",
            i || node->op == IR_SWITCH ? (node->op == IR_SWITCH ? ":" : ",") : " ->",
            edges->items[i].block->order);
  }
  if (node->snapshot) fprintf(d->out, "  | @%u", node->snapshot->address);
  if (node->snapshot && node->snapshot->drift) fprintf(d->out, " head%+d", node->snapshot->drift);
  for (uint32_t i = 0; node->snapshot && i < node->snapshot->count; i++) {
    fputc(' ', d->out);
    print_variable(d, node->snapshot->entries[i].variable);
    fputc('=', d->out);
    print_value(d, node->snapshot->entries[i].value);
  }
  fputc('\n', d->out);
}

void dump_graph(FILE *out, const Compilation *c) {
  Dump d = {out, c->machine->module, c->variables.all.items};
  EACH_BLOCK(block, &c->graph) {
    fprintf(out, "b%u:", block->order);
    for (uint32_t i = 0; i < block->predecessors.count; i++)
      fprintf(out, "%s b%u", i ? "," : " from", block->predecessors.items[i].block->order);
    if (block->loop && block->loop->header == block)
      fprintf(out, "; a loop to b%u", block->loop->last);
    fputc('\n', out);
    EACH_NODE(node, block)
      if (!node->is_fused) print_node(&d, node);
  }
}
