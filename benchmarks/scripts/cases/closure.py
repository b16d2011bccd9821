def main(n=130):
    places = range(1, n + 1)
    width = {(i, j): (i * i + 31 * j) % 211 for i in places for j in places}
    for via in places:
        for i in places:
            for j in places:
                if i != j and width[i, via] > width[i, j] and width[via, j] > width[i, j]:
                    width[i, j] = min(width[i, via], width[via, j])
    print(sum(width.values()))


main()
