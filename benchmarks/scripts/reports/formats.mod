# A report of a million lines, with symbols, widths and fractions.
set PLACES := setof {i in 1..1000} "place" & i;
printf {p in PLACES, j in 1..1000} "%-10s %5d %8.2f %e %g\n", p, j, j / 7, length(p) / j, j / 3 + length(p);
end;
