// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/numerics/fourier.h>
#include <gnuradio/ura/prach/prach.h>

#include <algorithm>
#include <array>

namespace gr::ura::prach {

namespace {

// TS 38.211 table 6.3.3.1-3 at even logical indices. Each is followed there by 839 minus itself.
constexpr std::array<uint16_t, sequence_length / 2> root_order{
    129, 140, 120, 210, 168, 84,  105, 93,  70,  60,  2,   1,   56,  112, 148, 80,  42,  40,  35,
    73,  146, 31,  28,  30,  27,  29,  24,  48,  68,  74,  178, 136, 86,  78,  43,  39,  20,  21,
    95,  202, 190, 181, 137, 125, 151, 217, 128, 142, 122, 203, 118, 110, 89,  103, 61,  55,  15,
    14,  12,  23,  34,  37,  46,  207, 179, 145, 130, 223, 228, 227, 132, 133, 143, 135, 161, 201,
    173, 106, 83,  91,  66,  53,  10,  9,   7,   8,   16,  47,  64,  57,  104, 101, 108, 208, 184,
    197, 191, 121, 141, 149, 216, 218, 152, 144, 134, 138, 199, 162, 176, 119, 158, 164, 174, 171,
    170, 87,  169, 88,  107, 81,  82,  100, 98,  71,  59,  65,  50,  49,  26,  17,  13,  6,   5,
    33,  51,  75,  99,  96,  97,  166, 172, 175, 187, 163, 185, 200, 114, 189, 115, 194, 195, 192,
    182, 157, 156, 211, 154, 123, 139, 212, 153, 213, 215, 150, 225, 224, 221, 220, 127, 147, 124,
    193, 205, 206, 116, 160, 186, 167, 79,  85,  77,  92,  58,  62,  69,  54,  36,  32,  25,  18,
    11,  4,   3,   19,  22,  41,  38,  44,  52,  45,  63,  67,  72,  76,  94,  102, 90,  109, 165,
    111, 209, 204, 117, 188, 159, 198, 113, 183, 180, 177, 196, 155, 214, 126, 131, 219, 222, 226,
    230, 232, 262, 252, 418, 416, 413, 411, 376, 395, 283, 285, 379, 390, 363, 384, 388, 386, 361,
    387, 360, 310, 354, 328, 315, 337, 349, 335, 324, 323, 320, 334, 359, 295, 385, 292, 291, 381,
    399, 380, 397, 369, 377, 410, 407, 281, 414, 247, 277, 271, 272, 264, 259, 237, 239, 244, 243,
    275, 278, 250, 246, 417, 248, 394, 393, 370, 365, 300, 299, 364, 362, 298, 312, 313, 314, 353,
    352, 343, 327, 350, 326, 319, 332, 333, 348, 347, 322, 330, 338, 341, 340, 342, 301, 366, 401,
    371, 408, 375, 249, 269, 238, 234, 257, 273, 255, 254, 245, 251, 412, 372, 282, 403, 396, 392,
    391, 382, 389, 294, 297, 311, 344, 345, 318, 331, 325, 321, 346, 339, 351, 306, 289, 400, 378,
    374, 415, 270, 241, 231, 260, 268, 276, 409, 398, 290, 304, 308, 358, 316, 293, 288, 284, 368,
    253, 256, 263, 242, 274, 402, 383, 357, 329, 317, 307, 286, 287, 266, 261, 236, 303, 356, 355,
    405, 404, 406, 235, 267, 302, 309, 265, 233, 367, 296, 336, 305, 373, 280, 279, 419, 240, 258,
    229
};

} // namespace

int band::nearest_body_length() const
{
    require_range("sample_rate", sample_rate, 1.05e6, 245.76e6);
    const double room = (sample_rate - sequence_length * subcarrier_spacing) / 2;
    require_range("frequency_offset", frequency_offset, -room, room);
    return 2 * int(std::lround(sample_rate / subcarrier_spacing / 2));
}

int band::body_length() const
{
    const int length = nearest_body_length();
    require(std::abs(sample_rate / subcarrier_spacing - length) < 1e-3,
            "sample_rate must be a multiple of 2500 Hz, not ", sample_rate);
    return length;
}

int delay_of_one_subcarrier(int root)
{
    int inverse = 1;
    while (inverse < sequence_length && inverse * root % sequence_length != 1) {
        inverse++;
    }
    return inverse;
}

std::vector<sample> spectrum(int root, int cyclic_shift)
{
    require_range("root", root, 1, sequence_length - 1);
    require_range("cyclic_shift", cyclic_shift, 0, sequence_length - 1);
    // A search of all roots needs 838 sequences, which share these values.
    static const auto phasors = [] {
        std::array<sample, sequence_length> all;
        for (int step = 0; step < sequence_length; step++) {
            all[step] = phasor(-double(step) / sequence_length);
        }
        return all;
    }();
    // Completing the square shows that bin k is the sum of the sequence times the conjugate of its
    // sample k / root. A cyclic shift adds a phase ramp.
    std::complex<double> sum = 0;
    for (unsigned n = 0; n < sequence_length; n++) {
        sum += phasors[root * (n * (n + 1) / 2) % sequence_length];
    }
    const sample first(sum / std::abs(sum));
    const int inverse = delay_of_one_subcarrier(root);
    std::vector<sample> bins(sequence_length);
    for (unsigned k = 0; k < sequence_length; k++) {
        const unsigned n = k * inverse % sequence_length;
        bins[k] =
            first *
            std::conj(phasors[(root * (n * (n + 1) / 2) + k * cyclic_shift) % sequence_length]);
    }
    return bins;
}

std::vector<sample> preamble(int root, int cyclic_shift, const band& band)
{
    const int body = band.body_length();
    const long prefix = std::lround(body * prefix_share);
    simd::fourier transform(body, simd::fourier::inverse);
    const auto period = transform.run(spectrum(root, cyclic_shift));
    std::vector<sample> samples(period.end() - prefix, period.end());
    samples.insert(samples.end(), period.begin(), period.end());
    const double frequency =
        (band.frequency_offset - (sequence_length - 1) / 2.0 * subcarrier_spacing) /
        band.sample_rate;
    simd::rotate(samples, phasor(-frequency * double(prefix)) / std::sqrt(float(sequence_length)),
                 frequency, samples.data());
    return samples;
}

cell::cell(int logical_root, int n_cs) : d_logical_root(logical_root), d_n_cs(n_cs)
{
    constexpr std::array steps{ 0, 13, 15, 18, 22, 26, 32, 38, 46, 59, 76, 93, 119, 167, 279, 419 };
    require_range("logical_root", logical_root, 0, sequence_length - 2);
    require(std::ranges::count(steps, n_cs) == 1,
            "n_cs must be one of 0, 13, 15, 18, 22, 26, 32, 38, 46, 59, 76, 93, 119, 167, 279, "
            "419, not ",
            n_cs);
}

std::vector<int> cell::roots() const
{
    std::vector<int> all;
    for (int index = 0; index < preambles_per_cell; index += shifts_per_root()) {
        all.push_back(sequence(index).first);
    }
    return all;
}

std::pair<int, int> cell::sequence(int index) const
{
    require_range("the preamble index", index, 0, preambles_per_cell - 1);
    const int logical = (d_logical_root + index / shifts_per_root()) % (sequence_length - 1);
    const int root = root_order.at(logical / 2);
    return { logical % 2 == 0 ? root : sequence_length - root, index % shifts_per_root() * d_n_cs };
}

} // namespace gr::ura::prach
