// Baseline: a plain depth-first search on random 4x4 0/1 markets, over rounds with maximum weight.
// Argument: the number of markets. Prints the share that can be kept EF1 for ever.
#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <set>
#include <vector>

using Envy = std::array<short, 32>;  // with 0/1 values, EF1 means that no entry passes 1
enum Outcome { DEAD, CUT, FOREVER };
std::vector<Envy> moves, path;
std::set<Envy> dead, cut;

Outcome explore(const Envy &state, size_t limit) {
    if (dead.count(state)) return DEAD;
    for (const Envy &ancestor : path)
        if (std::equal(state.begin(), state.end(), ancestor.begin(), std::less_equal<short>())) return FOREVER;
    if (path.size() == limit || cut.count(state)) return CUT;
    path.push_back(state);
    Outcome best = DEAD;
    for (const Envy &move : moves) {
        Envy next;
        for (int pair = 0; pair < 32; pair++) next[pair] = state[pair] + move[pair];
        if (*std::max_element(next.begin(), next.end()) <= 1) best = std::max(best, explore(next, limit));
        if (best == FOREVER) break;
    }
    path.pop_back();
    (best == DEAD ? dead : cut).insert(state);
    return best;
}

int main(int, char **arguments) {
    std::mt19937 random(0);
    int markets = std::atoi(arguments[1]), lasting = 0;
    for (int number = 0; number < markets; number++) {
        unsigned bits = random();
        auto value = [bits](int side, int i, int k) { return int(bits >> (16 * side + 4 * i + k) & 1); };
        int partner[2][4] = {{0, 1, 2, 3}}, heaviest = -1;
        do {
            int weight = 0;
            for (int i = 0; i < 4; i++) {
                partner[1][partner[0][i]] = i;
                weight += value(0, i, partner[0][i]) + value(1, partner[0][i], i);
            }
            if (weight > heaviest) heaviest = weight, moves.clear();
            if (weight < heaviest) continue;
            Envy move;
            for (int pair = 0; pair < 32; pair++) {
                int side = pair / 16, i = pair / 4 % 4, j = pair % 4;
                move[pair] = value(side, i, partner[side][j]) - value(side, i, partner[side][i]);
            }
            moves.push_back(move);
        } while (std::next_permutation(partner[0], partner[0] + 4));
        dead.clear();
        Outcome outcome = CUT;
        for (size_t limit = 4; outcome == CUT; limit *= 2) cut.clear(), outcome = explore(Envy{}, limit);
        lasting += outcome == FOREVER;
    }
    std::printf("%f\n", double(lasting) / markets);
}
