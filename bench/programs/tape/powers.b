Prints 2 to the power of 12800 by doubling a decimal number

Two counters and an empty record come first
Then each digit has a record of three cells: a mark; the digit; a sum
The lowest digit is leftmost

>>>>> + > + <<<<<<                      the number 1
++++++++[>++++++++<-]>[<+>-]<           64 times
[
  >>++++++++++[<++++++++++++++++++++>-]<    200 times
  [
    >>>>
    [                                   for each digit
      >[->++<]>                         add twice the digit to the carry in the sum
      [-<+>[-<+>[-<+>[-<+>[-<+>         count the sum back into the digit
      [-<+>[-<+>[-<+>[-<+>
        [                               the tenth carries and marks the next record
          -<[-]> >[-]+>>+<<<
          [-<+>]
        ]
      ]]]]]]]]]
      >
    ]
    <<<[<<<]<-
  ]
  <-
]

>>>>>[>>>]<<<                           print from the highest digit down
[>>++++++[<++++++++>-]<.<<<<]
++++++++++.
