/* What the harnesses share. Without -DFUZZING, one replays the files that it is given. */
#ifndef FUZZ_H
#define FUZZ_H

#include <hejiim/hejiim.h>

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void require(int condition, const char *what)
{
    if (!condition) {
        fprintf(stderr, "not so: %s (%s)\n", what, hejiim_error_message());
        abort();
    }
}

#ifndef FUZZING
// NOLINTNEXTLINE(misc-definitions-in-headers): each harness is one file
int main(int argc, char **argv)
{
    static uint8_t bytes[1 << 20];
    for (int k = 1; k < argc; k++) {
        FILE *file = fopen(argv[k], "rb");
        if (!file) {
            perror(argv[k]);
            return EXIT_FAILURE;
        }
        LLVMFuzzerTestOneInput(bytes, fread(bytes, 1, sizeof bytes, file));
        fclose(file);
    }
    return EXIT_SUCCESS;
}
#endif

#endif
