#include "progress.h"

#include "example.h"

#include <math.h>
#include <unistd.h>

enum { WIDTH = 30 };

progress progress_begin(double t_start, double t_end)
{
    return (progress){.t_start = t_start,
                      .t_end = t_end,
                      .started = example_clock(),
                      .on_terminal = isatty(STDERR_FILENO)};
}

void progress_clear(const progress *bar)
{
    if (bar->on_terminal && example_is_root())
        fputs("\r\033[K", stderr);
}

void progress_show(progress *bar, double t)
{
    const double done = (t - bar->t_start) / (bar->t_end - bar->t_start), now = example_clock();
    const bool due =
        bar->on_terminal ? now > bar->last_draw + 0.1 : (int)(10 * done) > bar->tenths_shown;
    if (!due || !(done > 0) || !example_is_root())
        return;
    bar->last_draw = now;
    bar->tenths_shown = (int)(10 * done);

    char cells[WIDTH + 1] = "";
    for (int k = 0; k < WIDTH; k++)
        cells[k] = k + 0.5 < done * WIDTH ? '#' : '.';
    const long left = lround((now - bar->started) * (1 - done) / done);
    fprintf(stderr, "%s[%s] %3.0f%%  t = %.4g of %g, %ld:%02ld left%s",
            bar->on_terminal ? "\r" : "", cells, 100 * done, t, bar->t_end, left / 60, left % 60,
            bar->on_terminal ? "\033[K" : "\n");
}
