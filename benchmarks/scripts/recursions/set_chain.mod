# A chain of sets: each layer has one small set.
param n := 50000;
set P {v in 0..n} dimen 1 := if v = 0 then {0} else (P[v-1] union {v mod 13}) diff {(v * 5 + 1) mod 13};
printf "%d\n", sum {v in 0..n} card(P[v]);
end;
