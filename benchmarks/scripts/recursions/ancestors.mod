# A recursive collection of many small sets.
param n := 100000;
set ABOVE {v in 1..n} dimen 1 := if v = 1 then {1} else ABOVE[v div 2] union {v};
printf "%d\n", sum {v in 1..n} card(ABOVE[v]);
end;
