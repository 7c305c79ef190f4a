#include "support.h"

#include <stdlib.h>

static const double frequency = 0.1647;

typedef double (*waveform)(double phase);

/* Steps vary by half about their mean. */
static hejiim_signal *sampled(waveform f, double cycles, double per_cycle)
{
    hejiim_signal *signal;
    OK(hejiim_signal_create(&signal));
    int failures = 0;
    for (int k = 0; k <= cycles * per_cycle; k++) {
        const double turns = (k + 0.3 * sin(1.7 * k)) / per_cycle;
        failures += hejiim_signal_append(signal, turns / frequency, f(2 * M_PI * turns)) != 0;
    }
    ck_assert_int_eq(failures, 0);
    return signal;
}

static double measured(const hejiim_signal *signal, hejiim_statistic statistic)
{
    double value;
    OK(hejiim_signal_measure(signal, 0, statistic, &value));
    return value;
}

static double sine(double phase)
{
    return 100 + 0.3 * sin(phase + 1);
}

START_TEST(sine_with_an_offset_is_measured_in_records_short_and_long)
{
    const double cycles[] = {1.9, 2.5, 3.2, 10.7, 400.5};
    hejiim_signal *signal = sampled(sine, cycles[_i], 300);
    CLOSE(measured(signal, HEJIIM_STATISTIC_FREQUENCY), frequency, 1e-7);
    CLOSE(measured(signal, HEJIIM_STATISTIC_MEAN) - 99.7, 0.3, 1e-7);
    CLOSE(measured(signal, HEJIIM_STATISTIC_AMPLITUDE), 0.3, 1e-7);
    CLOSE(measured(signal, HEJIIM_STATISTIC_MAX) - 100, 0.3, 1e-7);
    CLOSE(measured(signal, HEJIIM_STATISTIC_MIN) - 100, -0.3, 1e-7);
    CLOSE(measured(signal, HEJIIM_STATISTIC_RMS), 0.3 / sqrt(2), 1e-7);
    ck_assert(measured(signal, HEJIIM_STATISTIC_CYCLES) == floor(cycles[_i]));
    hejiim_signal_destroy(&signal);
    ck_assert_ptr_null(signal);
}
END_TEST

static double noise(double phase)
{
    return fmod(fabs(sin(1e4 * phase)) * 1e5, 2) - 1;
}

static double noisy(double phase)
{
    return sin(phase) + 0.3 * noise(phase);
}

static double spiked(double phase)
{
    return sin(phase) + 1e4 * exp(-30 * phase);
}

static double second_harmonic(double phase)
{
    return sin(phase) + 3 * sin(2 * phase + 1);
}

static double third_harmonic(double phase)
{
    return sin(phase) + 1.5 * sin(3 * phase + 2);
}

static double growing(double phase)
{
    return sin(phase) / (1 + exp(8 - phase / 3));
}

static double drifting(double phase)
{
    return sin(phase) + 0.05 * phase;
}

static double rippled(double phase)
{
    return sin(phase) + 0.1 * sin(23.37 * phase);
}

static double modulated(double phase)
{
    return sin(phase) * (1 + 0.2 * sin(phase / 5));
}

START_TEST(frequency_is_the_fundamentals_whatever_rides_on_it)
{
    const struct {
        waveform f;
        double tolerance;
    } cases[] = {{noisy, 1e-3},   {spiked, 1e-6},   {second_harmonic, 1e-6}, {third_harmonic, 1e-6},
                 {growing, 1e-3}, {drifting, 1e-3}, {rippled, 1e-5},         {modulated, 1e-3}};
    for (int per_cycle = 100; per_cycle < 4000; per_cycle *= 6) {
        hejiim_signal *signal = sampled(cases[_i].f, 12.4, per_cycle);
        CLOSE(measured(signal, HEJIIM_STATISTIC_FREQUENCY), frequency, cases[_i].tolerance);
        if (cases[_i].f == spiked)
            CLOSE(measured(signal, HEJIIM_STATISTIC_AMPLITUDE), 1.0, 1e-5);
        hejiim_signal_destroy(&signal);
    }
}
END_TEST

static struct {
    double ratio, strength;
} second;

static double two_waves(double phase)
{
    return sin(phase) + second.strength * sin(second.ratio * phase + 1);
}

static double frequency_with(double ratio, double strength, double cycles)
{
    second.ratio = ratio;
    second.strength = strength;
    hejiim_signal *signal = sampled(two_waves, cycles, 12 * fmax(ratio, 1));
    const double found = measured(signal, HEJIIM_STATISTIC_FREQUENCY);
    hejiim_signal_destroy(&signal);
    return found / frequency;
}

/* Each ratio is near a simple fraction, but slips by a turn or more against it in the record. */
static const double unrelated[] = {0.113, 0.231, 0.317, 0.462, 0.523, 0.77, 1.37, 2.06, 4.13};

START_TEST(two_unrelated_waves_have_the_frequency_of_the_stronger)
{
    const double strengths[] = {0.12, 0.3, 0.9, 1.1, 4}, ratio = unrelated[_i];
    for (int k = 0; k < 5; k++)
        for (int cycles = 90; cycles < 300; cycles *= 3)
            CLOSE(frequency_with(ratio, strengths[k], cycles), strengths[k] < 1 ? 1 : ratio, 5e-3);
}
END_TEST

