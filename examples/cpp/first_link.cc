// SPDX-License-Identifier: GPL-3.0-or-later
// Fifty users send one CHIRRUP frame through a Gaussian channel, and the decoder recovers them.
#include <gnuradio/ura/channel/channel.h>
#include <gnuradio/ura/chirrup/chirrup_code.h>

#include <iostream>
#include <set>

int main()
{
    using namespace gr::ura;
    const auto code = chirrup_code::make({ .m = 8, .p = 6 });

    channel medium(code, {});
    random_source random(1);
    std::set<bit_vector> sent;
    medium.begin_frame(0);
    while (sent.size() < 50) {
        medium.add_user(code->encode_words(*sent.insert(code->random_message(random)).first));
    }
    const auto received = medium.end_frame(code->noise_power(/*ebn0_db=*/8));

    size_t recovered = 0;
    for (const detection& each :
         code->make_decoder({})->decode(received, effort::normal).detections) {
        recovered += sent.count(each.bits);
    }
    std::cout << "recovered " << recovered << " of " << sent.size() << " messages\n";
    return recovered == sent.size() ? 0 : 1;
}
