# A suffix of a million variables, one at a time.
var x {i in 1..1000, j in 1..1000} >= 0, <= i + j;
display {i in 1..1000, j in 1..1000}: x[i,j].ub;
printf "%.10g\n", x[1000,1000].ub > "total.txt";
end;
