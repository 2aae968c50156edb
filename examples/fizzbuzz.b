FizzBuzz from 1 to 100 in Brainfuck

Cells    0  lines to go                   10  whether to print the number
         1  counts down to a Fizz         11  whether it has tens; and 12 its copy
         4  counts down to a Buzz         13  its two digits as characters
         7  counts down to a carry        15  a newline and the letters F B i u z

A counter is followed by two spare cells so that it can be tested for zero and keep its value:
set the first spare; clear it and step aside if the counter is not zero; then whatever is in the
next loop runs only for zero; and both ways end on the second spare

++++++++++ [                                ten times over
  >>>>>>>>>>>>> +++++ > +++++ > +           the digits get 50 and the newline 10
  > +++++++ > +++++++ > ++++++++++          the letters come close to their codes
  > ++++++++++++ > ++++++++++++
  <<<<<<<<<<<<<<<<<<<< -
]
                                            and now all are exact
>>>>>>>>>>>>> -- > -- >>> ---- > +++++ > --- > ++
                                            a hundred lines
<<<<<<<<<<<<<<<<<<< ++++++++++ [ < ++++++++++ > - ]
+++ >>> +++++ >>> ++++++++++                start the counters

<<<<<<< [
  >>>>>>>>>>>>>> + <<<<<<< - >+<[>-]>[-     count; at every tenth
    < ++++++++++ >>>> [-]+                  start over
    >> + > ----------                       and carry
  <<<<<< >]<<
  >>> +
  <<<<<<<<< - >+<[>-]>[-                    at every third
    < +++ >>>>>>>>> [-]
    >>>>>> . >> . >> ..                     Fizz
  <<<<<<<<<<<<<<<<<< >]<<
  >>> - >+<[>-]>[-                          at every fifth
    < +++++ >>>>>> [-]
    >>>>>>> . >> . > ..                     Buzz
  <<<<<<<<<<<<<<< >]<<
  >>>>>> [ -                                no word so far
    > [ - > + > . << ] > [ - < + > ]        the tens if there are any
    >> .
  <<<< ]
  >>>>> . <<<<<<<<<<<<<<< -
]
