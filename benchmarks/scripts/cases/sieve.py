def main(n=1000000):
    prime = dict.fromkeys(range(2, n + 1), 1)
    found = 0
    for i in range(2, n + 1):
        if not prime[i]:
            continue
        found += 1
        for j in range(i * i, n + 1, i):
            prime[j] = 0
    print(found)


main()
