// Where the tests of the commands run. Each test starts in a new folder, with esoc and esovm in
// PATH, $EXAMPLES naming the examples, and these programs:
//
//   ab.b        prints AB
//   count.face  prints 321
//   half.reg    prints 4, then divides by zero in a function
//   throw.ff    throws 6, which nothing catches
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))
#define IN_WORKSPACE(test) cmocka_unit_test_setup_teardown(test, open_workspace, close_workspace)

// Takes the arguments of main: ROOT_OF_REPO BIN_DIR.
void prepare_environment(int argc, char **argv);

int open_workspace(void **state);
int close_workspace(void **state);

void write_text(const char *path, const char *text);
