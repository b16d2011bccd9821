def main(jobs=60000):
    machines = range(1, 21)
    length = {(j, m): 1 + (j * 37 + m * m * j) % 101 for j in range(1, jobs + 1) for m in machines}
    busy = dict.fromkeys(machines, 0)
    for j in range(1, jobs + 1):
        soonest = min(busy[m] + length[j, m] for m in machines)
        for m in machines:
            if busy[m] + length[j, m] == soonest:
                busy[m] = soonest
                break
    print(max(busy.values()))


main()
