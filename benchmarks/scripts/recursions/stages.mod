# Optimal stopping: backwards, on the last subscript.
param states := 1000; param horizon := 1000;
param reward {s in 1..states} := s * 37 mod 101;
param worth {s in 1..states, t in 0..horizon} := if t = horizon then reward[s]
    else max(reward[s], 0.499 * worth[1 + s mod states,t + 1] + 0.499 * worth[1 + s * 3 mod states,t + 1]);
printf "%.6f\n", sum {s in 1..states} worth[s,0];
end;
