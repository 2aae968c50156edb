#include "tools/json/json.h"

#include "runtime/system/gnu.h"
#include "runtime/text.h"

static ssize_t escape(void *out, const char *bytes, size_t size) {
  for (size_t i = 0; i < size; i++) {
    if (bytes[i] == '\n')
      fputs("\\n", out);
    else if ((uint8_t)bytes[i] < ' ' || bytes[i] == '"' || bytes[i] == '\\')
      fprintf(out, "\\u%04x", bytes[i]);
    else
      fputc(bytes[i], out);
  }
  return (ssize_t)size;
}

bool json_open(Json *json, FILE *out) {
  *json = (Json){out, open_writer(escape, out), false};
  return json->text;
}

void json_close(Json *json) {
  fclose(json->text);
}

static void begin_value(Json *json, const char *key) {
  if (json->needs_comma) fputc(',', json->out);
  json->needs_comma = true;
  if (!key) return;
  fputc('"', json->out);
  fputs(key, json->out);
  fputs("\":", json->out);
}

void json_begin(Json *json, const char *key, char bracket) {
  begin_value(json, key);
  fputc(bracket, json->out);
  json->needs_comma = false;
}

void json_end(Json *json, char bracket) {
  fputc(bracket, json->out);
  json->needs_comma = true;
}

void json_number(Json *json, const char *key, int64_t number) {
  begin_value(json, key);
  char digits[LONGEST_NUMBER];
  fwrite(digits, 1, (size_t)(write_number(digits, (uint64_t)number, false) - digits), json->out);
}

void json_flag(Json *json, const char *key, bool flag) {
  begin_value(json, key);
  fputs(flag ? "true" : "false", json->out);
}

void json_string(Json *json, const char *key, const char *string) {
  fputs(string, json_begin_string(json, key));
  json_end_string(json);
}

FILE *json_begin_string(Json *json, const char *key) {
  begin_value(json, key);
  fputc('"', json->out);
  return json->text;
}

void json_end_string(Json *json) {
  fflush(json->text);
  fputc('"', json->out);
}

FILE *json_begin_raw(Json *json, const char *key) {
  begin_value(json, key);
  return json->out;
}

void json_diagnostic(Json *json, const eso_diagnostic *diagnostic, const eso_detail *detail) {
  static const char *const severities[] = {"error", "warning", "note"};
  json_begin(json, NULL, '{');
  json_string(json, "severity", severities[diagnostic->severity]);
  json_string(json, "code", detail->code);
  json_string(json, "message", diagnostic->message);
  json_string(json, "file", diagnostic->file);
  json_number(json, "line", diagnostic->line);
  json_number(json, "column", diagnostic->column);
  json_number(json, "end_line", detail->end_line);
  json_number(json, "end_column", detail->end_column);
  if (detail->replacement) json_string(json, "replacement", detail->replacement);
  json_end(json, '}');
}
