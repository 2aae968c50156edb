// Answers about a program's source.
#include "compiler/compile.h"
#include "compiler/shebang.h"
#include "compiler/tape/lexer.h"
#include "runtime/bytecode/listing.h"
#include "runtime/decode.h"
#include "runtime/system/gnu.h"
#include "runtime/text.h"
#include "tools/npm/bridge/bridge.h"

static ssize_t send_answer(void *bridge, const char *bytes, size_t size) {
  Bridge *b = bridge;
  return size == 0 || b->write(NULL, 0, bytes, size) ? (ssize_t)size : -1;
}

Bridge *bridge_open(eso_read_fn read, eso_write_fn write) {
  Bridge *b = calloc(1, sizeof *b);
  if (!b) return NULL;
  *b = (Bridge){read, write, .report = eso_report_new()};
  FILE *out = open_writer(send_answer, b);
  return b->report && out && json_open(&b->answer, out) ? b : NULL;
}

void finish_answer(Bridge *b) {
  fflush(b->answer.out);
  b->answer.needs_comma = false;
}

// ---- The languages ----

static void answer_option(Json *json, const Language *language, Option option) {
  Options usual = {.given = 0};
  if (option == OPTION_EOF)
    option_give(&usual, option, usual_end_of_input(spelling_named(language->name)));
  const OptionInfo *info = &option_table[option];
  json_begin(json, NULL, '{');
  json_string(json, "name", info->name);
  json_string(json, "standard", option_text(&usual, option).text);
  json_flag(json, "isFlag", info->is_flag);
  json_begin(json, "choices", '[');
  for (const char *const *choice = info->choices; *choice; choice++)
    json_string(json, NULL, *choice);
  json_end(json, ']');
  json_end(json, '}');
}

void bridge_languages(Bridge *b) {
  Json *json = &b->answer;
  json_begin(json, NULL, '[');
  for (const Language *language = languages; language->name; language++) {
    json_begin(json, NULL, '{');
    json_string(json, "name", language->name);
    json_begin(json, "extensions", '[');
    for (const char *const *extension = language->extensions; *extension; extension++)
      json_string(json, NULL, *extension);
    json_end(json, ']');
    json_string(json, "card", language->card ? language->card : "");
    json_flag(json, "takesArguments", language->takes_arguments);
    json_begin(json, "options", '[');
    for (uint64_t options = language->options; options;)
      answer_option(json, language, take_bit(&options));
    json_end(json, ']');
    json_begin(json, "spellings", '[');
    for (const Spelling *to = spellings;
         spelling_named(language->name) && to->name && to->script != WRITTEN_AS_WORDS; to++) {
      json_begin(json, NULL, '{');
      json_string(json, "name", to->name);
      json_string(json, "language", to->language);
      json_end(json, '}');
    }
    json_end(json, ']');
    json_end(json, '}');
  }
  json_end(json, ']');
  finish_answer(b);
}

// ---- Compiling ----

void bridge_load(Bridge *b, uint8_t *file, size_t size, char *name, char *settings) {
  free(b->file);
  free(b->name);
  free(b->settings);
  b->file = file;
  b->file_size = size;
  b->name = name;
  b->settings = settings;
}

bool read_settings(Bridge *b, Options *options) {
  *options = (Options){.manners.language_is_default = true};
  report_clear(b->report);
  for (const char *name = b->settings, *value; *name; name = value + strlen(value) + 1) {
    value = name + strlen(name) + 1;
    if (eso_options_set(options, name, *value ? value : NULL, b->report) != ESO_OK) return false;
  }
  return true;
}

Module *compile_program(Bridge *b, RunKind kind) {
  Options options;
  Module *module = NULL;
  b->refusal = ESO_USAGE;
  if (!read_settings(b, &options)) return NULL;
  if (kind == RUN_RECORDED) {
    options.manners.language_is_default = false;
    bound_compiling(&options.manners, b->limits[ESO_LIMIT_MICROSECONDS],
                    b->limits[ESO_LIMIT_MEMORY]);
  }
  if (kind >= RUN_PROFILED) option_give(&options, OPTION_OPTIMIZE, 0);
  options.manners.keeps_trail = kind == RUN_DEBUGGED;
  b->refusal = kind == RUN_RECORDED && eso_is_bytecode(b->file, b->file_size)
                   ? adopt_file(&options, b->name, &b->file, b->file_size, &module, b->report)
                   : eso_compile(&options, b->name, b->file, b->file_size, &module, b->report);
  return module;
}

