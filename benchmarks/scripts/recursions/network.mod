# Shortest paths in an acyclic network whose nodes are numbered in no useful order.
param n := 100003;
param depth {v in 0..n - 1} := v * 7919 mod n;
param node {d in 0..n - 1} := d * 47318 mod n;
set BEFORE {v in 0..n - 1} := setof {k in 1..8: depth[v] >= k * k * k} node[depth[v] - k * k * k];
param distance {v in 0..n - 1} := if v = 0 then 0 else min {u in BEFORE[v]} (distance[u] + 1 + (u + v) mod 19);
printf "%d\n", sum {d in 0..n - 1} distance[node[d]];
end;
