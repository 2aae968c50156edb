/* libeso: compile and run face, reg, Facefuck, Brainfuck and Ook! inside your own program.
 *
 * Compile source to an eso_program, make an eso_vm for it, give the VM callbacks for input and
 * output, and call eso_vm_run until it is done.
 *
 * The library has no global state. It never prints, exits or installs a signal handler. A program
 * never changes once it is made, so any number of threads may run VMs from it at once. Every other
 * handle belongs to one thread at a time, except in eso_vm_interrupt. Each eso_..._free takes NULL.
 */
#ifndef ESO_ESO_H
#define ESO_ESO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ESO_VERSION "1.1.0"
#define ESO_API __attribute__((visibility("default")))

typedef struct eso_options eso_options;
typedef struct eso_report eso_report;
typedef struct eso_program eso_program;
typedef struct eso_vm eso_vm;

typedef enum {
  ESO_OK = 0,
  ESO_USAGE = 1,     /* An option or argument makes no sense. */
  ESO_REJECTED = 2,  /* The source or the bytecode is not valid. */
  ESO_NO_MEMORY = 3, /* The host ran out. A running program that does so gets ESO_FAULT. */

  /* A run that ends in one of these three goes on with the next eso_vm_run. */
  ESO_PAUSED = 4,      /* The budget of steps is spent. */
  ESO_NEEDS_INPUT = 5, /* The read callback returned ESO_READ_LATER. */
  ESO_INTERRUPTED = 6, /* eso_vm_interrupt was called. */

  /* These are final, as ESO_OK is: later runs return the same again. */
  ESO_FAULT = 7,
  ESO_TIME_LIMIT = 8,
  ESO_STEP_LIMIT = 9,
  ESO_WRITE_FAILED = 10, /* The write callback returned false. */
  ESO_OUTPUT_LIMIT = 11
} eso_status;

/* The ESO_VERSION of the library that is linked. */
ESO_API const char *eso_version(void);

/* ---- Diagnostics ---------------------------------------------------------------------------- */

typedef enum { ESO_ERROR = 0, ESO_WARNING = 1, ESO_NOTE = 2 } eso_severity;

/* The strings are UTF-8 without control characters. Later releases may add fields at the end. */
typedef struct {
  eso_severity severity;
  const char *message;
  const char *file;
  uint32_t line;       /* From 1. It is 0, and the rest is empty, if no place is to blame. */
  uint32_t column;     /* From 1, in characters. */
  const char *excerpt; /* The line, cut to a window if it is long. */
  uint32_t caret;      /* How many terminal cells of the excerpt come before the place. */
} eso_diagnostic;

/* A function that takes a report empties it, then fills it with what it has to say. Pass NULL
 * instead if you don't care. Returns NULL if memory runs out, as every eso_..._new does. */
ESO_API eso_report *eso_report_new(void);
ESO_API void eso_report_free(eso_report *report);

/* The diagnostic at `index`, or NULL past the last. It lasts until the report is used again. */
ESO_API const eso_diagnostic *eso_report_get(const eso_report *report, size_t index);

/* What an editor needs besides. Later releases may add fields at the end. */
typedef struct {
  const char *code;  /* Such as "missing-label". Unlike a message, it never changes. */
  uint32_t end_line; /* The place just after the text that is meant, or 0 if there is none. */
  uint32_t end_column;
  const char *replacement; /* What that text should probably be, or NULL. */
} eso_detail;

/* The detail of the diagnostic at `index`, or NULL past the last. It lasts as long as that. */
ESO_API const eso_detail *eso_report_detail(const eso_report *report, size_t index);

/* Empties a report, and lets it hold `count` warnings and as many errors: 8 at first, and never
 * fewer than that or more than 1000. */
ESO_API eso_status eso_report_set_limit(eso_report *report, size_t count);

/* ---- Programs ------------------------------------------------------------------------------- */

ESO_API eso_options *eso_options_new(void);
ESO_API void eso_options_free(eso_options *options);

/* Sets one of esoc's long options by name, such as "lang" to "reg", "memory-size" to "64K" or
 * "optimize" to "0". A NULL value turns on a flag, such as "raw-source". Source that takes more
 * than "max-compile-time" (in seconds) or "max-compile-memory" is ESO_REJECTED. Memory has a
 * bound by default. */
ESO_API eso_status eso_options_set(eso_options *options, const char *name, const char *value,
                                   eso_report *report);

/* Compiles `size` bytes of source. `name` is the file name for messages; its extension gives the
 * language unless "lang" is set. The options on a #! line that names esovm count too, where
 * `options` has no others. That may be NULL. `*program` is NULL unless ESO_OK. */
ESO_API eso_status eso_compile(const eso_options *options, const char *name, const void *source,
                               size_t size, eso_program **program, eso_report *report);