void answer_diagnostics(Bridge *b) {
  const eso_diagnostic *diagnostic;
  json_begin(&b->answer, "diagnostics", '[');
  for (size_t i = 0; (diagnostic = eso_report_get(b->report, i)); i++)
    json_diagnostic(&b->answer, diagnostic, eso_report_detail(b->report, i));
  json_end(&b->answer, ']');
}

void answer_range(Bridge *b, const Module *module, uint32_t dropped, Range positions) {
  json_number(&b->answer, "from", dropped + module_source_offset(module, positions.start));
  json_number(&b->answer, "to", dropped + module_source_offset(module, positions.end));
}

// Begins an answer with what compiling has to say.
static Module *begin_with_program(Bridge *b) {
  Module *module = compile_program(b, RUN_PLAIN);
  json_begin(&b->answer, NULL, '{');
  if (module) json_string(&b->answer, "language", module->options.language);
  return module;
}

static void finish_with_program(Bridge *b, Module *module) {
  answer_diagnostics(b);
  json_end(&b->answer, '}');
  finish_answer(b);
  eso_program_free(module);
}

void bridge_check(Bridge *b, uint32_t most_diagnostics) {
  eso_report_set_limit(b->report, most_diagnostics);
  finish_with_program(b, begin_with_program(b));
}

void bridge_list(Bridge *b) {
  Json *json = &b->answer;
  Module *module = begin_with_program(b);
  if (module) {
    module_list(json_begin_string(json, "text"), module, 0);
    json_end_string(json);
    json_begin(json, "ranges", '[');
    EACH_ITEM(in, &module->code) {
      json_begin(json, NULL, '{');
      answer_range(b, module, (uint32_t)(b->file_size - module->source.text.size),
                   in->position == NONE ? (Range){0, 0} : (Range){in->position, in->end});
      json_end(json, '}');
    }
    json_end(json, ']');
  }
  finish_with_program(b, module);
}

void bridge_convert(Bridge *b, int spelling, bool minifies) {
  Module *module = begin_with_program(b);
  if (module) {
    Respelling respelling = {spelling < 0 ? NULL : &spellings[spelling], .minifies = minifies};
    FILE *out = json_begin_string(&b->answer, "text");
    report_clear(b->report);
    if (has_tape(module))
      convert_tape(module, respelling, out, b->report);
    else
      minify_source(module, NULL, out, b->report);
    json_end_string(&b->answer);
  }
  finish_with_program(b, module);
}

void bridge_save(Bridge *b) {
  Module *module = compile_program(b, RUN_PLAIN);
  void *bytes;
  size_t size;
  if (module && eso_save(module, &bytes, &size) == ESO_OK) {
    b->write(NULL, 0, bytes, size);
    free(bytes);
  }
  eso_program_free(module);
}

void bridge_unpack(Bridge *b) {
  Json *json = &b->answer;
  Module *module = NULL;
  const char *extension = strrchr(b->name, '.');
  report_clear(b->report);
  if (eso_is_bytecode(b->file, b->file_size) || (extension && same_in_any_case(extension, ".bc")))
    eso_load(b->file, b->file_size, &module, b->report);
  json_begin(json, NULL, '{');
  answer_diagnostics(b);
  if (module) {
    json_string(json, "language", module->options.language);
    json_begin(json, "options", '{');
    for (uint64_t given = module->options.given; given;) {
      Option option = take_bit(&given);
      const OptionInfo *info = &option_table[option];
      if (!info->is_flag || option_value(&module->options, option))
        json_string(json, info->name,
                    info->is_flag ? "" : option_text(&module->options, option).text);
    }
    json_end(json, '}');
  }
  json_end(json, '}');
  fputc('\n', json->out);
  if (module) fwrite(module->source.text.bytes, 1, module->source.text.size, json->out);
  finish_answer(b);
  eso_program_free(module);
}

static void describe_options(void *bridge) {
  Bridge *b = bridge;
  Options options;
  Span line = shebang_of((Span){b->file, b->file_size});
  if (read_settings(b, &options) &&
      (line.size == 0 || read_shebang(&options, b->name, line, &b->pool, b->report)))
    write_shebang(b->answer.out, &options);
}

void bridge_describe_options(Bridge *b) {
  pool_try(&b->pool, describe_options, b);
  finish_answer(b);
}
