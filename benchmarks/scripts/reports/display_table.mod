# A million different values with two subscripts.
param share {i in 1..1000, j in 1..1000} := i + j / 1001;
display share;
printf "%.10g\n", sum {i in 1..1000, j in 1..1000} share[i,j] > "total.txt";
end;
