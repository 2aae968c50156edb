// --profile: counts the source commands that run, and lists the hottest loops and lines.
#pragma once

#include "eso/eso.h"

// Runs an unoptimized program as eso_vm_run does, then prints to standard error.
eso_status run_profiled(eso_vm *vm, eso_report *report);
