The primes below 100 by trial division in Brainfuck

Cells    0  numbers to go                  5  counts down a round of the division
         1  the number                     9  counts down to a carry
         2  the divisor less one          12  whether the number has tens
         3  what is left to divide        13  its two digits as characters
         4  for copying                   15  a newline
         8  whether it may be prime

A counter is followed by two spare cells so that it can be tested for zero and keep its value:
set the first spare; clear it and step aside if the counter is not zero; then whatever is in the
next loop runs only for zero; and both ways end on the second spare

++++++++++ [                                ten times over
  > ++++++++++ >>>>>>>>>>>> +++++ > +++++ > +
  <<<<<<<<<<<<<<< -
]
> -- [ - < + > ] +                          98 numbers follow 1
>>>>>>>> +++++++++ >>>> -- > -              whose digits are 0 and 1

<<<<<<<<<<<<<< [
  > + >>>>>>>>>>>>> + <<<<< - >+<[>-]>[-    the next number; at every tenth
    < ++++++++++ >>> [-]+                   start over
    > + > ----------                        and carry
  <<<< >]<<
  < +
                                            copy the number
  <<<<<<< [ - > + >> + <<< ] >>> [ - <<< + >>> ]
  << -- [                                   for each divisor from one less down to 2
                                            copy the number again
    < [ - >> + > + <<< ] >>> [ - <<< + >>> ]
    < [ -                                   and count it off in rounds
      >> >+<[>-]>[-                         a round is over
                                            so start one as long as the divisor
        <<<< [ - >> + > + <<< ] >> [ - << + >> ] > +
      > >]<<
      - <<
    ]
    >> >+<[>-]>[- >> [-] << >]<<            the last round came out even; no prime
    [-] <<< -
  ]
  >>>>>> [ -
                                            print the tens if there are any
    >>>> [ - <<<<<<<< + >>>>>>>>> . < ] <<<<<<<< [ - >>>>>>>> + <<<<<<<< ]
    >>>>>>>>>> . > .
  <<<<<<< ]
  <<<<<<<< -
]