START_TEST(a_subharmonic_sets_the_period_if_it_is_a_tenth_as_strong)
{
    const int multiples[] = {2, 3, 5, 12}, multiple = multiples[_i];
    for (int periods = 2; periods < 60; periods *= 5) {
        const double cycles = (periods + 0.4) * multiple;
        CLOSE(frequency_with(1.0 / multiple, 0.11, cycles), 1.0 / multiple, 1e-4);
        CLOSE(frequency_with(1.0 / multiple, 0.8, cycles), 1.0 / multiple, 1e-4);
        CLOSE(frequency_with(1.0 / multiple, 0.05, cycles), 1.0, 5e-3);
    }
}
END_TEST

START_TEST(statistics_do_not_depend_on_the_units)
{
    const double unit = _i ? 1e15 : 1e-15;
    double found[2][3];
    second.ratio = 0.5;
    second.strength = 0.3;
    for (int scaled = 0; scaled < 2; scaled++) {
        const double time = scaled ? unit : 1, size = scaled ? 1 / unit : 1;
        hejiim_signal *signal;
        OK(hejiim_signal_create(&signal));
        for (int k = 0; k < 300; k++)
            OK(hejiim_signal_append(signal, k * time, (2 + two_waves(0.3 * k)) * size));
        found[scaled][0] = measured(signal, HEJIIM_STATISTIC_FREQUENCY) * time;
        found[scaled][1] = measured(signal, HEJIIM_STATISTIC_MEAN) / size;
        found[scaled][2] = measured(signal, HEJIIM_STATISTIC_AMPLITUDE) / size;
        hejiim_signal_destroy(&signal);
    }
    for (int k = 0; k < 3; k++)
        CLOSE(found[1][k], found[0][k], 1e-8);
}
END_TEST

static double drag(double phase)
{
    return 1.3 + 0.01 * cos(2 * phase);
}

START_TEST(drag_is_measured_over_the_lifts_cycles)
{
    hejiim_signal *lift = sampled(sine, 8.3, 300), *full = sampled(drag, 8.4, 411);
    hejiim_signal *partial = sampled(drag, 5, 300);
    double value;
    OK(hejiim_signal_measure_over(full, lift, 20, HEJIIM_STATISTIC_MEAN, &value));
    CLOSE(value, 1.3, 1e-9);
    OK(hejiim_signal_measure_over(full, lift, 20, HEJIIM_STATISTIC_AMPLITUDE, &value));
    CLOSE(value, 0.01, 1e-6);
    OK(hejiim_signal_measure_over(full, lift, 20, HEJIIM_STATISTIC_START, &value));
    ck_assert(value >= 20 && value < 20 + 1 / frequency);
    FAILS(hejiim_signal_measure_over(partial, lift, 20, HEJIIM_STATISTIC_MEAN, &value),
          HEJIIM_ERROR_ARGUMENT, "does not cover");
    hejiim_signal_destroy(&lift);
    hejiim_signal_destroy(&full);
    hejiim_signal_destroy(&partial);
}
END_TEST

static double steady(double phase)
{
    return 1.5 + 1e-15 * sin(phase);
}

static double settling(double phase)
{
    return 1.5 + exp(-phase / 10);
}

static double slow(double phase)
{
    return sin(phase / 15);
}

START_TEST(what_does_not_repeat_has_no_cycle)
{
    const waveform cases[] = {steady, settling, slow, noise, sqrt};
    hejiim_signal *signal = sampled(cases[_i], 12, 300);
    double value;
    FAILS(hejiim_signal_measure(signal, -INFINITY, HEJIIM_STATISTIC_MEAN, &value),
          HEJIIM_ERROR_NO_CYCLE, "does not repeat");
    hejiim_signal_destroy(&signal);
}
END_TEST

START_TEST(bad_arguments_are_refused_and_lose_nothing)
{
    hejiim_signal *signal = sampled(sine, 4, 10);
    double value;
    FAILS(hejiim_signal_append(signal, 1, 0), HEJIIM_ERROR_ARGUMENT, "later");
    FAILS(hejiim_signal_append(signal, 1e3, NAN), HEJIIM_ERROR_ARGUMENT, "value");
    FAILS(hejiim_signal_measure(signal, 1e3, 0, &value), HEJIIM_ERROR_NO_CYCLE, "too few");
    FAILS(hejiim_signal_measure(signal, NAN, 0, &value), HEJIIM_ERROR_ARGUMENT, "after");
    FAILS(hejiim_signal_measure(signal, 0, 99, &value), HEJIIM_ERROR_ARGUMENT, "statistic");
    FAILS(hejiim_signal_measure(NULL, 0, 0, &value), HEJIIM_ERROR_ARGUMENT, "null");
    CLOSE(measured(signal, HEJIIM_STATISTIC_FREQUENCY), frequency, 1e-3);
    hejiim_signal_destroy(&signal);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, sine_with_an_offset_is_measured_in_records_short_and_long, 0, 5);
    tcase_add_loop_test(tests, frequency_is_the_fundamentals_whatever_rides_on_it, 0, 8);
    tcase_add_loop_test(tests, two_unrelated_waves_have_the_frequency_of_the_stronger, 0,
                        sizeof unrelated / sizeof *unrelated);
    tcase_add_loop_test(tests, a_subharmonic_sets_the_period_if_it_is_a_tenth_as_strong, 0, 4);
    tcase_add_loop_test(tests, statistics_do_not_depend_on_the_units, 0, 2);
    tcase_add_test(tests, drag_is_measured_over_the_lifts_cycles);
    tcase_add_loop_test(tests, what_does_not_repeat_has_no_cycle, 0, 5);
    tcase_add_test(tests, bad_arguments_are_refused_and_lose_nothing);
}
