# A set of a million pairs.
set PAIRS := {1..1000, 1..1000};
display PAIRS;
printf "%.10g\n", card(PAIRS) > "total.txt";
end;
