/* The invasion rule at equal rates, as a plain loop. Usage: lattice_peer SIZE EPOCHS
   SPECIES and NEIGHBOURS, which is 4 or 8, are set when it is compiled.
   It has the same generator as the kernel, and draws once for each attempt. */

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t position = 1;

static uint64_t draw(void) {
    uint64_t z = position += 0x9E3779B97F4A7C15;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
    return z ^ (z >> 31);
}

int main(int count, char **words) {
    if (count != 3) return 2;
    static const int down[] = {1, -1, 0, 0, 1, 1, -1, -1}, across[] = {0, 0, 1, -1, 1, -1, 1, -1};
    unsigned char beats[SPECIES][SPECIES];
    for (int i = 0; i < SPECIES; i++)
        for (int j = 0; j < SPECIES; j++) beats[i][j] = (i - j + SPECIES) % SPECIES % 2;
    const long size = atol(words[1]), sites = size * size, attempts = sites * atol(words[2]);
    unsigned char *cells = malloc(sites);
    for (long k = 0; k < sites; k++) cells[k] = draw() % SPECIES;

    for (long k = 0; k < attempts; k++) {
        uint64_t bits = draw();
        long row = (bits >> 33) * size >> 31, column = (bits >> 3 & 0x3FFFFFFF) * size >> 30;
        long y = row + down[bits % NEIGHBOURS], x = column + across[bits % NEIGHBOURS];
        y = y < 0 ? size - 1 : y == size ? 0 : y;
        x = x < 0 ? size - 1 : x == size ? 0 : x;
        unsigned char site = cells[row * size + column];
        if (beats[site][cells[y * size + x]]) cells[y * size + x] = site;
    }

    long rock = 0;
    for (long k = 0; k < sites; k++) rock += cells[k] == 0;
    printf("%f\n", (double)rock / sites);
    free(cells);
}
