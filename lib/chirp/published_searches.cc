// SPDX-License-Identifier: GPL-3.0-or-later
#include "chirp/chirp_searches.h"
#include <gnuradio/ura/chirp/howard_search.h>
#include <gnuradio/ura/simd/generalized_hadamard.h>

#include <algorithm>
#include <numeric>

namespace gr::ura {

namespace {

class chirpra_search : public family_search
{
public:
    chirpra_search(const chirp_family& family, int antennas)
        : family_search(family, antennas),
          d_product(2 * d_length)
    {
    }

    word_id best(const float* z) override
    {
        general_chirp found;
        float highest = -1;
        for (int cover = 0; cover < d_family.used_covers(); cover++) {
            general_chirp chirp{ cover };
            const float* uncovered = dechirp(z, chirp);
            float soft_value = 0;
            for (int digit = 0; digit < d_family.digit_count(); digit++) {
                soft_value += read_column(uncovered, digit, chirp);
            }
            if (soft_value > highest) {
                highest = soft_value;
                found = chirp;
            }
        }
        // Under a subset, what was read of P's free entries decides the others.
        found = d_family.chirp_of(d_family.id_of(found));
        complete(z, found);
        return d_family.id_of(found);
    }

private:
    //! Shifts and multiplies along one digit. Fills P's row from the diagonal on; returns the peak.
    float read_column(const float* z, int digit, general_chirp& chirp)
    {
        const std::vector<int>& radices = d_family.radices();
        const size_t radix = radices[digit];
        const auto [begin, end] = std::ranges::equal_range(radices, radices[digit]);
        const auto place_after = [&](auto position) {
            return size_t(std::reduce(position, radices.end(), 1, std::multiplies()));
        };
        const size_t place = place_after(radices.begin() + digit + 1);
        std::ranges::fill(d_product, 0);
        for (const float* y = z; y < z + 2 * d_length * d_antennas; y += 2 * d_length) {
            for (size_t n = 0; n < d_length; n++) {
                const size_t next =
                    n / place % radix + 1 < radix ? n + place : n + place - radix * place;
                const sample product =
                    sample(y[n], -y[d_length + n]) * sample(y[next], y[d_length + next]);
                d_product[n] += product.real();
                d_product[d_length + n] += product.imag();
            }
        }
        simd::generalized_hadamard(d_product.data(), radices, 1);

        // The feasible columns are 0 in the other primes' digits.
        size_t column = 0;
        float peak = -1;
        for (size_t n = 0; n < place_after(begin); n += place_after(end)) {
            if (const float power = std::norm(sample(d_product[n], d_product[d_length + n]));
                power > peak) {
                peak = power;
                column = n / place_after(end);
            }
        }
        // For an odd prime the peak stands at twice the column.
        for (auto j = int(end - radices.begin()) - 1; j >= digit; j--, column /= radix) {
            chirp.symbols[d_family.entry(digit, j)] =
                uint8_t(radix == 2 ? column % 2 : column % radix * (radix + 1) / 2 % radix);
        }
        return std::sqrt(peak);
    }

    simd::aligned_floats d_product;
};

class bfs_search : public family_search
{
public:
    bfs_search(const chirp_family& family, int list_size, bool ordered)
        : family_search(family, 1),
          d_list_size(list_size),
          d_ordered(ordered),
          d_work(2 * d_length),
          d_spectrum(d_length)
    {
    }

    word_id best(const float* z) override
    {
        const int m = d_family.digit_count();
        std::vector<int> order(m);
        std::iota(order.begin(), order.end(), 0);
        d_paths.assign(1, {});
        unsigned decided = 0;
        for (const int digit : d_ordered ? strongest_first(z, m) : order) {
            shift_spectrum(z, d_length, d_length >> (digit + 1), d_work.data(), d_spectrum.data());
            extend(m - 1 - digit, decided);
            decided |= 1U << (m - 1 - digit);
        }
        // The sums are only a guide, so the true correlations decide.
        general_chirp found;
        float highest = -1;
        for (const path& each : d_paths) {
            general_chirp chirp;
            for (int i = 0; i < m; i++) {
                for (int j = i; j < m; j++) {
                    chirp.symbols[d_family.entry(i, j)] = each.rows[m - 1 - i] >> (m - 1 - j) & 1;
                }
            }
            if (const float energy = complete(z, chirp); energy > highest) {
                highest = energy;
                found = chirp;
            }
        }
        return d_family.id_of(found);
    }

private:
    struct path {
        float sum = 0;
        //! By index bit, with the diagonal.
        std::array<uint16_t, max_index_bits> rows{};
    };

    void extend(int bit, unsigned decided)
    {
        d_longer.clear();
        const auto keep_best = [&] {
            const long kept = std::min<long>(d_list_size, std::ssize(d_longer));
            std::ranges::nth_element(d_longer, d_longer.begin() + kept - 1, std::greater(),
                                     &path::sum);
            d_longer.resize(kept);
        };
        for (const path& stem : d_paths) {
            unsigned fixed = 0;
            for (int other = 0; other < max_index_bits; other++) {
                fixed |= (stem.rows[other] >> bit & 1U) << other;
            }
            for (unsigned row = 0; row < d_length; row++) {
                if ((row & decided) == fixed) {
                    d_longer.push_back({ stem.sum + d_spectrum[row], stem.rows });
                    d_longer.back().rows[bit] = uint16_t(row);
                }
            }
            if (std::ssize(d_longer) > 4L * d_list_size) {
                keep_best();
            }
        }
        keep_best();
        std::swap(d_paths, d_longer);
    }

    int d_list_size;
    bool d_ordered;
    simd::aligned_floats d_work;
    simd::aligned_floats d_spectrum;
    std::vector<path> d_paths;
    std::vector<path> d_longer;
};

} // namespace

std::vector<int> strongest_first(const float* z, int m)
{
    simd::aligned_floats work(2 << m);
    simd::aligned_floats spectrum(1 << m);
    std::vector<float> peaks;
    for (int digit = 0; digit < m; digit++) {
        shift_spectrum(z, spectrum.size(), spectrum.size() >> (digit + 1), work.data(),
                       spectrum.data());
        peaks.push_back(std::ranges::max(spectrum));
    }
    std::vector<int> order(m);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](int digit) { return peaks[digit]; });
    return order;
}

std::unique_ptr<word_search> make_chirpra_search(const chirp_family& family, int antennas)
{
    return std::make_unique<chirpra_search>(family, antennas);
}

std::unique_ptr<word_search>
make_bfs_search(const chirp_family& family, int list_size, bool ordered)
{
    return std::make_unique<bfs_search>(family, list_size, ordered);
}

} // namespace gr::ura
