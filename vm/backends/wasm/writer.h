// What the files that turn a graph into WebAssembly share.
//
// Each slot of the frame has a local for each type of value that it holds, and the host's compiler
// gives those their registers. An exit stores only the ones that its recipe reads.
#pragma once

#include "vm/backends/backend.h"
#include "vm/backends/wasm/encode.h"

// In place of an exit's number. The spare slot has the function to call next.
enum { LINKS_ON = INT32_MAX };

typedef struct {
  WasmFunction function;
  Unit *unit;
  Map locals;                // by slot and type
  uint32_t head, fuel, exit; // locals
  WasmLabel way_out;
} Writer;

// ---- operations.c ----

// Pushes an input as that type. A floating one keeps its bits.
void push_input(Writer *w, const Node *node, unsigned index, WasmType type);
// Pushes whether the node's test comes out so.
void push_test(Writer *w, const Node *node, bool holds);

// Leaves by the node's exit.
void write_exit(Writer *w, const Node *node);
void write_link(Writer *w, const Node *node);
// For any node but the last of a block.
void write_operation(Writer *w, const Node *node);

// These start and end the function.
void write_entry(Writer *w);
void write_return(Writer *w);

// ---- control.c ----

void write_blocks(Writer *w, Graph *g);
