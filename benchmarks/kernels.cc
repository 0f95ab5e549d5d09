// SPDX-License-Identifier: GPL-3.0-or-later
// C entries to kernels that Python does not expose, and to the libraries that could replace them.
#include <gnuradio/blocks/rotator.h>
#include <gnuradio/fec/polar_decoder_sc_list.h>
#include <gnuradio/ura/chirp/least_squares.h>
#include <gnuradio/ura/coding/polar_list_decoder.h>
#include <gnuradio/ura/numerics/fourier.h>
#include <gnuradio/ura/simd/walsh_hadamard.h>

#include <Eigen/QR>

using namespace gr::ura;

extern "C" {

void transform(float* data, int length, int batch, int batches)
{
    for (int i = 0; i < batches; i++) {
        simd::walsh_hadamard(data + size_t(i) * length * batch, length, batch);
    }
}

void polar_encode(const uint8_t* data, int length, int data_bits, int words, uint8_t* coded)
{
    const polar_code code(length, data_bits);
    for (size_t word = 0; word < size_t(words); word++) {
        std::ranges::copy(code.encode({ data + word * data_bits, size_t(data_bits) }),
                          coded + word * length);
    }
}

//! With no CRC, so that it gives the likeliest path, as GNU Radio's does.
void our_polar(const float* ratios, int length, int data_bits, int list, int words, uint8_t* data)
{
    polar_list_decoder decoder(polar_code(length, data_bits), std::vector<uint32_t>(data_bits));
    for (size_t word = 0; word < size_t(words); word++) {
        std::ranges::copy(*decoder.decode({ ratios + word * length, size_t(length) }, list, 0),
                          data + word * data_bits);
    }
}

void gnuradio_polar(float* soft_bits, int length, int data_bits, int list, int words, uint8_t* data)
{
    const polar_code code(length, data_bits);
    std::vector<int> frozen;
    for (int channel = 0; channel < length; channel++) {
        if (code.is_data()[channel] == 0) {
            frozen.push_back(channel);
        }
    }
    const auto decoder = gr::fec::code::polar_decoder_sc_list::make(
        list, length, data_bits, frozen, std::vector<uint8_t>(frozen.size()));
    for (size_t word = 0; word < size_t(words); word++) {
        decoder->generic_work(soft_bits + word * length, data + word * data_bits);
    }
}

//! Both give the energy that is left after a matching pursuit has added the words one by one.
float our_pursuit(const float* words, int length, int count, const float* target)
{
    least_squares fit(length, count);
    fit.reset(target);
    for (size_t word = 0; word < size_t(count); word++) {
        fit.add(words + 2 * word * length);
    }
    return simd::energy(fit.residual(), length);
}

float eigen_pursuit(const sample* words, int length, int count, const sample* target)
{
    // Eigen cannot update a factorisation, and the pursuit needs the residual after each word.
    const auto y = Eigen::VectorXcf::Map(target, length);
    Eigen::VectorXcf residual = y;
    for (int used = 1; used <= count; used++) {
        const auto matrix = Eigen::MatrixXcf::Map(words, length, used);
        residual = y - matrix * matrix.householderQr().solve(y);
    }
    return residual.squaredNorm();
}

void our_rotator(const sample* in, int count, double turns, sample* out)
{
    simd::rotate({ in, size_t(count) }, 1, turns, out);
}

void volk_rotator(const sample* in, int count, double turns, sample* out)
{
    gr::blocks::rotator rotator;
    rotator.set_phase_incr(phasor(turns));
    rotator.rotateN(out, in, count);
}
}
