if(EMSCRIPTEN)
  set(system wasm)
else()
  set(system linux)
endif()

add_part(runtime SOURCES
  alarm.c blocks.c decode.c dump.c environment.c map.c options.c pool.c quantity.c report.c
  scan.c source.c streams.c tape.c text.c value.c
  bytecode/file.c bytecode/listing.c bytecode/liveness.c bytecode/module.c bytecode/verify.c
  library/conversion.c library/numerals.c library/random.c library/sprintf.c library/sscanf.c
  system/gnu.c system/${system}_pages.c)
