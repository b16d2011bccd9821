# Edit distance: a recursion on both subscripts.
param n := 1000;
param a {i in 1..n} := i * i mod 7;
param b {j in 1..n} := j * 5 mod 11 mod 7;
param edits {i in 0..n, j in 0..n} := if i = 0 then j else if j = 0 then i
    else min(edits[i - 1,j] + 1, edits[i,j - 1] + 1, edits[i - 1,j - 1] + (if a[i] = b[j] then 0 else 1));
printf "%d\n", edits[n,n];
end;
