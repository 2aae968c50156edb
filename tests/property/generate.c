#include "generate.h"

// Short, so that programs meet its end.
static const Rule input_rules[] = {
    {"program", 1, "«0..12*item»"},
    {"item", 4, "«0..9999»«[  \n»"},
    {"item", 2, "«1..4*[\1\2\3\5\7\xc8\xff»"},
    {"item", 1, "«1..5*[abcfgz» "},
    {0},
};

Trial generate_trial(Language language, uint64_t seed) {
  Random random = {seed ^ (uint64_t)language << 56};
  const Rule *tables[] = {input_rules, NULL};
  Trial trial = {.language = language, .input = grammar_write(&random, tables)};
  switch (language) {
  case BRAINFUCK:
  case FACEFUCK: generate_tape(&trial, &random); break;
  case REG: generate_reg(&trial, &random); break;
  case FACE2017:
  case FACE2018: generate_face(&trial, &random); break;
  }
  return trial;
}

void trial_free(Trial *trial) {
  bytes_free(&trial->source);
  bytes_free(&trial->input);
}
