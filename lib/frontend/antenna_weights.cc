// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/frontend/antenna_weights.h>

#include <algorithm>
#include <cmath>

namespace gr::ura {

namespace {

// Noise that is 60 dB under the signal is rounding, or is made by the signal itself.
constexpr double least_noise_share = 1e-6;
// An antenna with this share of the best one's SNR could add 0.2 dB at most, and costs a decoder
// that takes all antennas for equal up to 1 dB.
constexpr double least_snr_share = 0.05;
// Fading also makes one antenna weak at times, and a low SNR is measured roughly. So an antenna is
// dropped only while the best one has this SNR and it has less.
constexpr double clear_snr = 0.5;
// Noises within this share of each other cost nothing. They are also taken for equal within this
// many standard deviations of their measurement.
constexpr double equal_noise = 0.1;
constexpr double noise_deviations = 5;

double noise_of(const antenna_reading& reading)
{
    return std::max(reading.noise, least_noise_share * reading.power);
}

double snr_of(const antenna_reading& reading)
{
    return reading.power > 0 ? reading.power / noise_of(reading) - 1 : 0;
}

} // namespace

std::vector<float> antenna_weights(std::span<const antenna_reading> readings, double dimensions)
{
    const double error = noise_deviations / std::sqrt(dimensions);
    double best = 0;
    double best_pilot = 0;
    for (const antenna_reading& each : readings) {
        best = std::max(best, snr_of(each));
        best_pilot = std::max(best_pilot, each.pilot_snr.value_or(0));
    }
    const auto is_useless = [&](const antenna_reading& each) {
        const double snr = snr_of(each);
        if (each.pilot_snr) {
            // An antenna with a weak pilot is still kept if it receives the users well.
            return best_pilot > clear_snr && *each.pilot_snr < least_snr_share * best_pilot &&
                   snr < std::max(clear_snr, least_snr_share * best) + error;
        }
        return best > clear_snr + error && snr < least_snr_share * best && snr < clear_snr;
    };

    std::vector<float> weights(readings.size());
    std::optional<double> first_noise;
    bool are_equal = true;
    for (size_t antenna = 0; antenna < readings.size(); antenna++) {
        const double noise = noise_of(readings[antenna]);
        if (noise > 0 && !is_useless(readings[antenna])) {
            first_noise = first_noise.value_or(noise);
            // The bounds keep the scaled samples finite.
            weights[antenna] = float(std::clamp(std::sqrt(*first_noise / noise), 1e-30, 1e30));
            are_equal = are_equal && std::abs(std::log(noise / *first_noise)) < equal_noise + error;
        }
    }
    if (are_equal) {
        // With no antenna left, as when there is no noise and few slots are in use, all stay.
        std::ranges::replace_if(weights, [&](float each) { return each > 0 || !first_noise; }, 1);
    }
    return weights;
}

} // namespace gr::ura
