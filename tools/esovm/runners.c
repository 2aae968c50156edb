#include "tools/esovm/runners.h"

#include "tools/cli/host.h"
#include "tools/debugger/profile.h"
#include "tools/debugger/trace.h"

eso_status run_traced(eso_vm *vm, Module *program, eso_report *report) {
  (void)program;
  Tracer tracer = tracer_open(vm, standard_errors);
  eso_status status = machine_find_command(vm);
  while (status == ESO_PAUSED) {
    host_end_line();
    status = trace_command(&tracer);
    if (status == ESO_PAUSED && watch_time_is_up()) machine_stop(vm, status = ESO_TIME_LIMIT);
  }
  tracer_close(&tracer);
  streams_flush(&vm->streams);
  // A machine that has ended only reports how.
  return status == ESO_INTERRUPTED || status == ESO_NEEDS_INPUT ? status
                                                                : eso_vm_run(vm, 0, report);
}

eso_status run_profiled(eso_vm *vm, Module *program, eso_report *report) {
  Profiler profiler;
  bool is_counting = profile_start(&profiler, vm, program);
  eso_status status = eso_vm_run(vm, ESO_UNLIMITED, report);
  host_end_line();
  if (!is_counting) return status;
  profile_print(&profiler, vm, standard_errors);
  profile_stop(&profiler, vm);
  return status;
}
