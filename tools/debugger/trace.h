// --trace: shows each source command as it runs, with its effect.
#pragma once

#include "eso/eso.h"

// Runs an unoptimized program as eso_vm_run does, printing to standard error.
eso_status run_traced(eso_vm *vm, eso_report *report);
