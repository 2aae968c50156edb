add_library(test_seeds OBJECT seeds.c)
target_link_libraries(test_seeds PUBLIC eso_settings)

add_executable(property_test
  compare.c generate.c generate_counting.c generate_face.c generate_reg.c generate_tape.c
  generate_hot_face.c generate_hot_reg.c generate_hot_tape.c
  converted.c edited.c grammar.c property_test.c subject.c tiering.c
  ../oracle/bytes.c ../oracle/run.c ../oracle/tape.c
  ../oracle/reg.c ../oracle/reg_control.c ../oracle/reg_io.c ../oracle/reg_source.c
  ../oracle/face.c ../oracle/face_format.c ../oracle/face_library.c ../oracle/face_memory.c
  ../oracle/face_number.c ../oracle/face_source.c)
target_link_libraries(property_test PRIVATE test_agreement test_seeds eso_debugger eso_editor eso_core cmocka)
add_test(NAME property COMMAND property_test)
