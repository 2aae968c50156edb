#compdef esoc esovm

local -a shared=(
  '(-l --lang)'{-l+,--lang=}'[the language]:language:(face face2017 face2018 reg facefuck brainfuck bf ook)'
  '(1)-e+[the source itself]:code: '
  '-O0[do not optimize]'
  '(-w --no-warnings)'{-w,--no-warnings}'[show no warnings]'
  '(-Werror --fatal-warnings)'{-Werror,--fatal-warnings}'[reject a source that gets a warning]'
  '--keys[give the program each key at once]'
  '--raw-source[keep the bytes of the source as they are]'
  '--max-compile-time=[limit the time for compiling]:seconds: '
  '--max-compile-memory=[limit the memory for compiling]:size: '
  '--cell-bits=[the width of a cell]:bits:(8 16 32 64)'
  '--eof=[what a read stores at the end of input]:rule:(keep zero minus-one)'
  '--io=[what a cell is when read or written]:form:(bytes utf8 numbers)'
  '--overflow=[what a cell does at its ends]:rule:(wrap throw)'
  '--tape-cells=[a tape of fixed size]:cells: '
  '--hash-dump[# shows the cells around the head]'
  '--bang-input[the input follows the first !]'
  '--words=[eight words in place of the commands]:words: '
  '--memory-size=[the memory of reg]:size: '
  '--stack-size=[the stack of reg]:size: '
  '--function-map-size=[the function map of reg]:size: '
  '(- : *)'{-h,--help}'[show the options]'
  '(- : *)--version[show the version]'
)
local program='1:program:_files -g "*.(#i)(face|reg|ff|facefuck|b|bf|brainfuck|ook|bc)(-.)"'

if [[ $service == esoc ]]; then
  _arguments -S $shared "*${program#1}" \
    '(-o --output)'{-o+,--output=}'[where to write]:file:_files' \
    '--json[with --check, write JSON]' \
    '--text[write a program that prints the file]' \
    '--to-words=[the words for --emit words]:words: ' \
    '--minify[leave out all that can have no effect]' \
    '(--check --emit)-S[list the bytecode]' \
    '(-S --emit)--check[only report errors and warnings]' \
    '(-S --check)--emit=[what to write]:form:(exe c brainfuck facefuck facefuck-ja facefuck-emoji ook words)'
else
  _arguments -S $shared $program '*:: :_files' \
    '--engine=[how to run]:engine:(auto threaded native)' \
    '--timeout=[limit the time]:seconds: ' \
    '--max-steps=[limit the backward jumps and calls]:steps: ' \
    '--max-memory=[limit the memory]:size: ' \
    '--max-output=[limit the output]:size: ' \
    '--input=[the input of the program]:text: ' \
    '--report=[write how the run has ended, as JSON]:file:_files' \
    '--stats[show the steps, time and memory]' \
    '--cases=[try each program on the cases in a folder]:folder:_files -/' \
    '--dump-ir[show each stage of the optimizer]' \
    '--stress=[make guards fail at random]:seed: ' \
    '*--without=[switch an optimization off]:name: ' \
    '--list-applied[name the optimizations that were used]' \
    '--tier-threshold=[when code counts as hot]:steps: ' \
    '(--trace --profile)--debug[open the debugger]' \
    '(--debug --profile)--trace[show each command and its effect]' \
    '(--debug --trace)--profile[list the hottest loops and lines]'
fi
