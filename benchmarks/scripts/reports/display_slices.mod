# A million values with three subscripts, one of them symbolic.
set PLACES := setof {i in 1..100} "place" & i;
param load {p in PLACES, j in 1..100, k in 1..100} := length(p) * j + k / 101;
display load;
printf "%.10g\n", sum {p in PLACES, j in 1..100, k in 1..100} load[p,j,k] > "total.txt";
end;
