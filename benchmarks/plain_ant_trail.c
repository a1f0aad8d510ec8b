/* The baseline: the ant trail model as one would first write it in C, with a byte for each cell
   and a fast generator (xorshift64*), asked only where chance decides.
   Usage: plain_ant_trail CELLS ANTS Q q f WARMUP STEPS. Prints CPU seconds and the mean speed. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static uint64_t state = 0x9E3779B97F4A7C15;

static inline double uniform(void) {
    state ^= state >> 12;
    state ^= state << 25;
    state ^= state >> 27;
    return (state * 0x2545F4914F6CDD1D >> 11) * 0x1p-53;
}

int main(int count, char **words) {
    if (count != 8) return 2;
    int cells = atoi(words[1]), ants = atoi(words[2]);
    double with = atof(words[3]), without = atof(words[4]), evaporation = atof(words[5]);
    long warmup = atol(words[6]), steps = atol(words[7]), hops = 0;
    char *ant = calloc(cells, 1), *mark = calloc(cells, 1);
    for (int placed = 0; placed < ants;) {
        int cell = uniform() * cells;
        placed += !ant[cell];
        ant[cell] = mark[cell] = 1;
    }
    clock_t began = clock();
    for (long step = 0; step < warmup + steps; step++) {
        if (step == warmup) hops = 0;
        char first_was_taken = ant[0];
        for (int cell = 0; cell < cells; cell++) {
            if (!ant[cell]) continue;
            int next = cell + 1 < cells ? cell + 1 : 0;
            if (next ? ant[next] : first_was_taken) continue;
            if (uniform() < (mark[next] ? with : without)) {
                ant[cell++] = 0; /* and skip the cell it lands on */
                ant[next] = 1;
                hops++;
            }
        }
        for (int cell = 0; cell < cells; cell++) {
            if (ant[cell]) mark[cell] = 1;
            else if (mark[cell] && uniform() < evaporation) mark[cell] = 0;
        }
    }
    printf("%f %f\n", (double)(clock() - began) / CLOCKS_PER_SEC, (double)hops / ants / steps);
    return 0;
}
