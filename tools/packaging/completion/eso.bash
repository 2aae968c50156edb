# Bash completion for esoc and esovm.
# shellcheck shell=bash

# Prints the values that an option takes: none if they are free text. Fails if it takes no value.
_eso_values() {
  case $1 in
    -l | --lang) echo face face2017 face2018 reg facefuck brainfuck bf ook ;;
    --emit) echo exe c brainfuck facefuck facefuck-ja facefuck-emoji ook words ;;
    --engine) echo auto threaded native ;;
    --cell-bits) echo 8 16 32 64 ;;
    --eof) echo keep zero minus-one ;;
    --io) echo bytes utf8 numbers ;;
    --overflow) echo wrap throw ;;
    --optimize) echo 0 1 ;;
    -e | --input | --*words | --timeout | --max-* | --tape-cells | --*-size) ;;
    --tier-threshold | --stress | --without) ;;
    *) return 1 ;;
  esac
}

# Whether the words before the cursor name a program.
_eso_has_program() {
  local i
  for ((i = 1; i < COMP_CWORD; i++)); do
    [[ ${COMP_WORDS[i]} == -?* || ${COMP_WORDS[i]} == = ]] ||
      [[ ${COMP_WORDS[i - 1]} == @(=|--report|--cases) ]] ||
      _eso_values "${COMP_WORDS[i - 1]}" >/dev/null || return 0
  done
  return 1
}

# An empty COMPREPLY leaves Bash to complete file names.
_eso() {
  local command=$1 word=$2 option=$3 choices
  COMPREPLY=()
  [[ $command == *esovm ]] && _eso_has_program && return
  # Bash splits --option=value into three words.
  [[ $option == = ]] && option=${COMP_WORDS[COMP_CWORD - 2]}
  if choices=$(_eso_values "$option"); then
    compopt +o default
  elif [[ $word == -* ]]; then
    choices=$("$command" --help 2>/dev/null | grep -oE -- ' --?[a-zA-Z][a-z0-9-]*')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _eso esoc esovm
