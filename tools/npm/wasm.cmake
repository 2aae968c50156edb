# What the npm package has of the C: eso.wasm for its API, and the two commands.
add_part(tools/npm/bridge USES debugger editor json SOURCES
  npm/bridge/debug.c npm/bridge/editing.c npm/bridge/machine.c npm/bridge/run.c npm/bridge/source.c)
add_executable(eso)
target_link_libraries(eso PRIVATE eso_bridge eso_debugger eso_editor eso_json eso_core)
target_link_options(eso PRIVATE --no-entry -sINCOMING_MODULE_JS_API=instantiateWasm
  -sEXPORTED_FUNCTIONS=_malloc -sEXPORTED_RUNTIME_METHODS=addFunction,HEAPU8)
set_target_properties(eso PROPERTIES LINKER_LANGUAGE C RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

target_sources(eso_tools PRIVATE npm/commands/files.c npm/commands/process.c npm/commands/signals.c)
target_sources(esovm PRIVATE repl/no_editor.c)
foreach(command esoc esovm)
  # The functions of commands/node.h come when the module is instantiated.
  target_link_options(${command} PRIVATE -sEXIT_RUNTIME -sERROR_ON_UNDEFINED_SYMBOLS=0
    -sWARN_ON_UNDEFINED_SYMBOLS=0
    -sINCOMING_MODULE_JS_API=instantiateWasm,arguments,thisProgram,onExit,quit)
endforeach()

# Emscripten's code for the web asks nothing of its host, so it suits Node and workers too.
foreach(target eso esoc esovm)
  target_link_options(${target} PRIVATE -sMODULARIZE -sENVIRONMENT=web -sFILESYSTEM=0
    -sDYNAMIC_EXECUTION=0 -sTOTAL_STACK=5MB)
  # A host optimizes a function for its next call, so the interpreter must stay one of its own.
  target_link_options(${target} PRIVATE
    -sBINARYEN_EXTRA_PASSES=--one-caller-inline-max-function-size=1000)
endforeach()
