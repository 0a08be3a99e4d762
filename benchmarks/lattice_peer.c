/* The invasion rule at equal rates, as a plain loop. Usage: lattice_peer SIZE EPOCHS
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
    static const int down[] = {1, -1, 0, 0}, across[] = {0, 0, 1, -1}, prey[] = {2, 0, 1};
    const long size = atol(words[1]), sites = size * size, attempts = sites * atol(words[2]);
    unsigned char *cells = malloc(sites);
    for (long k = 0; k < sites; k++) cells[k] = draw() % 3;

    for (long k = 0; k < attempts; k++) {
        uint64_t bits = draw();
        long row = (bits >> 33) * size >> 31, column = (bits >> 2 & 0x7FFFFFFF) * size >> 31;
        long y = row + down[bits & 3], x = column + across[bits & 3];
        y = y < 0 ? size - 1 : y == size ? 0 : y;
        x = x < 0 ? size - 1 : x == size ? 0 : x;
        unsigned char site = cells[row * size + column];
        if (cells[y * size + x] == prey[site]) cells[y * size + x] = site;
    }

    long rock = 0;
    for (long k = 0; k < sites; k++) rock += cells[k] == 0;
    printf("%f\n", (double)rock / sites);
    free(cells);
}
