#include "compiler/flags.h"

#include "compiler/languages.h"

const FlagInfo flag_table[FLAG_COUNT] = {
    [FLAG_LANG] = {"lang", true, 'l'},
    [FLAG_NO_WARNINGS] = {"no-warnings", false, 'w'},
    [FLAG_FATAL_WARNINGS] = {"fatal-warnings", false, 0},
    [FLAG_MAX_COMPILE_TIME] = {"max-compile-time", true, 0},
    [FLAG_MAX_COMPILE_MEMORY] = {"max-compile-memory", true, 0},
    [FLAG_HELP] = {"help", false, 'h'},
    [FLAG_VERSION] = {"version", false, 0},
    [FLAG_ENGINE] = {"engine", true, 0},
    [FLAG_TIMEOUT] = {"timeout", true, 0},
    [FLAG_MAX_STEPS] = {"max-steps", true, 0},
    [FLAG_MAX_MEMORY] = {"max-memory", true, 0},
    [FLAG_MAX_OUTPUT] = {"max-output", true, 0},
    [FLAG_INPUT] = {"input", true, 0},
    [FLAG_REPORT] = {"report", true, 0},
    [FLAG_STATS] = {"stats", false, 0},
    [FLAG_TIER_THRESHOLD] = {"tier-threshold", true, 0},
    [FLAG_STRESS] = {"stress", true, 0},
    [FLAG_WITHOUT] = {"without", true, 0},
    [FLAG_LIST_APPLIED] = {"list-applied", false, 0},
    [FLAG_DUMP_IR] = {"dump-ir", false, 0},
    [FLAG_KEYS] = {"keys", false, 0},
    [FLAG_DEBUG] = {"debug", false, 0},
    [FLAG_TRACE] = {"trace", false, 0},
    [FLAG_PROFILE] = {"profile", false, 0},
    [FLAG_CASES] = {"cases", true, 0},
};

const char *optimization_value(const char *level) {
  if (!level || !*level) return "1";
  if (level[1] || !strchr("0123", *level)) return NULL;
  return *level == '0' ? "0" : "1";
}

static Flag with_value(const char *stored_name, bool takes_value, const char *joined,
                       const char *next) {
  bool takes_next = takes_value && !joined && next;
  return (Flag){1 + takes_next, stored_name, takes_next ? next : joined};
}

// A name may be cut short, as long as no other starts alike.
static Flag read_long_flag(const char *name, const char *next) {
  size_t length = strcspn(name, "=");
  const char *joined = name[length] ? name + length + 1 : NULL;
  Flag found = {0};
  size_t matches = 0;
  for (size_t i = 0; i < COUNT_OF(option_table) + FLAG_COUNT; i++) {
    bool is_option = i < OPTION_COUNT;
    FlagInfo info = is_option ? (FlagInfo){option_table[i].name, !option_table[i].is_flag, 0}
                              : flag_table[i - OPTION_COUNT];
    if (strncmp(info.name, name, length) != 0) continue;
    bool is_stored = is_option || i - OPTION_COUNT == FLAG_LANG;
    found = with_value(is_stored ? info.name : NULL, info.takes_value, joined, next);
    if (!info.name[length]) return found;
    matches++;
  }
  return matches == 1 ? found : (Flag){0};
}

Flag read_flag(const char *word, const char *next) {
  if (word[0] != '-' || !word[1]) return (Flag){0};
  const char *rest = word[2] ? word + 2 : NULL;
  switch (word[1]) {
  case '-': return read_long_flag(word + 2, next);
  case 'l':
    return !rest || language_named(rest) ? with_value(flag_table[FLAG_LANG].name, true, rest, next)
                                         : (Flag){0};
  case 'O':
    return (Flag){optimization_value(rest) != NULL, option_table[OPTION_OPTIMIZE].name,
                  optimization_value(rest)};
  case 'e': return rest ? (Flag){0} : with_value(NULL, true, NULL, next);
  case 'W': return (Flag){rest && strcmp(rest, "error") == 0, NULL, NULL};
  case 'h':
  case 'w': return (Flag){!rest, NULL, NULL};
  default: return (Flag){0};
  }
}
