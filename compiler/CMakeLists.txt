add_part(compiler USES runtime SOURCES
  api.c compile.c emit.c languages.c worklist.c
  passes/passes.c passes/propagate.c passes/tidy.c
  tape/cascade.c tape/convert.c tape/dead.c tape/effect.c tape/lexer.c tape/lower.c tape/parse.c tape/simplify.c
  tape/solve.c
  face/command.c face/dialect.c face/flow.c face/guess.c face/recompile.c face/translate.c
  reg/calls.c reg/data.c reg/dumps.c reg/flow.c reg/operands.c reg/parse.c reg/scanner.c
  reg/usage.c)
