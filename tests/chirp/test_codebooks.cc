// SPDX-License-Identifier: GPL-3.0-or-later
#include "helpers.h"
#include <gnuradio/ura/chirp/chirp_codebook.h>
#include <gnuradio/ura/prm/prm_code.h>

namespace gr::ura {

namespace {

void expect_clean_words_after_junk(const code::sptr& code, const char* method, int antennas = 1)
{
    const auto decoder = code->make_decoder({ .method = method, .antennas = antennas });
    const test_frame frame = send(code, 1, 60, { .antennas = antennas });
    for (const auto& junk : junk_frames(frame.samples.size())) {
        decoder->decode(junk, effort::fast);
    }
    EXPECT_EQ(frame.found_in(decoder->decode(frame.samples, effort::high)), 1U)
        << method << " at " << code->slot_length();
}

} // namespace

TEST(codebooks, every_search_decodes_on_every_target)
{
    on_every_target([] {
        for (const auto& [dimension, covers] :
             { std::pair(8, 4), { 12, 9 }, { 13, 1 }, { 30, 3 } }) {
            for (const char* method : { "list", "chirpra", "exhaustive" }) {
                expect_clean_words_after_junk(
                    chirp_codebook::make({ dimension, standard_covers(dimension, covers), {} }),
                    method, 1 + covers % 2);
            }
        }
        for (const char* method : { "list", "bfs-ordered", "bfs-projected-ordered" }) {
            expect_clean_words_after_junk(chirp_codebook::make({ 64, standard_covers(64, 1), {} }),
                                          method);
        }
        expect_clean_words_after_junk(chirp_codebook::make({ 32, standard_covers(32, 1), 1 }),
                                      "list");
        expect_clean_words_after_junk(prm_codebook::make(5, { 1, 2 }), "list", 2);
        expect_clean_words_after_junk(prm_codebook::make(6, { 1, 5 }), "list", 2);
        expect_clean_words_after_junk(prm_codebook::make(6, { 2, 4 }), "paper");
    });
}

TEST(prm, small_codes_decode_after_junk)
{
    for (const char* outer : { "reed-solomon", "t-tree" }) {
        for (const int symbol_bits : { 4, 6 }) {
            const auto code = prm_code::make({ .message_bits = 20,
                                               .m = 5,
                                               .p = 5,
                                               .r = 4,
                                               .ranks = { 3, 4 },
                                               .prefix_bits = 5,
                                               .symbol_bits = symbol_bits,
                                               .outer = outer,
                                               .t = 2 });
            expect_clean_words_after_junk(code, "list", 2);
            expect_clean_words_after_junk(code, "paper");
        }
    }
}

} // namespace gr::ura
