from collections import defaultdict, deque


def main(n=100000):
    arcs = dict.fromkeys((i, (i * (k + 1) + k * k) % n) for i in range(n) for k in range(1, 6))
    following = defaultdict(list)
    for here, there in arcs:
        following[here].append(there)
    seen = {0}
    queue = deque([0])
    depth = {0: 0}
    while queue:
        here = queue.popleft()
        for there in following[here]:
            if there not in seen:
                seen.add(there)
                queue.append(there)
                depth[there] = depth[here] + 1
    print(len(seen), sum(depth.values()))


main()
