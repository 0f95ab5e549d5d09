// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/coding/galois_field.h>

namespace gr::ura {

galois_field::galois_field(int prime, int degree)
{
    int size = 1;
    for (int i = 0; i < degree; i++) {
        size *= prime;
    }
    // Multiplies by x, where x^degree = `rule`.
    const auto times_x = [&](int value, int rule) {
        const int carry = value * prime / size;
        int product = 0;
        for (int place = 1; place < size; place *= prime) {
            product += (value * prime / place + carry * (rule / place % prime)) % prime * place;
        }
        return product;
    };
    for (int rule = 1; std::ssize(d_powers) != size - 1; rule++) {
        d_powers = { 1 };
        for (int value = times_x(1, rule); value != 1 && std::ssize(d_powers) < size;
             value = times_x(value, rule)) {
            d_powers.push_back(element(value));
        }
    }
    d_logs.resize(size);
    for (int exponent = 0; exponent < size - 1; exponent++) {
        d_logs[d_powers[exponent]] = exponent;
        d_powers.push_back(d_powers[exponent]);
    }
}

} // namespace gr::ura
