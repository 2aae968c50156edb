// How a VM gets more code when a program rewrites its image or sets its counter. The compiler
// provides it; the engines know only this much.
#pragma once

#include "runtime/bytecode/module.h"

typedef struct Recompiler {
  // The VM's private code. It starts empty, grows, and now and then starts afresh.
  const Module *module;
  uint32_t generation; // counts the fresh starts
  bool is_lasting;     // the last `locate` will give the same answer until the next of them

  // Takes note of a write to the image. Returns whether it made the code stale.
  bool (*notice)(struct Recompiler *recompiler, const uint8_t *image, size_t offset, size_t size);
  // The address of verified code for an index and a context, or NONE if the budget is spent.
  uint32_t (*locate)(struct Recompiler *recompiler, uint32_t index, uint8_t context);
  // The same, but NONE if that code has yet to be made.
  uint32_t (*find)(struct Recompiler *recompiler, uint32_t index, uint8_t context);
  // Takes in what has been added to the image. After a failure it can only be closed.
  bool (*extend)(struct Recompiler *recompiler, const Module *original, Span image);
  void (*close)(struct Recompiler *recompiler);
} Recompiler;
