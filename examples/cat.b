Copies the input to the output; up to its end or the first NUL

,             read a byte
[
  .           write it
  [-] ,       read the next into a cleared cell; which the end of the input leaves as it is
]
