import math
import random


def main():
    generator = random.Random(1)
    clock = free = total = 0
    late = dict.fromkeys(range(10), 0)
    for flight in range(1, 600001):
        clock += generator.expovariate(1)
        wait = max(free - clock, 0)
        total += wait
        late[min(math.floor(wait), 9)] += 1
        if flight % 10 == 0:
            print(f"{flight} {wait:.3f}")
        free = clock + wait + generator.uniform(0.5, 1.2)
    print(f"{total:.3f} {late[9]}")


main()
