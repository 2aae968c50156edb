# The VM as the page's worker loads it: eso.js and eso.wasm.
add_part(tools/playground/bridge USES debugger json SOURCES machine.c run.c source.c)
add_executable(eso)
target_link_libraries(eso PRIVATE eso_bridge eso_debugger eso_json eso_core)
target_link_options(eso PRIVATE --no-entry -sMODULARIZE -sENVIRONMENT=worker -sFILESYSTEM=0
  -sDYNAMIC_EXECUTION=0 -sINCOMING_MODULE_JS_API=instantiateWasm
  -sEXPORTED_FUNCTIONS=_malloc -sEXPORTED_RUNTIME_METHODS=addFunction,HEAPU8
  -sTOTAL_STACK=5MB)
set_target_properties(eso PROPERTIES LINKER_LANGUAGE C RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
