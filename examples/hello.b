Hello world in Brainfuck
Anything but the eight commands is a comment; hence the lack of punctuation

++++++++++ [                     ten times over
  > +++++++                      cell 1 gets 70
  > ++++++++++                   cell 2 gets 100
  > +++++++++++                  cell 3 gets 110
  > ++++                         cell 4 gets 40
  > +++                          cell 5 gets 30
  > +                            cell 6 gets 10
  <<<<<< -
]

> ++ .  > + .  > -- ..  +++ .    Hello
> ++++ .  > ++ .                 comma and space
<< ++++++++ .  -------- .        wo
+++ .  ------ .  < - .           rld
>>> + .  > .                     exclamation mark and newline
