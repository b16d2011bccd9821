def main(n=4000):
    a = {i: i * 7919 % 10007 for i in range(1, n + 1)}
    for i in range(2, n + 1):
        item = a[i]
        j = i - 1
        while j >= 1 and a[j] > item:
            a[j + 1] = a[j]
            j -= 1
        a[j + 1] = item
    print(sum(i * a[i] for i in a))


main()
