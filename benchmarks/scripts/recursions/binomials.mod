# Pascal's triangle, as a default, with a check on each value.
param n := 1400;
param choose {i in 0..n, k in 0..i} integer >= 0
    default if k = 0 or k = i then 1 else (choose[i - 1,k - 1] + choose[i - 1,k]) mod 1000003;
printf "%d\n", sum {k in 0..n} choose[n,k];
end;
