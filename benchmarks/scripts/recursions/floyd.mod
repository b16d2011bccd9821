# Floyd and Warshall's table, with a condition on its own values.
param n := 100;
param d {k in 0..n, i in 1..n, j in 1..n} := if k = 0 then 1 + (i * 17 + j * 29) mod 89
    else if d[k - 1,i,k] + d[k - 1,k,j] < d[k - 1,i,j] then d[k - 1,i,k] + d[k - 1,k,j] else d[k - 1,i,j];
printf "%d\n", sum {i in 1..n, j in 1..n} d[n,i,j];
end;
