add_part(compiler USES runtime SOURCES
  api.c compile.c emit.c flags.c languages.c series.c shebang.c worklist.c
  passes/offsets.c passes/passes.c passes/propagate.c passes/tidy.c
  tape/c_source.c tape/c_support.c tape/cascade.c tape/check.c tape/convert.c tape/dead.c
  tape/effect.c tape/encodings.c
  tape/explain.c tape/lexer.c tape/lower.c tape/minify.c tape/parse.c tape/printer.c
  tape/simplify.c tape/solve.c tape/slips.c tape/spellings.c tape/stretches.c
  face/check.c face/command.c face/dialect.c face/entry.c face/explain.c face/flow.c face/guess.c
  face/labels.c face/minify.c face/names.c face/paths.c face/reading.c face/recompile.c
  face/slips.c face/tie.c face/translate.c
  reg/calls.c reg/check.c reg/data.c reg/dumps.c reg/explain.c reg/flow.c reg/minify.c
  reg/names.c reg/operands.c reg/parse.c reg/scanner.c reg/usage.c)
