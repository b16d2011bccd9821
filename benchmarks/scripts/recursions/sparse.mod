# A knapsack that reaches 350,000 of its 10,000 million cells.
param n := 200; param room := 50000000;
param weight {i in 1..n} := 25000 * (1 + i * 7 mod 61);
param best {i in 0..n, c in 0..room} := if i = 0 then 0 else if weight[i] > c then best[i - 1,c]
    else max(best[i - 1,c], best[i - 1,c - weight[i]] + i * 11 mod 53);
printf "%d\n", best[n,room];
end;
