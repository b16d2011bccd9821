# The book's cutting-stock problem with every pattern listed, against which column generation is checked.
param roll_width;
set WIDTHS ordered;
param orders {WIDTHS};
data cut.dat;

param most {i in WIDTHS} = floor(roll_width / i);
param place {i in WIDTHS} = prod {j in WIDTHS: ord(j) < ord(i)} (most[j] + 1);
param pieces {i in WIDTHS, n in 0..prod {j in WIDTHS} (most[j] + 1) - 1} = (n div place[i]) mod (most[i] + 1);
set PATTERNS = {n in 0..prod {j in WIDTHS} (most[j] + 1) - 1: sum {i in WIDTHS} i * pieces[i,n] <= roll_width};

var rolls {PATTERNS} integer >= 0;
minimize used: sum {n in PATTERNS} rolls[n];
subject to filled {i in WIDTHS}: sum {n in PATTERNS} pieces[i,n] * rolls[n] >= orders[i];
