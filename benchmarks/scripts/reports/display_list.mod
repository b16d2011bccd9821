# A million different values with one subscript.
param share {i in 1..1000000} := i / 7;
display share;
printf "%.10g\n", sum {i in 1..1000000} share[i] > "total.txt";
end;
