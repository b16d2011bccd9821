# Two items of half a million values each.
set PAIRS := {1..500, 1..1000};
param area {(i,j) in PAIRS} := i * j;
param slope {(i,j) in PAIRS} := i / j;
display area, slope;
printf "%.10g\n", sum {(i,j) in PAIRS} area[i,j] * slope[i,j] > "total.txt";
end;
