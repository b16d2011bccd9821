def main(n=1000):
    a = {i: i * i % 7 for i in range(1, n + 1)}
    b = {j: (j * j + j) % 5 for j in range(1, n + 1)}
    edits = {}
    for i in range(n + 1):
        edits[i, 0] = edits[0, i] = i
    for i in range(1, n + 1):
        for j in range(1, n + 1):
            if a[i] == b[j]:
                edits[i, j] = edits[i - 1, j - 1]
            else:
                edits[i, j] = 1 + min(edits[i - 1, j], edits[i, j - 1], edits[i - 1, j - 1])
    print(edits[n, n])


main()
