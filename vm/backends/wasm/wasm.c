// The back end of a build for WebAssembly. Each unit is a module that shares the VM's memory.
#include "vm/backends/native.h"
#include "vm/backends/wasm/writer.h"

typedef uint32_t (*UnitFunction)(uint32_t unused, uint32_t also_unused);

// host.js has these. The first returns NULL if the host refuses the module.
UnitFunction wasm_install(const uint8_t *module, size_t size);
void wasm_uninstall(UnitFunction function);

static bool takes_immediate(const Node *node, unsigned index) {
  (void)node, (void)index;
  return true;
}

// The host's compiler selects the instructions.
static void fuse(Graph *g) {
  (void)g;
}

static bool assemble(Graph *g, Unit *unit) {
  Writer w = {.function.pool = g->pool, .unit = unit};
  write_entry(&w);
  write_blocks(&w, g);
  write_return(&w);
  ByteVector module = wasm_module(&w.function);
  RESERVE(&unit->pool, &unit->code, 1);
  if (!budget_allows(unit->pool.budget, module.count)) pool_fail(g->pool, ESO_NO_MEMORY);
  void *function = wasm_install(module.items, module.count);
  if (function) {
    budget_add(unit->pool.budget, module.count);
    PUSH(&unit->pool, &unit->code, (Code){function, .size = module.count});
    unit->entry = (uintptr_t)function;
    return true;
  }
  // Only its size is a good reason.
  if (!unit->machine->engines.stress) pool_fail(g->pool, ESO_NO_MEMORY);
  machine_fault(unit->machine, "the optimizer has made WebAssembly that the host refuses");
  pool_fail(g->pool, ESO_FAULT);
}

static uint32_t run(Unit *unit, uintptr_t start) {
  uint32_t exit;
  while ((exit = ((UnitFunction)bits_address(start))(0, 0)) == LINKS_ON)
    start = (uintptr_t)unit->frame[SLOT_SPARE];
  return exit;
}

static void release(Unit *unit) {
  EACH_ITEM(code, &unit->code) {
    wasm_uninstall(code->start);
    unit->pool.budget->used -= code->size;
  }
}

const char *native_obstacle(void) {
  return NULL;
}

const Backend *native_backend(void) {
  static const Backend backend = {
      .attends_itself = true, takes_immediate, fuse, assemble, run, release};
  return &backend;
}
