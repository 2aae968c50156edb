// Where each value is needed, for the allocator.
#pragma once

#include "vm/optimizer/compilation.h"

// A use that would like the value in a register.
typedef struct Use {
  uint32_t position;
  float weight_so_far; // of this use and those before it
} Use;

typedef struct {
  NodeList *live_in;  // by each block's order; its phis are not among them
  NodeList constants; // those that need a home
} Lifetimes;

// Gives each node its Allocation, with its position, its uses, and what dies at it.
Lifetimes find_lifetimes(Graph *g, const Backend *backend);

// The inputs that need a home, with those of fused nodes.
typedef struct {
  struct {
    Node *user;
    unsigned index;
  } items[16];
  unsigned count;
} Inputs;

void list_inputs(Node *node, const Backend *backend, Inputs *inputs);

static inline bool has_home(const Node *node) {
  return node_is(node, IR_PURE | IR_RESULT) && !node->is_head && !node->is_fused;
}

static inline bool is_moved_as_immediate(Node *value, const Backend *backend) {
  return is_constant(value) &&
         backend->takes_immediate(&(Node){IR_MOVE, value->type, .in = {value}}, 0);
}

// Whether an exit at `user` finds the value in a home. If not, its recipe computes it.
static inline bool is_at_hand(const Node *value, const Node *user) {
  if (!value->block) return false;
  return value->block == user->block ? value->allocation->position < user->allocation->position
                                     : dominates(value->block, user->block);
}

static inline bool has_proxy(const Node *value, const Node *user) {
  return value->proxy && is_at_hand(value->proxy, user);
}

// The weight of the uses from one position to another.
float weight_of_uses(const Node *value, uint32_t first, uint32_t last);
// Of the first use after a position, or NONE.
uint32_t next_use(const Node *value, uint32_t position);
