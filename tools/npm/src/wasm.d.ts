/** Emscripten's output. bridge/bridge.h says what the functions do. */
declare module "eso-wasm" {
  export interface Wasm {
    HEAPU8: Uint8Array;
    addFunction(callback: (...numbers: number[]) => number, signature: string): number;
    _malloc(size: number): number;
    _bridge_open(read: number, write: number): number;
    _bridge_languages(bridge: number): void;
    _bridge_load(bridge: number, file: number, size: number, name: number, settings: number): void;
    _bridge_check(bridge: number, mostDiagnostics: number): void;
    _bridge_survey(bridge: number, wanted: number): void;
    _bridge_hint(bridge: number, from: number, to: number): void;
    _bridge_rename(bridge: number, offset: number, name: number): void;
    _bridge_format(bridge: number, indent: number, usesTabs: number): void;
    _bridge_explain(bridge: number, offset: number, partsRuns: number): void;
    _bridge_unpack(bridge: number): void;
    _bridge_describe_options(bridge: number): void;
    _bridge_list(bridge: number): void;
    _bridge_save(bridge: number): void;
    _bridge_convert(bridge: number, spelling: number, minifies: number): void;
    _bridge_limit(bridge: number, limit: number, value: number): void;
    _bridge_start(
      bridge: number,
      kind: number,
      argumentBytes: number,
      argumentCount: number,
      stress: number,
    ): void;
    _bridge_run(bridge: number, milliseconds: number): void;
    _bridge_move(bridge: number, move: number, count: number, milliseconds: number): void;
    _bridge_backtrace(bridge: number): void;
    _bridge_break(bridge: number, line: number, column: number, condition: number): void;
    _bridge_watch(bridge: number, place: number): void;
    _bridge_delete(bridge: number, stop: number): void;
    _bridge_evaluate(bridge: number, place: number, value: number): void;
    _bridge_read(bridge: number, place: number, offset: number, count: number): void;
    _bridge_stop(bridge: number): void;
  }

  export default function load(settings: {
    instantiateWasm(
      imports: WebAssembly.Imports,
      receive: (instance: WebAssembly.Instance) => void,
    ): unknown;
  }): Promise<Wasm>;
}

/** The same for esoc or esovm. It calls main. */
declare module "command-wasm" {
  export default function load(settings: {
    thisProgram: string;
    arguments: string[];
    onExit(status: number): void;
    quit(status: number, reason: Error): void;
    instantiateWasm(
      imports: WebAssembly.Imports,
      receive: (instance: WebAssembly.Instance) => void,
    ): unknown;
  }): Promise<unknown>;
}
