// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/chirp/binary_chirp.h>
#include <gnuradio/ura/simd/fold.h>

#include <bit>

namespace gr::ura {

void binary_chirp::flip_entry(int i, int j)
{
    if (i == j) {
        turns[i] ^= 1;
    } else {
        rows[i] ^= uint16_t(1 << j);
        rows[j] ^= uint16_t(1 << i);
    }
}

int binary_chirp::turns_at(unsigned index) const
{
    int sum = 0;
    for (unsigned rest = index; rest != 0; rest &= rest - 1) {
        const int bit = std::countr_zero(rest);
        sum += turns[bit] + 2 * __builtin_parity(rows[bit] & rest);
    }
    return sum & 3;
}

binary_chirp operator*(binary_chirp a, const binary_chirp& b)
{
    for (int bit = 0; bit < max_index_bits; bit++) {
        a.rows[bit] ^= b.rows[bit];
        a.turns[bit] = (a.turns[bit] + b.turns[bit]) & 3;
    }
    return a;
}

bit_phases delay_phases(double delay, int m)
{
    bit_phases phases{};
    std::complex<double> phase = std::polar(1.0, -two_pi * delay / (1 << m));
    for (int bit = 0; bit < m; bit++, phase *= phase) {
        phases[bit] = sample(phase);
    }
    return phases;
}

void synthesize(const binary_chirp& chirp, int m, float* word)
{
    bit_phases steps;
    for (int bit = 0; bit < m; bit++) {
        steps[bit] = quarter_turns[chirp.turns[bit]];
    }
    simd::unfold(chirp.rows.data(), steps.data(), m, word);
}

void synthesize(const binary_chirp& chirp, const bit_phases& phases, int m, float* word)
{
    bit_phases steps;
    for (int bit = 0; bit < m; bit++) {
        steps[bit] = quarter_turns[chirp.turns[bit]] * phases[bit];
    }
    simd::unfold(chirp.rows.data(), steps.data(), m, word);
}

} // namespace gr::ura
