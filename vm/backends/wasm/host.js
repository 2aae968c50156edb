// What wasm.c needs of JavaScript, as a library for Emscripten.
// biome-ignore-all lint/complexity/useArrowFunction: Emscripten 3.1 drops an arrow function
mergeInto(LibraryManager.library, {
  $unusedIndices: [],

  wasm_install__deps: ["$unusedIndices"],
  wasm_install: function (start, size) {
    try {
      const module = new WebAssembly.Module(HEAPU8.subarray(start, start + size));
      const table = new Proxy({}, { get: (_, index) => wasmTable.get(Number(index)) });
      const imports = { env: { memory: wasmMemory }, table };
      const run = new WebAssembly.Instance(module, imports).exports.run;
      const index = unusedIndices.pop() || wasmTable.grow(1);
      wasmTable.set(index, run);
      return index;
    } catch (_) {
      return 0;
    }
  },

  wasm_uninstall__deps: ["$unusedIndices"],
  wasm_uninstall: function (index) {
    wasmTable.set(index, null);
    unusedIndices.push(index);
  },
});
