# A queue over a million periods: each layer has one member.
param n := 1000000;
param queue {t in 0..n} := if t = 0 then 0 else max(0, queue[t - 1] + t * 7 mod 13 - 6);
printf "%d\n", sum {t in 0..n} queue[t];
end;
