# The book's two-stage production problem as one program, against which Benders decomposition is checked.
set PROD;
set SCEN ordered;
param T;
param avail {1..T};
param market {PROD, 1..T};
param revenue {PROD, 1..T, SCEN};
param prob {SCEN};
param rate {PROD};
param inv0 {PROD};
param prodcost {PROD};
param invcost {PROD};

set PLAN = PROD cross 1..T cross SCEN;
var made {PLAN} >= 0;
var kept {PLAN} >= 0;
var sold {(p,t,s) in PLAN} in [0, market[p,t]];

maximize mean_profit: sum {(p,t,s) in PLAN}
    prob[s] * (revenue[p,t,s] * sold[p,t,s] - prodcost[p] * made[p,t,s] - invcost[p] * kept[p,t,s]);
subject to hours {t in 1..T, s in SCEN}: sum {p in PROD} made[p,t,s] / rate[p] <= avail[t];
subject to stock {(p,t,s) in PLAN}: kept[p,t,s] = (if t > 1 then kept[p,t-1,s] else inv0[p]) + made[p,t,s] - sold[p,t,s];
subject to made_blind {p in PROD, s in SCEN}: made[p,1,s] = made[p,1,first(SCEN)];
subject to sold_blind {p in PROD, s in SCEN}: sold[p,1,s] = sold[p,1,first(SCEN)];
