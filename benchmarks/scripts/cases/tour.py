def main(n=400):
    x = {f"c{i}": i * 7919 % 1009 for i in range(1, n + 1)}
    y = {f"c{i}": i * i % 997 for i in range(1, n + 1)}
    d = {(a, b): abs(x[a] - x[b]) + abs(y[a] - y[b]) for a in x for b in x}
    tour = {k: f"c{k % n + 1}" for k in range(n + 1)}
    improved = True
    while improved:
        improved = False
        for i in range(1, n - 1):
            for j in range(i + 1, n):
                changed = d[tour[i - 1], tour[j]] + d[tour[i], tour[j + 1]]
                if changed < d[tour[i - 1], tour[i]] + d[tour[j], tour[j + 1]]:
                    tour.update({k: tour[i + j - k] for k in range(i, j + 1)})
                    improved = True
    print(sum(d[tour[k - 1], tour[k]] for k in range(1, n + 1)))


main()
