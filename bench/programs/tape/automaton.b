The cellular automaton called rule 30 on 72 cells: prints every 25000th of 600000 generations

Three counters and an empty record come first
Then each cell has a record of four: a mark; its state; its left neighbour's old state; a scratch
What leaves on the right comes back on the left one generation later

>>>>>>>> ++++++++[<+++++++++>-]<        lay out 72 records
[-[->>>>+<<<<]+>>>>] <<<<[<<<<]
>>>>>+<<<<<<<<                          the first cell is alive

++++++++++++++++++++++++                24 lines
[
  >>++++++++++[<++++++++++>-]<          100 times
  [
    >------                             250 times
    [
      >>>>>
      [                                 for each cell
        >[->>+>>>+<<<<<]                its state goes to the scratch and to the next record
        >>>>[-<<+>>>>+<<]>>[-<<+>>]     add the right neighbour
        <<<<[[-]<<+>>]                  alive if either was
        <[->+<<[->>-<<]>>[-<<+>>]<]     and the opposite if the left neighbour was
        >>
      ]
      >>[-<<<<<<[<<<<]>>>>>>+<<[>>>>]>>]    carry the last state around
      <<<<<<[<<<<]<-
    ]
    <-
  ]
  >>>>>>
  [                                     print a space or a hash for each cell
    >>>++++[>>>>++++++++<<<<-]
    <<[->>+>>>>+++<<<<<<]>>[-<<+>>]
    >>>>.[-]<<<
  ]
  ++++++++++.[-]
  <<<<[<<<<]<<<-
]
