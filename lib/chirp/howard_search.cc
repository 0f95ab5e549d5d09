// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/chirp/howard_search.h>
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/simd/walsh_hadamard.h>

#include <algorithm>

namespace gr::ura {

namespace {
constexpr int max_children = 4;
} // namespace

howard_search::howard_search(int m, bool real, int children, float prominence)
    : d_m(m),
      d_length(size_t(1) << m),
      d_real(real),
      d_children(children),
      d_prominence(prominence),
      d_work(2 * d_length),
      d_spectra(2 * d_length * m)
{
    require_range("children", children, 1, max_children);
}

void shift_spectrum(const float* z, size_t length, size_t shift, float* work, float* magnitudes)
{
    for (size_t a = 0; a < 2 * length; a++) {
        work[a] = z[a ^ shift];
    }
    simd::multiply_conjugate(z, work, work, length);
    simd::walsh_hadamard(work, length);
    simd::walsh_hadamard(work + length, length);
    for (size_t a = 0; a < length; a++) {
        magnitudes[a] = std::sqrt(std::norm(sample(work[a], work[length + a])));
    }
}

std::optional<howard_search::result> howard_search::find(const float* z, int64_t& leaves)
{
    for (int bit = 0; bit < d_m; bit++) {
        float* spectra = &d_spectra[2 * d_length * bit];
        shift_spectrum(z, d_length, size_t(1) << bit, d_work.data(), spectra);
        if (bit + 1 < d_m) {
            shift_spectrum(z, d_length, size_t(3) << bit, d_work.data(), spectra + d_length);
        }
    }
    return explore(z, {}, d_m - 1, leaves);
}

std::optional<howard_search::result>
howard_search::explore(const float* z, binary_chirp chirp, int bit, int64_t& leaves)
{
    if (bit < 0) {
        leaves--;
        return test(z, chirp);
    }
    // P is symmetric, so the rows before have fixed this row's entries above `bit`.
    const float* f = &d_spectra[2 * d_length * bit];
    const float* g = f + d_length;
    const unsigned previous = chirp.rows[bit + 1] | (chirp.turns[bit + 1] & 1U) << (bit + 1);
    std::array<std::pair<float, unsigned>, max_children> best;
    best.fill({ -1, 0 });
    for (unsigned open = 0; open < (d_real ? 1U : 2U) << bit; open++) {
        const unsigned row = chirp.rows[bit] | open;
        std::pair candidate(f[row] + g[row ^ previous], open);
        for (int i = 0; i < d_children && candidate.first > best[d_children - 1].first; i++) {
            if (candidate.first > best[i].first) {
                std::swap(candidate, best[i]);
            }
        }
    }
    for (int i = 0; i < d_children && best[i].first >= 0 && leaves > 0; i++) {
        binary_chirp child = chirp;
        for (int other = 0; other <= bit; other++) {
            if ((best[i].second >> other & 1) != 0) {
                child.flip_entry(bit, other);
            }
        }
        if (auto found = explore(z, child, bit - 1, leaves)) {
            return found;
        }
    }
    return std::nullopt;
}

std::optional<howard_search::result> howard_search::test(const float* z, binary_chirp chirp)
{
    synthesize(chirp, d_m, d_work.data());
    simd::multiply_conjugate(d_work.data(), z, d_work.data(), d_length);
    simd::walsh_hadamard(d_work.data(), d_length);
    simd::walsh_hadamard(&d_work[d_length], d_length);
    size_t b = 0;
    float peak = 0;
    for (size_t i = 0; i < d_length; i++) {
        const float power = std::norm(sample(d_work[i], d_work[d_length + i]));
        if (power > peak) {
            peak = power;
            b = i;
        }
    }
    const float rest = std::max(simd::energy(d_work.data(), d_length) - peak, 1e-12F * peak);
    const float prominence = std::sqrt(peak * float(d_length - 1) / rest);
    if (!(prominence > d_prominence)) {
        return std::nullopt;
    }
    for (int bit = 0; bit < d_m; bit++) {
        chirp.turns[bit] += 2 * (b >> bit & 1);
    }
    return result{ chirp, sample(d_work[b], d_work[d_length + b]) / float(d_length), prominence };
}

} // namespace gr::ura
