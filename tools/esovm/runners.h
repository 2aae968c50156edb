// --trace and --profile. Each is a Runner that prints to standard error.
#pragma once

#include "eso/eso.h"

eso_status run_traced(eso_vm *vm, eso_program *program, eso_report *report);
eso_status run_profiled(eso_vm *vm, eso_program *program, eso_report *report);
