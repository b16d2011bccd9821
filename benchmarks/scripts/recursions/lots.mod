# Lot sizing: each period takes the least over all later ones.
param periods := 2000;
param setup {t in 1..periods} := 200 + t * 17 mod 90;
param cost {t in 1..periods + 1} := if t > periods then 0
    else min {u in t + 1..periods + 1} (setup[t] + 3 * (u - t) * (u - t - 1) + cost[u]);
printf "%d\n", cost[1];
end;
