# A recursive collection of large sets: the sums that some of the first k weights make.
param n := 200;
set SUMS {k in 0..n} dimen 1 := if k = 0 then {0} else SUMS[k - 1] union setof {s in SUMS[k - 1]} (s + 1 + k * 7 mod 61);
printf "%d\n", card(SUMS[n]);
end;
