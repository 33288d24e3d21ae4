minimize
 cost: -3 x1 - 2 x2 + x3 + [ 8 x1 * x2 - 4 x2 * x3 ] / 2
subject to
 some: x1 + x2 + x3 >= 2
binary
 x1 x2 x3
end
