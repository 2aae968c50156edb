# Built with clang and -DESO_SANITIZE=fuzzer-no-link,address,undefined, these are fuzzers. In any
# other build they only compile, so that they are checked with the rest.
function(add_fuzzer name source)
  if(ESO_SANITIZE MATCHES fuzzer)
    add_executable(fuzz_${name} ${source} trial.c)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    target_compile_options(fuzz_${name} PRIVATE -fno-sanitize=fuzzer-no-link)
    target_link_libraries(fuzz_${name} PRIVATE test_agreement eso_debugger eso_core)
  else()
    add_library(fuzz_${name} OBJECT ${source} trial.c)
    target_link_libraries(fuzz_${name} PRIVATE eso_settings)
  endif()
  target_compile_definitions(fuzz_${name} PRIVATE FUZZED_LANGUAGE="${name}")
endfunction()

foreach(language face reg facefuck brainfuck ook)
  add_fuzzer(${language} source.c)
endforeach()
add_fuzzer(loader loader.c)