/* Whether the bytes start as a bytecode file does. */
ESO_API bool eso_is_bytecode(const void *bytes, size_t size);

/* Reads and verifies a bytecode file. Any bytes are safe to load, and safe to run if they load. */
ESO_API eso_status eso_load(const void *bytes, size_t size, eso_program **program,
                            eso_report *report);

/* Makes the contents of a bytecode file. Release `*bytes` with free(). */
ESO_API eso_status eso_save(const eso_program *program, void **bytes, size_t *size);

/* The language that the program was compiled as: "face2017", "face2018", "reg" and so on. */
ESO_API const char *eso_program_language(const eso_program *program);

/* Free a program's VMs first. */
ESO_API void eso_program_free(eso_program *program);

/* ---- Running -------------------------------------------------------------------------------- */

#define ESO_READ_END 0
#define ESO_READ_LATER (-1)

/* Stores up to `size` bytes of input and returns how many, or ESO_READ_END, or ESO_READ_LATER if
 * none have arrived yet. If `needed` is false, the program can go on without: don't wait. */
typedef ptrdiff_t (*eso_read_fn)(void *user, void *bytes, size_t size, bool needed);

/* Takes all `size` bytes that the program wrote to `stream`: 1 is its output, 2 its error stream.
 * Returning false ends the run. */
typedef bool (*eso_write_fn)(void *user, int stream, const void *bytes, size_t size);

typedef enum {
  ESO_LIMIT_MEMORY = 0,       /* Bytes. The default is 1 GiB. */
  ESO_LIMIT_STEPS = 1,        /* Backward jumps and calls, over all runs. */
  ESO_LIMIT_MICROSECONDS = 2, /* Time spent in eso_vm_run, over all runs. */
  ESO_LIMIT_OUTPUT = 3        /* Bytes, to both streams. The callback gets exactly so many. */
} eso_limit;

#define ESO_UNLIMITED UINT64_MAX

typedef enum {
  ESO_ENGINE_AUTO = 0,     /* Turn hot loops into machine code where that is possible. */
  ESO_ENGINE_THREADED = 1, /* Never generate machine code. */
  ESO_ENGINE_NATIVE = 2    /* Generate machine code for each loop, hot or not. */
} eso_engine;

/* A new VM has no input, drops its output, and has no limit on steps, time or output. */
ESO_API eso_vm *eso_vm_new(const eso_program *program);
ESO_API void eso_vm_free(eso_vm *vm);

/* Either callback may be NULL. They must not call into this VM, except for eso_vm_interrupt.
 * If one leaves by an exception or a cancellation, the VM can only be freed. */
ESO_API void eso_vm_set_io(eso_vm *vm, eso_read_fn read, eso_write_fn write, void *user);

/* Output is handed over in large pieces: before a read, before eso_vm_run returns, and otherwise
 * within about 50 ms. With this set, it is also handed over at each newline. */
ESO_API void eso_vm_set_line_buffered(eso_vm *vm, bool line_buffered);

ESO_API void eso_vm_set_limit(eso_vm *vm, eso_limit limit, uint64_t value);

/* Returns ESO_USAGE, and reports why, for ESO_ENGINE_NATIVE where machine code can't be run. */
ESO_API eso_status eso_vm_set_engine(eso_vm *vm, eso_engine engine, eso_report *report);

/* Copies the program's arguments, which don't include its name. Call it before the first run. */
ESO_API eso_status eso_vm_set_arguments(eso_vm *vm, int count, const char *const *arguments);

/* Runs the program, or goes on with it, for at most `steps` steps or ESO_UNLIMITED. After a fault
 * or a limit, the report says what happened and where. */
ESO_API eso_status eso_vm_run(eso_vm *vm, uint64_t steps, eso_report *report);

/* Makes the current run, or else the next, return ESO_INTERRUPTED soon. It may be called from any
 * thread and from a signal handler. */
ESO_API void eso_vm_interrupt(eso_vm *vm);

/* The status, 0 to 255, that the program ended with when eso_vm_run returned ESO_OK. */
ESO_API int eso_vm_exit_status(const eso_vm *vm);

/* The steps taken so far. The count is the same on every engine. */
ESO_API uint64_t eso_vm_steps(const eso_vm *vm);

/* Whether that limit has ended the run. For memory, the status is ESO_FAULT. */
ESO_API bool eso_vm_met_limit(const eso_vm *vm, eso_limit limit);

/* The most memory that the program has had, in bytes, as ESO_LIMIT_MEMORY counts it. */
ESO_API uint64_t eso_vm_peak_memory(const eso_vm *vm);

/* The bytes that it has written so far, to both streams. */
ESO_API uint64_t eso_vm_output_size(const eso_vm *vm);

#ifdef __cplusplus
}
#endif

#endif
